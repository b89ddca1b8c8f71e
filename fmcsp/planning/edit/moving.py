"""A step or a run that the planner picks up, the places that a rule forbids it, and the plan once it is put down.

Its job goes along: a step that moved alone would leave its new machine waiting for it, and be complete no sooner. All
other jobs keep their order and their machines, apart from components and assemblies that have to give way.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.planning.edit import by_hand
from fmcsp.planning.edit.plant_moves import JobStep, with_queues
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.queues import clash
from fmcsp.results.front import Point
from fmcsp.text import wording

Queue = list[int]
"""Rows of the schedule's operations."""


def movable(schedule: Schedule) -> NDArray[np.bool_]:
    """For each operation, whether its place is still open."""
    instance, table = schedule.instance, schedule.operations
    numbers = (instance.job_index.get(job.name) for job in schedule.jobs)
    done = np.array([np.inf if number is None else instance.steps_done.get(number, 0) for number in numbers])
    return table.step >= done[table.job]


def row_of(schedule: Schedule, step: JobStep) -> int:
    names, table = [job.name for job in schedule.jobs], schedule.operations
    own = table.job == (names.index(step.job) if step.job in names else -1)
    for row in np.flatnonzero(own & (table.step == step.step - 1)).tolist():
        return int(row)
    raise InputError(f"{step} is not in the plan. Choose another.")


class Move:
    """A machine's places are numbered from 0, the front of its queue, once the moving steps are out of that."""

    def __init__(self, schedule: Schedule, step: JobStep, pins: Collection[str] = (), *, run: bool = False) -> None:
        """With `run`, the steps of its family that come right before and after it move too. `pins` name jobs."""
        self.schedule, self.instance, self.table = schedule, schedule.instance, schedule.operations
        instance, table, row = self.instance, self.table, row_of(schedule, step)
        self.open = movable(schedule)
        if not self.open[row]:
            raise InputError(f"{step} has begun, or has its place among work that has. Move another.")
        numbers = np.array([instance.job_index.get(job.name, 0) for job in schedule.jobs])
        self.family = np.append(instance.line.family[numbers][table.job], START)
        """By row. Row -1 stands for what a machine is set up for at the start."""
        self.pinned = np.array([job.name in pins for job in schedule.jobs])[table.job]
        self.source = int(table.machine[row])
        queue = self._queue(self.source)
        self.home = queue.index(row)
        """The place that it comes from."""
        self.rows = [row]
        if run:
            before, after = (
                list(takewhile(lambda each: self.family[each] == self.family[row], side))
                for side in (queue[: self.home][::-1], queue[self.home :])
            )
            self.rows, self.home = before[::-1] + after, self.home - len(before)
        self.jobs = list(dict.fromkeys(map(self._name, self.rows)))

    def queue(self, machine: int) -> Queue:
        """Without the moving steps."""
        moving = set(self.rows)
        return [row for row in self._queue(machine) if row not in moving]

    def obstacles(self, machine: int) -> list[str]:
        """For each place, the rule that forbids it, or an empty text."""
        queue = self.queue(machine)
        reasons = [""] * (len(queue) + 1)
        for places, reason in self._rules(machine, queue):
            for place in np.arange(len(reasons))[places].tolist():
                reasons[place] = reasons[place] or reason
        if machine == self.source:
            reasons[self.home] = ""
        return reasons

    def to(self, machine: int, after: JobStep | None) -> Point:
        """The plan in which it follows the step `after`, or comes first. Raises InputError where a rule forbids it."""
        queue, behind = self.queue(machine), after and row_of(self.schedule, after)
        if after and behind not in queue:
            raise InputError(f"{after} is not among the other steps on '{self.instance.machines[machine]}'.")
        place = 0 if behind is None else queue.index(behind) + 1
        if reason := self.obstacles(machine)[place]:
            raise InputError(f"{reason}. Choose another place.")
        if (machine, place) == (self.source, self.home):
            return self.schedule.point
        return self._by_time(machine, place) if self.instance.overtaking else self._by_sequence(machine, place)

    def _queue(self, machine: int) -> Queue:
        return np.flatnonzero(self.open & (self.table.machine == machine)).tolist()

    def _name(self, row: int) -> str:
        return self.schedule.jobs[self.table.job[row]].name

    def _step(self, row: int) -> JobStep:
        return JobStep(self._name(row), int(self.table.step[row]) + 1)

    def _rules(self, machine: int, queue: Queue) -> Iterator[tuple[slice | NDArray[np.bool_], str]]:
        """Places, and why they are forbidden."""
        instance, everywhere = self.instance, slice(None)
        for row in self.rows:
            job, step = self._step(row)
            if machine not in instance.routes[instance.positions[job]][step - 1].times:
                yield everywhere, f"'{instance.machines[machine]}' cannot do this step of '{job}'"
                return
            if self.pinned[row]:
                yield everywhere, f"'{job}' is pinned, and keeps its place until you unpin it"
        for place in np.flatnonzero(self.pinned[queue])[-1:].tolist():
            yield slice(place + 1), f"'{self._name(queue[place])}' is pinned, and goes first until you unpin it"
        first = self.schedule.jobs[self.table.job[self.rows[0]]]
        too_soon = np.append(self.table.end[queue] < first.release, False)
        # Where it has such a place already, the machine waits for it, and a later one can only be better.
        too_soon[self.home :] &= machine != self.source
        yield too_soon, f"'{first.name}' cannot start before {wording.moment(instance, first.release)}"
        if instance.line.has_forbidden:
            yield from self._changeover_rules(machine, queue)

    def _changeover_rules(self, machine: int, queue: Queue) -> Iterator[tuple[NDArray[np.bool_], str]]:
        forbidden, family = self.instance.line.setups.forbidden, self.family[self.rows[0]]
        for other, rest, places, homes, arrives in self._neighbours(machine, queue):
            families = self.family[[-1, *rest]]
            before, after, inner = families[places], families[(places + 1) % len(families)], places < len(rest)
            pairs = [(before, family, arrives), (family, after, inner & arrives)]
            pairs += [
                (families[at], families[at + 1], (places != at) | (not arrives)) for at in homes if at < len(rest)
            ]
            for one, two, counts in (np.broadcast_arrays(*pair, places)[:3] for pair in pairs):
                clashes = counts & forbidden[one, two, other]
                for pair in sorted({*zip(one[clashes].tolist(), two[clashes].tolist(), strict=True)}):
                    what = clash(self.instance, *pair, other).what
                    yield clashes & (one == pair[0]) & (two == pair[1]), f"the line would change over {what}"

    def _neighbours(self, machine: int, queue: Queue) -> Iterator[tuple[int, Queue, Integers, set[int], bool]]:
        """For each machine whose queue is bound to change: what stays in it, where the job lands there for each place
        on `machine`, the places that it leaves, and whether it lands there at all.
        """
        yield machine, queue, np.arange(len(queue) + 1), {self.home} if machine == self.source else set(), True
        if machine != self.source:
            yield self.source, self.queue(self.source), np.zeros(len(queue) + 1, int), {self.home}, False
        if self.instance.overtaking:
            return
        own = np.isin(self.table.job, self.table.job[self.rows])
        lowest, highest = self._turns_around(queue)
        turns = np.clip(self._turn[self.rows[0]], lowest + 0.5, highest - 0.5)
        for other in sorted(set(self.table.machine[own & self.open].tolist()) - {machine, self.source}):
            whole = np.array(self._queue(other))
            rest, homes = whole[~own[whole]], np.cumsum(~own[whole])[own[whole]]
            yield other, rest.tolist(), self._turn[rest].searchsorted(turns), set(homes.tolist()), True

    @cached_property
    def _turn(self) -> Integers:
        """By row, its job's place in the sequence."""
        return self.table.job - (len(self.schedule.jobs) - len(self.schedule.point.sequence))

    def _turns_around(self, queue: Queue) -> tuple[Integers, Integers]:
        """For each place, the turns of the steps before and after it."""
        turns = self._turn[queue]
        return np.append(-1, turns), np.append(turns, len(self.schedule.point.sequence))

    def _by_sequence(self, machine: int, place: int) -> Point:
        """Every machine follows one order, and the job goes no further in that than its new place takes it."""
        instance, plan, name = self.instance, self.schedule.point, self.instance.machines[machine]
        if plan.operations:
            steps = set(map(self._step, self.rows))
            rows = tuple(row._replace(machine=name) if row[:2] in steps else row for row in plan.operations)
            plan = replace(plan, operations=rows)
        elif plan.queues and machine != self.source:
            source = instance.machines[self.source]
            left = tuple(job for job in plan.queues[source] if job not in self.jobs)
            plan = replace(plan, queues={**plan.queues, source: left, name: (*plan.queues[name], *self.jobs)})
        lowest, highest = (turns[place] for turns in self._turns_around(self.queue(machine)))
        cut = int(np.clip(self._turn[self.rows[0]], lowest + 1, highest))
        after = next((job for job in reversed(plan.sequence[:cut]) if job not in self.jobs), None)
        return by_hand.move(instance, plan, self.jobs, after)

    def _by_time(self, machine: int, place: int) -> Point:
        """Each machine has an order of its own, so the job's other steps look for the time at which they are needed."""
        instance, table, plan = self.instance, self.table, self.schedule.point
        shifts = self._shifts(self._shift(machine, place))
        along = [row for row in shifts if row not in self.rows and self._may_leave(row)]
        leaving = {*along}
        queues = [[row for row in self.queue(each) if row not in leaving] for each in range(len(instance.machines))]
        ahead = len(set(self.queue(machine)[:place]) - leaving)
        queues[machine][ahead:ahead] = self.rows
        middle = (table.start + table.end) / 2
        for row in (*self.rows, *along):
            middle[row] += shifts[row]
        for row in sorted(along, key=middle.__getitem__):
            queue = queues[table.machine[row]]
            queue.insert(self._best_place(row, queue, middle, shifts[row]), row)
        steps = {name: list(map(self._step, queue)) for name, queue in zip(instance.machines, queues, strict=True)}
        if instance.plant_rules:
            return with_queues(instance, plan, steps, list(map(self._step, self.rows)), list(map(self._step, along)))
        entries = {self._name(row): middle[row] for row in np.flatnonzero(self.open)[::-1].tolist()}
        sequence = list(plan.sequence)
        for job in self.jobs:
            sequence.remove(job)
            sequence.insert(sum(entries[other] < entries[job] for other in sequence), job)
        return evaluate(instance, sequence, {name: [each.job for each in queue] for name, queue in steps.items()})

    def _shift(self, machine: int, place: int) -> float:
        """About how much later it will start: as little as its new place allows."""
        table, queue = self.table, self.queue(machine)
        start, length = table.start[self.rows[0]], table.end[self.rows[-1]] - table.start[self.rows[0]]
        earliest = table.end[queue[place - 1]] - length * (machine == self.source and place > self.home) if place else 0
        latest = table.start[queue[place]] - length if place < len(queue) else np.inf
        return float(max(earliest, min(start, latest)) - start)

    def _shifts(self, shift: float) -> dict[int, float]:
        """By row, how much later the steps must start that come before or after the moving ones."""
        table, shifts, pending = self.table, dict.fromkeys(self.rows, shift), list(self.rows)
        before, after = self._links
        while pending:
            row = pending.pop()
            for other in (before if shift < 0 else after).get(row, ()):
                first, second = (other, row) if shift < 0 else (row, other)
                slack = max(0, table.start[second] - table.end[first] - self._wait(first))
                needed = shifts[row] - np.sign(shift) * slack
                if np.sign(shift) * (needed - shifts.get(other, 0)) > 0:
                    shifts[other] = needed
                    pending.append(other)
        for row in self.rows if shift < 0 else ():
            later = (table.job == table.job[row]) & (table.step > table.step[row])
            shifts |= dict.fromkeys(np.flatnonzero(later).tolist(), shift)
        return shifts

    def _wait(self, row: int) -> float:
        return self.instance.routes[self.instance.positions[self._name(row)]][self.table.step[row]].wait

    @cached_property
    def _links(self) -> tuple[dict[int, Queue], dict[int, Queue]]:
        """By row, the open steps that it waits for, and those that wait for it."""
        instance, table = self.instance, self.table
        rows = np.lexsort((table.step, table.job))
        rows = rows[self.open[rows]].tolist()
        last, before, after = {self._name(row): row for row in rows}, dict[int, Queue](), dict[int, Queue]()
        for previous, row in zip([-1, *rows], rows, strict=False):
            name = self._name(row)
            components = instance.routes[instance.positions[name]][table.step[row]].after
            before[row] = [last[each] for each in components if each in last]
            before[row] += [previous] * (previous >= 0 and self._name(previous) == name)
            for each in before[row]:
                after.setdefault(each, []).append(row)
        return before, after

    def _may_leave(self, row: int) -> bool:
        """Not if it is pinned, or keeps two families apart that may not meet."""
        machine = int(self.table.machine[row])
        queue = [-1, *self._queue(machine)]
        own = [self.table.job[each] in self.table.job[self.rows] or each == row for each in queue[1:]]
        others = [-1, *(each for each, goes in zip(queue[1:], own, strict=True) if not goes)]
        place = queue.index(row) - sum(own[: queue.index(row)])
        pair = self.family[others[place : place + 2]]
        return not (self.pinned[row] or (len(pair) == 2 and self.instance.line.setups.forbidden[*pair, machine]))

    def _best_place(self, row: int, queue: Queue, middle: Floats, shift: float) -> int:
        """Near its time, but rather between two runs than inside one, where it would add two changeovers."""
        table, line, machine = self.table, self.instance.line, self.table.machine[row]
        setups = np.where(line.setups.forbidden[..., machine], np.inf, line.setups.times[..., machine] / line.scale)
        before, after, family = self.family[[-1, *queue]], self.family[queue], self.family[row]
        spared = np.nan_to_num(setups[before[:-1], after], posinf=0)
        added = setups[before, family] + np.append(setups[family, after] - spared, 0)
        # A step that comes sooner must be there in time, and one that comes later must not hold the machine up.
        wanted = middle[row] + np.sign(shift) * (table.end[row] - table.start[row]) / 2
        distance = np.maximum(np.append(-np.inf, middle[queue]) - wanted, wanted - np.append(middle[queue], np.inf))
        cost = np.minimum(added + distance.clip(0), np.finfo(float).max)
        for place, other in enumerate(queue):
            if self.pinned[other] or (table.job[other] == table.job[row] and table.step[other] < table.step[row]):
                cost[: place + 1] = np.inf
            elif table.job[other] == table.job[row]:
                cost[place + 1 :] = np.inf
        return int(cost.argmin())
