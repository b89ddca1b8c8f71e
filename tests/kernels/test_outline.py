"""The outline, and the lanes that score places in it, against plain evaluation and brute force."""

from itertools import chain, permutations, product

import numpy as np
import pytest

from fmcsp.kernels import outline as outlines
from fmcsp.kernels.compiling import kernel
from fmcsp.kernels.lanes import WIDTH
from fmcsp.kernels.lineup import line_up, new_lineup, score_places
from fmcsp.kernels.meter import new_meter
from fmcsp.kernels.shop import new_shop
from tests import oracle
from tests.building import instance_of


@kernel
def run_places(outline, lineup, size, low, high):
    score_places(outline, lineup, size, low, high)


def outline_of(document):
    ticks = instance_of(document).ticks
    outline = outlines.new_outline(new_shop(ticks), new_meter(1, 1))
    return ticks, outline, new_lineup(outline, ticks.horizon)


def members(document, families):
    return [[job["name"] for job in document["families"][family]["jobs"]] for family in families]


def ends_of(document, sequence):
    return [row[-1] for row in oracle.end_times(document, list(sequence))]


@pytest.mark.parametrize("high", [20, 10**6, 10**12])
@pytest.mark.parametrize("sizes", [(1,) * (WIDTH + 4), (1, 3) * (WIDTH // 2 + 2)], ids=["lone jobs", "identical jobs"])
def test_where_the_order_within_a_family_cannot_matter_every_place_scores_exactly(sizes, high):
    lone = max(sizes) == 1
    document = oracle.make(1, sizes, high=high, identical=True, extras=oracle.EXTRAS[not lone : 2])
    _, outline, lineup = outline_of(document)
    order = np.random.default_rng(1).permutation(len(sizes)).tolist()
    for length, size, low in [(0, 1, 0), (5, 2, 3), (WIDTH + 3, 1, 0), (WIDTH + 1, 3, 2), (WIDTH + 1, 2, WIDTH)]:
        high_place = min(low + WIDTH, length + 1)
        line_up(lineup, order, length)
        run_places(outline, lineup, size, low, high_place)
        for lane, place in enumerate(range(low, high_place)):
            families = order[:place] + order[length : length + size] + order[place:length]
            ends = ends_of(document, chain(*members(document, families)))
            assert lineup.makespans[lane] == ends[-1]
            assert lone is False or lineup.flows[lane] == sum(ends)


def test_on_a_long_line_small_families_are_run_job_by_job():
    document = oracle.make(1, (3, 1, 2), machines=40, extras=oracle.EXTRAS[:2])
    _, outline, lineup = outline_of(document)
    line_up(lineup, [1, 0, 2], 2)
    run_places(outline, lineup, 1, 1, 2)
    ends = ends_of(document, chain(*members(document, [1, 2, 0])))
    assert (lineup.makespans[0], lineup.flows[0]) == (ends[-1], sum(ends))


@pytest.mark.parametrize("kind", [kind for kind in oracle.KINDS if kind not in ("one family", "two jobs")])
def test_the_outline_promises_at_least_what_the_best_order_of_the_jobs_gives(kind):
    document = oracle.awkward(kind)
    ticks, outline, lineup = outline_of(document)
    count = len(outline.sizes)
    line_up(lineup, range(count), count - 1)
    run_places(outline, lineup, 1, count - 1, count)
    every = [ends_of(document, chain(*parts)) for parts in product(*map(permutations, members(document, range(count))))]
    least_makespan, least_flow = min(ends[-1] for ends in every), min(sum(ends) for ends in every)
    assert 0.8 * least_makespan * ticks.scale <= lineup.makespans[0] <= least_makespan * ticks.scale
    # A family's mean end is rounded to a whole tick.
    rounding = len(ticks.times) / 2
    assert 0.8 * least_flow * ticks.scale - rounding <= lineup.flows[0] <= least_flow * ticks.scale + rounding


@pytest.mark.parametrize("most_held", [outlines.MOST_JOBS_HELD, 40])
def test_a_span_is_the_least_over_all_orders_of_the_family(monkeypatch, most_held):
    monkeypatch.setattr(outlines, "MOST_JOBS_HELD", most_held)
    document = oracle.make(4, (4, 1), setups=False)
    _, outline, _ = outline_of(document)
    every = [oracle.end_times(document, order) for order in permutations(members(document, [0])[0])]
    assert outline.spans[0, :3, 1].tolist() == [min(rows[-1][machine] for rows in every) for machine in range(3)]
    assert outline.spans[0, 3, 1] == (min(sum(row[-1] for row in rows) for rows in every) + 2) // 4
