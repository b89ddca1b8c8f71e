"""The fast path for the makespan of a line that has no room between its machines.

A step takes a few neighbouring jobs out, and times the rest from both ends. That gives the makespan with them at every
place at once, and one place is drawn by the Boltzmann rule.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import MAKESPAN, Axes
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.arrays import copy
from fmcsp.solver.fast.path import FastPath, is_one_order
from fmcsp.solver.jit.compiling import Record, inline, kernel, record, scratch
from fmcsp.solver.thread_state import ThreadState, below, exhausted, new_draw, new_thread_state, noise

LEAST_JOBS = 12
SLICE_OPERATIONS = 1_000_000
LONGEST_BLOCK = 4
HEAT, COOLING = 0.13, 0.2
"""The first temperature in average steps, and the last over the first."""
STEPS_A_PAIR = 150
"""Of one cooling. More coolings of this length do better than a longer one."""


class Scan(NamedTuple):
    times: Any
    """`[job, machine]`."""
    order: Integers
    best: Integers
    block: Integers
    heads: Any
    """`[machine + 1, place]`: when the job before the place leaves that machine. The last row stays 0."""
    tails: Any
    """`[machine + 1, place]`: the time to the end from when the job at the place enters that machine."""
    trials: Any
    """Like `heads`, with the block at each place."""
    state: Record


class BlockingSearch(FastPath):
    @staticmethod
    def applies(instance: Instance, axes: Axes) -> bool:
        line, stages = instance.line, instance.stage_records
        if axes != Axes(MAKESPAN, MAKESPAN) or instance.plant_rules != ("machines that stay occupied",):
            return False
        plain = not (instance.calendar or line.changes_over or line.waits.any() or line.ready.any())
        fits = len(instance.jobs) >= LEAST_JOBS and line.horizon < 2**31
        return (
            plain and fits and is_one_order(instance) and all(each.held_until == "next_start" for each in stages[:-1])
        )

    @staticmethod
    def rehearse() -> None:
        anneal(_new_scan(np.zeros((2, 2)), np.arange(2)), new_thread_state(0, 0), 0)

    def slices(self, order: Integers, weights: Floats, progress: Iterator[float]) -> Iterator[None]:
        times = self.run.instance.line.times[:, [own[0] for own in self.run.instance.stage_machines]]
        scan, steps, offered = _new_scan(times, order), 1 + SLICE_OPERATIONS // times.size, np.inf
        for _, done in self.coolings(progress, STEPS_A_PAIR * len(order) ** 3):
            scan.state["temperature"] = HEAT * times.mean() * COOLING**done
            anneal(scan, self.worker.thread, steps)
            if scan.state["least"] < offered:
                offered = scan.state["least"]
                self.offer(scan.best)
            yield


def _new_scan(times: Any, order: Integers) -> Scan:
    state = record(temperature=np.float64, least=np.int64)
    state["least"], order = 2**62, order.astype(np.int64)
    tables = (scratch((times.shape[1] + 2, len(order) + 1), np.int32) for _ in range(3))
    return Scan._make(
        [np.ascontiguousarray(times, np.int32), order, order.copy(), scratch(LONGEST_BLOCK), *tables, state]
    )


@kernel
def anneal(scan: Scan, thread: ThreadState, steps: int) -> None:
    order, count = scan.order, len(scan.order)
    for _ in range(steps):
        if exhausted(thread):
            return
        length = 1 + below(thread, 1 + below(thread, LONGEST_BLOCK))
        rest = count - length
        source = below(thread, rest + 1)
        copy(order[source:], scan.block, length)
        copy(order[source + length :], order[source:], rest - source)
        _time_both_ways(scan, rest)
        _insert_everywhere(scan, length, rest + 1)
        chosen, least, draw = 0, np.inf, new_draw(thread)
        for place in range(rest + 1):
            drawn = scan.trials[0, place] + scan.state.temperature * noise(draw, place)
            if drawn < least:
                chosen, least = place, drawn
        for place in range(rest - 1, chosen - 1, -1):
            order[place + length] = order[place]
        copy(scan.block, order[chosen:], length)
        if scan.trials[0, chosen] < scan.state.least:
            scan.state.least = scan.trials[0, chosen]
            copy(order, scan.best, count)
        thread.evaluations = min(thread.allowance, thread.evaluations + rest)


@inline
def _time_both_ways(scan: Scan, count: int) -> None:
    """A job leaves a machine when it is done and the job before has left the next. Backwards, the line is the same."""
    heads, tails, machines = scan.heads, scan.tails, scan.times.shape[1]
    for machine in range(machines):
        tails[machine + 1, count] = 0
    for place in range(count):
        back = count - 1 - place
        forwards, backwards = scan.times[scan.order[place]], scan.times[scan.order[back]]
        head, tail = heads[1, place], tails[machines, back + 1]
        for machine in range(machines):
            mirrored = machines - 1 - machine
            head = max(head + forwards[machine], heads[machine + 2, place])
            tail = max(tail + backwards[mirrored], tails[mirrored, back + 1])
            heads[machine + 1, place + 1], tails[mirrored + 1, back] = head, tail


@inline
def _insert_everywhere(scan: Scan, length: int, places: int) -> None:
    """Leaves each place's makespan in the first row of `trials`."""
    trials, machines = scan.trials, scan.times.shape[1]
    for index in range(length):
        before = trials if index else scan.heads
        for machine in range(machines):
            time, entered, ahead = (
                scan.times[scan.block[index], machine],
                trials[machine] if machine else before[1],
                before[machine + 2],
            )
            for place in range(places):
                trials[machine + 1, place] = max(entered[place] + time, ahead[place])
    for place in range(places):
        trials[0, place] = 0
    for machine in range(1, machines + 1):
        for place in range(places):
            trials[0, place] = max(trials[0, place], trials[machine, place] + scan.tails[machine, place])
