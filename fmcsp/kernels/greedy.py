"""Iterated greedy on the order of the families, scored in outline."""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.aim import LOOK_ONLY, Aim, cost_of, new_draw, noise
from fmcsp.kernels.archive import Archive
from fmcsp.kernels.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.kernels.lanes import WIDTH
from fmcsp.kernels.lineup import Lineup, family_in_place, new_lineup, park, score_places, unpark
from fmcsp.kernels.meter import CALL_WORK, Meter, below, exhausted, uniform, window
from fmcsp.kernels.outline import Outline, step_work
from fmcsp.kernels.shop import copy, rotate
from fmcsp.kernels.shortlist import Shortlist, enlist, is_close
from fmcsp.ticks import Integers

BEFORE, AFTER = range(2)
NOWHERE = -1
LONGEST_RUN = 3
"""Up to so many neighbouring families are taken out together."""
LONGEST_BLOCK, BLOCKS_COMPARED = 25, 10
REACH = 64
"""At how many places a block is tried."""
DESCENT_PASSES = 3
REBUILD_HEAT = 0.3
"""The share of the temperature at which families that were taken out choose their places."""


class Greedy(NamedTuple):
    outline: Outline
    lineup: Lineup
    front: Archive
    shortlist: Shortlist
    meter: Meter
    aim: Aim
    kept: Integers
    """The order to go back to if an iteration is rejected."""
    neighbours: Integers
    """For each family, those BEFORE and AFTER it when it was last in its best place."""
    candidate: Integers
    distances: Integers
    """`[before, after]`: the setups on all machines together."""
    plan: Record
    """The `temperature`, the most families `removed` at once, the order's `cost`, the `penalty` in it for a forbidden
    changeover, and the `step_work` of running one family."""


def new_greedy(outline: Outline, horizon: int, front: Archive, shortlist: Shortlist, meter: Meter, aim: Aim) -> Greedy:
    families = len(outline.sizes)
    reals = dict.fromkeys(("temperature", "penalty", "cost"), np.float64)
    plan = record(removed=np.int64, step_work=np.int64, **reals)
    plan["penalty"] = 4.0 * horizon + 1 if outline.forbidden.any() else 0.0
    plan["step_work"] = step_work(outline)
    kept, candidate, neighbours = scratch(families), scratch(families), scratch((families + 1, 2))
    lineup = new_lineup(outline, horizon)
    return Greedy(
        outline, lineup, front, shortlist, meter, aim, kept, neighbours, candidate, outline.setups.sum(axis=2), plan
    )


@kernel
def reorder(greedy: Greedy, work: int) -> None:
    """Puts any parked families in line, which makes a start, and then iterates, for about `work` in all.

    At LOOK_ONLY it offers every move of a family to the front instead.
    """
    lineup, meter, plan = greedy.lineup, greedy.meter, greedy.plan
    families, limit = len(lineup.order), meter.work + work
    while lineup.state.length < families and meter.work < limit:
        _place(greedy, 1, NOWHERE, families + 1, 0.0)
    if plan.temperature == LOOK_ONLY:
        for place in range(families):
            park(lineup, place, 1)
            _place(greedy, 1, place, REACH, LOOK_ONLY)
    while meter.work < limit and not exhausted(meter):
        cost = plan.cost
        copy(lineup.order, greedy.kept, families)
        for place in range(families):
            _note_neighbours(greedy, place)
        _shake(greedy)
        for _ in range(DESCENT_PASSES):
            if not _descend(greedy):
                break
        if plan.cost > cost - plan.temperature * np.log(uniform(meter)):
            copy(greedy.kept, lineup.order, families)
            lineup.state.heads_to, plan.cost = 0, cost


@inline
def _shake(greedy: Greedy) -> None:
    """Takes a few runs of families out, and puts the families back one by one."""
    lineup, meter, plan = greedy.lineup, greedy.meter, greedy.plan
    families = len(lineup.order)
    left = min(1 + below(meter, plan.removed), families - 1)
    while left:
        size = min(left, 1 + below(meter, LONGEST_RUN))
        park(lineup, below(meter, lineup.state.length - size + 1), size)
        left -= size
    while lineup.state.length < families:
        _place(greedy, 1, NOWHERE, families + 1, plan.temperature * REBUILD_HEAT)


@inline
def _descend(greedy: Greedy) -> bool:
    """Moves each family that has a new neighbour, with a few that follow or lead it. Returns whether any moved."""
    lineup, meter, moved = greedy.lineup, greedy.meter, False
    for place in range(len(lineup.order)):
        family = lineup.order[place]
        new_before = greedy.neighbours[family, BEFORE] != family_in_place(lineup, place - 1)
        new_after = greedy.neighbours[family, AFTER] != family_in_place(lineup, place + 1)
        if (new_before or new_after) and not exhausted(meter):
            start, size = _choose_block(greedy, place, new_before)
            park(lineup, start, size)
            if _place(greedy, size, start, REACH, 0.0) != start:
                moved = True
            else:
                _note_neighbours(greedy, place)
    return moved


@inline
def _choose_block(greedy: Greedy, place: int, forwards: bool) -> tuple[int, int]:
    """Of a few blocks that begin or end at `place`, the one whose removal saves the most setup. Its start and size."""
    lineup, meter, distances = greedy.lineup, greedy.meter, greedy.distances
    longest = min(LONGEST_BLOCK, lineup.state.length - place if forwards else place + 1, len(lineup.order) - 1)
    chosen, most = (place, 1), -np.inf
    for _ in range(1 + below(meter, BLOCKS_COMPARED)):
        size = 1 + below(meter, 1 + below(meter, longest))
        start = place if forwards else place + 1 - size
        before, after = family_in_place(lineup, start - 1), family_in_place(lineup, start + size)
        first, last = lineup.order[start], lineup.order[start + size - 1]
        saved = distances[before, first] + distances[last, after] - distances[before, after]
        if saved > most:
            chosen, most = (start, size), saved
    return chosen


@inline
def _note_neighbours(greedy: Greedy, place: int) -> None:
    family = greedy.lineup.order[place]
    greedy.neighbours[family, BEFORE] = family_in_place(greedy.lineup, place - 1)
    greedy.neighbours[family, AFTER] = family_in_place(greedy.lineup, place + 1)


@inner
def _place(greedy: Greedy, size: int, home: int, reach: int, temperature: float) -> int:
    """Puts the first `size` parked families in line, at one of `reach` places around `home`. Returns the place.

    The place is drawn by cost. At temperature 0 the cheapest is taken, and `home` wins ties.
    """
    lineup, meter, plan = greedy.lineup, greedy.meter, greedy.plan
    low, high = window(meter, home, 0, lineup.state.length + 1, reach)
    high = min(high, low + meter.allowance - meter.evaluations)
    meter.evaluations += high - low
    complete, draw = lineup.state.length + size == len(lineup.order), new_draw(meter)
    line_clashes = _clashes_in_line(greedy, size) if plan.penalty else 0
    chosen, least = max(home, 0), np.inf
    for first in range(low, high, WIDTH):
        end = min(first + WIDTH, high)
        meter.work += score_places(greedy.outline, lineup, size, first, end) * plan.step_work + CALL_WORK
        for place in range(first, end):
            makespan, flow = lineup.makespans[place - first], lineup.flows[place - first]
            clashes = line_clashes + _added_clashes(greedy, size, place) if plan.penalty else 0
            if complete and not clashes and is_close(greedy.shortlist, greedy.front, makespan, flow):
                copy(lineup.order, greedy.candidate, len(lineup.order))
                rotate(greedy.candidate, place, lineup.state.length, len(lineup.order))
                enlist(greedy.shortlist, greedy.front, makespan, flow, greedy.candidate)
            cost = cost_of(greedy.aim, makespan, flow) + plan.penalty * clashes
            noisy = cost + temperature * noise(draw, place)
            if temperature != LOOK_ONLY and (noisy < least or (noisy == least and place == home)):
                chosen, least, plan.cost = place, noisy, cost
    unpark(lineup, chosen, size)
    return chosen


@inline
def _clashes_in_line(greedy: Greedy, size: int) -> int:
    """The forbidden changeovers in the line, and within the block that is to join it."""
    lineup, count = greedy.lineup, 0
    for place in range(lineup.state.length + size):
        if place != lineup.state.length:
            before = lineup.order[place - 1] if place else len(lineup.order)
            count += greedy.outline.forbidden[before, lineup.order[place]]
    return count


@inline
def _added_clashes(greedy: Greedy, size: int, place: int) -> int:
    lineup, forbidden = greedy.lineup, greedy.outline.forbidden
    before, after = family_in_place(lineup, place - 1), family_in_place(lineup, place)
    first, last = lineup.order[lineup.state.length], lineup.order[lineup.state.length + size - 1]
    return int(forbidden[before, first]) + int(forbidden[last, after]) - int(forbidden[before, after])
