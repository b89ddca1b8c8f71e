from contextlib import closing
from itertools import groupby, permutations

import numpy as np
import pytest

from fmcsp.solver.archive import new_archive
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.search.shortlist import TURNS, enlist, is_close, new_shortlist, next_turn, note_outcome
from fmcsp.solver.flowshop.search.stages import Stages
from fmcsp.solver.flowshop.search.surrogate import new_surrogate
from fmcsp.solver.flowshop.search.weighted_sum import set_weights
from fmcsp.solver.jit.compiling import kernel
from tests import oracle
from tests.building import instance_of


@kernel
def enlist_if_close(shortlist, front, makespan, flow, order):
    if is_close(shortlist, front, makespan, flow):
        enlist(shortlist, front, makespan, flow, order)


def stages_for(document):
    instance = instance_of(document)
    with closing(FlowshopRun(instance, Budget(), seed=1, threads=1)) as run:
        stages = Stages(run, run.workers[0], new_surrogate(run), 4, 1.0)
    set_weights(stages.weights, 0.5, stages.jobs)
    return instance, stages


def front_of(instance, archive):
    return [(makespan, flow + instance.ticks.flow_offset) for makespan, flow in archive.points()]


def neighbours(document):
    """Every insertion and swap of a job within its family or, with one job a family, every insertion."""
    groups = [[job["name"] for job in family["jobs"]] for family in document["families"]]

    def insertions(items):
        for old, new in permutations(range(len(items)), 2):
            rest = items[:old] + items[old + 1 :]
            yield [*rest[:new], items[old], *rest[new:]]

    def swaps(items):
        for one, other in permutations(items, 2):
            yield [{one: other, other: one}.get(item, item) for item in items]

    variants = [groups, *(insertions(groups) if max(map(len, groups)) == 1 else ())]
    for place, jobs in enumerate(groups):
        variants += [[*groups[:place], each, *groups[place + 1 :]] for each in (*insertions(jobs), *swaps(jobs))]
    return [[job for jobs in variant for job in jobs] for variant in variants]


@pytest.mark.parametrize("extras", [(), ("release", "machine_ready")])
@pytest.mark.parametrize("sizes", [(4, 5, 3, 2), (20,), (1,) * 19])
@pytest.mark.parametrize("seed", range(2))
def test_exploring_finds_every_neighbour_that_belongs_on_the_front(seed, sizes, extras):
    document = oracle.make(seed, sizes, extras=extras)
    instance, stages = stages_for(document)
    (stages.explore_families if stages.lone_jobs else stages.explore_jobs)(np.arange(sum(sizes)))
    expected = oracle.nondominated(oracle.evaluate(document, each) for each in neighbours(document))
    assert front_of(instance, stages.worker.archive) == expected


@pytest.mark.parametrize("seed", range(4))
def test_annealing_keeps_the_families_in_place_and_archives_only_true_values(seed):
    document = oracle.make(seed, (20, *(1, 9) * 9), extras=("release", "machine_ready"))
    instance, stages = stages_for(document)
    list(stages.anneal_jobs(np.arange(stages.jobs), 1.0, 20))
    orders = stages.worker.archive.orders_found()
    assert all([key for key, _ in groupby(instance.ticks.family[order])] == list(range(19)) for order in orders)
    scores = [oracle.evaluate(document, [instance.jobs[job].name for job in order]) for order in orders]
    assert front_of(instance, stages.worker.archive) == scores
    assert scores[-1][1] < oracle.evaluate(document, instance.current_order)[1]


@pytest.fixture(name="listed")
def stages_with_a_full_shortlist():
    document = oracle.make(5, (2, 3) * 5, extras=("forbidden",))
    instance, stages = stages_for(document)
    list(stages.reorder_families(np.array(instance.ticks.family_order), 3.0, 3_000_000))
    assert np.isfinite(stages.shortlist.depths).all()
    return document, stages


def test_the_shortlist_holds_the_front_and_only_distinct_allowed_orders(listed):
    document, stages = listed
    shortlist, front = stages.shortlist, stages.surrogate_front.points()
    assert len({tuple(order) for order in shortlist.orders.tolist()}) == len(shortlist.orders)
    for order in shortlist.orders:
        sequence = [job["name"] for family in order for job in document["families"][family]["jobs"]]
        assert oracle.is_allowed(document, sequence)
    assert set(front) <= {tuple(entry) for entry in shortlist.entries[:, :TURNS].tolist()}


def test_a_full_shortlist_drops_the_order_that_lies_furthest_behind_the_front():
    shortlist, front = new_shortlist(families=4, jobs=6, capacity=3), new_archive(4)
    orders = map(np.array, permutations(range(4)))

    def listed_after(*point):
        enlist_if_close(shortlist, front, *point, next(orders))
        return sorted(map(tuple, shortlist.entries[:, :TURNS].tolist()))

    listed_after(100, 1000)
    listed_after(150, 1500)
    assert listed_after(120, 1200) == [(100, 1000), (120, 1200), (150, 1500)]
    assert listed_after(200, 2000) == [(100, 1000), (120, 1200), (150, 1500)]
    # Far behind in one objective alone is still close.
    assert listed_after(101, 9000) == [(100, 1000), (101, 9000), (120, 1200)]
    assert listed_after(90, 5000) == [(90, 5000), (100, 1000), (101, 9000)]
    # That point left (101, 9000) further behind than the next one is.
    assert listed_after(105, 1050) == [(90, 5000), (100, 1000), (105, 1050)]


def test_turns_go_to_the_front_first_and_pass_over_an_order_that_missed_badly(listed):
    _, stages = listed
    shortlist, thread = stages.shortlist, stages.worker.thread
    first = next_turn(shortlist, 1e-9, thread)
    assert shortlist.depths[first] == 0
    note_outcome(shortlist, first, stages.surrogate_front, 10**6, 10**9)
    others = [next_turn(shortlist, 1.0, thread) for _ in range(len(shortlist.depths) - 1)]
    assert sorted([first, *others]) == list(range(len(shortlist.depths)))
