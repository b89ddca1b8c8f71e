"""Times the steps that a replan keeps, and so finds when machines and jobs are free for what is left to plan."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.placing import NOT_FIXED, Placed, Work, all_there, batch_time, opening, pass_on, place
from fmcsp.model.data import InstanceData
from fmcsp.model.job import Job
from fmcsp.model.past import FixedStep
from fmcsp.model.time.clock import Clock
from fmcsp.model.time.periods import Closures
from fmcsp.model.time.ticks import Integers

NO_JOB = -1
"""In place of a job."""


class Placement(NamedTuple):
    """A step with all that `place` was given and gave. Its `job` is a position in the instance's `all_jobs`."""

    job: int
    work: Work
    setup: int
    arrivals: list[int]
    placed: Placed
    task: FixedStep | None = None
    """What a replan kept. That may be a changeover on its own, whose `job` is NO_JOB."""


def work_of(job: Job, stage: int, machine: int, whole: Callable[[float], int], grain: int) -> Work:
    """`whole` turns minutes into ticks."""
    time = whole(job.times[machine] or 0)
    lot = min(time, whole(job.lot_times[machine])) if job.lot_times and job.batches > 1 else 0
    wait = whole(job.waits[stage]) if job.waits else 0
    return Work(time, lot, batch_time(time - lot, job.batches, grain), job.batches, grain, wait)


def released(job: Job, moment: int, closed: Sequence[Closures]) -> list[int]:
    """The `Arrivals` of a job that is all there at `moment`. Batches are followed only where that can matter."""
    can_run_out = job.batches > 2 and (
        any(each is not closed[0] for each in closed) or (len(closed[0].periods) > 0 and any(job.waits))
    )
    return all_there(moment, job.batches, followed=can_run_out)


class Replay:
    """Without a past, it leaves the releases and the machines' `ready` times as they are."""

    def __init__(
        self, instance: InstanceData, clock: Clock, closed: Sequence[Closures], releases: Integers, grain: int
    ) -> None:
        self._instance, self._clock, self._grain = instance, clock, grain
        self.arrivals = [released(*each, closed) for each in zip(instance.all_jobs, releases.tolist(), strict=True)]
        """By position in `all_jobs`: when its batches may go on."""
        self.ready = clock.ticks(instance.machine_ready)
        self.queues: list[list[Placement]] = [[] for _ in instance.machines]
        if not (past := instance.past):
            return
        self._positions = {job.name: position for position, job in enumerate(instance.all_jobs)}
        tasks: list[list[FixedStep]] = [[] for _ in instance.machines]
        for task in past.tasks:
            tasks[task.machine].append(task)
        for stage, machines in enumerate(instance.stage_machines):
            for machine in machines:
                ready = max(int(self.ready[machine]), self._whole(past.clock))
                self.ready[machine] = max(ready, self._place(stage, machine, tasks[machine], closed[machine], ready))
                self._check_open(machine, closed[machine])

    @property
    def changeover(self) -> int:
        return sum(each.work.time for queue in self.queues for each in queue if each.job == NO_JOB)

    def _whole(self, minutes: float | None) -> int:
        return NOT_FIXED if minutes is None else round(minutes * self._clock.scale)

    def _place(self, stage: int, machine: int, tasks: list[FixedStep], closed: Closures, ready: int) -> int:
        """Returns when the machine has done them."""
        instance, free = self._instance, 0
        attached = instance.machines[machine] in instance.attached_setups
        for task, following in pairwise([*tasks, *tasks[-1:]]):
            job = self._positions[task.job] if task.job else NO_JOB
            awaited = task.job or (following.job if attached else None)
            arrivals = self.arrivals[self._positions[awaited]] if awaited else [0, 0]
            work = work_of(instance.all_jobs[job], stage, machine, self._whole, self._grain) if task.job else Work(0)
            time, start, end = map(self._whole, (task.time, task.start, task.end))
            work = work._replace(time=time, not_before=ready, start=start, end=end)
            placed = place(closed.rows, work, 0, free, arrivals)
            if task.start is None:
                placed = placed._replace(start=opening(closed.rows, placed.start, time))
            self.queues[machine].append(Placement(job, work, 0, arrivals.copy(), placed, task))
            if task.job:
                pass_on(closed.rows, work, placed, arrivals)
            free = placed.end
        return free

    def _check_open(self, machine: int, closed: Closures) -> None:
        queue = self.queues[machine]
        rows = [(each.work.time, each.placed.start, each.placed.end) for each in queue]
        time, start, end = np.array(rows, np.int64).reshape(-1, 3).T
        # One tick is allowed for rounding.
        for row in np.flatnonzero(closed.open_time(end) - closed.open_time(start) < time - 1):
            task = queue[row].task
            assert task
            work = f"job '{task.job}'" if task.job else f"a changeover to '{task.family}'"
            raise InputError(
                f"'{self._instance.machines[machine]}' was at work on {work} before the replan, and cannot have been "
                "down then. Remove that downtime, or replan again from the earlier plan."
            )
