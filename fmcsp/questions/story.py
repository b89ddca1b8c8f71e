"""A job's own way through the line, read from the notes of what held each step up. In ticks on the clock."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fmcsp.model.compiled.placing import ARRIVAL, NOT_FIXED, arrival_of, follow_batches, pass_on, place
from fmcsp.model.compiled.replay import NO_JOB, Placement
from fmcsp.model.resource import Use
from fmcsp.model.time.periods import Closures, united
from fmcsp.planning.schedule.timing import Timing

Cause = Literal[
    "material",
    "queue",
    "turn",
    "changeover",
    "closed",
    "down",
    "wait",
    "work",
    "busy",
    "idle",
    "resource",
    "off_shift",
    "held",
    "component",
    "shift",
    "put_off",
    "put_off_ahead",
]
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
    resource: int | None = None
    doing: tuple[int, Use] | None = None
    """On a plant, whose crews it needs and for what, unless that is the work of `job`."""


class Since(NamedTuple):
    """A span on a known machine without its end, which is the start of the next."""

    cause: Cause
    start: int
    job: int | None = None
    resource: int | None = None
    doing: tuple[int, Use] | None = None


class Share(NamedTuple):
    cause: Cause
    ticks: int
    machine: int | None
    job: int | None = None
    resource: int | None = None
    holders: tuple[int, ...] = ()
    """The jobs that had the resource meanwhile."""


class Story:
    def __init__(self, timing: Timing, job: int) -> None:
        self.line, self.job, self._queues = timing.line, job, timing.placements()
        # An open machine with no hold stands empty only until it is first free, or a replan.
        self._empty: Cause = "idle" if timing.instance.past else "busy"
        self._route = [
            (visits.machine, position, step)
            for visits in timing.visits
            for position, step in enumerate(self._queues[visits.machine])
            if step.job == job
        ]
        self._route.sort(key=lambda each: each[-1].step)
        self.spans: list[Span] = []
        """From the plan's start to the job's completion, with no gap."""
        end = int(timing.finished[job])
        for machine, since in self._backwards():
            if since.start < end:
                self.spans.append(Span(since.cause, since.start, end, machine, *since[2:]))
                end = since.start
        self.spans.reverse()

    def shares(self, until: int) -> Iterator[Share]:
        """The spans up to `until`, with the hours in which their machine was closed or down set apart."""
        for span in (span for span in self.spans if span.start < until):
            yield from self._shares(span._replace(end=min(span.end, until)))

    def put_off_for(self, span: Span) -> Share | None:
        """A line puts nothing off."""
        return None

    def _shares(self, span: Span) -> Iterator[Share]:
        cause, start, end, machine, job, *_ = span
        if machine is None or cause in ("wait", "component"):
            yield Share(cause, end - start, machine, job)
            return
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
            closed, work = self._hours(machine, self.job, "work").rows, step.work
            work = work._replace(not_before=0, start=NOT_FIXED, end=NOT_FIXED)
            pass_on(closed, work, place(closed, work, 0, start, arrivals), arrivals)
        return arrivals[-1]

    def _hours(self, machine: int, job: int, use: Use) -> Closures:
        return self.line.closed[machine]

    def _component(self, step: Placement) -> tuple[int, int | None]:
        """When the last order that the step waits for is complete, and which that is."""
        return 0, None

    def _backwards(self) -> Iterator[tuple[int | None, Since]]:
        """Of a job in batches, it follows the batch that the next step had to wait for."""
        batch, arrival = LAST_BATCH, None
        for machine, position, step in reversed(self._route):
            done = step.placed.end if arrival is None else arrival - step.work.wait
            yield machine, Since("wait", done, self.job)
            batch = self._awaited_batch(machine, step, LAST_BATCH if done == step.placed.end else batch)
            arrival = arrival_of(step.arrivals, batch, step.work.batches) if batch else step.arrivals[0]
            yield machine, Since("work", arrival if batch else step.placed.start, self.job)
            if batch:
                continue
            complete, component = self._component(step)
            for since in self._before(machine, position):
                yield machine, since._replace(start=max(since.start, arrival, complete))
                if since.start <= max(arrival, complete):
                    break
            yield machine, Since("component", arrival, component)
        yield None, Since("material", 0, self.job)

    def _before(self, machine: int, position: int, *, own: bool = True) -> Iterator[Since]:
        """What the machine did before it began that step, latest first. Without `own`, up to the step before it."""
        if own:
            yield from self._leading_up(machine, position)
        for index in reversed(range(position)):
            step = self._queues[machine][index]
            start = step.placed.start
            yield Since("changeover", start) if step.job == NO_JOB else Since("queue", start, step.job)
            yield from self._leading_up(machine, index)

    def _leading_up(self, machine: int, index: int) -> Iterator[Since]:
        """Back from the start of that step to the end of the one before it."""
        queue = self._queues[machine]
        step, placed = queue[index], queue[index].placed
        # A changeover on its own waits only for the job that follows it.
        owner = queue[index + (step.job == NO_JOB)].job
        hold = HOLDS.get(placed.held_by)
        if hold == "turn" and (owner in (self.job, NO_JOB) or not step.arrivals[0]):
            hold = None
        cause, subject = (hold, owner) if hold else (self._empty, None)
        if step.setup:
            yield Since(cause, placed.setup_end, subject)
            yield Since("changeover", placed.setup_start)
            cause, subject = (cause, subject) if step.work.attached else (self._empty, None)
        yield Since(cause, queue[index - 1].placed.end if index else 0, subject)

    def _awaited_batch(self, machine: int, step: Placement, batch: int) -> int:
        """The batch whose arrival held up `batch` in this step; 0 if only the step's start did."""
        if batch in (LAST_BATCH, step.work.batches - 1):
            return step.placed.awaited
        if not batch:
            return 0
        closed = self._hours(machine, self.job, "work").rows
        return follow_batches(closed, step.work, step.placed.start, step.arrivals, batch, NOT_FIXED)[1]

    def _down(self, machine: int, start: int, end: int) -> int:
        """While the plant is closed anyway, a machine counts as closed and not as down."""
        if not len(periods := self.line.downtime[machine]):
            return 0
        return int(np.diff(self.line.plant.open_time(united(periods.clip(start, end)))).sum())
