"""Walks back from a job's completion to the plan's start, always along whatever held things up. In ticks."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fmcsp.model.compiled.replay import NO_JOB
from fmcsp.model.time.periods import united
from fmcsp.planning.schedule.timing import Timing, Visits

Cause = Literal["material", "queue", "changeover", "closed", "down", "wait", "work", "busy", "idle"]


class Link(NamedTuple):
    """A stretch of the chain. Its `job` is a position in the instance's `all_jobs`."""

    cause: Cause
    ticks: int
    machine: int | None = None
    job: int | None = None


class _Task(NamedTuple):
    """An operation, or a changeover."""

    machine: int
    place: int
    """In the machine's queue."""
    job: int
    time: int
    batch: int
    start: int
    end: int


class _Moment(NamedTuple):
    """One that the chain passes: in a task or at its end. Without a task, the plan's start."""

    at: int
    task: _Task | None


class _Arrival(NamedTuple):
    """When a batch is there, and the moment from which it waited to be so."""

    at: int
    source: _Moment
    link: Link


def critical_chain(timing: Timing, job: int) -> list[Link]:
    """From the plan's start on. The links leave no gap, so their ticks add up to the job's completion."""
    return list(_Tasks(timing).back_from(job))[::-1]


class _Tasks:
    """What every machine does, from before a replan too."""

    def __init__(self, timing: Timing) -> None:
        self.instance, self.line = timing.instance, timing.line
        self.stage_of = {visits.machine: visits.stage for visits in timing.visits}
        self.queues: list[list[_Task]] = [[] for _ in self.instance.machines]
        self.routes: list[list[_Task]] = [[] for _ in self.instance.all_jobs]
        for visits in timing.visits:
            for kept in self.line.past.queues[visits.machine]:
                self._add(visits.machine, kept.job, kept.time, kept.batch, kept.start, kept.end)
            self._add_planned(timing, visits)

    def _add(self, machine: int, job: int, time: int, batch: int, start: int, end: int) -> None:
        task = _Task(machine, len(self.queues[machine]), job, time, batch, start, end)
        self.queues[machine].append(task)
        if job != NO_JOB:
            self.routes[job].append(task)

    def _add_planned(self, timing: Timing, visits: Visits) -> None:
        line, machine = self.line, visits.machine
        jobs, times = len(line.past_completion) + visits.jobs, line.times[visits.jobs, machine]
        columns = jobs, visits.changeover, times, line.batch_times(visits.jobs, machine), *timing.moments(visits)
        for job, changeover, time, batch, setup_start, setup_end, start, end in np.column_stack(columns).tolist():
            if changeover:
                self._add(machine, NO_JOB, changeover, 0, setup_start, setup_end)
            if not time:  # Its first batch passes at its turn, though the machine is held until the last has come.
                turn = self.queues[machine][-1].end if self.queues[machine] else 0
                start = max(turn, int(line.ready[machine]), self._arrival(job, self.stage_of[machine], last=False).at)
            self._add(machine, job, time, batch, start, end)

    def _arrival(self, job: int, stage: int, *, last: bool) -> _Arrival:
        """Of the job's first or `last` batch at a stage."""
        before = [task for task in self.routes[job] if self.stage_of[task.machine] < stage]
        if not before:
            release = int(self.line.arrivals[job])
            return _Arrival(release, _Moment(0, None), Link("material", release, None, job))
        task, record = before[-1], self.instance.all_jobs[job]
        made = task.end
        if not last and record.batches > 1:
            made = min(made, self.line.closed[task.machine].after_work(task.start, task.batch))
        wait = round(record.waits[self.stage_of[task.machine]] * self.line.scale) if record.waits else 0
        return _Arrival(made + wait, _Moment(made, task), Link("wait", wait, task.machine, job))

    def back_from(self, job: int) -> Iterator[Link]:
        done = self._arrival(job, len(self.line.stages), last=True)
        yield done.link
        at, task = done.source
        while task:
            machine, closed = task.machine, self.line.closed[task.machine]
            last_batch = self._last_batch(task, at)
            begun = last_batch.at if last_batch else task.start
            worked = int(closed.open_time(at) - closed.open_time(begun))
            if task.job == NO_JOB:
                yield Link("changeover", worked, machine)
            else:
                yield Link("work" if task.job == job else "queue", worked, machine, task.job)
            awaited = last_batch or self._awaited(task)
            # Nothing is put off, so an open machine stands idle only until it is first free, or until a replan.
            idle = int(closed.open_time(begun) - closed.open_time(awaited.at))
            yield Link("idle" if self.instance.past else "busy", idle, machine)
            down = self._down(machine, awaited.at, at)
            yield Link("down", down, machine)
            yield Link("closed", at - awaited.at - worked - idle - down, machine)
            yield awaited.link
            at, task = awaited.source

    def _last_batch(self, task: _Task, at: int) -> _Arrival | None:
        """Its arrival, if the task was held up by that and not by its own start."""
        after_work = self.line.closed[task.machine].after_work
        if task.job == NO_JOB or at <= after_work(task.start, task.time):
            return None
        arrival = self._arrival(task.job, self.stage_of[task.machine], last=True)
        return arrival if after_work(arrival.at, task.batch) == at else None

    def _awaited(self, task: _Task) -> _Arrival:
        """The last thing to happen before the task could start. On a tie, the job's own arrival."""
        machine, queue = task.machine, self.queues[task.machine]
        events, job = [], task.job
        if job == NO_JOB and self.line.attached[machine] and task is not queue[-1]:
            job = queue[task.place + 1].job
        if job != NO_JOB:
            events.append(self._arrival(job, self.stage_of[machine], last=False))
        free = [_Moment(before.end, before) for before in queue[max(0, task.place - 1) : task.place]]
        events += (_Arrival(moment.at, moment, Link("idle", 0)) for moment in (*free, _Moment(0, None)))
        # In the past, the floor may have begun something sooner than the rules have it.
        return max((event for event in events if event.at <= task.start), key=lambda event: event.at)

    def _down(self, machine: int, start: int, end: int) -> int:
        """While the plant is closed anyway, a machine counts as closed and not as down."""
        if not len(periods := self.line.downtime[machine]):
            return 0
        return int(np.diff(self.line.plant.open_time(united(periods.clip(start, end)))).sum())
