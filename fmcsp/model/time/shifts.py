"""Where a plan's shifts and working days begin. Each lasts until the next begins, so that no work falls between two."""

from datetime import datetime, timedelta
from itertools import groupby

from fmcsp.model.time.calendar import Calendar


def shift_starts(calendar: Calendar, until: datetime) -> list[datetime]:
    """The plan's start, and then those of the shifts before `until`. Overtime counts as a shift on a day off only."""
    first = calendar.start.date()
    starts = set[datetime]()
    for day in (first + timedelta(days) for days in range((until.date() - first).days + 1)):
        usual = () if day in calendar.days_off else calendar.shifts_on(day.weekday())
        spans = usual or [span for when, span in calendar.overtime if when == day]
        starts |= {datetime.combine(day, begin) for begin, _ in spans}
    return [calendar.start, *sorted(start for start in starts if calendar.start < start < until)]


def day_starts(calendar: Calendar, until: datetime) -> list[datetime]:
    """A working day begins with the first shift of any machine, so a night shift belongs to the day before."""
    starts = sorted({start for own in calendar.of_machines or [calendar] for start in shift_starts(own, until)})
    return [next(own) for _, own in groupby(starts, datetime.date)]
