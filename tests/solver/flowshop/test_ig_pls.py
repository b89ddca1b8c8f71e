import threading

import pytest

import fmcsp
from fmcsp.solver.flowshop.search import stages
from tests import oracle
from tests.building import instance_of


def front_of(instance, algorithm, evaluations, **options):
    result = fmcsp.solve(instance, algorithm, evaluations=evaluations, threads=2, **options)
    return [point.objectives for point in result.front]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", oracle.KINDS)
def test_small_fronts_equal_brute_force(kind, seed):
    document = oracle.awkward(kind, seed)
    truth, found = oracle.true_front(document), threading.Event()

    def stop_when_found(progress):
        if list(progress.front) == truth and progress.evaluations >= 100_000:
            found.set()

    assert front_of(instance_of(document), "ig-pls", 4_000_000, on_progress=stop_when_found, stop=found) == truth


def test_it_beats_everything_that_random_orders_find_with_the_same_budget():
    instance = fmcsp.generate("LSU", 10, 8)
    ours, theirs = (front_of(instance, algorithm, 20_000) for algorithm in ("ig-pls", "random"))
    assert oracle.nondominated(ours + theirs) == ours


def test_threads_that_share_their_finds_for_many_rounds_still_repeat():
    instance = fmcsp.generate("MSU", 25, 6)
    first, again, other = (front_of(instance, "ig-pls", 2_000_000, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_the_front_may_hold_more_family_orders_than_the_shortlist(monkeypatch):
    monkeypatch.setattr(stages, "SHORTLISTED", 6)
    document = oracle.make(1, (2, 1, 1, 1, 1, 1, 1), machines=5, high=99, identical=True)
    found = front_of(instance_of(document), "ig-pls", 1_000_000)
    assert len(found) > stages.SHORTLISTED
    assert set(found) <= set(oracle.true_front(document))
