"""What every algorithm in the registry promises, however weak it is and whether or not it ends by itself."""

import subprocess
import sys
import threading
from itertools import pairwise

import pytest

import fmcsp
from fmcsp.solver.registry import ALGORITHMS
from tests import oracle
from tests.building import instance_of

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHMS)

LARGE = oracle.make(1, (20, *(1, 4, 2) * 7), 4, extras=oracle.EXTRAS)
"""More families, and more jobs in one family, than there are lanes; and too large to prove."""


@pytest.fixture(scope="module")
def large():
    return instance_of(LARGE)


@pytest.fixture(autouse=True)
def skip_without_its_extra(algorithm):
    if not ALGORITHMS[algorithm].installed:
        pytest.skip(f"the extra {algorithm} is not installed")


@pytest.fixture
def ample(algorithm):
    """Evaluations for many rounds. pymoo spends far longer on each than the kernels do."""
    return 1000 if algorithm == "nsga2" else 40_000


def check_front(document, result):
    points = [point.objectives for point in result.front]
    assert points
    assert points == oracle.nondominated(points)
    for point in result.front:
        assert oracle.is_allowed(document, point.sequence)
        assert point.objectives == oracle.objectives(document, point.sequence)


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_awkward_instances_end_within_budget_with_a_sound_front(algorithm, kind, ample):
    document, evaluations = oracle.awkward(kind), min(3000, ample // 2)
    result = fmcsp.solve(instance_of(document), algorithm, evaluations=evaluations, threads=2)
    check_front(document, result)
    assert 1 <= result.evaluations <= evaluations
    if result.proven:
        assert [point.objectives for point in result.front] == oracle.true_front(document)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("evaluations", [1, 2, 17, 1000])
def test_a_tiny_budget_is_kept_and_still_gives_a_schedule(algorithm, large, evaluations, threads):
    result = fmcsp.solve(large, algorithm, evaluations=evaluations, threads=threads)
    check_front(LARGE, result)
    assert 1 <= result.evaluations <= evaluations


@pytest.mark.parametrize("seconds", [1e-9, 0.05])
def test_a_time_budget_ends_the_run_with_a_schedule(algorithm, large, seconds):
    result = fmcsp.solve(large, algorithm, seconds=seconds)
    check_front(LARGE, result)
    assert not result.stopped


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_gives_the_same_front(algorithm, large, ample, threads):
    first, second = (fmcsp.solve(large, algorithm, evaluations=ample, seed=5, threads=threads) for _ in range(2))
    check_front(LARGE, first)
    assert (first.front, first.evaluations) == (second.front, second.evaluations)


@pytest.mark.parametrize("at_once", [True, False])
def test_stopping_returns_the_front_so_far(algorithm, large, at_once):
    stop, reports = threading.Event(), []
    if at_once:
        stop.set()

    def report(progress):
        reports.append(progress)
        stop.set()

    result = fmcsp.solve(large, algorithm, seconds=60, stop=stop, on_progress=report)
    check_front(LARGE, result)
    assert (result.stopped, result.proven, len(reports)) == (True, False, 1)


def test_progress_and_history_only_move_forward(algorithm, large, ample):
    reports = []
    result = fmcsp.solve(large, algorithm, evaluations=ample, threads=2, on_progress=reports.append)
    shares = [report.share for report in reports]
    assert shares == sorted(shares)
    assert 0 <= shares[0] <= shares[-1] <= 1
    assert all(report.phase for report in reports)
    for earlier, later in (*pairwise(reports), *pairwise(result.history)):
        assert earlier.seconds <= later.seconds
        assert earlier.evaluations <= later.evaluations
        assert oracle.nondominated(earlier.front + later.front) == list(later.front)
    assert result.history[-1].front == tuple(point.objectives for point in result.front)
    assert result.history[-1].evaluations == result.evaluations


def test_bad_parameters_are_refused_by_name(algorithm, large):
    cases = [("nonsense", 1)]
    for parameter in ALGORITHMS[algorithm].settings_class.parameters():
        values = ("x", None, True, float("nan"), parameter.lowest - 1, parameter.highest + 1, 10**400)
        cases += [(parameter.name, value) for value in values]
    for name, value in cases:
        with pytest.raises(fmcsp.InputError, match=name):
            fmcsp.solve(large, algorithm, evaluations=1, parameters={name: value})


def test_each_parameter_works_at_both_ends_of_its_range(algorithm, large, ample):
    for parameter in ALGORITHMS[algorithm].settings_class.parameters():
        for value in parameter.choices or (parameter.lowest, parameter.highest):
            result = fmcsp.solve(large, algorithm, evaluations=ample // 4, parameters={parameter.name: value})
            check_front(LARGE, result)
            assert result.parameters[parameter.name] == value


COMPILES_AFTER_PREPARING = """
import gc, sys
from numba.core.dispatcher import Dispatcher
import fmcsp
from fmcsp.solver.solving import prepare
from tests import building, oracle

def versions():
    kernels = (each for each in gc.get_objects() if issubclass(type(each), Dispatcher))
    return {(kernel.__name__, signature) for kernel in kernels for signature in kernel.signatures}

gc.disable()  # Sweeping numba's objects would take longer than the solves.
prepare(sys.argv[1])
prepared = versions()
for kind in oracle.KINDS:
    fmcsp.solve(building.instance_of(oracle.awkward(kind)), sys.argv[1], evaluations=int(sys.argv[2]), threads=2)
fmcsp.solve(fmcsp.generate("LSU", 8, 4), sys.argv[1], seconds=0.1)
print(sorted(name for name, _ in versions() - prepared))
"""


def test_nothing_compiles_once_the_clock_runs(algorithm, pytestconfig, ample):
    # A process of its own, because other tests have compiled everything in this one.
    command = [sys.executable, "-c", COMPILES_AFTER_PREPARING, algorithm, str(min(2000, ample // 4))]
    assert subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True).strip() == "[]"
