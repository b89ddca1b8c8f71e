import numpy as np
import pytest

from fmcsp.solver.flowshop.search import beam, starts
from fmcsp.solver.flowshop.shop import new_shop
from fmcsp.solver.thread_state import new_thread_state
from tests import oracle
from tests.building import instance_of


def shuffled(family, random):
    return starts.regrouped(family, random.permutation(len(family)), random.permutation(family.max() + 1))


def rebuilt(document, width, kept=0):
    instance = instance_of(document)
    order = np.arange(len(instance.jobs))
    growing = beam.new_beam(new_shop(instance.ticks), instance.ticks.horizon, order, kept, width, 0, 0)
    beam.grow(growing, new_thread_state(1, 10**9), len(order))
    assert beam.finished(growing)
    return [instance.jobs[job].name for job in beam.best_order(growing, order)]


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
