"""Anneals an order in which the time from one job's start to the next depends only on those two jobs.

A move exchanges two stretches of the order, so every job is shifted by one of four amounts. Lateness is convex in such
a shift, which bounds what a move can gain in constant time. Only a move that passes that test is timed.
"""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, kernel
from fmcsp.solver.thread_state import ThreadState, random_bits

NEAREST = 8
LONGEST_BLOCK = 12
_RISES = np.random.RandomState(1).standard_exponential(4096)


class Gaps(NamedTuple):
    """Job 0 stands before the order and again after it. Costs are weighted already."""

    times: Integers
    """`[before, after]`: from the one's start to the other's."""
    costs: Floats
    """`[before, after]`: of the changeover and, in a makespan, of that time."""
    nearest: Integers
    """By job: those that may best follow it."""
    latest: Integers
    """By job: the last start at which it is on time."""
    per_tick_late: Floats


class Order(NamedTuple):
    jobs: Integers
    places: Integers
    starts: Integers
    """By place, as are the next two, which are sums over the places before."""
    lateness: Floats
    slopes: Floats
    """What a tick's delay would add to the lateness."""
    spare: Integers
    best: Integers
    state: Record
    """The `temperature`, the `cost`, and the `least` so far."""


@kernel
def anneal(gaps: Gaps, order: Order, thread: ThreadState, moves: int) -> None:
    jobs, state, end = order.jobs, order.state, len(order.jobs) - 1
    _time(gaps, order, 1)
    state.cost = order.lateness[end]
    for place in range(end):
        state.cost += gaps.costs[jobs[place], jobs[place + 1]]
    moves = min(moves, thread.allowance - thread.evaluations)
    for _ in range(moves):
        bits = random_bits(thread)
        first, first_end, second, second_end = _draw(gaps, order, bits >> 12)
        if 0 < first < first_end <= second < second_end <= end:
            rise = _rise(gaps, order, first, first_end, second, second_end, state.temperature * _RISES[bits & 4095])
            if rise < np.inf:
                _exchange(order, first, first_end, second, second_end)
                _time(gaps, order, first)
                state.cost += rise
                if state.cost < state.least:
                    state.least = state.cost
                    copy(jobs, order.best, end + 1)
    thread.evaluations += moves


@inline
def _draw(gaps: Gaps, order: Order, bits: int) -> tuple[int, int, int, int]:
    """Two stretches, from 41 random bits. They may overlap or be empty."""
    jobs, count = order.jobs, len(order.jobs) - 2
    kind, one, other = bits & 7, (bits >> 3) & 63, (bits >> 9) & 63
    cut = 1 + (((bits >> 15) & 8191) * (count + 1) >> 13)
    far = 1 + ((bits >> 28) * (count + 1) >> 13)
    if kind >= 2:  # The job before the cut gets one of its best successors.
        far = order.places[gaps.nearest[jobs[cut - 1], one * one * NEAREST >> 12]]
        one = (bits >> 28) & 63
    length, other_length = 1 + (one * one * LONGEST_BLOCK >> 12), 1 + (other * other * LONGEST_BLOCK >> 12)
    if kind in (0, 2):
        length, other_length = (1, 1) if other & 1 else (length, other_length)
        return (
            (cut, cut + length, far, far + other_length) if cut < far else (far, far + other_length, cut, cut + length)
        )
    third = far + length if kind & 1 and kind < 5 else cut - length
    if kind >= 5:  # So does the job that has just lost its own.
        third = order.places[gaps.nearest[jobs[far - 1], other * other * NEAREST >> 12]]
    low, high = min(cut, far, third), max(cut, far, third)
    middle = cut + far + third - low - high
    return low, middle, middle, high


@inline
def _rise(gaps: Gaps, order: Order, first: int, first_end: int, second: int, second_end: int, most: float) -> float:
    """By how much the cost rises, or infinity if that is more than `most`."""
    jobs, starts, times, costs, end = order.jobs, order.starts, gaps.times, gaps.costs, len(order.jobs) - 1
    before, head, tail = jobs[first - 1], jobs[first], jobs[first_end - 1]
    other_head, other_tail, after = jobs[second], jobs[second_end - 1], jobs[second_end]
    rise = costs[before, other_head] + costs[tail, after] - costs[before, head] - costs[other_tail, after]
    second_shift = starts[first - 1] + times[before, other_head] - starts[second]
    clock, last, middle_shift = starts[second_end - 1] + second_shift, other_tail, 0
    if first_end < second:
        rise += costs[last, jobs[first_end]] - costs[tail, jobs[first_end]]
        middle_shift = clock + times[last, jobs[first_end]] - starts[first_end]
        clock, last = starts[second - 1] + middle_shift, jobs[second - 1]
    rise += costs[last, head] - costs[jobs[second - 1], other_head]
    first_shift = clock + times[last, head] - starts[first]
    rest_shift = starts[first_end - 1] + first_shift + times[tail, after] - starts[second_end]

    edges, shifts = (first, first_end, second, second_end, end), (first_shift, middle_shift, second_shift, rest_shift)
    for part in range(4):
        rise += _least_rise(order, edges[part], edges[part + 1], shifts[part])
    for part in range(4 if order.state.has_dues else 0):
        if rise > most:
            return np.inf
        low, high, shift = edges[part], edges[part + 1], shifts[part]
        rise -= _least_rise(order, low, high, shift) + order.lateness[high] - order.lateness[low]
        for place in range(low, high):
            rise += gaps.per_tick_late[jobs[place]] * max(0, starts[place] + shift - gaps.latest[jobs[place]])
    return rise if rise <= most else np.inf


@inline
def _least_rise(order: Order, low: int, high: int, shift: int) -> float:
    return max(shift * (order.slopes[high] - order.slopes[low]), order.lateness[low] - order.lateness[high])


@inline
def _exchange(order: Order, first: int, first_end: int, second: int, second_end: int) -> None:
    jobs, spare, place = order.jobs, order.spare, first
    for each in range(first, second_end):
        spare[each] = jobs[each]
    for low, high in (second, second_end), (first_end, second), (first, first_end):
        for each in range(low, high):
            jobs[place], place = spare[each], place + 1


@inline
def _time(gaps: Gaps, order: Order, since: int) -> None:
    jobs = order.jobs
    for place in range(since, len(jobs)):
        job = jobs[place]
        order.places[job], order.starts[place] = place, order.starts[place - 1] + gaps.times[jobs[place - 1], job]
        late = order.starts[place] - gaps.latest[job]
        slope = gaps.per_tick_late[job] * (late > 0)
        order.slopes[place + 1], order.lateness[place + 1] = (
            order.slopes[place] + slope,
            order.lateness[place] + slope * late,
        )
