"""Times the steps that a replan keeps, and so finds when machines and jobs are free for what is left to plan."""

from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.needs import Needs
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
    step: int = 0
    """Which of its job's steps it is, from 0. Only a plant has this and what follows."""
    cause: int = -1
    """The resource, or the job's position, that `held_by` means."""


def work_of(job: Job, stage: int, machine: int, whole: Callable[[float], int], grain: int, visit: int = 0) -> Work:
    """`whole` turns minutes into ticks. `visit` is how often the job has been at the stage before."""
    for step in [each for each in job.steps if each.stage == stage][visit:][:1] if visit else ():
        time, lot = whole(step.times.get(machine, 0)), whole(step.lot_times.get(machine, 0)) * (job.batches > 1)
        return Work(time, lot, batch_time(time - lot, job.batches, grain), job.batches, grain, whole(step.wait))
    time = whole(job.times[machine] or 0)
    lot = min(time, whole(job.lot_times[machine])) if job.lot_times and job.batches > 1 else 0
    wait = whole(job.waits[stage]) if job.waits else 0
    return Work(time, lot, batch_time(time - lot, job.batches, grain), job.batches, grain, wait)


def released(job: Job, moment: int, closed: Sequence[Closures], crews_have_shifts: bool = False) -> list[int]:
    """The `Arrivals` of a job that is all there at `moment`. Batches are followed only where that can matter."""
    hours_differ = job.batches > 2 and (crews_have_shifts or any(each is not closed[0] for each in closed))
    waits = any(job.waits) or any(step.wait for step in job.steps)
    can_run_out = hours_differ or (job.batches > 2 and len(closed[0].periods) > 0 and waits)
    return all_there(moment, job.batches, followed=can_run_out)


class Replay:
    """Without a past, it leaves the releases and the machines' `ready` times as they are."""

    def __init__(self, instance: InstanceData, clock: Clock, needs: Needs, releases: Integers, grain: int) -> None:
        self._instance, self._clock, self._needs, self._grain = instance, clock, needs, grain
        jobs, shifts = zip(instance.all_jobs, releases.tolist(), strict=True), any(map(len, needs.staffing))
        self.arrivals = [released(job, moment, needs.closed, shifts) for job, moment in jobs]
        """By position in `all_jobs`: when its batches may go on."""
        self.ready = clock.ticks(instance.machine_ready)
        self.queues: list[list[Placement]] = [[] for _ in instance.machines]
        if not (past := instance.past):
            return
        self.ready = self.ready.clip(self._whole(past.clock))
        for task, following in _in_turn(instance, past.tasks):
            self._place(task, following)
        for machine, queue in enumerate(self.queues):
            self.ready[machine] = max(self.ready[machine], queue[-1].placed.end if queue else 0)
            self._check_open(machine, needs.closed[machine])

    @property
    def changeover(self) -> int:
        return sum(each.work.time for queue in self.queues for each in queue if each.job == NO_JOB)

    def _whole(self, minutes: float | None) -> int:
        return NOT_FIXED if minutes is None else round(minutes * self._clock.scale)

    def _place(self, task: FixedStep, following: FixedStep) -> None:
        instance, machine, queue = self._instance, task.machine, self.queues[task.machine]
        job = instance.positions[task.job] if task.job else NO_JOB
        awaited = task.job or (following.job if instance.machines[machine] in instance.attached_setups else None)
        arrivals = self.arrivals[instance.positions[awaited]] if awaited else [0, 0]
        work, step = Work(0), 0
        if task.job:
            stage, step = instance.stage_of[machine], instance.step_of(task) if instance.plant_rules else 0
            work = work_of(instance.all_jobs[job], stage, machine, self._whole, self._grain, task.visit)
        time, start, end = map(self._whole, (task.time, task.start, task.end))
        work = work._replace(time=time, not_before=int(self.ready[machine]), start=start, end=end)
        closed = self._needs.closures(machine, task.family, "work" if task.job else "changeover").rows
        placed = place(closed, work, 0, queue[-1].placed.end if queue else 0, arrivals)
        if task.start is None:
            placed = placed._replace(start=opening(closed, placed.start, time))
        queue.append(Placement(job, work, 0, arrivals.copy(), placed, task, step))
        if task.job:
            pass_on(closed, work, placed, arrivals)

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


def _in_turn(instance: InstanceData, tasks: Sequence[FixedStep]) -> list[tuple[FixedStep, FixedStep]]:
    """Each task with the next of its machine, after those before it on that machine and in its job."""
    by_machine: dict[int, list[int]] = {machine: [] for machine in instance.stage_of}
    by_job: dict[str, list[int]] = {}
    for number, task in enumerate(tasks):
        by_machine[task.machine].append(number)
    pairs = [pair for queue in by_machine.values() for pair in pairwise([*queue, *queue[-1:]])]
    if instance.plant_rules:
        steps = {number: instance.step_of(task) for number, task in enumerate(tasks) if task.job}
        for number in sorted(steps, key=steps.__getitem__):
            by_job.setdefault(tasks[number].job or "", []).append(number)
        order, following = TopologicalSorter({number: list[int]() for number, _ in pairs}), dict(pairs)
        for earlier, later in (pair for own in (*by_machine.values(), *by_job.values()) for pair in pairwise(own)):
            order.add(later, earlier)
        try:
            pairs = [(number, following[number]) for number in order.static_order()]
        except CycleError:
            raise InputError("past: its tasks stand in an order that the jobs' routes rule out. Correct it.") from None
    return [(tasks[number], tasks[following]) for number, following in pairs]
