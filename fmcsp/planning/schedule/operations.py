"""A schedule as a table of operations. Measures, charts and exports read only this, whichever engine made it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Pause
from fmcsp.model.machine import Stage
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.results.front import Point


@dataclass(frozen=True, eq=False)
class Operations:
    """A row for each visit of a job to a machine: stage by stage, and on each machine in the order of its queue.

    Moments are working time. A changeover belongs to the operation that follows it.
    """

    job: Integers
    """A position in the schedule's `jobs`."""
    step: Integers
    """Which of its job's steps it is, from 0."""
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
    freed: Floats
    """When the job leaves the machine: its end, unless the stage is held until the next step starts or ends."""

    @classmethod
    def joined(cls, parts: Iterable["Operations"], stages: Sequence[Stage]) -> "Operations":
        """The parts' `step` need only rise along each route, and their `freed` is worked out here."""
        table = cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
        rows = np.lexsort((table.step, table.job))
        table.step[rows] = np.arange(len(rows)) - np.searchsorted(table.job[rows], table.job[rows])
        goes_on = table.step[rows[1:]] > 0
        rows, following = rows[:-1][goes_on], rows[1:][goes_on]
        for until, moments in ("next_start", table.start), ("next_end", table.end):
            held = np.array([stage.held_until == until for stage in stages])[table.stage[rows]]
            table.freed[rows[held]] = np.maximum(table.end[rows[held]], moments[following[held]])
        return table

    def __getitem__(self, rows: Any) -> "Operations":
        return Operations(*(getattr(self, column.name)[rows] for column in fields(self)))

    def __len__(self) -> int:
        return len(self.job)

    def on(self, machine: int) -> "Operations":
        return self[self.machine == machine]

    def by_job(self) -> "Operations":
        return self[np.lexsort((self.step, self.job))]

    def first_visits(self) -> "Operations":
        """A row a job, as is `last_visits`."""
        return self[self.step == 0].by_job()

    def last_visits(self) -> "Operations":
        backwards = self.by_job()[::-1]
        return backwards[np.unique(backwards.job, return_index=True)[1]]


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

    @cached_property
    def numbers_steps(self) -> bool:
        """Whether some job returns to a stage or goes back along the line, so that a stage does not say which step."""
        rows = self.operations.by_job()
        return bool(((np.diff(rows.stage) <= 0) & (rows.step[1:] > 0)).any())
