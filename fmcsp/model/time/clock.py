"""Moments and closed periods as ticks on the clock."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.machine import Downtime, Moment
from fmcsp.model.time.calendar import DAY, Calendar
from fmcsp.model.time.periods import Closures, Periods, gaps
from fmcsp.model.time.ticks import MAX_SUM, Integers


def clock_minutes(calendar: Calendar | None, moment: Moment, *, ending: bool = True) -> float:
    """From the plan's start. Working time that falls on closed hours lies before them if it is `ending`."""
    if not isinstance(moment, datetime):
        return round(float(calendar.on_clock(moment, ending=ending) if calendar else moment), 6)
    if not calendar:
        raise InputError("dates count only once the plan has a start. Set one, or give numbers.")
    return calendar.clock_minutes(moment)


def moment_at(calendar: Calendar | None, minutes: float) -> Moment:
    """So many minutes on the clock from the start: a date, where there is a calendar."""
    return calendar.date_at(minutes) if calendar else minutes


def moment_after(calendar: Calendar | None, moment: Moment, minutes: float) -> Moment:
    """A date stays a date, and a number a number."""
    if not isinstance(moment, datetime):
        return moment + minutes
    return moment_at(calendar, clock_minutes(calendar, moment) + minutes)


class Clock:
    """Knows the calendar for so many `days`. Beyond them every machine counts as open."""

    def __init__(self, calendar: Calendar | None, scale: int, days: int) -> None:
        self.calendar, self.scale, self.days = calendar, scale, days
        self.plant = Closures(self._off_shift(calendar))

    def whole(self, values: Any) -> Integers:
        return np.rint(np.clip(np.asarray(values, dtype=float) * self.scale, -MAX_SUM, MAX_SUM)).astype(np.int64)

    def ticks(self, moments: Sequence[Moment]) -> Integers:
        """Working time that falls on closed hours is taken to end before them."""
        dated, calendar = np.array([isinstance(each, datetime) for each in moments], dtype=bool), self.calendar
        ticks = self.whole([calendar.clock_minutes(m) if calendar and isinstance(m, datetime) else m for m in moments])
        return np.where(dated, ticks, self.plant.clock(ticks, ending=True))

    def closures(
        self, machines: Sequence[str], downtime: Sequence[Downtime]
    ) -> tuple[tuple[Periods, ...], tuple[Closures, ...]]:
        """By machine: when it is down, and when it is closed for any reason."""
        down, closed = [], []
        for index, name in enumerate(machines):
            moments = [edge for each in downtime if each.machine == name for edge in (each.start, each.end)]
            down.append(self.ticks(moments).reshape(-1, 2).clip(0))
            own = self.calendar.of_machines[index] if self.calendar and self.calendar.of_machines else None
            off_shift = self._off_shift(own) if own else self.plant.periods
            closed.append(Closures(np.vstack([off_shift, down[-1]])) if own or moments else self.plant)
        return tuple(down), tuple(closed)

    def _off_shift(self, calendar: Calendar | None) -> Periods:
        if not calendar:
            return np.empty((0, 2), np.int64)
        return self.whole(gaps(calendar.open_periods(self.days), 0, (self.days - 1) * DAY))
