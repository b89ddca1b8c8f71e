"""A job's own way through the line, read from the notes of what held each step up. In ticks on the clock."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fmcsp.model.compiled.placing import ARRIVAL, NOT_FIXED, arrival_of, follow_batches, pass_on, place
from fmcsp.model.compiled.replay import NO_JOB, Placement
from fmcsp.model.time.periods import united
from fmcsp.planning.schedule.timing import Timing

Cause = Literal["material", "queue", "turn", "changeover", "closed", "down", "wait", "work", "busy", "idle"]
HOLDS: dict[int, Cause] = {ARRIVAL: "turn"}
"""By what held a step up: why its machine stood empty before it."""
LAST_BATCH = -1


class Span(NamedTuple):
    """A stretch of a job's time. `job` is the one that it went on, as a position in the instance's `all_jobs`."""

    cause: Cause
    start: int
    end: int
    machine: int | None = None
    job: int | None = None


class Share(NamedTuple):
    cause: Cause
    ticks: int
    machine: int | None
    job: int | None = None


_Since = tuple[Cause, int, int | None, int | None]
"""A span without its end, which is the start of the next."""


class Story:
    def __init__(self, timing: Timing, job: int) -> None:
        self.line, self.job, self._queues = timing.line, job, timing.placements()
        # Nothing is put off, so an open machine with no hold stands empty only until it is first free, or a replan.
        self._empty: Cause = "idle" if timing.instance.past else "busy"
        self._route = [
            (visits.machine, position, step)
            for visits in timing.visits
            for position, step in enumerate(self._queues[visits.machine])
            if step.job == job
        ]
        self.spans: list[Span] = []
        """From the plan's start to the job's completion, with no gap."""
        end = int(timing.finished[job])
        for cause, start, machine, subject in self._backwards():
            if start < end:
                self.spans.append(Span(cause, start, end, machine, subject))
                end = start
        self.spans.reverse()

    def shares(self, until: int) -> Iterator[Share]:
        """The spans up to `until`, with the hours in which their machine was closed or down set apart."""
        for cause, start, end, machine, job in (span for span in self.spans if span.start < until):
            end = min(end, until)
            if machine is None or cause == "wait":
                yield Share(cause, end - start, machine, job)
                continue
            open_time, down = self.line.closed[machine].open_time, self._down(machine, start, end)
            opened = int(open_time(end) - open_time(start))
            yield Share(cause, opened, machine, job)
            yield Share("down", down, machine)
            yield Share("closed", end - start - opened - down, machine)

    def last_chance(self, due: int) -> tuple[int, int] | None:
        """The last moment at which it could have begun a step and still been on time, and that step's machine.

        None if it would be late on its machines even with no other job there.
        """
        for number, (machine, _, step) in enumerate(self._route):
            if self._unhindered(number, step.placed.start) > due:
                starts = range(step.arrivals[0], step.placed.start)
                in_time = bisect_right(starts, due, key=lambda start: self._unhindered(number, start))
                return (starts[in_time - 1], machine) if in_time else None
        return None

    def _unhindered(self, number: int, start: int) -> int:
        """Its completion, if it begins that step at `start` and waits for no job or changeover afterwards."""
        arrivals = list(self._route[number][-1].arrivals)
        for machine, _, step in self._route[number:]:
            closed, work = self.line.closed[machine].rows, step.work
            work = work._replace(not_before=0, start=NOT_FIXED, end=NOT_FIXED)
            pass_on(closed, work, place(closed, work, 0, start, arrivals), arrivals)
        return arrivals[-1]

    def _backwards(self) -> Iterator[_Since]:
        """Of a job in batches, it follows the batch that the next step had to wait for."""
        batch, arrival = LAST_BATCH, None
        for machine, position, step in reversed(self._route):
            done = step.placed.end if arrival is None else arrival - step.work.wait
            yield "wait", done, machine, self.job
            batch = self._awaited_batch(machine, step, LAST_BATCH if done == step.placed.end else batch)
            arrival = arrival_of(step.arrivals, batch, step.work.batches) if batch else step.arrivals[0]
            yield "work", arrival if batch else step.placed.start, machine, self.job
            for cause, start, subject in () if batch else self._before(machine, position):
                yield cause, max(start, arrival), machine, subject
                if start <= arrival:
                    break
        yield "material", 0, None, self.job

    def _before(self, machine: int, position: int) -> Iterator[tuple[Cause, int, int | None]]:
        """What the machine did before it began that step, latest first: the cause, its start, and for which job."""
        queue = self._queues[machine]
        for index in range(position, -1, -1):
            step, placed = queue[index], queue[index].placed
            if index < position:
                yield ("changeover", placed.start, None) if step.job == NO_JOB else ("queue", placed.start, step.job)
            # A changeover on its own waits only for the job that follows it.
            owner = queue[index + (step.job == NO_JOB)].job
            hold = HOLDS.get(placed.held_by)
            if hold == "turn" and (owner in (self.job, NO_JOB) or not step.arrivals[0]):
                hold = None
            cause, subject = (hold, owner) if hold else (self._empty, None)
            if step.setup:
                yield cause, placed.setup_end, subject
                yield "changeover", placed.setup_start, None
                cause, subject = (cause, subject) if step.work.attached else (self._empty, None)
            yield cause, queue[index - 1].placed.end if index else 0, subject

    def _awaited_batch(self, machine: int, step: Placement, batch: int) -> int:
        """The batch whose arrival held up `batch` in this step; 0 if only the step's start did."""
        if batch in (LAST_BATCH, step.work.batches - 1):
            return step.placed.awaited
        if not batch:
            return 0
        closed = self.line.closed[machine].rows
        return follow_batches(closed, step.work, step.placed.start, step.arrivals, batch, NOT_FIXED)[1]

    def _down(self, machine: int, start: int, end: int) -> int:
        """While the plant is closed anyway, a machine counts as closed and not as down."""
        if not len(periods := self.line.downtime[machine]):
            return 0
        return int(np.diff(self.line.plant.open_time(united(periods.clip(start, end)))).sum())
