"""A schedule as a table of operations. Measures, charts and exports read only this, whichever engine made it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Pause
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.results.front import Point


@dataclass(frozen=True, eq=False)
class Operations:
    """A row for each visit of a job to a machine: stage by stage, and on each machine in the order of its queue.

    Moments are working time. A changeover belongs to the operation that follows it.
    """

    job: Integers
    """A position in the schedule's `jobs`."""
    stage: Integers
    machine: Integers
    changeover: Floats
    """How long it takes, as with `work`. Pauses are not counted, so either may be less than its end minus its start."""
    work: Floats
    setup_start: Floats
    setup_end: Floats
    start: Floats
    end: Floats
    ended: Floats
    """The end on the clock, in minutes from the start: what takes no time may pass while the plant is closed."""

    @classmethod
    def joined(cls, parts: Iterable["Operations"]) -> "Operations":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def __getitem__(self, rows: Any) -> "Operations":
        return Operations(*(getattr(self, column.name)[rows] for column in fields(self)))

    def __len__(self) -> int:
        return len(self.job)

    def on(self, machine: int) -> "Operations":
        return self[self.machine == machine]

    def by_job(self) -> "Operations":
        return self[np.argsort(self.job, kind="stable")]

    def first_visits(self) -> "Operations":
        """A row a job, as is `last_visits`."""
        return self[np.unique(self.job, return_index=True)[1]]

    def last_visits(self) -> "Operations":
        return self[::-1].first_visits()


@dataclass(frozen=True, eq=False)
class Schedule:
    """After a replan the jobs that had started come first, though `point.sequence` holds only the others."""

    instance: Instance
    point: Point
    jobs: tuple[Job, ...]
    operations: Operations
    completion: Floats
    """By position in `jobs`, as are the next two. In working time, and after any wait."""
    finished: Floats
    """The same on the clock, in minutes from the start: a wait may end while the plant is closed."""
    lateness: Floats
    """On the clock; 0 for a job that is on time."""
    pauses: tuple[Pause, ...]

    @property
    def span(self) -> float:
        """The working time that a chart of it covers."""
        return self.completion.max().item()
