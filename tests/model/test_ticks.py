from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fmcsp
from tests import oracle
from tests.building import instance_of


def one_machine(*times):
    document = oracle.make(0, (len(times),), 1, setups=False)
    for job, time in zip(document["families"][0]["jobs"], times, strict=True):
        job["times"] = [time]
    return document


def score(*times):
    instance = instance_of(one_machine(*times))
    return fmcsp.evaluate(instance, instance.current_order).objectives


def test_decimals_add_up_as_on_paper():
    assert score(0.1, 0.2) == (0.3, 0.4)
    assert score(0.000001, 2.5) == (2.500001, 2.500002)


def test_whole_results_are_ints():
    assert [type(value) for value in score(2.0, 3)] == [int, int]


def test_rounding_is_noted_but_float_noise_is_not():
    assert instance_of(one_machine(1 / 3)).notes == ("Times are rounded to 6 decimals.",)
    assert score(1 / 3) == (0.333333, 0.333333)
    assert instance_of(one_machine(0.1 + 0.2)).notes == ()


@settings(max_examples=200)
@given(st.integers(10**10, 10**14), st.integers(0, 6))
def test_a_time_of_14_digits_keeps_them_all(digits, decimals):
    time = float(Decimal(digits).scaleb(-decimals))
    assert score(time) == (time, time)
    assert instance_of(one_machine(time)).notes == ()


@pytest.mark.parametrize("decimals", [0, 1, 3, 6])
@pytest.mark.parametrize("jobs", [2, 30, 200])
@pytest.mark.parametrize("digits", [9, 12, 14, 15, 19, 30])
def test_huge_times_are_exact_or_refused(digits, jobs, decimals):
    document = oracle.make(1, (jobs // 2,) * 2, high=10**digits, decimals=decimals)
    try:
        instance = instance_of(document)
    except fmcsp.InputError as error:
        assert "too large" in str(error)
        assert digits > 9
    else:
        for point in fmcsp.solve(instance, "ig-pls", evaluations=500, threads=1).front:
            assert tuple(map(oracle.exact, point.objectives)) == oracle.evaluate(document, point.sequence)


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_no_schedule_ends_after_the_horizon(kind):
    document = oracle.awkward(kind)
    ticks = instance_of(document).ticks
    latest = max(oracle.evaluate(document, sequence)[0] for sequence in oracle.allowed_sequences(document))
    assert latest * ticks.scale <= ticks.horizon
