"""A job and its steps, and a pause between jobs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from fmcsp.model.machine import Moment
from fmcsp.model.time.calendar import Calendar


class Step(NamedTuple):
    """A job's visit to a stage. Machines and stages are numbered as in the instance."""

    stage: int
    times: dict[int, float]
    """By machine, for those that it can choose from."""
    lot_times: dict[int, float]
    wait: float
    """The least time on the clock from its end to the next step's start."""


@dataclass(frozen=True)
class Job:
    """`release` and `due` are working time. Where the planner gave dates, they follow from those and the calendar."""

    name: str
    family: str
    times: tuple[float | None, ...]
    """One a machine. None where that machine cannot do it; if none of a stage can, the job skips the stage."""
    release: float = 0
    due: float | None = None
    release_date: datetime | None = None
    due_date: datetime | None = None
    weight: float = 1
    """What a minute of its lateness counts for."""
    waits: tuple[float, ...] = ()
    """One a stage: the time on the clock before it may go on. Empty where it never waits."""
    batches: int = 1
    """It moves on in this many equal parts."""
    lot_times: tuple[float, ...] = ()
    """One a machine: the part of its time that is spent once, before the first piece. Empty where there is none."""

    def route(self, stages: Sequence[Sequence[int]]) -> tuple[Step, ...]:
        """Its steps in order, on a line whose `stages` have these machines."""
        steps = []
        for stage, machines in enumerate(stages):
            if times := {each: time for each in machines if (time := self.times[each]) is not None}:
                lot_times = {each: self.lot_times[each] if self.lot_times else 0 for each in times}
                steps.append(Step(stage, times, lot_times, self.waits[stage] if self.waits else 0))
        return tuple(steps)

    def with_times(self, times: Sequence[float | None]) -> "Job":
        """Its lot times stay, as far as the new times have room for them."""
        lot_times = tuple(min(lot, time or 0) for lot, time in zip(self.lot_times, times, strict=False))
        return replace(self, times=tuple(times), lot_times=lot_times if any(lot_times) else ())

    def on_machines(self, origins: Sequence[int]) -> "Job":
        """On a line whose machines are copies of these. One past its last is a new machine, where it takes no time."""
        times, lot_times = (*self.times, 0), (*self.lot_times, 0)
        job = replace(self, lot_times=self.lot_times and tuple(lot_times[each] for each in origins))
        return job.with_times([times[each] for each in origins])

    def repeated(self, name: str, family: str, times: Sequence[float | None]) -> "Job":
        """A new order that is made in the same way. It has none of this one's dates, nor its weight."""
        job = Job(name, family, self.times, waits=self.waits, batches=self.batches, lot_times=self.lot_times)
        return job.with_times(times)

    def released_at(self, moment: Moment) -> "Job":
        if isinstance(moment, datetime):
            return replace(self, release_date=moment)
        return replace(self, release=moment, release_date=None)

    def due_at(self, moment: Moment | None) -> "Job":
        if isinstance(moment, datetime):
            return replace(self, due_date=moment)
        return replace(self, due=moment, due_date=None)

    def on(self, calendar: Calendar | None) -> "Job":
        """Without a calendar, dates are kept but mean nothing."""
        job = self
        if release := self.release_date:
            release = calendar.local(release) if calendar else release
            job = replace(job, release=max(0, calendar.minutes(release)) if calendar else 0, release_date=release)
        if due := self.due_date:
            due = calendar.local(due) if calendar else due
            job = replace(job, due=calendar.minutes(due) if calendar else None, due_date=due)
        return job


@dataclass(frozen=True)
class Pause:
    """A machine stands still or, if `family` is given, had begun a changeover to it that no job came to use."""

    machine: int
    start: float
    end: float
    family: str | None = None
    reason: Literal["Down", "Closed", "Changeover"] = "Changeover"
    changeover: float = 0
    """How long that changeover takes, pauses not counted."""
