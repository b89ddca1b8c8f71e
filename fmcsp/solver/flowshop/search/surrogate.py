"""A surrogate of the instance: each family is one step, whose jobs are taken to be in the best order for its place.

A family with a fixed job order is a max-plus matrix from the machine clocks before it to those after. But an order
that suits one place in the line suits few others, so moves of a family that keep its order all look bad. The surrogate
takes each entry of the matrix at its least over many orders. That is a little hopeful, and ranks orders of the
families several times as accurately. For a family of one job it is exact.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.arrays import copy, rotate
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.shop import Shop
from fmcsp.solver.jit.compiling import inline, kernel, scratch
from fmcsp.solver.jit.lanes import Lanes, Rows, maximum, spread, widen
from fmcsp.solver.run import Worker
from fmcsp.solver.thread_state import ThreadState, below

FITTING_WORK = 30_000_000
"""For all families together: 20 to 50 ms on one thread."""
MACHINES_A_JOB = 12
MAX_JOBS_HELD = 2**18
"""In all the orders that are kept while one family is fitted. Past it, entries share an order."""


class Surrogate(NamedTuple):
    sizes: Integers
    spans: Integers
    """`[family, to, since]`: the least time from when machine `since - 1` is set up until machine `to` is done.

    Column 0 counts from time 0, and so holds the releases. Row m leads to the mean end of the family's jobs.
    """
    most_in_full: int
    """A matrix costs the square of the machines, so a family of up to so many jobs is run job by job instead."""
    firsts: Integers
    """Where each family begins in `times` and `release`."""
    times: Integers
    release: Integers
    setups: Integers
    ready: Integers
    forbidden: NDArray[np.bool_]


def new_surrogate(run: FlowshopRun) -> Surrogate:
    """The search cannot begin without it, so all threads share the fitting."""
    shop, threads = run.shop, len(run.workers)
    sizes, side = np.bincount(shop.family), len(shop.ready) + 1
    grouped, firsts = np.argsort(shop.family, kind="stable"), np.cumsum(sizes) - sizes
    most_in_full = max(1, side // MACHINES_A_JOB)
    spans = scratch((len(sizes), side, side))
    affordable = 1 + 2 * FITTING_WORK // (len(shop.times) * (side + 4) ** 2)

    def fit(worker: Worker) -> None:
        for family in np.flatnonzero(sizes > most_in_full)[worker.number :: threads]:
            jobs = grouped[firsts[family] :][: sizes[family]]
            orders = np.tile(jobs, (min(side * side, MAX_JOBS_HELD // len(jobs)) + 1, 1))
            trials = min(affordable, 4 * side * len(jobs) ** 2)
            fit_spans(shop, spans[family], scratch((side + 1, side)), orders, trials, worker.thread)
            spans[family, -1] = (spans[family, -1] + len(jobs) // 2) // len(jobs)

    if len(sizes) > 1:  # A lone family has no other to be ranked against.
        run.side_by_side(partial(fit, worker) for worker in run.workers)
    times, release = shop.times[grouped], shop.release[grouped]
    return Surrogate(sizes, spans, most_in_full, firsts, times, release, shop.setups, shop.ready, shop.forbidden)


def step_work(surrogate: Surrogate) -> float:
    """What running a family costs, on average."""
    machines, sizes = len(surrogate.ready), surrogate.sizes
    return 10 + machines * np.where(sizes > surrogate.most_in_full, (machines + 7) / 3, 1.5 * sizes).mean()


@kernel
def fit_spans(shop: Shop, spans: Integers, reach: Integers, orders: Integers, trials: int, thread: ThreadState) -> None:
    """Each entry keeps the order that is best for it. A trial, in the last row, moves one job in one entry's order."""
    side, held, size = len(spans), len(orders) - 1, orders.shape[1]
    trial = orders[held]
    for number in range(trials):
        one, other = below(thread, side), below(thread, side)
        parent = (max(one, other) * side + min(one, other)) % held
        copy(orders[parent], trial, size)
        start, end = below(thread, size), below(thread, size)
        rotate(trial, min(start, end), start + (start <= end), max(start, end) + 1)
        _measure(shop, trial, reach)
        for to in range(side):
            for since in range(min(to + 2, side)):
                # A tie replaces the parent, so that orders drift. In a machine's row, columns 0 and 1 share an order.
                span, entry = reach[to + 1, since], (to * side + max(0, since - (to + 1 < side))) % held
                if not number or span < spans[to, since] + (entry == parent):
                    spans[to, since] = span
                    copy(trial, orders[entry], size)


@inline
def _measure(shop: Shop, order: Integers, reach: Integers) -> None:
    """The spans of one order, a row lower than in a Surrogate, and with the sum of the ends instead of their mean."""
    machines = len(shop.ready)
    for to in range(machines + 2):
        for since in range(machines + 1):
            reach[to, since] = 0
    for job in order:
        reach[0, 0] = shop.release[job]
        for machine in range(machines):
            time, before, after = shop.times[job, machine], reach[machine], reach[machine + 1]
            for since in range(machine + 2):
                after[since] = max(before[since], after[since]) + time
        for since in range(machines + 1):
            reach[machines + 1, since] += reach[machines, since]


@inline
def run_family(surrogate: Surrogate, before: int, family: int, clocks: Rows, new_clocks: Rows, spare: Rows) -> Lanes:
    """Runs `family` after `before` on machines that are free at `clocks`. Returns the sum of its jobs' ends."""
    machines, setup = len(surrogate.ready), surrogate.setups[before, family]
    if surrogate.sizes[family] <= surrogate.most_in_full:
        first = surrogate.firsts[family]
        times, end = surrogate.times[first], spread(clocks, surrogate.release[first])
        for machine in range(machines):
            new_clocks[machine] = end = maximum(end, clocks[machine] + setup[machine]) + times[machine]
        flow = widen(end)
        for job in range(first + 1, first + surrogate.sizes[family]):
            times, end = surrogate.times[job], spread(clocks, surrogate.release[job])
            for machine in range(machines):
                new_clocks[machine] = end = maximum(end, new_clocks[machine]) + times[machine]
            flow = flow + widen(end)
        return flow
    spans = surrogate.spans[family]
    mean_end = spread(clocks, spans[machines, 0])
    for machine in range(machines):
        spare[machine] = clocks[machine] + setup[machine]
        mean_end = maximum(mean_end, spare[machine] + spans[machines, machine + 1])
        end = spread(clocks, spans[machine, 0])
        for since in range(machine + 1):
            end = maximum(end, spare[since] + spans[machine, since + 1])
        new_clocks[machine] = end
    return widen(mean_end) * surrogate.sizes[family]
