import numpy as np
import pytest

import fmcsp
from fmcsp.solver.flowshop.search import starts
from fmcsp.solver.flowshop.search.beam import growing, pool, tables
from fmcsp.solver.flowshop.shop import new_shop
from fmcsp.solver.jit.compiling import kernel
from fmcsp.solver.thread_state import new_thread_state
from tests import oracle
from tests.building import instance_of


@kernel
def cut(pile):
    pool.cut(pile)


def shuffled(family, random):
    return starts.regrouped(family, random.permutation(len(family)), random.permutation(family.max() + 1))


def grown(instance, beam, turns):
    thread = new_thread_state(1, 10**9)
    while not tables.finished(beam):
        growing.grow(beam, thread, turns)
    return [instance.jobs[job].name for job in tables.best_order(beam, np.arange(len(instance.jobs)))]


def rebuilt(document, width, kept=0):
    instance = instance_of(document)
    shop, order = new_shop(instance.ticks), np.arange(len(instance.jobs))
    return grown(instance, tables.for_flow(shop, instance.ticks.horizon, order, kept, width, 0, 0), 1000)


def from_both_sides(document, width, ceiling, turns=1000):
    instance = instance_of(document)
    shop, order = new_shop(instance.ticks), np.arange(len(instance.jobs))
    return grown(instance, tables.for_makespan(shop, instance.ticks.horizon, order, ceiling, width, 0.02), turns)


@pytest.mark.parametrize("extras", [(), ("machine_ready",)])
@pytest.mark.parametrize("high", [20, 10**12])
@pytest.mark.parametrize("seed", range(4))
def test_a_beam_from_both_sides_that_holds_every_order_finds_the_least_makespan(seed, high, extras):
    document = oracle.make(seed, (6,), high=high, extras=extras)
    least = oracle.true_front(document)[0][0]
    for ceiling in (1.001 * least, 1.2 * least):
        assert oracle.evaluate(document, from_both_sides(document, 720, ceiling))[0] == least
    assert from_both_sides(document, 720, 0.999 * least) == list(oracle.jobs_of(document))


def test_a_narrow_beam_from_both_sides_beats_the_order_given_however_it_is_sliced():
    document = oracle.make(2, (40,))
    given = list(oracle.jobs_of(document))
    makespan = oracle.evaluate(document, given)[0]
    sequence = from_both_sides(document, 7, makespan)
    assert sorted(sequence) == sorted(given)
    assert oracle.evaluate(document, sequence)[0] < makespan
    assert from_both_sides(document, 7, makespan, turns=1) == sequence


@pytest.mark.parametrize(("count", "width"), [(2, 1), (5, 5), (9, 4), (200, 1), (200, 199), (200, 77)])
def test_a_cut_leaves_the_least_keys(count, width):
    pile, keys = pool.new_pool(count), np.random.default_rng(count).integers(-20, 20, count)
    entries = keys << pool.ITEM_BITS | np.arange(count)
    pile.entries[:count], pile.state["count"], pile.state["width"] = entries, count, width
    cut(pile)
    assert sorted(pile.entries[: pile.state["count"]]) == sorted(entries)[:width]
    assert pile.state["limit"] == [*sorted(keys), pool.WORST][width]


@pytest.mark.parametrize("objectives", ["makespan", "total_flow_time", ("makespan", "total_flow_time")])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_with_wide_beams_repeats_and_keeps_its_budget(objectives, threads):
    instance = fmcsp.generate("SSU", 1, 8, jobs=(60, 60))
    one, other = (
        fmcsp.solve(instance, "ig-pls", evaluations=600_001, threads=threads, objectives=objectives) for _ in range(2)
    )
    assert one.front == other.front
    assert one.evaluations == 600_001


@pytest.mark.parametrize("extras", [(), ("release", "machine_ready", "forbidden")])
@pytest.mark.parametrize("sizes", [(6,), (1,) * 6])
@pytest.mark.parametrize("high", [20, 10**12])
def test_a_beam_wide_enough_for_every_order_finds_the_least_flow_time(sizes, extras, high):
    document = oracle.make(1, sizes, high=high, extras=extras)
    sequence = rebuilt(document, 720)
    assert oracle.is_allowed(document, sequence)
    assert oracle.evaluate(document, sequence)[1] == oracle.true_front(document)[-1][1]


@pytest.mark.parametrize("sizes", [(40,), (1,) * 35])
def test_a_narrow_beam_keeps_the_last_jobs_and_beats_the_order_given(sizes):
    document = oracle.make(2, sizes)
    given, sequence = list(oracle.jobs_of(document)), rebuilt(document, 5, kept=3)
    assert sorted(sequence) == sorted(given)
    assert sequence[-3:] == given[-3:]
    assert oracle.evaluate(document, sequence)[1] < 0.95 * oracle.evaluate(document, given)[1]


@pytest.mark.parametrize("seed", range(20))
def test_crossing_two_orders_keeps_every_job_and_every_family_whole(seed):
    random = np.random.default_rng(seed)
    family = np.repeat(range(4), (5, 1, 3, 6))
    child = starts.crossed(family, shuffled(family, random), shuffled(family, random), random)
    assert sorted(child) == list(range(15))
    assert np.count_nonzero(np.diff(family[child])) == 3
