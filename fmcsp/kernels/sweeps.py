"""Annealing of the jobs within their families: a sweep tries to insert, and often to swap, every job in turn."""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.aim import LOOK_ONLY, Aim, cost_of, new_draw, noise
from fmcsp.kernels.archive import FLOW, MAKESPAN, Archive, last_within, offer
from fmcsp.kernels.compiling import Record, inline, kernel, record, scratch
from fmcsp.kernels.lanes import WIDTH
from fmcsp.kernels.meter import CALL_WORK, Meter, below, exhausted, window
from fmcsp.kernels.scan import INSERT, SWAP, Move, Scan, new_scan, scan_move
from fmcsp.kernels.shop import Shop, copy, rotate
from fmcsp.kernels.walk import Walk, extend_heads, new_walk, next_stop, renew_tails
from fmcsp.ticks import Integers

NEAR, FAR = 12, 128
"""At how many places a job is tried: usually, and in one sweep of FAR_SWEEPS."""
FAR_SWEEPS = 8
LOOKAHEAD = 2
"""So many jobs past a move are scheduled before the probes take over."""
LONGEST_RESCAN = 64
"""While the walk moves, an estimate is only made exact if so few jobs follow. Each sweep's outcome is offered too."""


class Sweeper(NamedTuple):
    shop: Shop
    walk: Walk
    scan: Scan
    archive: Archive
    meter: Meter
    aim: Aim
    candidate: Integers
    plan: Record
    """How many `sweeps` are left; the `temperature`, which each multiplies by `cooling`; and `_harvest`'s `point`."""


def new_sweeper(shop: Shop, horizon: int, archive: Archive, meter: Meter, aim: Aim) -> Sweeper:
    plan = record(sweeps=np.int64, temperature=np.float64, cooling=np.float64, point=np.int64)
    walk, candidate = new_walk(shop, horizon), scratch(len(shop.times))
    return Sweeper(shop, walk, new_scan(shop), archive, meter, aim, candidate, plan)


@kernel
def anneal(sweeper: Sweeper, work: int) -> None:
    """Sweeps for about `work`, or to the end of the plan. The walk's order of the families must be allowed."""
    shop, walk, meter, plan = sweeper.shop, sweeper.walk, sweeper.meter, sweeper.plan
    jobs, machines = shop.times.shape
    limit, spacing = meter.work + work, 1 + jobs // (WIDTH - 1)
    while True:
        extend_heads(shop, walk, jobs)
        offer(sweeper.archive, int(walk.heads[jobs, machines - 1]), int(walk.heads[jobs, machines]), walk.order)
        if not plan.sweeps or meter.work >= limit or exhausted(meter):
            return
        renew_tails(shop, walk, spacing, 1 + below(meter, spacing))
        meter.work += 5 * jobs * machines
        thorough = plan.temperature == LOOK_ONLY
        _sweep(sweeper, FAR if thorough or not below(meter, FAR_SWEEPS) else NEAR, thorough or not below(meter, 2))
        plan.sweeps -= 1
        plan.temperature *= plan.cooling


@inline
def _sweep(sweeper: Sweeper, reach: int, swaps: bool) -> None:
    """Tails only hold past the last job that has moved, so the sweep goes from left to right."""
    shop, walk, meter = sweeper.shop, sweeper.walk, sweeper.meter
    order, first, last, tails_from = walk.order, 0, 0, 0
    for at in range(len(order)):
        if at == last:
            first = last
            while last < len(order) and shop.family[order[last]] == shop.family[order[first]]:
                last += 1
        for kind in range(1 + swaps):
            low, high = window(meter, at, first, last, reach) if kind == INSERT else (at, min(last, at + reach))
            if high - low > 1 + kind and not exhausted(meter):  # swapping neighbours is also an insertion
                move = Move(kind, at, low, high)
                target = _try(sweeper, move, next_stop(walk, max(high + LOOKAHEAD, tails_from)))
                if target != at:
                    _apply(move, target, order)
                    walk.state.heads_to = min(walk.state.heads_to, min(at, target))
                    tails_from = max(tails_from, max(at, target) + 1)


@inline
def _try(sweeper: Sweeper, move: Move, stop: int) -> int:
    """Scores every target, offers them to the archive, and draws one by cost. `stop` is as for `scan_move`."""
    shop, walk, scan, meter = sweeper.shop, sweeper.walk, sweeper.scan, sweeper.meter
    jobs, temperature = len(walk.order), sweeper.plan.temperature
    high = min(move.high, move.low + meter.allowance - meter.evaluations)
    meter.evaluations += high - move.low
    may_rescan = temperature == LOOK_ONLY or jobs - stop <= LONGEST_RESCAN
    chosen, least, draw = move.at, np.inf, new_draw(meter)
    for low in range(move.low, high, WIDTH):
        batch, start, horizon = Move(move.kind, move.at, low, min(low + WIDTH, high)), min(move.at, low), stop
        extend_heads(shop, walk, start)
        while True:
            scan_move(shop, walk, scan, batch, horizon)
            meter.work += (horizon - start + WIDTH) * len(shop.ready) + CALL_WORK
            for target in range(low, batch.high if horizon == stop else low):
                cost = cost_of(sweeper.aim, scan.makespans[target - low], scan.flows[target - low])
                cost += temperature * noise(draw, target)
                chosen, least = target if cost < least else chosen, min(cost, least)
            if not (may_rescan and _harvest(sweeper, batch, horizon == jobs)):
                break
            horizon = jobs
    return move.at if temperature == LOOK_ONLY else chosen


@inline
def _harvest(sweeper: Sweeper, move: Move, exact: bool) -> bool:
    """Offers exact scores to the archive. Of estimates, it only says whether one deserves to be made exact."""
    archive, scan, plan = sweeper.archive, sweeper.scan, sweeper.plan
    for target in range(move.low, move.high):
        makespan, flow = scan.makespans[target - move.low], scan.flows[target - move.low]
        # Most candidates fall to the same point as the one before, so that is tried before the archive is searched.
        point = archive.entries[min(plan.point, archive.state["count"] - 1)]
        if (makespan >= point[MAKESPAN]) & (flow >= point[FLOW]) | (target == move.at):
            continue
        index = last_within(archive, makespan)
        if index >= 0 and archive.entries[index, FLOW] <= flow:
            plan.point = index
        elif not exact:
            return True
        else:
            copy(sweeper.walk.order, sweeper.candidate, len(sweeper.candidate))
            _apply(move, target, sweeper.candidate)
            offer(archive, makespan, flow, sweeper.candidate)
    return False


@inline
def _apply(move: Move, target: int, order: Integers) -> None:
    if move.kind == SWAP:
        order[move.at], order[target] = order[target], order[move.at]
    else:
        rotate(order, min(move.at, target), move.at + (move.at < target), max(move.at, target) + 1)
