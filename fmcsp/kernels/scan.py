"""Scores up to WIDTH variants of one move at once, a variant a lane.

The variants share nearly all their jobs, so each time is loaded once and broadcast. Lanes are 16, 32 or 64 bits
wide: the narrowest that the instance's horizon allows.
"""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.compiling import inline, inner, scratch
from fmcsp.kernels.lanes import WIDTH, Lanes, Rows, maximum, replace_lane, rows_of, spread, widen, write
from fmcsp.kernels.shop import Shop, family_at
from fmcsp.kernels.walk import Walk
from fmcsp.ticks import Integers

INSERT_JOB, SWAP_JOBS, INSERT_BLOCK = range(3)


class Move(NamedTuple):
    """Takes the `size` jobs at position `at` to each of the targets `low` to `high - 1`.

    INSERT_JOB: a target is the position, within its family, where the job ends up.
    SWAP_JOBS: a target is the position, within its family and not before `at`, of the job to swap with.
    INSERT_BLOCK: a target indexes `Scan.cuts`, the positions between families before which the block may go.
    """

    kind: int
    at: int
    size: int
    low: int
    high: int


class Scan(NamedTuple):
    bits: int
    buffer: Integers
    cuts: Integers
    makespans: Integers
    """By target, as is `flows`."""
    flows: Integers


def new_scan(shop: Shop, horizon: int) -> Scan:
    jobs, machines = shop.times.shape
    # A 16-bit clock has a 32-bit flow, which holds the sum of up to 2**16 of them.
    bits = 16 if horizon < 2**15 and jobs < 2**16 else 32 if horizon < 2**31 else 64
    return Scan(bits, scratch(2 * machines * WIDTH), *(scratch(jobs + 1 + WIDTH) for _ in range(3)))


@inline
def first_changed(scan: Scan, move: Move) -> int:
    return min(move.at, scan.cuts[move.low] if move.kind == INSERT_BLOCK else move.low)


@inner
def scan_move(shop: Shop, walk: Walk, scan: Scan, move: Move, stop: int) -> None:
    """Scores a move of at most WIDTH targets. The walk's heads must hold up to `first_changed`.

    Jobs are scheduled up to position `stop`. Where that is short of the end, the walk's tails must hold there:
    makespans are then still exact, and flows are lower bounds.
    """
    machines, buffer = len(shop.ready), scan.buffer
    if scan.bits == 16:
        _scan(shop, walk, scan, move, stop, rows_of(buffer, np.int16, 0), rows_of(buffer, np.int16, machines))
    elif scan.bits == 32:
        _scan(shop, walk, scan, move, stop, rows_of(buffer, np.int32, 0), rows_of(buffer, np.int32, machines))
    else:
        _scan(shop, walk, scan, move, stop, rows_of(buffer, np.int64, 0), rows_of(buffer, np.int64, machines))


@inline
def _scan(shop: Shop, walk: Walk, scan: Scan, move: Move, stop: int, clocks: Rows, spare: Rows) -> None:
    machines, order, length = len(shop.ready), walk.order, walk.state.length
    position = first_changed(scan, move)
    family = family_at(shop, order, position - 1, length)
    for machine in range(machines):
        clocks[machine] = spread(clocks, walk.heads[position, machine])
    flow = widen(spread(clocks, 0)) + walk.heads[position, machines]

    if move.kind == INSERT_BLOCK:
        for target in range(move.low, move.high):
            cut = scan.cuts[target]
            flow, family = _run_jobs(shop, order, position, cut, move, family, clocks, flow)
            position = cut + move.size if cut == move.at else cut
            following = family_at(shop, order, position, length)
            flow = _run_block_in_lane(shop, order, move, target - move.low, family, following, clocks, spare, flow)
    else:
        before, family = family, shop.family[order[move.at]]
        if before != family:
            for machine in range(machines):
                clocks[machine] = clocks[machine] + shop.setups[before, family, machine]
        if move.kind == SWAP_JOBS:
            flow = _run_partners(shop, order, move, clocks, spare, flow)
            position = max(move.low, move.at + 1)
        else:
            position = move.low + (move.low > move.at)
        flow, _ = _run_jobs(shop, order, move.at + 1, position, move, family, clocks, flow)
        if move.kind == SWAP_JOBS:
            flow = _run_swap_window(shop, order, move, clocks, flow)
            position = move.high
        else:
            flow = _run_insertion_window(shop, order, move, clocks, flow)
            position = move.high - (move.high <= move.at)
    flow, _ = _run_jobs(shop, order, position, stop, move, family, clocks, flow)

    makespan = clocks[machines - 1]
    if stop < length:
        makespan = spread(clocks, walk.tails[stop, machines])
        flow = flow + walk.paths[stop, machines]
        for machine in range(machines):
            makespan = maximum(makespan, clocks[machine] + walk.tails[stop, machine])
            flow = flow + widen(clocks[machine]) * walk.paths[stop, machine]
    write(scan.makespans, move.low, makespan)
    write(scan.flows, move.low, flow)


@inline
def _run_jobs(
    shop: Shop, order: Integers, position: int, stop: int, move: Move, family: int, clocks: Rows, flow: Lanes
) -> tuple[Lanes, int]:
    """Runs `order[position:stop]`, but for the moved jobs, in every lane. Returns the flow and the last family."""
    times = shop.times
    while position < stop:
        if position == move.at:
            position += move.size
            continue
        job, second = order[position], order[min(position + 1, stop - 1)]
        if position + 1 < stop and position + 1 != move.at and shop.family[job] == family == shop.family[second]:
            # Two jobs in one pass halve the loads and stores, and give the processor two chains to overlap.
            ready, second_ready = spread(clocks, shop.release[job]), spread(clocks, shop.release[second])
            for machine in range(len(shop.ready)):
                ready = maximum(ready, clocks[machine]) + times[job, machine]
                clocks[machine] = second_ready = maximum(second_ready, ready) + times[second, machine]
            flow = flow + widen(ready) + widen(second_ready)
            position += 2
        else:
            flow = flow + _run_job(shop, family, job, clocks, clocks)
            family = shop.family[job]
            position += 1
    return flow, family


@inline
def _run_job(shop: Shop, before: int, job: int, clocks: Rows, new_clocks: Rows) -> Lanes:
    """`schedule_job` in lanes."""
    family, ready = shop.family[job], spread(clocks, shop.release[job])
    for machine in range(len(shop.ready)):
        ready = maximum(ready, clocks[machine] + shop.setups[before, family, machine]) + shop.times[job, machine]
        new_clocks[machine] = ready
    return widen(ready)


@inline
def _run_block_in_lane(
    shop: Shop, order: Integers, move: Move, lane: int, before: int, after: int, clocks: Rows, spare: Rows, flow: Lanes
) -> Lanes:
    """Runs the moved block in one lane, between the families `before` and `after`."""
    last, source, longer_flow = before, clocks, flow
    for position in range(move.at, move.at + move.size):
        longer_flow = longer_flow + _run_job(shop, last, order[position], source, spare)
        last, source = shop.family[order[position]], spare
    for machine in range(len(shop.ready)):
        # Every lane is about to be charged the setup from `before`; this lane owes the one from the block instead.
        correction = shop.setups[last, after, machine] - shop.setups[before, after, machine]
        clocks[machine] = replace_lane(clocks[machine], lane, spare[machine] + correction)
    return replace_lane(flow, lane, longer_flow)


@inline
def _run_insertion_window(shop: Shop, order: Integers, move: Move, clocks: Rows, flow: Lanes) -> Lanes:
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
def _run_partners(shop: Shop, order: Integers, move: Move, clocks: Rows, times: Rows, flow: Lanes) -> Lanes:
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
def _run_swap_window(shop: Shop, order: Integers, move: Move, clocks: Rows, flow: Lanes) -> Lanes:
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
