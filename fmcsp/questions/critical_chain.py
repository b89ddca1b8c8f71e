"""Walks back from a job's completion to the plan's start, along the notes of what held each step up. In ticks."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fmcsp.model.compiled.placing import ARRIVAL, NOT_FIXED, arrival_of, follow_batches, place
from fmcsp.model.compiled.replay import NO_JOB, Placement
from fmcsp.model.time.periods import united
from fmcsp.planning.schedule.timing import Timing

Cause = Literal["material", "queue", "changeover", "closed", "down", "wait", "work", "busy", "idle"]
LAST_BATCH = -1


class Link(NamedTuple):
    """A stretch of the chain. Its `job` is a position in the instance's `all_jobs`."""

    cause: Cause
    ticks: int
    machine: int | None = None
    job: int | None = None


class _Moment(NamedTuple):
    """One that the chain passes: a machine has done a batch of a step. Without a machine, the plan's start."""

    at: int = 0
    machine: int | None = None
    position: int = 0
    """In the machine's queue."""
    batch: int = LAST_BATCH


def critical_chain(timing: Timing, job: int) -> list[Link]:
    """From the plan's start on. The links leave no gap, so their ticks add up to the job's completion."""
    return list(_Chain(timing).back_from(job))[::-1]


class _Chain:
    def __init__(self, timing: Timing) -> None:
        self.line, self.replanned, self.queues = timing.line, bool(timing.instance.past), timing.placements()
        self.finished = timing.finished.tolist()
        self.stage_of = {visits.machine: visits.stage for visits in timing.visits}
        self.routes: list[list[tuple[int, int]]] = [[] for _ in self.finished]
        """By job: the machine of each step, and its place there."""
        for machine in self.stage_of:
            for position, step in enumerate(self.queues[machine]):
                if step.job != NO_JOB:
                    self.routes[step.job].append((machine, position))

    def back_from(self, job: int) -> Iterator[Link]:
        link, moment = self._source(job, len(self.line.stages), LAST_BATCH, self.finished[job])
        yield link
        while (machine := moment.machine) is not None:
            step = self._step(machine, moment.position)
            placed, awaited = step.placed, self._awaited_batch(machine, step, moment.batch)
            cause: Cause = "changeover" if step.job == NO_JOB else "work" if step.job == job else "queue"
            begun, until, subject = placed.start, moment.at, None if step.job == NO_JOB else step.job
            if awaited:
                begun = arrival_of(step.arrivals, awaited, step.work.batches)
                link, source = self._source(step.job, self.stage_of[machine], awaited, begun)
            elif placed.held_by == ARRIVAL and step.arrivals[0]:
                # A changeover on its own waits only for the job that follows it.
                owner = self.queues[machine][moment.position + (step.job == NO_JOB)].job
                link, source = self._source(owner, self.stage_of[machine], 0, step.arrivals[0])
            elif moment.position:
                before = self.queues[machine][moment.position - 1]
                link, source = Link("idle", 0), _Moment(before.placed.end, machine, moment.position - 1)
            else:
                link, source = Link("idle", 0), _Moment()
            if step.setup and not awaited and (step.work.attached or placed.held_by != ARRIVAL):
                yield from self._stretch(cause, machine, subject, placed.setup_end, begun, until)
                cause, subject, begun, until = "changeover", None, placed.setup_start, placed.setup_end
            yield from self._stretch(cause, machine, subject, source.at + link.ticks, begun, until)
            yield link
            moment = source

    def _step(self, machine: int, position: int) -> Placement:
        """An attached changeover that a replan kept waits for the job after it, which may not have been kept."""
        queue = self.queues[machine]
        step, following = queue[position], queue[min(position + 1, len(queue) - 1)]
        if step.job != NO_JOB or following.job == NO_JOB or not self.line.attached[machine]:
            return step
        free = queue[position - 1].placed.end if position else 0
        noted = place(self.line.closed[machine].rows, step.work, 0, free, following.arrivals)
        return step._replace(arrivals=following.arrivals, placed=step.placed._replace(held_by=noted.held_by))

    def _awaited_batch(self, machine: int, step: Placement, batch: int) -> int:
        """The batch whose arrival held up `batch` in this step; 0 if only the step's start did."""
        if batch in (LAST_BATCH, step.work.batches - 1):
            return step.placed.awaited
        if not batch:
            return 0
        closed = self.line.closed[machine].rows
        return follow_batches(closed, step.work, step.placed.start, step.arrivals, batch, NOT_FIXED)[1]

    def _source(self, job: int, stage: int, batch: int, arrival: int) -> tuple[Link, _Moment]:
        """Where a batch that is at `stage` by `arrival` came from, and its wait on the way."""
        before = [each for each in self.routes[job] if self.stage_of[each[0]] < stage]
        if not before:
            return Link("material", arrival, None, job), _Moment()
        machine, position = before[-1]
        step = self.queues[machine][position]
        done = arrival - step.work.wait
        batch = LAST_BATCH if done == step.placed.end else batch
        return Link("wait", step.work.wait, machine, job), _Moment(done, machine, position, batch)

    def _stretch(
        self, cause: Cause, machine: int, job: int | None, since: int, begun: int, until: int
    ) -> Iterator[Link]:
        """Shares out the time between `since` and `until`, in which the machine is at work from `begun` on."""
        open_time = self.line.closed[machine].open_time
        yield Link(cause, int(open_time(until) - open_time(begun)), machine, job)
        # Nothing is put off, so an open machine stands idle only until it is first free, or until a replan.
        yield Link("idle" if self.replanned else "busy", int(open_time(begun) - open_time(since)), machine)
        down = self._down(machine, since, until)
        yield Link("down", down, machine)
        yield Link("closed", until - since - int(open_time(until) - open_time(since)) - down, machine)

    def _down(self, machine: int, start: int, end: int) -> int:
        """While the plant is closed anyway, a machine counts as closed and not as down."""
        if not len(periods := self.line.downtime[machine]):
            return 0
        return int(np.diff(self.line.plant.open_time(united(periods.clip(start, end)))).sum())
