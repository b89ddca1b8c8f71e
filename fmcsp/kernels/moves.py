"""One step of search: score every variant of a move, offer them to the archive, and take one."""

from typing import Any, NamedTuple

import numpy as np

from fmcsp.kernels.archive import FLOW, MAKESPAN, Archive, last_within, offer
from fmcsp.kernels.compiling import Record, inline, inner, record, scratch
from fmcsp.kernels.lanes import WIDTH
from fmcsp.kernels.meter import Meter, below
from fmcsp.kernels.scan import INSERT_BLOCK, INSERT_JOB, SWAP_JOBS, Move, Scan, first_changed, new_scan, scan_move
from fmcsp.kernels.shop import Shop, copy, family_at, rotate, violations
from fmcsp.kernels.walk import Walk, extend_heads, mark_changed, new_walk, objectives
from fmcsp.ticks import Integers

LOOK_ONLY = -1.0
"""A temperature at which candidates reach the archive but the walk stays where it is."""
LONGEST_RESCAN = 64
"""While the walk moves, a bound is only made exact if so few jobs follow. `settle` offers each sweep's outcome."""
CALL_WORK = 300
"""What a scan costs beyond its operations, in the same unit."""

# Adding temperature * log(exponential) to each cost and taking the least samples from the Boltzmann distribution.
_NOISE_MASK = 4095
_NOISE = np.log(np.random.RandomState(1).standard_exponential(_NOISE_MASK + 1))


class Search(NamedTuple):
    shop: Shop
    walk: Walk
    scan: Scan
    archive: Archive
    meter: Meter
    aim: Record
    """What `cost_of` weighs, and the `penalty` for a forbidden changeover."""
    candidate: Integers


def new_search(shop: Shop, horizon: int, archive: Archive, meter: Meter) -> Search:
    aim = record(makespan_weight=np.float64, flow_weight=np.float64, penalty=np.float64)
    aim["penalty"] = 4.0 * horizon + 1 if shop.forbidden.any() else 0.0
    return Search(shop, new_walk(shop), new_scan(shop, horizon), archive, meter, aim, scratch(len(shop.times)))


@inline
def cost_of(aim: Record, makespan: Any, flow: Any) -> Any:
    return aim["makespan_weight"] * makespan + aim["flow_weight"] * flow


@inner
def settle(search: Search) -> float:
    """Scores the complete walk exactly, offers it to the archive, and returns its cost."""
    shop, walk, aim = search.shop, search.walk, search.aim
    search.meter.work += (walk.state.length - walk.state.heads_to) * len(shop.ready) * 2
    makespan, flow = objectives(shop, walk)
    clashes = violations(shop, walk.order, walk.state.length) if aim.penalty else 0
    if not clashes:
        offer(search.archive, makespan, flow, walk.order)
    return cost_of(aim, makespan, flow) + aim.penalty * clashes


@inner
def try_move(search: Search, move: Move, home: int, stop: int, temperature: float) -> int:
    """Takes the move to a target drawn by cost, and returns it. Target `home` leaves the schedule as it is.

    At temperature 0 the cheapest is taken, and `home` wins ties. `stop` is as for `scan_move`.
    """
    shop, walk, scan, meter = search.shop, search.walk, search.scan, search.meter
    length = walk.state.length
    high = min(move.high, move.low + meter.allowance - meter.evaluations)
    meter.evaluations += high - move.low
    for low in range(move.low, high, WIDTH):
        batch = Move(move.kind, move.at, move.size, low, min(low + WIDTH, high))
        start, horizon = first_changed(scan, batch), stop
        if walk.state.heads_to < start:
            extend_heads(shop, walk, start)
        while True:
            scan_move(shop, walk, scan, batch, horizon)
            meter.work += (horizon - start + WIDTH // 2 * move.size) * len(shop.ready) + CALL_WORK
            if length < len(walk.order) or (length - horizon > LONGEST_RESCAN and temperature != LOOK_ONLY):
                break
            if not _harvest(search, batch, horizon == length):
                break
            horizon = length
        if horizon != stop and high - move.low > WIDTH:
            scan_move(shop, walk, scan, batch, stop)  # exact flows cannot be set against other batches' bounds
    if temperature == LOOK_ONLY or high < move.high:
        return home
    target = _draw_target(search, move, home, temperature)
    if target != home:
        start, stop = _apply(scan, move, target, walk.order)
        mark_changed(walk, start, stop)
    return target


@inline
def _harvest(search: Search, move: Move, exact: bool) -> bool:
    """Offers exact scores to the archive. Of bounds, it only says whether one deserves to be made exact."""
    archive, scan, jobs = search.archive, search.scan, len(search.candidate)
    # Most candidates fall to the same point, so it is tried before the archive is searched.
    best_makespan, best_flow = archive.entries[0, MAKESPAN], archive.entries[0, FLOW]
    for target in range(move.low, move.high):
        makespan, flow = scan.makespans[target], scan.flows[target]
        if (makespan >= best_makespan) & (flow >= best_flow):
            continue
        index = last_within(archive, makespan)
        if index >= 0 and archive.entries[index, FLOW] <= flow:
            best_makespan, best_flow = archive.entries[index, MAKESPAN], archive.entries[index, FLOW]
        elif not exact:
            return True
        else:
            copy(search.walk.order, search.candidate, jobs)
            _apply(scan, move, target, search.candidate)
            if not (search.aim.penalty and violations(search.shop, search.candidate, jobs)):
                offer(archive, makespan, flow, search.candidate)
    return False


@inline
def _draw_target(search: Search, move: Move, home: int, temperature: float) -> int:
    aim, scan = search.aim, search.scan
    noise_start = below(search.meter, _NOISE_MASK + 1)
    chosen, least = home, np.inf
    for target in range(move.low, move.high):
        cost = cost_of(aim, scan.makespans[target], scan.flows[target])
        cost += temperature * _NOISE[(noise_start + target) & _NOISE_MASK]
        if aim.penalty and move.kind == INSERT_BLOCK:
            cost += aim.penalty * _added_violations(search, move, scan.cuts[target])
        if cost < least or (cost == least and target == home):
            chosen, least = target, cost
    return chosen


@inline
def _added_violations(search: Search, move: Move, cut: int) -> int:
    shop, order, length = search.shop, search.walk.order, search.walk.state.length
    before = family_at(shop, order, cut - 1, length)
    after = family_at(shop, order, cut + move.size if cut == move.at else cut, length)
    first, last = shop.family[order[move.at]], shop.family[order[move.at + move.size - 1]]
    return int(shop.forbidden[before, first]) + int(shop.forbidden[last, after]) - int(shop.forbidden[before, after])


@inline
def _apply(scan: Scan, move: Move, target: int, order: Integers) -> tuple[int, int]:
    """Makes the move in `order`. Returns the range of positions whose job or setup changed."""
    at, end = move.at, move.at + move.size
    if move.kind == SWAP_JOBS:
        order[at], order[target] = order[target], order[at]
        return at, target + 1
    cut = target + (target > at) if move.kind == INSERT_JOB else scan.cuts[target]
    start, middle, stop = (cut, at, end) if cut <= at else (at, end, cut)
    rotate(order, start, middle, stop)
    return start, stop + (move.kind == INSERT_BLOCK)
