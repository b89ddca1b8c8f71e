import gc
from pathlib import Path

import pytest
from hypothesis import is_hypothesis_test, settings

from fmcsp.questions import today
from tests.clock import NOW

# numba, pandas and Streamlit make millions of objects that live to the end, and every full sweep visits them.
gc.set_threshold(200_000)
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("repeatable")

SLOW = (
    "browser/",
    "faults/",
    "learn/",
    "ui/",
    "cli/test_compare_command.py",
    "cli/test_locale.py",
    "cli/test_own_algorithm.py",
    "docs/test_examples.py",
    "io/test_limits.py",
    "io/test_mutations.py",
    "solver/flowshop/test_bounds.py",
    "solver/flowshop/test_ig_pls.py",
    "solver/flowshop/test_proof.py",
    "solver/own/test_problem.py",
    "solver/test_contract.py",
    "study/test_running.py",
    "test_samples.py",
)
"""Their tests start processes, drive the dashboard or try thousands of cases, as all property tests do."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        path = item.path.relative_to(Path(__file__).parent).as_posix()
        if path.startswith(SLOW) or is_hypothesis_test(item.obj):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of outside cases. They are other people's files, so they are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "cases"
    if not folder.is_dir():
        pytest.skip("the outside cases are not beside this checkout")
    return folder


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path_factory, monkeypatch):
    """No test touches the user's saved work, or another test's."""
    monkeypatch.setenv("FMCSP_DATA_DIR", str(tmp_path_factory.mktemp("data")))


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    monkeypatch.setattr(today, "wall_clock", lambda zone: NOW)
