"""Iterated greedy on two levels, and Pareto local search."""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.kernels.meter import below, exhausted, uniform
from fmcsp.kernels.moves import LOOK_ONLY, Search, settle
from fmcsp.kernels.shop import Shop, copy, family_at, outside, rotate
from fmcsp.kernels.sweeps import family_end, family_start, move_families, prepare_sweep, sweep_jobs
from fmcsp.kernels.walk import mark_changed
from fmcsp.ticks import Integers

REBUILD, ANNEAL, EXPLORE = range(3)
BEFORE, AFTER = range(2)
NO_LIMIT = 2**62
JOB_REACH, FAR_REACH, FAMILY_REACH = 16, 128, 64
"""At how many places a job is tried, usually and in one sweep of FAR_SWEEPS; and at how many a family."""
FAR_SWEEPS = 8
LOOKAHEAD = 5
LONGEST_RUN = 2
"""Up to so many neighbouring families move as one block."""
DESCENT_PASSES = 3
GAIN_DECAY = 0.95


class Greedy(NamedTuple):
    kept: Integers
    """The order to go back to if an iteration is rejected."""
    neighbours: Integers
    """For each family, those BEFORE and AFTER it in `kept`."""
    plan: Record
    """The settings of the task at hand, and how much each stage of repair has lately gained."""


def new_greedy(shop: Shop) -> Greedy:
    reals = ("temperature", "job_temperature", "repair_gain", "polish_gain")
    plan = record(removed=np.int64, polish_sweeps=np.int64, lookahead=np.int64, **dict.fromkeys(reals, np.float64))
    return Greedy(scratch(len(shop.times)), scratch((len(shop.setups), 2)), plan)


@kernel
def improve(search: Search, greedy: Greedy, task: int, work: int) -> None:
    """Works on the walk for about `work`. One entry serves all tasks, so that what they share is compiled once.

    REBUILD: iterated greedy on the families. Those past the walk's length go in first, which makes a start.
    ANNEAL: sweeps over the jobs at the plan's job temperature.
    EXPLORE: offers the walk's whole neighbourhood to the archive.
    """
    limit = search.meter.work + work
    if task == REBUILD:
        _iterate(search, greedy, limit)
    elif task == ANNEAL:
        while True:
            far = below(search.meter, FAR_SWEEPS) == 0
            _sweep(search, greedy.plan.job_temperature, FAR_REACH if far else JOB_REACH, greedy.plan.lookahead)
            settle(search)
            if search.meter.work >= limit or exhausted(search.meter):
                break
    else:
        _sweep(search, LOOK_ONLY, FAR_REACH, LOOKAHEAD)
        start = 0
        while start < len(search.walk.order):
            end = family_end(search.shop, search.walk, start)
            move_families(search, start, end - start, LOOK_ONLY, FAMILY_REACH)
            start = end


@inline
def _iterate(search: Search, greedy: Greedy, limit: int) -> None:
    shop, walk, meter, plan = search.shop, search.walk, search.meter, greedy.plan
    jobs = len(walk.order)
    _rebuild(search, 0.0, limit)
    if walk.state.length < jobs:
        return
    cost = settle(search)
    while meter.work < limit and not exhausted(meter):
        _keep(search, greedy)
        _destroy(search, 1 + below(meter, plan.removed))
        _rebuild(search, plan.temperature, NO_LIMIT)
        for _ in range(DESCENT_PASSES):
            if not _descend(search, greedy):
                break
        if _is_as_kept(search, greedy):
            continue
        threshold = cost - plan.temperature * np.log(uniform(meter))
        new_cost = settle(search)
        # Reordering jobs costs more than all the rest, so a stage is skipped where its best recent gain would not do.
        if new_cost - plan.repair_gain <= threshold and jobs > outside(shop):
            _repair(search, greedy)
            before, new_cost = new_cost, settle(search)
            plan.repair_gain = max(plan.repair_gain * GAIN_DECAY, before - new_cost)
            if new_cost - plan.polish_gain <= threshold and plan.polish_sweeps:
                for left in range(plan.polish_sweeps - 1, -1, -1):
                    _sweep(search, 2 * plan.job_temperature * left / plan.polish_sweeps, JOB_REACH, LOOKAHEAD)
                before, new_cost = new_cost, settle(search)
                plan.polish_gain = max(plan.polish_gain * GAIN_DECAY, before - new_cost)
        if new_cost <= threshold:
            cost = new_cost
        else:
            copy(greedy.kept, walk.order, jobs)
            mark_changed(walk, 0, jobs)


@inner
def _sweep(search: Search, temperature: float, reach: int, lookahead: int) -> None:
    prepare_sweep(search, 0)
    sweep_jobs(search, 0, len(search.walk.order), temperature, reach, lookahead)


@inline
def _is_as_kept(search: Search, greedy: Greedy) -> bool:
    same = True
    for position in range(len(greedy.kept)):
        same &= search.walk.order[position] == greedy.kept[position]
    return same


@inline
def _keep(search: Search, greedy: Greedy) -> None:
    shop, order = search.shop, search.walk.order
    copy(order, greedy.kept, len(order))
    before = outside(shop)
    for position in range(len(order) + 1):
        family = family_at(shop, order, position, len(order))
        if family != before:
            greedy.neighbours[before, AFTER], greedy.neighbours[family, BEFORE] = family, before
        before = family


@inline
def _has_new_neighbour(search: Search, greedy: Greedy, start: int, end: int) -> bool:
    shop, order = search.shop, search.walk.order
    before, after = family_at(shop, order, start - 1, len(order)), family_at(shop, order, end, len(order))
    family = shop.family[order[start]]
    return greedy.neighbours[family, BEFORE] != before or greedy.neighbours[family, AFTER] != after


@inline
def _destroy(search: Search, count: int) -> None:
    """Parks `count` families past the walk's length."""
    shop, walk = search.shop, search.walk
    left = min(count, outside(shop) - 1)
    while left:
        start = family_start(shop, walk, below(search.meter, walk.state.length))
        for _ in range(1 + below(search.meter, LONGEST_RUN)):
            if left and start < walk.state.length:
                end = family_end(shop, walk, start)
                rotate(walk.order, start, end, walk.state.length)
                walk.state.length -= end - start
                mark_changed(walk, start, len(walk.order))
                left -= 1


@inner
def _rebuild(search: Search, temperature: float, limit: int) -> None:
    shop, walk = search.shop, search.walk
    while walk.state.length < len(walk.order) and search.meter.work < limit:
        start = walk.state.length
        walk.state.length = len(walk.order)
        walk.state.length = family_end(shop, walk, start)
        move_families(search, start, walk.state.length - start, temperature, len(walk.order) + 1)


@inline
def _descend(search: Search, greedy: Greedy) -> bool:
    """Moves each family that has a new neighbour to its best place. Returns whether any moved."""
    shop, walk = search.shop, search.walk
    start, moved = 0, False
    while start < walk.state.length and not exhausted(search.meter):
        end = family_end(shop, walk, start)
        if _has_new_neighbour(search, greedy, start, end):
            for _ in range(below(search.meter, LONGEST_RUN)):
                end = family_end(shop, walk, end) if end < walk.state.length else end
            moved |= move_families(search, start, end - start, 0.0, FAMILY_REACH)
        start = family_end(shop, walk, start)
    return moved


@inline
def _repair(search: Search, greedy: Greedy) -> None:
    """Reorders the jobs of each family that has a new neighbour, and of one more."""
    shop, walk, plan = search.shop, search.walk, greedy.plan
    start, prepared = 0, False
    extra = below(search.meter, len(walk.order))
    while start < len(walk.order):
        end = family_end(shop, walk, start)
        if start <= extra < end or _has_new_neighbour(search, greedy, start, end):
            if not prepared:
                prepare_sweep(search, start)
                prepared = True
            for temperature in (plan.job_temperature, 0.0):
                sweep_jobs(search, start, end, temperature, JOB_REACH, LOOKAHEAD)
        start = end
