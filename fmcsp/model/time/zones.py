"""Time zones: how far the clock on the wall runs ahead of the time that has really passed."""

import functools
from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from tzlocal import get_localzone_name

from fmcsp.errors import InputError, did_you_mean

_WEEK = 7 * 24 * 60
_WEEKS = 2400
"""To either side of a plan's start, which is further than a calendar reaches."""


@functools.cache
def zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def zone_named(name: str) -> ZoneInfo:
    if name not in zone_names():
        hint = did_you_mean(name, zone_names()) or " Name it by a city, as Europe/Berlin or America/Chicago."
        raise InputError(f"'{name}' is not a time zone.{hint}")
    return ZoneInfo(name)


def computer_zone() -> str:
    try:
        return get_localzone_name() or "UTC"
    except (LookupError, ValueError):
        raise InputError("this computer's time zone has no name. Give the plan one, as Europe/Berlin.") from None


class ClockChanges:
    """Maps between the minutes that have passed since `start` and those that the clock on the wall has moved on."""

    def __init__(self, zone: str, start: datetime) -> None:
        first = start.replace(tzinfo=zone_named(zone))
        origin, rules = first.astimezone(UTC), first.tzinfo

        def lead(minutes: int) -> float:
            wall = (origin + timedelta(minutes=minutes)).astimezone(rules).replace(tzinfo=None)
            return (wall - start) / timedelta(minutes=1) - minutes

        def change_in(week: int) -> float:
            """Clocks change on the minute, even if the plan starts between two."""
            before = lead(week)
            minute = week + bisect_left(range(week, week + _WEEK), True, key=lambda each: lead(each) != before)
            return minute - (start.second + start.microsecond / 1e6) / 60

        weeks = [(week, lead(week)) for week in range(-_WEEKS * _WEEK, _WEEKS * _WEEK, _WEEK)]
        changed = [(change_in(week), after) for (week, before), (_, after) in pairwise(weeks) if before != after]
        self._changes = np.array([-np.inf, *(minute for minute, _ in changed), np.inf])
        self._leads = np.array([weeks[0][1], *(after for _, after in changed)])
        self._wall_from, self._wall_until = self._changes[:-1] + self._leads, self._changes[1:-1] + self._leads[:-1]

    def on_wall(self, passed: Any) -> Any:
        return passed + self._leads[self._changes[1:-1].searchsorted(passed, "right")]

    def passed(self, wall: Any, *, second: bool = False) -> Any:
        """A time that is skipped means the moment of the change. One that comes twice is the first, or the `second`."""
        if second:
            period = self._wall_from.searchsorted(wall, "right") - 1
        else:
            period = self._wall_until.searchsorted(wall, "right")
        return np.minimum(np.maximum(wall - self._leads[period], self._changes[period]), self._changes[period + 1])


clock_changes = functools.lru_cache(maxsize=32)(ClockChanges)
