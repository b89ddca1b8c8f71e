"""The surrogate, and the lanes that score places in it, against plain evaluation and brute force."""

from contextlib import closing
from itertools import chain, permutations, product

import numpy as np
import pytest

from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.search import surrogate as surrogates
from fmcsp.solver.flowshop.search.family_sequence import load_families, new_family_sequence, score_places
from fmcsp.solver.jit.compiling import kernel
from fmcsp.solver.jit.lanes import WIDTH
from tests import oracle
from tests.building import instance_of


@kernel
def run_places(surrogate, sequence, size, low, high):
    score_places(surrogate, sequence, size, low, high)


def surrogate_of(document):
    with closing(FlowshopRun(instance_of(document), Budget(), seed=1, threads=2)) as run:
        surrogate = surrogates.new_surrogate(run)
    return run.ticks, surrogate, new_family_sequence(surrogate, run.ticks.horizon)


def members(document, families):
    return [[job["name"] for job in document["families"][family]["jobs"]] for family in families]


def ends_of(document, sequence):
    return [row[-1] for row in oracle.end_times(document, list(sequence))]


@pytest.mark.parametrize("high", [20, 10**6, 10**12])
@pytest.mark.parametrize("sizes", [(1,) * (WIDTH + 4), (1, 3) * (WIDTH // 2 + 2)], ids=["lone jobs", "identical jobs"])
def test_where_the_order_within_a_family_cannot_matter_every_place_scores_exactly(sizes, high):
    lone = max(sizes) == 1
    document = oracle.make(1, sizes, high=high, identical=True, extras=oracle.EXTRAS[not lone : 2])
    _, surrogate, sequence = surrogate_of(document)
    order = np.random.default_rng(1).permutation(len(sizes)).tolist()
    for length, size, low in [(0, 1, 0), (5, 2, 3), (WIDTH + 3, 1, 0), (WIDTH + 1, 3, 2), (WIDTH + 1, 2, WIDTH)]:
        high_place = min(low + WIDTH, length + 1)
        load_families(sequence, order, length)
        run_places(surrogate, sequence, size, low, high_place)
        for lane, place in enumerate(range(low, high_place)):
            families = order[:place] + order[length : length + size] + order[place:length]
            ends = ends_of(document, chain(*members(document, families)))
            assert sequence.makespans[lane] == ends[-1]
            assert lone is False or sequence.flows[lane] == sum(ends)


def test_on_a_long_line_small_families_are_run_job_by_job():
    document = oracle.make(1, (3, 1, 2), machines=40, extras=oracle.EXTRAS[:2])
    _, surrogate, sequence = surrogate_of(document)
    load_families(sequence, [1, 0, 2], 2)
    run_places(surrogate, sequence, 1, 1, 2)
    ends = ends_of(document, chain(*members(document, [1, 2, 0])))
    assert (sequence.makespans[0], sequence.flows[0]) == (ends[-1], sum(ends))


@pytest.mark.parametrize("kind", [kind for kind in oracle.KINDS if kind not in ("one family", "two jobs")])
def test_the_surrogate_promises_at_least_what_the_best_order_of_the_jobs_gives(kind):
    document = oracle.awkward(kind)
    ticks, surrogate, sequence = surrogate_of(document)
    count = len(surrogate.sizes)
    load_families(sequence, range(count), count - 1)
    run_places(surrogate, sequence, 1, count - 1, count)
    every = [ends_of(document, chain(*parts)) for parts in product(*map(permutations, members(document, range(count))))]
    least_makespan, least_flow = min(ends[-1] for ends in every), min(sum(ends) for ends in every)
    assert 0.8 * least_makespan * ticks.scale <= sequence.makespans[0] <= least_makespan * ticks.scale
    # A family's mean end is rounded to a whole tick.
    rounding = len(ticks.times) / 2
    assert 0.8 * least_flow * ticks.scale - rounding <= sequence.flows[0] <= least_flow * ticks.scale + rounding


@pytest.mark.parametrize("most_held", [surrogates.MAX_JOBS_HELD, 40])
def test_a_span_is_the_least_over_all_orders_of_the_family(monkeypatch, most_held):
    monkeypatch.setattr(surrogates, "MAX_JOBS_HELD", most_held)
    document = oracle.make(4, (4, 1), setups=False)
    _, surrogate, _ = surrogate_of(document)
    every = [oracle.end_times(document, order) for order in permutations(members(document, [0])[0])]
    assert surrogate.spans[0, :3, 1].tolist() == [min(rows[-1][machine] for rows in every) for machine in range(3)]
    assert surrogate.spans[0, 3, 1] == (min(sum(row[-1] for row in rows) for rows in every) + 2) // 4
