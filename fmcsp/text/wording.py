"""Times and amounts in a planner's words, for pages, charts and exports alike."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.time.clock import moment_at
from fmcsp.model.time.ticks import Floats

_LAST_MINUTE = datetime(9999, 12, 31, 23, 59)
"""Order systems give that day for "no date"."""
_LONG = 600
"""Minutes. In a longer time, parts of a minute are noise."""


def number(value: float, decimals: int = 2) -> str:
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def figure(value: float) -> str:
    """A time for a table. Seconds are kept as rounded minutes, so the last decimals of their sums are noise."""
    return number(value, 3 if abs(value) >= 1 else 6)


def count(how_many: int, noun: str, plural: str = "") -> str:
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def names(all_names: Sequence[str], most: int | None = None) -> str:
    """For example "A, B and 3 more"."""
    shown = all_names[:most]
    return ", ".join(shown) + f" and {len(all_names) - len(shown):,} more" * (len(shown) < len(all_names))


def duration(value: float, unit: str) -> str:
    """For example "25 min", "2 h 5 min", or a bare number where the unit is unknown."""
    if value < 0:
        return f"-{duration(-value, unit)}"
    decimals = 1 if value >= 1 else 6 if value < 0.01 else 2
    if not unit:
        return number(value, max(decimals, 2))
    hours, minutes = divmod(round(float(value), decimals if value < _LONG else 0), 60)
    parts = [f"{hours:,.0f} h"] * (hours > 0) + [f"{number(minutes, decimals)} min"] * (minutes > 0 or not hours)
    return " ".join(parts)


def difference(value: float, unit: str) -> str:
    """A duration for use in a sentence, where a bare number would not read."""
    return duration(value, unit) if unit else f"{duration(value, unit)} time unit{'' if value == 1 else 's'}"


def clock(when: datetime, with_date: bool = True) -> str:
    """For example "Fri 8 Jan 14:00", to the nearest minute."""
    when = min(when, _LAST_MINUTE) + timedelta(seconds=30)
    return f"{when:%a} {when.day} {when:%b %H:%M}" if with_date else f"{when:%a %H:%M}"


def moment(instance: Instance, time: float | datetime, *, ending: bool = False) -> str:
    """A clock time where there is a calendar, else the time from the start."""
    calendar = instance.calendar
    if isinstance(time, datetime):
        return clock(calendar.local(time) if calendar else time)
    return clock(calendar.moment(time, ending=ending)) if calendar else duration(time, instance.unit)


def clock_time(instance: Instance, minutes: float) -> str:
    """As `moment`, of a time on the clock from the plan's start."""
    return moment(instance, moment_at(instance.calendar, minutes))


def at(instance: Instance, minutes: float) -> str:
    """A `clock_time` to follow a verb: "on Fri 8 Jan 14:00", or "after 13 h 5 min"."""
    return f"on {clock_time(instance, minutes)}" if instance.calendar else f"after {difference(minutes, instance.unit)}"


def spans(instance: Instance, starts: Floats, ends: Floats) -> list[str]:
    """From when to when, for many things at once."""
    if calendar := instance.calendar:
        begun = calendar.on_clock(starts, ending=False)
        ended = np.maximum(begun, calendar.on_clock(ends, ending=True))
        pairs = zip(calendar.dates_at(begun).tolist(), calendar.dates_at(ended).tolist(), strict=True)
        return [f"{clock(start)} to {clock(end, with_date=False)}" for start, end in pairs]
    pairs = zip(starts.tolist(), ends.tolist(), strict=True)
    return [f"{duration(start, instance.unit)} to {duration(end, instance.unit)}" for start, end in pairs]


def late_count(late: int) -> str:
    return f"{count(late, 'job')} late" if late else "no job late"


def late_jobs(lateness: Floats, unit: str) -> str:
    """Empty where no job is late."""
    late = int(np.count_nonzero(lateness))
    if late < 2:
        return f"1 job late, by {difference(lateness.max(), unit)}" if late else ""
    return f"{late:,} jobs late, by up to {difference(lateness.max(), unit)}"


def late_by(instance: Instance, lateness: float) -> str:
    return f"{difference(lateness, instance.unit)} late"


def due(instance: Instance, job: Job) -> str:
    """To follow "is due"."""
    if instance.calendar and job.due_date:
        return clock(job.due_date)
    return f"{'' if instance.calendar else 'at '}{moment(instance, job.due or 0, ending=True)}"


def going_ahead_without(instance: Instance, dropped: str) -> str:
    """Empty unless other orders wait for the one that is dropped."""
    waiting = [job.name for job in instance.all_jobs if dropped in job.components]
    return f"{names(waiting)} can then go ahead, as if {dropped} were in stock." * bool(waiting)


def finish(instance: Instance, end: float) -> str:
    """To follow a verb: "by Fri 8 Jan 14:00", or "in 13 h 5 min"."""
    return f"{'by' if instance.calendar else 'in'} {moment(instance, end, ending=True)}"


def percent(share: float) -> str:
    """Two digits that matter, and never "0%" for something that is there."""
    value = 100 * abs(share)
    return "under 0.01%" if 0 < value < 0.005 else f"{number(value, 0 if value >= 10 else 1 if value >= 1 else 2)}%"


LIMITS = (
    "A machine does one job at a time. Only the crews, tools and tanks that you enter are planned, and materials "
    "are not."
)
