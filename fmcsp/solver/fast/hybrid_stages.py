"""Improves a hybrid flowshop's schedule one stage at a time, sweeping forwards and backwards in turn.

With the other stages' queues kept, each job has a head, when it arrives, and a tail, what must follow it. A sweep gets
the heads from the stage that it has just scheduled, and the tails from the last sweep, which went the other way.
"""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.fast.hybrid_shop import Shop, Table, minimum, replace_least
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH, Lanes, lane_of, look_up, maximum, rows_of, spread
from fmcsp.solver.thread_state import ThreadState, below, exhausted, new_draw, noise

SHUFFLES, MAX_WINDOW = 64, 24
MAX_EXCESS = 4095
"""Keeps a sum of squares within a lane."""
HEAD, TIME, TAIL, JOB = range(4)


class Sweep(NamedTuple):
    """A schedule in one direction."""

    orders: Table
    """`[stage, position]`. Each job takes the machine that is free first."""
    ends: Table
    """`[stage + 1, job]`, after a row of the shop's heads."""
    follows: Table
    """`[stage, job]`: the end of the job before it on its machine."""
    free: Table
    """`[stage, machine]`: the end of each machine's last job, the earliest first."""


class Window(NamedTuple):
    """A few jobs in a row at one stage."""

    shuffles: Table
    """`[shuffle * position, lane]`: ways to reorder them. Lane 0 leaves them as they are."""
    jobs: Table
    """`[HEAD, TIME, TAIL or JOB, position]`."""
    rest: Table
    """By machine: the tail of its first job after the window, with that job. Negated, so the longest is first."""
    free: Table
    """`[machine, lane]`."""


class Best(NamedTuple):
    starts: Table
    """`[stage, job]`, on the line itself."""
    state: Record
    """Its `makespan`, and the `direction` of the last sweep."""


def new_best(shop: Shop, direction: int) -> Best:
    state = record(makespan=np.int64, direction=np.int64)
    state["makespan"], state["direction"] = 2**31 - 1, direction
    return Best(scratch(shop.times.shape, np.int32), state)


def new_sweep(shop: Shop) -> Sweep:
    stages, jobs = shop.times.shape
    shapes = (stages, jobs), (stages + 1, jobs), (stages, jobs), (stages, shop.machines.max())
    sweep = Sweep(*(scratch(shape, np.int32) for shape in shapes))
    sweep.orders[:], sweep.ends[0] = np.arange(jobs), shop.heads
    return sweep


def new_window(shop: Shop, random: np.random.Generator) -> Window:
    machines = int(shop.machines.max())
    length = min(len(shop.heads), machines + 1, MAX_WINDOW)
    orders = [[*range(length)] for _ in range(SHUFFLES * WIDTH)]
    for number, order in enumerate(orders):
        if number % WIDTH:
            source, target = random.integers(length, size=2).tolist()
            if number & 2:
                order[source], order[target] = order[target], order[source]
            else:
                order.insert(target, order.pop(source))
    shapes = (SHUFFLES * length, WIDTH), (4, length), machines, (machines, WIDTH)
    window = Window(*(scratch(shape, np.int32) for shape in shapes))
    window.shuffles[:] = np.reshape(orders, (SHUFFLES, WIDTH, length)).transpose(0, 2, 1).reshape(-1, WIDTH)
    return window


@kernel
def schedule_as_they_arrive(shop: Shop, sweep: Sweep, order: Integers) -> None:
    for stage in range(len(shop.machines)):
        for position in range(len(order)):
            sweep.orders[stage, position] = order[position]
        if stage:
            _sort(sweep.orders[stage], sweep.ends[stage], 1)
        sweep.free[stage] = 0
        for job in sweep.orders[stage]:
            _place(shop, sweep, stage, job)


@kernel
def anneal_stages(
    shops: tuple[Shop, Shop],
    sweeps: tuple[Sweep, Sweep],
    window: Window,
    best: Best,
    thread: ThreadState,
    margin: int,
    temperature: float,
    count: int,
) -> None:
    """Sweeps `count` times. Paths cost as far as they come within `margin` of the best makespan."""
    state = best.state
    for _ in range(count):
        state.direction = direction = 1 - state.direction
        shop, sweep = shops[direction], sweeps[direction]
        makespan = _sweep(shop, sweep, sweeps[1 - direction], window, thread, state.makespan - margin, temperature)
        if makespan < state.makespan:
            state.makespan = makespan
            stages, jobs = shop.times.shape
            for stage in range(stages):
                for job in range(jobs):
                    end = sweep.ends[stages - stage if direction else stage + 1, job]
                    best.starts[stage, job] = makespan - end if direction else end - shop.times[stage, job]
        if exhausted(thread):
            return


@inner
def _sweep(
    shop: Shop, sweep: Sweep, opposite: Sweep, window: Window, thread: ThreadState, aim: int, temperature: float
) -> int:
    """Makes `sweep` from the `opposite` one, and returns its makespan."""
    stages, jobs = shop.times.shape
    length = window.jobs.shape[1]
    for stage in range(stages):
        mirrored, order, machines = stages - 1 - stage, sweep.orders[stage], shop.machines[stage]
        # In the order of their latest starts, no job starts later than that.
        _sort(order, opposite.ends[mirrored + 1], -1)
        for machine in range(machines):
            sweep.free[stage, machine], window.rest[machine] = 0, -opposite.free[mirrored, machines - 1 - machine]
        for position in range(1 - length, jobs):
            if position + length <= jobs:
                replace_least(window.rest, machines, -opposite.follows[mirrored, order[position + length - 1]])
            if position < 0:
                continue
            if position + length <= jobs:
                # The jobs at either end are in fewer windows.
                for _ in range(1 if 0 < position < jobs - length else length // 2):
                    _load(shop, sweep, stage, position, opposite.ends[mirrored], window)
                    _shuffle(window, order[position:], sweep.free[stage, :machines], thread, aim, temperature)
            _place(shop, sweep, stage, order[position])
    makespan = 0
    for job in range(jobs):
        makespan = max(makespan, sweep.ends[stages, job] + shop.tails[job])
    return makespan


@inline
def _sort(order: Table, keys: Table, sign: int) -> None:
    """By insertion, since little has changed since the last time."""
    for position in range(1, len(order)):
        job, place = order[position], position
        while place and sign * keys[order[place - 1]] > sign * keys[job]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = job


@inline
def _place(shop: Shop, sweep: Sweep, stage: int, job: int) -> None:
    free = sweep.free[stage]
    sweep.follows[stage, job] = free[0]
    sweep.ends[stage + 1, job] = max(free[0], sweep.ends[stage, job]) + shop.times[stage, job]
    replace_least(free, shop.machines[stage], sweep.ends[stage + 1, job])


@inline
def _load(shop: Shop, sweep: Sweep, stage: int, first: int, tails: Table, window: Window) -> None:
    for position in range(window.jobs.shape[1]):
        job = sweep.orders[stage, first + position]
        window.jobs[HEAD, position], window.jobs[TIME, position] = sweep.ends[stage, job], shop.times[stage, job]
        window.jobs[TAIL, position], window.jobs[JOB, position] = tails[job], job


@inline
def _shuffle(window: Window, order: Table, free_now: Table, thread: ThreadState, aim: int, temperature: float) -> None:
    """Samples among one shuffle a lane, by the longest path through each job and through each machine after them."""
    if exhausted(thread):
        return
    length, machines = window.jobs.shape[1], len(free_now)
    first_row = below(thread, SHUFFLES) * length
    shuffles, free = rows_of(window.shuffles, np.int32, first_row), rows_of(window.free, np.int32, 0)
    for machine in range(machines):
        free[machine] = spread(free, free_now[machine])
    costs = spread(free, 0)
    for position in range(length):
        job = shuffles[position]
        end = maximum(free[0], look_up(window.jobs[HEAD], job)) + look_up(window.jobs[TIME], job)
        replace_least(free, machines, end)
        costs = costs + _cost(end + look_up(window.jobs[TAIL], job) - aim, spread(free, MAX_EXCESS))
    for machine in range(machines):
        costs = costs + _cost(free[machine] - window.rest[machine] - aim, spread(free, MAX_EXCESS))
    draw, chosen, least = new_draw(thread), 0, np.inf
    for lane in range(WIDTH):
        noisy = lane_of(costs, lane) + temperature * noise(draw, lane)
        if noisy < least:
            chosen, least = lane, noisy
    for position in range(length):
        order[position] = window.jobs[JOB, window.shuffles[first_row + position, chosen]]
    thread.evaluations += 1  # All its lanes together are about as much work as one whole schedule.


@inline
def _cost(excess: Lanes, most: Lanes) -> Lanes:
    excess = minimum(maximum(excess, 0), most)
    return excess * excess
