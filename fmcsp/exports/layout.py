"""How an export writes times and headings."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, TOTAL_TARDINESS, Axes, Objective, objectives_of
from fmcsp.model.time.periods import Periods
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.planning.schedule.operations import Operations, Schedule
from fmcsp.planning.schedule.resource_use import Booking, bookings, crew_pauses
from fmcsp.results.front import Point
from fmcsp.text import wording

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, NDArray[Any]]
NOTES = np.array(["", "Started", "Late", "Started, late"], dtype=object)


@dataclass(frozen=True, eq=False)
class Layout:
    schedule: Schedule
    axes: Axes = DEFAULT_AXES
    option: int | None = None
    """Its number on the front, counted from 1."""
    by_hand: bool = False
    columns: tuple[str, ...] = ()
    """Those of the orders that the lists show beside the part and the quantity."""

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    def working(self, label: str) -> str:
        """The heading of an amount of working time."""
        return self._heading(label, "working")

    def on_clock(self, label: str) -> str:
        """The heading of an amount of time in which closed hours count."""
        return self._heading(label, "clock")

    def _heading(self, label: str, kind: str) -> str:
        unit = self.instance.unit
        if self.instance.calendar:
            return f"{label} ({kind} {unit})"
        return f"{label} ({unit})" if unit else label

    def measure(self, objective: Objective) -> str:
        if objective == TOTAL_TARDINESS:
            return self.on_clock(f"{objective.title}, weighted")
        return objective.title if objective.unit == "jobs" else self.working(objective.title)

    def scores(self, plan: Point) -> dict[str, float]:
        """What a plan of the same instance scores, by heading."""
        return {
            self.measure(objective): getattr(plan, name) for name, objective in objectives_of(self.instance).items()
        }

    @property
    def identity(self) -> dict[str, int]:
        """Which plan it is, as far as that is known."""
        numbers = {"Option": self.option, "Revision": self.instance.past.revision if self.instance.past else None}
        return {label: number for label, number in numbers.items() if number}

    @property
    def edition(self) -> str:
        """What tells it from the other plans of its revision. Empty if that is not known."""
        return "changed by hand" if self.by_hand else f"option {self.option}" if self.option else ""

    @property
    def as_of(self) -> str:
        """The moment for which the steps' statuses hold."""
        past = self.instance.past
        if past and not self.instance.calendar:
            return wording.at(self.instance, past.clock)
        return f"as of {wording.clock_time(self.instance, past.clock)}" if past else "as of the plan's start"

    def rounded(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """Minutes get one decimal and other units two. A time under 1 keeps two digits, and so never becomes 0."""
        table = table.copy()
        for heading in table.select_dtypes("float").columns.drop("Weight", errors="ignore"):
            exact = table[heading].to_numpy().round(6)
            times, small = exact.round(1 if self.instance.unit else 2), (abs(exact) < 1) & (exact != 0)
            times[small] = [float(f"{time:.2g}") for time in exact[small]]
            table[heading] = times
        return table

    def moments(self, **minutes: Floats) -> Columns:
        """From minutes on the clock: dates where there is a calendar, else the numbers."""
        if not (calendar := self.instance.calendar):
            return {self.on_clock(label): column for label, column in minutes.items()}
        return {label: calendar.dates_at(column) for label, column in minutes.items()}

    def clock(self, working: ArrayLike, *, ending: bool) -> Floats:
        """From working time to minutes on the clock."""
        line = self.instance.line
        return line.plant.clock(np.round(np.multiply(working, line.scale), 3), ending=ending) / line.scale

    def span(self, rows: Operations) -> tuple[Floats, Floats]:
        """When each operation starts and ends, in minutes on the clock."""
        end = self.not_before_release(rows.ended, rows.job)
        return np.minimum(self.clock(rows.start, ending=False), end), end

    def not_before_release(self, ends: Floats, jobs: Integers) -> Floats:
        """A job that takes no time and is released as a shift ends is listed with the next shift."""
        if self.instance.past:  # What has happened stands, whatever the releases now say.
            return ends
        return np.maximum(ends, self.clock(self.of_jobs("release")[jobs], ending=False))

    def of_jobs(self, field: str, kind: Any = float) -> NDArray[Any]:
        """By position. Give text as `object`: NumPy's own strings would all be as long as the longest."""
        return np.array([getattr(job, field) for job in self.schedule.jobs], dtype=kind)

    @cached_property
    def names(self) -> Columns:
        """By position, as are `deadlines` and `notes`."""
        positions = np.arange(1, len(self.schedule.jobs) + 1)
        return {"Position": positions, "Job": self.of_jobs("name", object), "Family": self.of_jobs("family", object)}

    @cached_property
    def details(self) -> "pd.DataFrame":
        """By position."""
        from fmcsp.exports.details import detail_table  # `import fmcsp` does not wait for pandas.

        return detail_table(self.schedule.jobs, self.columns)

    @cached_property
    def deadlines(self) -> Columns:
        if not self.instance.has_due_dates:
            return {}
        due, calendar = self.of_jobs("due"), self.instance.calendar
        columns = {self.on_clock("Due"): due}
        if calendar:
            dates = self.of_jobs("due_date", "datetime64[s]")
            in_minutes = np.isnat(dates) & ~np.isnan(due)
            dates[in_minutes] = calendar.moments(due[in_minutes], ending=True)
            columns = {"Due": dates}
        late_by = blank_if_zero(self.schedule.lateness)
        return columns | {"Weight": self.of_jobs("weight"), self.on_clock("Late by"): late_by}

    @cached_property
    def notes(self) -> Columns:
        every = self.schedule.operations
        started = np.isin(np.arange(len(self.schedule.jobs)), every.job[self.begun(every)])
        return self._noted(started, self.schedule.lateness)

    def notes_of(self, rows: Operations) -> Columns:
        """An operation has started only if it had begun itself, whatever its job had done before."""
        return self._noted(self.begun(rows), self.schedule.lateness[rows.job])

    def _noted(self, started: NDArray[np.bool_], lateness: Floats) -> Columns:
        wanted = self.instance.has_due_dates or self.instance.past
        return {"Note": NOTES[started + 2 * (lateness > 0)]} if wanted else {}

    def begun(self, rows: Operations) -> NDArray[np.bool_]:
        return rows.step <= self._last_begun[rows.machine, rows.job]

    @cached_property
    def _last_begun(self) -> NDArray[np.int16]:
        """By machine and position: the job's latest step that had begun there, or -1."""
        position = {job.name: place for place, job in enumerate(self.schedule.jobs)}
        begun = np.full((len(self.instance.machines), len(position)), -1, np.int16)
        for task in self.instance.past.tasks if self.instance.past else ():
            if task.job and task.start is not None:
                begun[task.machine, position[task.job]] = (
                    self.instance.step_of(task) if self.instance.plant_rules else len(begun)
                )
        return begun

    def steps(self, rows: Operations) -> Columns:
        return {"Step": rows.step + 1} if self.schedule.numbers_steps else {}

    def held_until(self, rows: Operations) -> Columns:
        """When each job leaves its machine, if that is after its work has ended."""
        until = np.array([stage.held_until or "" for stage in self.instance.stage_records])
        if not (until != "").any():
            return {}
        until, goes_on = until[rows.stage], rows.step + 1 < np.bincount(self.schedule.operations.job)[rows.job]
        freed = np.where(until == "next_end", self.clock(rows.freed, ending=True), self.clock(rows.freed, ending=False))
        held = (until != "") & goes_on & (freed > self.span(rows)[1])
        ((heading, moments),) = self.moments(**{"Held until": freed}).items()
        return {heading: np.where(held, moments, np.datetime64("NaT") if self.instance.calendar else np.nan)}

    @cached_property
    def bookings(self) -> list[list[Booking]]:
        return bookings(self.schedule)

    @cached_property
    def crew_pauses(self) -> dict[int, Periods]:
        return crew_pauses(self.schedule, self.bookings)

    @cached_property
    def places(self) -> Columns:
        """By machine: its name and, on a line where any differs from that, its stage's."""
        instance = self.instance
        machines, stages = np.array([instance.machines] * 2, dtype=object)
        for name, members in zip(instance.stage_names, instance.stage_machines, strict=True):
            stages[list(members)] = name
        return {"Machine": machines} | ({"Stage": stages} if (stages != machines).any() else {})

    def with_stage(self, machine: int) -> str:
        name = self.instance.machines[machine]
        stage = self.places["Stage"][machine] if "Stage" in self.places else name
        return name + f" ({stage})" * (stage != name)

    def title(self, *subject: str) -> str:
        """A sheet of paper is handed out alone, so each says which plan it is from."""
        return " · ".join(filter(None, [*subject, self.instance.name, self.edition]))


def picked(columns: Columns, rows: Any) -> Columns:
    return {heading: column[rows] for heading, column in columns.items()}


def blank_if_zero(amounts: Floats) -> Floats:
    return np.where(amounts.round(6) > 0, amounts.round(6), np.nan)
