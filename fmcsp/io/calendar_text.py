"""The parts of a shift calendar as people type them: "Mon-Fri", "06:00-14:00, 14:00-22:00", "2027-01-01"."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, time

from fmcsp.errors import InputError
from fmcsp.model.time.calendar import WEEKDAYS, Span

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DASH = re.compile(r"\s*[-–—]\s*|\s+to\s+", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{1,2})(?:[:.](\d\d)(?::(\d\d))?)?")


def parse_days(text: str) -> tuple[int, ...]:
    """Monday is 0. A range may run over the weekend, as "Sun-Thu" does."""
    days: set[int] = set()
    for item in _items(text):
        ends = [_day(name) for name in _DASH.split(item, maxsplit=1)]
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(sorted(days))


def parse_spans(text: str) -> tuple[Span, ...]:
    return tuple(_span(item) for item in _items(text))


def parse_breaks(text: str) -> tuple[Span, ...]:
    breaks = parse_spans(text)
    for span in filter(is_backwards, breaks):
        raise InputError(
            f"the break {spans_text([span])} ends before it begins. Write it on the 24-hour clock, earlier time first."
        )
    return breaks


def is_backwards(span: Span) -> bool:
    """A break may last the night. One from midday or for most of a day is a slip, as 12:30-1:00 and 15:30-15:00 are."""
    begin, end = span
    return time(0) < end < begin and (begin.hour < 14 or begin.hour - end.hour < 6)


def parse_dates(text: str) -> tuple[date, ...]:
    """Only year-month-day is taken: 03/04/2027 could be in March or in April."""
    return tuple(_date(item) for item in _items(text))


def parse_weekday_shifts(text: str) -> tuple[tuple[int, tuple[Span, ...]], ...]:
    """As "Mon-Thu 06:00-14:00, 14:00-22:00; Fri 06:00-12:00"."""
    shifts: dict[int, tuple[Span, ...]] = {}
    for days, span in _headed_spans(text, r"[^\W\d]\D*?", "Fri 06:00-12:00"):
        shifts |= {day: (*shifts.get(day, ()), span) for day in parse_days(days)}
    return tuple(sorted(shifts.items()))


def parse_overtime(text: str) -> tuple[tuple[date, Span], ...]:
    """As "2027-01-09 06:00-14:00; 2027-01-12 22:00-02:00"."""
    return tuple((_date(day), span) for day, span in _headed_spans(text, r"\d{4}-\d+-\d+", "2027-01-09 06:00-14:00"))


def days_text(days: Iterable[int]) -> str:
    return ", ".join(WEEKDAYS[day] for day in days)


def spans_text(spans: Iterable[Span]) -> str:
    return ", ".join("-".join(end.isoformat("seconds" if end.second else "minutes") for end in span) for span in spans)


def dates_text(dates: Iterable[date]) -> str:
    return ", ".join(day.isoformat() for day in dates)


def weekday_shifts_text(shifts: Iterable[tuple[int, Iterable[Span]]]) -> str:
    return "; ".join(f"{WEEKDAYS[day]} {spans_text(spans)}" for day, spans in shifts)


def overtime_text(overtime: Iterable[tuple[date, Span]]) -> str:
    return "; ".join(f"{day} {spans_text([span])}" for day, span in overtime)


def _headed_spans(text: str, heading: str, example: str) -> Iterator[tuple[str, Span]]:
    """Each span with the day that stands before it, or before an earlier one."""
    day = ""
    for item in _items(text):
        if match := re.fullmatch(rf"({heading}):?\s+(\d.*)", item):
            day, item = match.groups()
        if not day or not _CLOCK.fullmatch(_DASH.split(item)[0]):
            raise InputError(f"'{item}' is not a day with its hours. Write it as {example}.")
        yield day, _span(item)


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split(r"[,;\n]|\band\b", text) if item.strip()]


def _day(name: str) -> int:
    matches = [day for day, full in enumerate(_DAY_NAMES) if full.startswith(name.casefold())]
    if len(matches) != 1:
        raise InputError(f"'{name}' is not a day of the week. Write days as Mon-Fri, or as Mon, Wed.")
    return matches[0]


def _span(item: str) -> Span:
    try:
        begin, end = _DASH.split(item)
        return _clock(begin), _clock(end)
    except ValueError:
        raise InputError(f"'{item}' is not a span of time. Write it on the 24-hour clock, as 06:00-14:00.") from None


def _clock(text: str) -> time:
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError(text)
    hour, minute, second = (int(part or 0) for part in match.groups())
    return time(0) if (hour, minute, second) == (24, 0, 0) else time(hour, minute, second)


def _date(item: str) -> date:
    try:
        return date.fromisoformat(item)
    except ValueError:
        raise InputError(f"'{item}' is not a date. Write year, month and day, as 2027-01-31.") from None
