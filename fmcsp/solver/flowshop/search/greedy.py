"""Iterated greedy on the order of the families, scored by the surrogate."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive
from fmcsp.solver.arrays import copy, rotate
from fmcsp.solver.flowshop.search.family_sequence import (
    FamilySequence,
    family_in_place,
    new_family_sequence,
    park,
    score_places,
    unpark,
)
from fmcsp.solver.flowshop.search.shortlist import Shortlist, enlist, is_close
from fmcsp.solver.flowshop.search.surrogate import Surrogate, step_work
from fmcsp.solver.flowshop.search.weighted_sum import LOOK_ONLY, Weights, cost_of
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.thread_state import CALL_WORK, ThreadState, below, exhausted, new_draw, noise, uniform, window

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
    surrogate: Surrogate
    sequence: FamilySequence
    front: Archive
    shortlist: Shortlist
    thread: ThreadState
    weights: Weights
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


def new_greedy(
    surrogate: Surrogate, horizon: int, front: Archive, shortlist: Shortlist, thread: ThreadState, weights: Weights
) -> Greedy:
    families = len(surrogate.sizes)
    reals = dict.fromkeys(("temperature", "penalty", "cost"), np.float64)
    plan = record(removed=np.int64, step_work=np.int64, **reals)
    plan["penalty"] = 4.0 * horizon + 1 if surrogate.forbidden.any() else 0.0
    plan["step_work"] = step_work(surrogate)
    kept, candidate, neighbours = scratch(families), scratch(families), scratch((families + 1, 2))
    sequence = new_family_sequence(surrogate, horizon)
    return Greedy(
        surrogate,
        sequence,
        front,
        shortlist,
        thread,
        weights,
        kept,
        neighbours,
        candidate,
        surrogate.setups.sum(axis=2),
        plan,
    )


@kernel
def reorder(greedy: Greedy, work: int) -> None:
    """Places any parked families, which makes a start, and then iterates, for about `work` in all.

    At LOOK_ONLY it offers every move of a family to the front instead.
    """
    sequence, thread, plan = greedy.sequence, greedy.thread, greedy.plan
    families, limit = len(sequence.order), thread.work + work
    while sequence.state.length < families and thread.work < limit:
        _place(greedy, 1, NOWHERE, families + 1, 0.0)
    if plan.temperature == LOOK_ONLY:
        for place in range(families):
            park(sequence, place, 1)
            _place(greedy, 1, place, REACH, LOOK_ONLY)
    while thread.work < limit and not exhausted(thread):
        cost = plan.cost
        copy(sequence.order, greedy.kept, families)
        for place in range(families):
            _note_neighbours(greedy, place)
        _shake(greedy)
        for _ in range(DESCENT_PASSES):
            if not _descend(greedy):
                break
        if plan.cost > cost - plan.temperature * np.log(uniform(thread)):
            copy(greedy.kept, sequence.order, families)
            sequence.state.heads_to, plan.cost = 0, cost


@inline
def _shake(greedy: Greedy) -> None:
    """Takes a few runs of families out, and puts the families back one by one."""
    sequence, thread, plan = greedy.sequence, greedy.thread, greedy.plan
    families = len(sequence.order)
    left = min(1 + below(thread, plan.removed), families - 1)
    while left:
        size = min(left, 1 + below(thread, LONGEST_RUN))
        park(sequence, below(thread, sequence.state.length - size + 1), size)
        left -= size
    while sequence.state.length < families:
        _place(greedy, 1, NOWHERE, families + 1, plan.temperature * REBUILD_HEAT)


@inline
def _descend(greedy: Greedy) -> bool:
    """Moves each family that has a new neighbour, with a few that follow or lead it. Returns whether any moved."""
    sequence, thread, moved = greedy.sequence, greedy.thread, False
    for place in range(len(sequence.order)):
        family = sequence.order[place]
        new_before = greedy.neighbours[family, BEFORE] != family_in_place(sequence, place - 1)
        new_after = greedy.neighbours[family, AFTER] != family_in_place(sequence, place + 1)
        if (new_before or new_after) and not exhausted(thread):
            start, size = _choose_block(greedy, place, new_before)
            park(sequence, start, size)
            if _place(greedy, size, start, REACH, 0.0) != start:
                moved = True
            else:
                _note_neighbours(greedy, place)
    return moved


@inline
def _choose_block(greedy: Greedy, place: int, forwards: bool) -> tuple[int, int]:
    """Of a few blocks that begin or end at `place`, the one whose removal saves the most setup. Its start and size."""
    sequence, thread, distances = greedy.sequence, greedy.thread, greedy.distances
    longest = min(LONGEST_BLOCK, sequence.state.length - place if forwards else place + 1, len(sequence.order) - 1)
    chosen, most = (place, 1), -np.inf
    for _ in range(1 + below(thread, BLOCKS_COMPARED)):
        size = 1 + below(thread, 1 + below(thread, longest))
        start = place if forwards else place + 1 - size
        before, after = family_in_place(sequence, start - 1), family_in_place(sequence, start + size)
        first, last = sequence.order[start], sequence.order[start + size - 1]
        saved = distances[before, first] + distances[last, after] - distances[before, after]
        if saved > most:
            chosen, most = (start, size), saved
    return chosen


@inline
def _note_neighbours(greedy: Greedy, place: int) -> None:
    family = greedy.sequence.order[place]
    greedy.neighbours[family, BEFORE] = family_in_place(greedy.sequence, place - 1)
    greedy.neighbours[family, AFTER] = family_in_place(greedy.sequence, place + 1)


@inner
def _place(greedy: Greedy, size: int, home: int, reach: int, temperature: float) -> int:
    """Places the first `size` parked families at one of `reach` places around `home`. Returns the place.

    The place is drawn by cost. At temperature 0 the cheapest is taken, and `home` wins ties.
    """
    sequence, thread, plan = greedy.sequence, greedy.thread, greedy.plan
    low, high = window(thread, home, 0, sequence.state.length + 1, reach)
    high = min(high, low + thread.allowance - thread.evaluations)
    thread.evaluations += high - low
    complete, draw = sequence.state.length + size == len(sequence.order), new_draw(thread)
    line_clashes = _clashes_in_line(greedy, size) if plan.penalty else 0
    chosen, least = max(home, 0), np.inf
    for first in range(low, high, WIDTH):
        end = min(first + WIDTH, high)
        thread.work += score_places(greedy.surrogate, sequence, size, first, end) * plan.step_work + CALL_WORK
        for place in range(first, end):
            makespan, flow = sequence.makespans[place - first], sequence.flows[place - first]
            clashes = line_clashes + _added_clashes(greedy, size, place) if plan.penalty else 0
            if complete and not clashes and is_close(greedy.shortlist, greedy.front, makespan, flow):
                copy(sequence.order, greedy.candidate, len(sequence.order))
                rotate(greedy.candidate, place, sequence.state.length, len(sequence.order))
                enlist(greedy.shortlist, greedy.front, makespan, flow, greedy.candidate)
            cost = cost_of(greedy.weights, makespan, flow) + plan.penalty * clashes
            noisy = cost + temperature * noise(draw, place)
            if temperature != LOOK_ONLY and (noisy < least or (noisy == least and place == home)):
                chosen, least, plan.cost = place, noisy, cost
    unpark(sequence, chosen, size)
    return chosen


@inline
def _clashes_in_line(greedy: Greedy, size: int) -> int:
    """The forbidden changeovers in the line, and within the block that is to join it."""
    sequence, count = greedy.sequence, 0
    for place in range(sequence.state.length + size):
        if place != sequence.state.length:
            before = sequence.order[place - 1] if place else len(sequence.order)
            count += greedy.surrogate.forbidden[before, sequence.order[place]]
    return count


@inline
def _added_clashes(greedy: Greedy, size: int, place: int) -> int:
    sequence, forbidden = greedy.sequence, greedy.surrogate.forbidden
    before, after = family_in_place(sequence, place - 1), family_in_place(sequence, place)
    first, last = sequence.order[sequence.state.length], sequence.order[sequence.state.length + size - 1]
    return int(forbidden[before, first]) + int(forbidden[last, after]) - int(forbidden[before, after])
