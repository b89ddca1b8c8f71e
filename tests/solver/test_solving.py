import threading

import pytest

import fmcsp

SHOP = fmcsp.generate("SSU", 3, 3)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("seconds", value) for value in (0, -1, float("nan"), float("inf"), "5")),
        *(("evaluations", value) for value in (0, 1.5, True, 10**30)),
        *(("threads", value) for value in (0, 10**6)),
        *(("seed", value) for value in (-1, 0.5, 2**63)),
    ],
)
def test_a_bad_option_is_refused_by_name(name, value):
    with pytest.raises(fmcsp.InputError, match=f"{name} must be"):
        fmcsp.solve(SHOP, **{name: value})


def test_a_misspelt_algorithm_gets_a_suggestion():
    with pytest.raises(fmcsp.InputError, match="Did you mean 'ig-pls'"):
        fmcsp.solve(SHOP, "igpls")


def test_the_first_budget_to_run_out_ends_the_run():
    assert fmcsp.solve(SHOP, "random", seconds=600, evaluations=100).evaluations == 100
    assert fmcsp.solve(SHOP, "random", seconds=0.01, evaluations=10**12).evaluations < 10**12


def test_an_error_in_the_callback_reaches_the_caller_and_leaves_no_thread():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        fmcsp.solve(SHOP, "ig-pls", threads=2, on_progress=lambda progress: 1 / 0)
    assert set(threading.enumerate()) <= before


def test_a_containers_quota_limits_the_threads(monkeypatch):
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda cores: 1)
    assert fmcsp.solve(SHOP, "random", evaluations=10).threads == 1
