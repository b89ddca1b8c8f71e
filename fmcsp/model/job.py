"""A job, and a pause between jobs."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from fmcsp.model.calendar import Calendar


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

    def on(self, calendar: Calendar | None) -> "Job":
        """Without a calendar, dates are kept but mean nothing."""
        job = self
        if self.release_date:
            job = replace(job, release=max(0, calendar.minutes(self.release_date)) if calendar else 0)
        if self.due_date:
            job = replace(job, due=calendar.minutes(self.due_date) if calendar else None)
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
