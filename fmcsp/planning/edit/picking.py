"""A step or a run that the planner has picked up, and the queues without it."""

from collections.abc import Collection
from functools import cached_property
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.planning.schedule.operations import Schedule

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


class Pick:
    """A machine's places are numbered from 0, the front of its queue, once the picked steps are out of that."""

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
        queue = self.whole_queue(self.source)
        self.home = queue.index(row)
        """The place that it comes from."""
        self.rows = [row]
        if run:
            before, after = (
                list(takewhile(lambda each: self.family[each] == self.family[row], side))
                for side in (queue[: self.home][::-1], queue[self.home :])
            )
            self.rows, self.home = before[::-1] + after, self.home - len(before)
        self.jobs = list(dict.fromkeys(map(self.job_at, self.rows)))

    def queue(self, machine: int) -> Queue:
        """Without the picked steps."""
        moving = set(self.rows)
        return [row for row in self.whole_queue(machine) if row not in moving]

    def whole_queue(self, machine: int) -> Queue:
        return np.flatnonzero(self.open & (self.table.machine == machine)).tolist()

    def job_at(self, row: int) -> str:
        return self.schedule.jobs[self.table.job[row]].name

    def step_at(self, row: int) -> JobStep:
        return JobStep(self.job_at(row), int(self.table.step[row]) + 1)

    @cached_property
    def turn(self) -> Integers:
        """By row, its job's place in the sequence."""
        return self.table.job - (len(self.schedule.jobs) - len(self.schedule.point.sequence))

    def landing(self, queue: Queue) -> Integers:
        """For each place, the turn before which the job would go in the sequence: as near to its own as may be."""
        turns = self.turn[queue]
        lowest, highest = np.append(0, turns + 1), np.append(turns, len(self.schedule.point.sequence))
        return np.clip(self.turn[self.rows[0]], lowest, highest)
