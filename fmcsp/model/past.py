"""What a replan keeps of the plan before it. It is fixed on the clock, so that no change of shifts moves it."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from fmcsp.errors import InputError
from fmcsp.model.job import Job
from fmcsp.model.operation import Operation
from fmcsp.model.time.calendar import Calendar, Worked


class FixedStep(NamedTuple):
    """An operation or, without a `job`, a changeover to `family`. Moments are minutes on the clock from the start."""

    machine: int
    family: str
    job: str | None
    time: float
    """How long it takes, pauses not counted."""
    start: float | None = None
    """None if it had not begun, but has its place in the queue. It starts as early as it can."""
    end: float | None = None
    """None if it had not ended. Its end follows from the shifts and the downtime."""
    visit: int = 0
    """How often the job had been at this stage before."""


@dataclass(frozen=True)
class Past:
    """What had begun when the plan was made again."""

    now: float
    """In working time."""
    clock: float
    """The same moment in minutes on the clock."""
    set_up_for: tuple[str | None, ...]
    """By machine, before its first task."""
    unfinished: tuple[str | None, ...]
    """By machine: the family that it must go on with, while that has jobs left which no other machine can take."""
    started: tuple[Job, ...] = ()
    """The jobs that leave nothing to decide. Any other job with a task stays among the instance's `jobs`."""
    tasks: tuple[FixedStep, ...] = field(default=(), repr=False)
    """Each machine's stand in their order."""
    start: datetime | None = None
    """The plan's start, from which the clock counts."""
    hours: tuple[Worked, ...] = field(default=(), repr=False)
    """By machine: the shifts that it had. Any others hold only after them."""
    queues: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    """By machine: the jobs that the old plan still had for it, in order. Empty where one sequence says as much."""
    operations: tuple[Operation, ...] = field(default=(), repr=False)
    """On a plant, or if it is steady: the steps that the old plan still had, in the order of its list."""
    frozen: tuple[tuple[str, int], ...] | None = field(default=None, repr=False)
    """Only for a steady revision: the steps, by job and number, that keep their machines and this order."""
    revision: int = 1
    replaces: str = ""
    """The name of the plan that was being followed, and `option` which of its options, counted from 1."""
    option: int | None = None

    @property
    def begun(self) -> set[str]:
        """The jobs of which an operation had begun."""
        return {task.job for task in self.tasks if task.job and task.start is not None}

    def on(self, calendar: Calendar | None, repaired: float) -> "Past":
        """A past that meets its first calendar is laid on the shifts, as is the working time until `repaired`."""
        if self.start and (not calendar or calendar.start != self.start):
            raise InputError(
                f"this would move jobs that have started. Keep the plan's start, {self.start:%Y-%m-%d %H:%M}."
            )
        if self.start or not calendar:
            return self

        def on_clock(minutes: list[float | None], *, ending: bool) -> list[float]:
            return calendar.on_clock([each or 0 for each in minutes], ending=ending).round(6).tolist()

        starts = on_clock([task.start for task in self.tasks], ending=False)
        *ends, clock, until = on_clock([*(task.end for task in self.tasks), self.now, repaired], ending=True)
        tasks = tuple(
            task._replace(start=min(start, end), end=end)
            if task.end is not None
            else task._replace(start=None if task.start is None else start)
            for task, start, end in zip(self.tasks, starts, ends, strict=True)
        )
        hours = hours_until(calendar, len(self.set_up_for), max(clock, until, *ends))
        return replace(self, clock=clock, tasks=tasks, start=calendar.start, hours=hours)


def hours_until(calendar: Calendar, machines: int, until: float) -> tuple[Worked, ...]:
    own = tuple(each.worked_until(until) for each in calendar.of_machines)
    return own or (calendar.worked_until(until),) * machines


def with_hours(calendar: Calendar, hours: tuple[Worked, ...]) -> Calendar:
    """The calendar that begins with each machine's `hours`."""
    if not calendar.of_machines and len(set(hours)) == 1:
        return calendar.after(hours[0])
    own = calendar.of_machines or (calendar,) * len(hours)
    return replace(calendar, of_machines=tuple(map(Calendar.after, own, hours)))
