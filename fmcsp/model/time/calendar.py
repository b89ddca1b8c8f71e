"""The shift calendar: from working minutes to clock times and back. Work pauses outside the shifts."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmcsp.errors import InputError
from fmcsp.model.time.periods import Periods, united, without
from fmcsp.model.time.ticks import Floats
from fmcsp.model.time.zones import clock_changes, zone_named

Span = tuple[time, time]
"""From and to. One that does not end after it begins runs past midnight, so equal times mean 24 hours."""

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
AROUND_THE_CLOCK: tuple[Span, ...] = ((time(0), time(0)),)
DAY = 24 * 60
MAX_SPANS = 48
MAX_DAYS = 2**14
"""About 45 years."""
_LENGTHS = [2**power for power in range(4, MAX_DAYS.bit_length())]


class Worked(NamedTuple):
    """The shifts that there were `until` some moment. All in minutes on the clock from the start."""

    until: float
    periods: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Calendar:
    """Dates and shifts are those on the wall, and minutes "on the clock" are those that really pass.

    The two differ once the clocks of the `time_zone` change. In the hour that comes twice, a date's `fold` says which.

    A shift belongs to the day on which it begins: Friday's night shift runs into Saturday, and a day off cancels the
    shifts that begin on it. Breaks hold on every day, in overtime too.

    Nothing else turns a plan's minutes into dates, or dates into its minutes.
    """

    start: datetime
    days: tuple[int, ...] = tuple(range(7))
    """The working days; Monday is 0."""
    shifts: tuple[Span, ...] = AROUND_THE_CLOCK
    breaks: tuple[Span, ...] = ()
    days_off: tuple[date, ...] = ()
    weekday_shifts: tuple[tuple[int, tuple[Span, ...]], ...] = ()
    """Working days that have other shifts, such as a short Friday."""
    overtime: tuple[tuple[date, Span], ...] = ()
    """Extra hours on one date, which may be a day off."""
    time_zone: str = ""
    """As "Europe/Berlin". Without one, the clocks never change."""
    of_machines: tuple["Calendar", ...] = ()
    """Set by an instance whose machines differ: each one's calendar. Working time is when any of them has a shift."""
    worked: Worked | None = None
    """Set by an instance whose shifts were changed after a replan: these hold only after that."""

    def __post_init__(self) -> None:
        if not 1901 <= self.start.year <= 2200:
            raise InputError("the plan must start between 1901 and 2200.")
        object.__setattr__(self, "start", self.local(self.start))
        if self.start.fold or (self.time_zone and self._on_wall(0)):
            raise InputError("the plan starts in the hour that the clocks skip or repeat. Start it earlier or later.")
        if not self.days or not set(self.days) <= set(range(7)):
            raise InputError("the calendar has no working day. Choose at least one.")
        if not self.shifts or not all(spans for _, spans in self.weekday_shifts):
            raise InputError("the calendar has no shift. Give at least one.")
        if max(len(self.shifts_on(day)) for day in range(7)) + len(self.breaks) > MAX_SPANS:
            raise InputError(f"a day may have at most {MAX_SPANS} shifts and breaks together. Join some.")
        if not _periods(self, min(MAX_DAYS, 14 + 7 * len(self.days_off))).size:
            raise InputError("the breaks cover every shift, so no work could be done. Shorten them.")

    def shifts_on(self, weekday: int) -> tuple[Span, ...]:
        return dict(self.weekday_shifts).get(weekday, self.shifts) if weekday in self.days else ()

    def open_periods(self, days: int) -> Periods:
        """In minutes on the clock from the start, until the end of so many days."""
        return _periods(self, days)[:2].T

    def local(self, moment: datetime) -> datetime:
        """What the clock on the wall shows at a moment, which may be given with an offset from UTC."""
        if not moment.tzinfo:
            return moment
        if not self.time_zone:
            raise InputError(
                f"{moment.isoformat(' ', 'minutes')} has an offset from UTC, but the calendar has no time zone. "
                "Give it one, such as Europe/Berlin, or write the local time."
            )
        if not 1 < moment.year < 9999:  # There is no room to convert it, and no plan reaches it.
            return moment.replace(tzinfo=None)
        return moment.astimezone(UTC).astimezone(zone_named(self.time_zone)).replace(tzinfo=None)

    def unambiguous(self, moment: datetime) -> datetime:
        """For writing down: in the hour after the clocks go back, only its offset tells a date from an earlier one."""
        return moment.replace(tzinfo=zone_named(self.time_zone)) if moment.fold and self.time_zone else moment

    def clock_minutes(self, moment: datetime) -> float:
        moment = self.local(moment)
        return round(float(self._passed((moment - self.start) / timedelta(minutes=1), second=bool(moment.fold))), 6)

    def date_at(self, clock: float) -> datetime:
        """The inverse of `clock_minutes`."""
        wall = float(self._on_wall(clock))
        return (self.start + timedelta(minutes=wall)).replace(fold=int(self._passed(wall) < clock - 1))

    def dates_at(self, clock: Floats) -> NDArray[np.datetime64]:
        """To the second."""
        return np.datetime64(self.start, "s") + np.rint(self._on_wall(clock) * 60).astype("timedelta64[s]")

    def _on_wall(self, clock: Any) -> Any:
        return clock_changes(self.time_zone, self.start).on_wall(clock) if self.time_zone else clock

    def _passed(self, wall: Any, *, second: bool = False) -> Any:
        return clock_changes(self.time_zone, self.start).passed(wall, second=second) if self.time_zone else wall

    def moments(self, minutes: ArrayLike, *, ending: bool = False) -> NDArray[np.datetime64]:
        """When so many working minutes have passed, to the second.

        Where that falls on a pause, work that is `ending` ends before the pause and other work starts after it.
        """
        return self.dates_at(self.on_clock(minutes, ending=ending))

    def on_clock(self, minutes: ArrayLike, *, ending: bool) -> Floats:
        """As `moments`, in minutes from the start."""
        worked = np.asarray(minutes, dtype=float)
        opens, _, before, after = self._periods_until(worked.max(initial=0))
        period = np.searchsorted(after, worked, side="left" if ending else "right")
        return np.where(worked < 0, worked, opens[period] + worked - before[period])

    def moment(self, minutes: float, *, ending: bool = False) -> datetime:
        clock = self.on_clock([minutes], ending=ending)
        moment: datetime = self.dates_at(clock)[0].item()
        return moment.replace(fold=self.date_at(clock.item()).fold) if self.time_zone else moment

    def minutes(self, moment: datetime) -> float:
        """The working minutes from the start to `moment`. Before the start they are plain minutes, below 0."""
        return self.working_time(self.clock_minutes(moment))

    def working_time(self, clock: float) -> float:
        """As `minutes`, of a moment that is given in minutes from the start."""
        if clock <= 0:
            return round(clock, 6)
        opens, closes = self._open_until(clock).T
        return round(float((closes - opens).sum()), 6)

    def worked_until(self, clock: float) -> Worked:
        return Worked(clock, tuple(map(tuple, united(self._open_until(clock)).tolist())))

    def after(self, worked: Worked) -> "Calendar":
        """These shifts, once those that were `worked` are over."""
        plain = replace(self, worked=None)
        return plain if plain.worked_until(worked.until) == worked else replace(self, worked=worked)

    def _open_until(self, clock: float) -> Periods:
        return self.open_periods(min(MAX_DAYS, 2 ** int(clock / DAY + 16).bit_length())).clip(0, clock)

    def pauses(self, until: float) -> list[tuple[float, float]]:
        """Each pause before `until` working minutes: where it falls in working minutes, and how long it lasts."""
        opens, closes, _, after = self._periods_until(until)
        count = int(np.searchsorted(after, until))
        return list(zip(after[:count].tolist(), (opens[1 : count + 1] - closes[:count]).tolist(), strict=True))

    def in_words(self) -> str:
        start = f"{self.start:%a} {self.start.day} {self.start:%b %Y %H:%M}"
        return f"Starts {start}{f' ({self.time_zone})' * bool(self.time_zone)}; works {self.hours_in_words()}."

    def hours_in_words(self) -> str:
        parts = ["every day" if len(set(self.days)) == 7 else ", ".join(WEEKDAYS[day] for day in sorted(self.days))]
        parts.append("around the clock" if self.shifts == AROUND_THE_CLOCK else _spans_in_words(self.shifts))
        parts += [f"on {WEEKDAYS[day]} {_spans_in_words(spans)}" for day, spans in sorted(self.weekday_shifts)]
        if self.breaks:
            parts.append(f"breaks {_spans_in_words(self.breaks)}")
        if self.days_off:
            parts.append("closed on " + ", ".join(f"{day.day} {day:%b}" for day in sorted(self.days_off)))
        parts += [f"overtime on {day.day} {day:%b} {_spans_in_words((span,))}" for day, span in sorted(self.overtime)]
        return "; ".join(parts)

    def reaches(self, minutes: float) -> bool:
        """Whether so many working minutes pass within MAX_DAYS."""
        return any(_periods(self, days)[3, -1:].sum() > minutes for days in _LENGTHS)

    def _periods_until(self, minutes: float) -> Floats:
        for days in _LENGTHS:
            periods = _periods(self, days)
            if periods.size and periods[3, -1] > minutes:
                return periods
        raise InputError(f"on this calendar the plan could take over {MAX_DAYS // 365} years. Check the times' unit.")


@dataclass(frozen=True)
class OwnHours:
    """What differs, for one machine, from the plant's calendar. None is as in the plant."""

    machine: str
    days: tuple[int, ...] | None = None
    shifts: tuple[Span, ...] | None = None
    """These hold on all its days, unless it has `weekday_shifts` of its own too."""
    breaks: tuple[Span, ...] | None = None
    days_off: tuple[date, ...] | None = None
    weekday_shifts: tuple[tuple[int, tuple[Span, ...]], ...] | None = None
    overtime: tuple[tuple[date, Span], ...] | None = None

    def within(self, plant: Calendar) -> Calendar:
        own = {key: value for key, value in vars(self).items() if value is not None and key != "machine"}
        inherited = replace(plant, weekday_shifts=() if self.shifts else plant.weekday_shifts, of_machines=())
        return replace(inherited, **own)


@functools.lru_cache(maxsize=256)
def _periods(calendar: Calendar, days: int) -> Floats:
    """Four rows: when each working period opens and closes, and the working minutes before and after it."""
    if calendar.of_machines:
        opening, closing = united(np.vstack([each.open_periods(days) for each in set(calendar.of_machines)])).T
    else:
        opening, closing = _own_periods(calendar, days).T
    after = np.cumsum(closing - opening).round(6)
    return np.array([opening, closing, np.append(0, after)[:-1], after])


def _own_periods(calendar: Calendar, days: int) -> Periods:
    first, midnight = calendar.start.date(), -_minute_of(calendar.start.time())
    numbers = np.arange(-1, days + 1)
    working = numbers[~np.isin(numbers, [(day - first).days for day in calendar.days_off])]

    def on(day_numbers: ArrayLike, spans: Iterable[Span]) -> Periods:
        edges = [(_minute_of(a), _minute_of(b) + DAY * (b <= a)) for a, b in spans]
        on_wall = midnight + DAY * np.reshape(day_numbers, (-1, 1, 1)) + np.reshape(edges, (-1, 2))
        return calendar._passed(on_wall.reshape(-1, 2))

    shifts = [on(working[(working + first.weekday()) % 7 == day], calendar.shifts_on(day)) for day in range(7)]
    shifts += [on((day - first).days, [span]) for day, span in calendar.overtime]
    # Rounded, so that a shift which ends as the next begins leaves no gap of float noise.
    end = midnight + days * DAY
    periods = without(np.vstack(shifts).round(9), on(numbers, calendar.breaks).round(9), 0, end)
    if worked := calendar.worked:
        return united(np.vstack([np.reshape(worked.periods, (-1, 2)), periods.clip(worked.until)]).clip(0, end))
    return periods


def _minute_of(clock: time) -> float:
    return clock.hour * 60 + clock.minute + clock.second / 60


def _spans_in_words(spans: tuple[Span, ...]) -> str:
    return " and ".join(f"{begin:%H:%M}–{end:%H:%M}" for begin, end in spans)
