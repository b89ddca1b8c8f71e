"""The days and shifts that a list for the floor may be cut down to."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import pandas as pd

from fmcsp.model.time.shifts import day_starts, shift_starts
from fmcsp.planning.schedule.operations import Schedule


class Period(NamedTuple):
    """It lasts until the next of its kind begins."""

    kind: Literal["day", "shift"]
    start: datetime
    end: datetime

    @property
    def label(self) -> str:
        day = f"{self.start:%a} {self.start.day} {self.start:%b}"
        return day if self.kind == "day" else f"{day}, shift from {self.start:%H:%M}"

    @property
    def in_file_name(self) -> str:
        return f"{self.start:%Y-%m-%d}" + f" shift {self.start:%H%M}" * (self.kind == "shift")

    def rows_of(self, table: pd.DataFrame) -> pd.DataFrame:
        """Those that lie in it, wholly or in part."""
        inside = (table["Start"] < self.end) & ((table["End"] > self.start) | (table["Start"] >= self.start))
        return table[inside].reset_index(drop=True)


def days(schedule: Schedule) -> list[Period]:
    """The working days from that of the plan's last update on. There are none without a calendar."""
    if not (calendar := schedule.instance.calendar):
        return []
    return _between(schedule, "day", day_starts(calendar, calendar.date_at(_until(schedule))))


def shifts(schedule: Schedule, place: int | None) -> list[Period]:
    """A machine's own, or else the plant's. There are none where they would only repeat the days."""
    if not (calendar := schedule.instance.calendar):
        return []
    own = calendar.of_machines[place] if place is not None and place < len(calendar.of_machines) else calendar
    starts = shift_starts(own, calendar.date_at(_until(schedule)))
    return _between(schedule, "shift", starts) if len({each.date() for each in starts}) < len(starts) else []


def today(schedule: Schedule, now: datetime) -> Period | None:
    """The working day that `now` is in or, once its last shift has ended, the next. None if the plan is over."""
    if not (calendar := schedule.instance.calendar):
        return None
    last = calendar.date_at(_until(schedule))
    for day in days(schedule):
        if now < day.end and (now <= day.start or calendar.minutes(now) < calendar.minutes(day.end)):
            return day
        if day.end >= last and now.date() == day.start.date():
            return day
    return None


def _until(schedule: Schedule) -> float:
    """When the last machine is done, in minutes on the clock."""
    return float(schedule.operations.ended.max())


def _between(schedule: Schedule, kind: Literal["day", "shift"], starts: Sequence[datetime]) -> list[Period]:
    calendar, past = schedule.instance.calendar, schedule.instance.past
    assert calendar
    since, last = calendar.date_at(past.clock if past else 0), calendar.date_at(_until(schedule))
    ends = [*starts[1:], max(last, since) + timedelta(seconds=1)]
    return [Period(kind, start, end) for start, end in zip(starts, ends, strict=True) if end > since]
