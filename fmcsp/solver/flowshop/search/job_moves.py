"""Scores up to WIDTH variants of one job's move at once, a variant a lane.

The variants share nearly all their jobs, so each time is loaded once and broadcast.
"""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.flowshop.search.job_sequence import JobSequence, finish_by_probes
from fmcsp.solver.flowshop.shop import Shop, family_at
from fmcsp.solver.jit.compiling import inline, scratch
from fmcsp.solver.jit.lanes import WIDTH, Lanes, Rows, maximum, replace_lane, rows_of, spread, widen, write

INSERT, SWAP = range(2)


class JobMove(NamedTuple):
    """Takes the job at position `at` to each of the targets `low` to `high - 1`, all within its family.

    INSERT: a target is the position where the job ends up.
    SWAP: a target is the position, not before `at`, of the job to swap with.
    """

    kind: int
    at: int
    low: int
    high: int


class MoveScores(NamedTuple):
    buffer: Integers
    makespans: Integers
    """By lane, as is `flows`."""
    flows: Integers


def new_move_scores(shop: Shop) -> MoveScores:
    return MoveScores(scratch(2 * len(shop.ready) * WIDTH), scratch(WIDTH), scratch(WIDTH))


@inline
def score_move(shop: Shop, sequence: JobSequence, scores: MoveScores, move: JobMove, stop: int) -> None:
    """Scores a move of at most WIDTH targets. The sequence's heads must hold up to the first position that it changes.

    Jobs are scheduled up to position `stop`. Where that is short of the end, the sequence's tails must hold there:
    makespans are then still exact, and flows are estimates.
    """
    if sequence.state.bits == 16:
        _score_move(shop, sequence, scores, move, stop, np.int16)
    elif sequence.state.bits == 32:
        _score_move(shop, sequence, scores, move, stop, np.int32)
    else:
        _score_move(shop, sequence, scores, move, stop, np.int64)


@inline
def _score_move(shop: Shop, sequence: JobSequence, scores: MoveScores, move: JobMove, stop: int, integer: type) -> None:
    machines, order, start = len(shop.ready), sequence.order, min(move.at, move.low)
    clocks, family = rows_of(scores.buffer, integer, 0), shop.family[order[move.at]]
    heads, setup = sequence.heads[start], shop.setups[family_at(shop, order, start - 1), family]
    for machine in range(machines):
        clocks[machine] = spread(clocks, heads[machine] + setup[machine])
    flow = widen(spread(clocks, 0)) + heads[machines]

    if move.kind == SWAP:
        flow = _run_partners(shop, order, move, clocks, rows_of(scores.buffer, integer, machines), flow)
    window = move.low + (move.kind == INSERT and move.low > move.at)
    flow = _run_jobs(shop, order, move.at + 1, window, family, clocks, flow)
    if move.kind == SWAP:
        flow = _run_swap_window(shop, order, move, clocks, flow)
    else:
        flow = _run_insertion_window(shop, order, move, clocks, flow)
        flow = _run_jobs(shop, order, move.high - 1, move.at, family, clocks, flow)
    flow = _run_jobs(shop, order, max(move.high, move.at + 1), stop, family, clocks, flow)
    makespan, flow = finish_by_probes(shop, sequence, stop, clocks, flow, integer)
    write(scores.makespans, 0, makespan)
    write(scores.flows, 0, flow)


@inline
def _run_jobs(shop: Shop, order: Integers, position: int, stop: int, before: int, clocks: Rows, flow: Lanes) -> Lanes:
    """Runs `order[position:stop]` in every lane, after a job of the family `before`."""
    times = shop.times
    while position < stop:
        job, second = order[position], order[min(position + 1, stop - 1)]
        family, ready = shop.family[job], spread(clocks, shop.release[job])
        if position + 1 < stop and before == family == shop.family[second]:
            # Two jobs in one pass halve the loads and stores, and give the processor two chains to overlap.
            second_ready = spread(clocks, shop.release[second])
            for machine in range(len(shop.ready)):
                ready = maximum(ready, clocks[machine]) + times[job, machine]
                clocks[machine] = second_ready = maximum(second_ready, ready) + times[second, machine]
            flow, position = flow + widen(second_ready), position + 1
        else:
            for machine in range(len(shop.ready)):
                free = clocks[machine] + shop.setups[before, family, machine]
                clocks[machine] = ready = maximum(ready, free) + times[job, machine]
        flow, position, before = flow + widen(ready), position + 1, family
    return flow


@inline
def _run_insertion_window(shop: Shop, order: Integers, move: JobMove, clocks: Rows, flow: Lanes) -> Lanes:
    """Each step runs the moved job in one lane, and then the next of the other jobs in all lanes."""
    times, moved, last_lane = shop.times, order[move.at], move.high - move.low - 1
    for lane in range(last_lane):
        job = order[move.low + lane + (move.low + lane >= move.at)]
        moved_ready, ready = spread(clocks, shop.release[moved]), spread(clocks, shop.release[job])
        for machine in range(len(shop.ready)):
            clock = clocks[machine]
            moved_ready = maximum(moved_ready, clock) + times[moved, machine]
            clocks[machine] = ready = maximum(ready, replace_lane(clock, lane, moved_ready)) + times[job, machine]
        flow = replace_lane(flow, lane, flow + widen(moved_ready)) + widen(ready)
    ready = spread(clocks, shop.release[moved])
    for machine in range(len(shop.ready)):
        ready = maximum(ready, clocks[machine]) + times[moved, machine]
        clocks[machine] = replace_lane(clocks[machine], last_lane, ready)
    return replace_lane(flow, last_lane, flow + widen(ready))


@inline
def _run_partners(shop: Shop, order: Integers, move: JobMove, clocks: Rows, times: Rows, flow: Lanes) -> Lanes:
    """Runs, in each lane, the job that takes the moved job's place."""
    ready = spread(clocks, 0)
    for lane in range(move.high - move.low):
        partner = order[move.low + lane]
        ready = replace_lane(ready, lane, shop.release[partner])
        for machine in range(len(shop.ready)):
            times[machine] = replace_lane(times[machine], lane, shop.times[partner, machine])
    for machine in range(len(shop.ready)):
        clocks[machine] = ready = maximum(ready, clocks[machine]) + times[machine]
    return flow + widen(ready)


@inline
def _run_swap_window(shop: Shop, order: Integers, move: JobMove, clocks: Rows, flow: Lanes) -> Lanes:
    """Runs the targets in turn; in its own lane, each gives way to the moved job."""
    moved = order[move.at]
    for position in range(max(move.low, move.at + 1), move.high):
        job, lane = order[position], position - move.low
        ready = replace_lane(spread(clocks, shop.release[job]), lane, shop.release[moved])
        for machine in range(len(shop.ready)):
            time = replace_lane(spread(clocks, shop.times[job, machine]), lane, shop.times[moved, machine])
            clocks[machine] = ready = maximum(ready, clocks[machine]) + time
        flow = flow + widen(ready)
    return flow
