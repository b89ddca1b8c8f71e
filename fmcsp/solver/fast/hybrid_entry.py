"""Anneals the order in which jobs enter a hybrid flowshop. Every later stage takes them as they arrive."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.fast.hybrid_shop import Shop, Table, replace_least
from fmcsp.solver.jit.compiling import Record, inline, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH, Rows, lane_of, look_up, maximum, rows_of, spread
from fmcsp.solver.thread_state import ThreadState, below, exhausted, new_draw, noise, window

NEAR = 12
"""Half of the moves stay within so many positions."""
SMOOTHING = 0.8
"""The share of the cost that is the mean end of the last stage's machines. The rest is the makespan."""


class Entry(NamedTuple):
    order: Integers
    best: Integers
    queue: Table
    """`[position, lane]`: a clock and a job in one number, so that sorting the clocks takes the jobs along."""
    free: Table
    """`[machine, lane]`: the same for each machine's last job, the earliest first."""
    moves: Table
    """`[position, lane]`: the orders that are being tried."""
    state: Record


def new_entry(shop: Shop, order: Integers) -> Entry:
    state = record(cost=np.float64, least=np.float64)
    state["cost"] = state["least"] = np.inf
    queue, free, moves = (scratch((rows, WIDTH), np.int32) for rows in (len(order), shop.machines.max(), len(order)))
    return Entry(order.copy(), order.copy(), queue, free, moves, state)


@kernel
def anneal_entry(shop: Shop, entry: Entry, thread: ThreadState, temperature: float, steps: int) -> None:
    """Each step samples among the order and one move a lane."""
    state, jobs = entry.state, len(entry.order)
    queue, free = rows_of(entry.queue, np.int32, 0), rows_of(entry.free, np.int32, 0)
    for _ in range(steps):
        if exhausted(thread):
            return
        _draw_moves(shop, entry, thread)
        for stage in range(len(shop.machines)):
            _pass_stage(shop, stage, queue, free)
        # The makespan is flat under most moves, so the ends of the last stage's other machines count too.
        last, makespan, ends = min(jobs, shop.machines[len(shop.machines) - 1]), spread(queue, 0), spread(queue, 0)
        for position in range(jobs):
            clock = queue[position] >> shop.job_bits
            makespan = maximum(makespan, clock + look_up(shop.tails, queue[position] - clock * (1 << shop.job_bits)))
            if position >= jobs - last:
                ends = ends + clock
        draw, count = new_draw(thread), min(WIDTH, thread.allowance - thread.evaluations)
        chosen, least = -1, state.cost + temperature * noise(draw, WIDTH)
        for lane in range(count):
            cost = lane_of(makespan, lane) * (1 - SMOOTHING) + lane_of(ends, lane) * SMOOTHING / last
            if cost < state.least:
                state.least = cost
                _read_lane(entry, lane, entry.best)
            noisy = cost + temperature * noise(draw, lane)
            if noisy < least:
                chosen, least, state.cost = lane, noisy, cost
        if chosen >= 0:
            _read_lane(entry, chosen, entry.order)
        thread.evaluations += count


@inline
def _read_lane(entry: Entry, lane: int, order: Integers) -> None:
    for position in range(len(order)):
        order[position] = entry.moves[position, lane]


@inline
def _draw_moves(shop: Shop, entry: Entry, thread: ThreadState) -> None:
    """Each lane swaps two jobs or moves one, and its jobs queue for the first stage."""
    order, jobs = entry.order, len(entry.order)
    moves, queue = rows_of(entry.moves, np.int32, 0), rows_of(entry.queue, np.int32, 0)
    for position in range(jobs):
        moves[position] = spread(moves, order[position])
    for lane in range(WIDTH):
        source = below(thread, jobs)
        low, high = window(thread, source, 0, jobs, NEAR if lane & 2 else jobs)
        target = low + below(thread, high - low - 1)
        target += target >= source
        if lane & 1:
            entry.moves[source, lane] = order[target]
        else:
            step = 1 if source < target else -1
            for position in range(source, target, step):
                entry.moves[position, lane] = order[position + step]
        entry.moves[target, lane] = order[source]
    for position in range(jobs):
        queue[position] = look_up(shop.heads, moves[position]) * (1 << shop.job_bits) + moves[position]


@inline
def _pass_stage(shop: Shop, stage: int, queue: Rows, free: Rows) -> None:
    """Each job takes the machine that is free first. The job that it follows there is the next to leave the stage.

    So `queue` becomes that of the next stage, in order of arrival, with no sorting.
    """
    times, bits = shop.times[stage], shop.job_bits
    jobs, machines = len(times), min(len(times), shop.machines[stage])
    for machine in range(machines):
        free[machine] = spread(free, -1)
    for position in range(jobs):
        arrival, leaving = queue[position], free[0]
        job = arrival - (arrival >> bits) * (1 << bits)
        end = (maximum(arrival, leaving) >> bits) + look_up(times, job)
        replace_least(free, machines, end * (1 << bits) + job)
        if position >= machines:
            queue[position - machines] = leaving
    for machine in range(machines):
        queue[jobs - machines + machine] = free[machine]
