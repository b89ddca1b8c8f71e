"""The shift calendar: from working minutes to clock times and back. Work pauses outside the shifts."""

import functools
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmcsp.errors import InputError
from fmcsp.model.ticks import Floats

Span = tuple[time, time]
"""From and to. One that does not end after it begins runs past midnight, so equal times mean 24 hours."""

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
AROUND_THE_CLOCK: tuple[Span, ...] = ((time(0), time(0)),)
DAY = 24 * 60
MAX_SPANS = 48
MAX_DAYS = 2**14
"""About 45 years."""


@dataclass(frozen=True)
class Calendar:
    """Times are those on the wall clock; a change to or from summer time is not counted.

    A shift belongs to the day on which it begins: Friday's night shift runs into Saturday, and a day off cancels the
    shifts that begin on it. Breaks hold on every day.
    """

    start: datetime
    days: tuple[int, ...] = tuple(range(7))
    """The working days; Monday is 0."""
    shifts: tuple[Span, ...] = AROUND_THE_CLOCK
    breaks: tuple[Span, ...] = ()
    days_off: tuple[date, ...] = ()

    def __post_init__(self) -> None:
        if self.start.tzinfo or not 1901 <= self.start.year <= 2200:
            raise InputError("the plan must start at a local time, without a time zone, between 1901 and 2200.")
        if not self.days or not set(self.days) <= set(range(7)):
            raise InputError("the calendar has no working day. Choose at least one.")
        if not self.shifts:
            raise InputError("the calendar has no shift. Give at least one.")
        if len(self.shifts) + len(self.breaks) > MAX_SPANS:
            raise InputError(f"a day may have at most {MAX_SPANS} shifts and breaks together. Join some.")
        if not _periods(self, min(MAX_DAYS, 14 + 7 * len(self.days_off))).size:
            raise InputError("the breaks cover every shift, so no work could be done. Shorten them.")

    def moments(self, minutes: ArrayLike, *, ending: bool = False) -> NDArray[np.datetime64]:
        """When so many working minutes have passed, to the second.

        Where that falls on a pause, work that is `ending` ends before the pause and other work starts after it.
        """
        worked = np.asarray(minutes, dtype=float)
        opens, _, before, after = self._periods_until(worked.max(initial=0))
        period = np.searchsorted(after, worked, side="left" if ending else "right")
        offset = np.where(worked < 0, worked, opens[period] + worked - before[period])
        return np.datetime64(self.start, "s") + np.rint(offset * 60).astype("timedelta64[s]")

    def moment(self, minutes: float, *, ending: bool = False) -> datetime:
        return self.moments([minutes], ending=ending)[0].item()

    def minutes(self, moment: datetime) -> float:
        """The working minutes from the start to `moment`. Before the start they are plain minutes, below 0."""
        offset = (moment - self.start) / timedelta(minutes=1)
        if offset <= 0:
            return round(offset, 6)
        opens, closes, _, _ = _periods(self, min(MAX_DAYS, 2 ** int(offset / DAY + 16).bit_length()))
        return round(float((np.minimum(closes, offset) - opens).clip(0).sum()), 6)

    def pauses(self, until: float) -> list[tuple[float, float]]:
        """Each pause before `until` working minutes: where it falls in working minutes, and how long it lasts."""
        opens, closes, _, after = self._periods_until(until)
        count = int(np.searchsorted(after, until))
        return list(zip(after[:count].tolist(), (opens[1 : count + 1] - closes[:count]).tolist(), strict=True))

    def in_words(self) -> str:
        parts = ["every day" if len(set(self.days)) == 7 else ", ".join(WEEKDAYS[day] for day in sorted(self.days))]
        parts.append("around the clock" if self.shifts == AROUND_THE_CLOCK else _spans_in_words(self.shifts))
        if self.breaks:
            parts.append(f"breaks {_spans_in_words(self.breaks)}")
        if self.days_off:
            parts.append("closed on " + ", ".join(f"{day.day} {day:%b}" for day in sorted(self.days_off)))
        return f"Starts {self.start:%a} {self.start.day} {self.start:%b %Y %H:%M}; works {'; '.join(parts)}."

    def _periods_until(self, minutes: float) -> Floats:
        days = 16
        while days <= MAX_DAYS:
            periods = _periods(self, days)
            if periods.size and periods[3, -1] > minutes:
                return periods
            days *= 2
        raise InputError(f"on this calendar the plan could take over {MAX_DAYS // 365} years. Check the times' unit.")


@functools.lru_cache(maxsize=32)
def _periods(calendar: Calendar, days: int) -> Floats:
    """Four rows: when each working period opens and closes, and the working minutes before and after it."""
    first = calendar.start.date()
    midnight = -_minute_of(calendar.start.time())
    days_off = set(calendar.days_off)
    # Each edge changes the number of shifts, or of breaks, that are under way.
    edges = []
    for number in range(-1, days + 1):
        day = first + timedelta(days=number)
        working = day.weekday() in calendar.days and day not in days_off
        for spans, shift, pause in ((calendar.shifts if working else (), 1, 0), (calendar.breaks, 0, 1)):
            for begin, end in spans:
                opens = midnight + number * DAY + _minute_of(begin)
                length = (_minute_of(end) - _minute_of(begin)) % DAY or DAY
                edges += [(opens, shift, pause), (opens + length, -shift, -pause)]
    periods: list[list[float]] = []
    since, shifts, breaks = 0.0, 0, 0
    for edge, shift, pause in sorted(edges):
        now = min(max(edge, 0), midnight + days * DAY)
        if shifts and not breaks and now > since:
            if periods and periods[-1][1] == since:
                periods[-1][1] = now
            else:
                periods.append([since, now])
        since, shifts, breaks = now, shifts + shift, breaks + pause
    opening, closing = np.reshape(periods, (-1, 2)).T
    after = np.cumsum(closing - opening).round(6)
    return np.array([opening, closing, np.append(0, after)[:-1], after])


def _minute_of(clock: time) -> float:
    return clock.hour * 60 + clock.minute + clock.second / 60


def _spans_in_words(spans: tuple[Span, ...]) -> str:
    return " and ".join(f"{begin:%H:%M}–{end:%H:%M}" for begin, end in spans)
