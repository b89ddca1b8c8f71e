"""Moments and working hours for an update. All in minutes on the clock."""

from datetime import date, datetime, time

from fmcsp.model.compiled.needs import Needs
from fmcsp.model.time.clock import Clock, clock_minutes
from fmcsp.model.time.periods import Closures

SAME_MINUTES = 1
"""Exports round their times, so one that is closer than this to the plan's is the plan's."""


class Hours:
    def __init__(self, clock: Clock, needs: Needs, now: float) -> None:
        self._clock, self._needs, self.now = clock, needs, now

    def stated(self, moment: date | float, planned: float | None, *, ending: bool) -> float:
        """A day without a time of day stands for the moment in it that is nearest to the `planned` one."""
        calendar = self._clock.calendar
        if isinstance(moment, date) and not isinstance(moment, datetime):
            first, last = (clock_minutes(calendar, datetime.combine(moment, at)) for at in (time.min, time(23, 59)))
            wanted = (last if ending else first) if planned is None else planned
            return max(first, min(wanted, last, self.now), 0)
        minutes = clock_minutes(calendar, moment, ending=ending)
        is_planned = planned is not None and abs(minutes - planned) < SAME_MINUTES
        return min(planned, max(minutes, self.now)) if planned is not None and is_planned else max(minutes, 0)

    def worked(self, machine: int, family: str, start: float, end: float) -> float:
        first, last = self._closed(machine, family).open_time(self._clock.whole([start, end])).tolist()
        return max(0, int(last - first)) / self._clock.scale

    def after(self, machine: int, family: str, moment: float, work: float) -> float:
        """When so much `work` ends if it starts at `moment`. If it is negative, when it started to end then."""
        closed, (at, ticks) = self._closed(machine, family), self._clock.whole([moment, work])
        if not ticks:
            return moment
        return int(closed.clock(max(0, closed.open_time(at) + ticks), ending=work > 0)) / self._clock.scale

    def _closed(self, machine: int, family: str) -> Closures:
        return self._needs.closures(machine, family, "work")
