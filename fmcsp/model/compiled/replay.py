"""Times the tasks that a replan keeps, and so finds when machines and jobs are free for what is left to plan."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.data import InstanceData
from fmcsp.model.past import FixedStep
from fmcsp.model.time.clock import Clock
from fmcsp.model.time.periods import Closures
from fmcsp.model.time.ticks import Integers

NO_JOB = -1
"""In place of a job."""


class Replayed(NamedTuple):
    """A task in ticks on the clock. Its `job` is a position in the instance's `all_jobs`."""

    task: FixedStep
    job: int
    time: int
    batch: int
    start: int
    end: int


def batch_time(time: Any, batches: Any, step: int) -> Any:
    """Rounded up to a whole `step`. Of numbers, or of arrays."""
    return -(-time // (batches * step)) * step


class Replay:
    """Without a past, it leaves the arrivals and the machines' `ready` times as they are."""

    def __init__(
        self, instance: InstanceData, clock: Clock, closed: Sequence[Closures], arrivals: Integers, step: int
    ) -> None:
        self._instance, self._clock, self._step = instance, clock, step
        self.first, self.last = arrivals.copy(), arrivals.copy()
        """By position in `all_jobs`: when its first batch, and its last, may go on."""
        self.ready = clock.ticks(instance.machine_ready)
        self.queues: list[list[Replayed]] = [[] for _ in instance.machines]
        if not (past := instance.past):
            return
        self._positions = {job.name: position for position, job in enumerate(instance.all_jobs)}
        tasks: list[list[FixedStep]] = [[] for _ in instance.machines]
        for task in past.tasks:
            tasks[task.machine].append(task)
        for stage, machines in enumerate(instance.stage_machines):
            for machine in machines:
                ready = max(int(self.ready[machine]), self._whole(past.clock))
                free = self._run(stage, machine, tasks[machine], closed[machine], ready)
                if not past.from_version_1:
                    self.ready[machine] = max(ready, free)
                    self._check_open(machine, closed[machine])

    @property
    def changeover(self) -> int:
        return sum(each.time for queue in self.queues for each in queue if each.job == NO_JOB)

    def _whole(self, minutes: float) -> int:
        return round(minutes * self._clock.scale)

    def _run(self, stage: int, machine: int, tasks: list[FixedStep], closed: Closures, ready: int) -> int:
        """Returns when the machine has done them."""
        instance, free = self._instance, 0
        attached = instance.machines[machine] in instance.attached_setups
        for task, following in pairwise([*tasks, *tasks[-1:]]):
            time = self._whole(task.time)
            if task.start is None:
                awaited = task.job or (following.job if attached else None)
                arrival = int(self.first[self._positions[awaited]]) if awaited else 0
                start = closed.start_of(max(free, ready, arrival), time)
            else:
                start = self._whole(task.start)
            free = closed.after_work(start, time) if task.end is None else self._whole(task.end)
            position, batch = self._positions[task.job] if task.job else NO_JOB, 0
            if task.job:
                job = instance.all_jobs[position]
                wait, first = self._whole(job.waits[stage]) if job.waits else 0, free
                if job.batches > 1:
                    batch = batch_time(self._whole(job.times[machine] or 0), job.batches, self._step)
                    if task.end is None:
                        free = max(free, closed.after_work(int(self.last[position]), batch))
                    first = min(free, closed.after_work(start, batch))
                self.first[position], self.last[position] = first + wait, free + wait
            self.queues[machine].append(Replayed(task, position, time, batch, start, free))
        return free

    def _check_open(self, machine: int, closed: Closures) -> None:
        queue = self.queues[machine]
        time, start, end = np.array([(each.time, each.start, each.end) for each in queue], np.int64).reshape(-1, 3).T
        # One tick is allowed for rounding.
        for row in np.flatnonzero(closed.open_time(end) - closed.open_time(start) < time - 1):
            task = queue[row].task
            work = f"job '{task.job}'" if task.job else f"a changeover to '{task.family}'"
            raise InputError(
                f"'{self._instance.machines[machine]}' was at work on {work} before the replan, and cannot have been "
                "down then. Remove that downtime, or replan again from the earlier plan."
            )
