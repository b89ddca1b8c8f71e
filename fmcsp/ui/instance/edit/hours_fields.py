"""The plant's calendar as text fields and its machines' own hours as a table, and back."""

from collections.abc import Callable, Mapping
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import pandas as pd

from fmcsp.errors import located
from fmcsp.io import calendar_text as text
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import WEEKDAYS, Calendar, OwnHours
from fmcsp.questions import today
from fmcsp.ui.instance.edit.text_cells import Problems, text_rows
from fmcsp.ui.instance.users_zone import users_zone

NONE = "none"
"""For a machine that lacks what the plant has, since a blank means as in the plant."""


class HoursField(NamedTuple):
    label: str
    parse: Callable[[str], Any]
    write: Callable[[Any], str]


PARTS = {
    "shifts": HoursField("Shift hours", text.parse_spans, text.spans_text),
    "breaks": HoursField("Breaks", text.parse_breaks, text.spans_text),
    "days_off": HoursField("Days off", text.parse_dates, text.dates_text),
    "weekday_shifts": HoursField("Other hours by weekday", text.parse_weekday_shifts, text.weekday_shifts_text),
    "overtime": HoursField("Overtime", text.parse_overtime, text.overtime_text),
}
"""By the field's name in `Calendar` and in `OwnHours`."""
_COLUMNS = {"days": HoursField("Working days", text.parse_days, text.days_text), **PARTS}
HEADINGS = ("Machine", *(part.label for part in _COLUMNS.values()))


def to_fields(instance: Instance) -> dict[str, Any]:
    calendar = instance.calendar or _suggestion()
    days = [WEEKDAYS[day] for day in calendar.days]
    texts = {name: part.write(getattr(calendar, name)) for name, part in PARTS.items()}
    return {
        "day": calendar.start.date(),
        "clock": calendar.start.time(),
        "zone": calendar.time_zone,
        "days": days,
        **texts,
    }


def from_fields(fields: Mapping[str, Any]) -> Calendar:
    parts = {}
    for name, part in PARTS.items():
        with located(part.label):
            parts[name] = part.parse(fields[name])
    days = tuple(sorted(map(WEEKDAYS.index, fields["days"])))
    return Calendar(datetime.combine(fields["day"], fields["clock"]), days, **parts, time_zone=fields["zone"])


def to_table(instance: Instance) -> pd.DataFrame:
    own = {each.machine: each for each in instance.own_hours}

    def cell(machine: str, name: str) -> str:
        value = getattr(own.get(machine), name, None)
        return "" if value is None else _COLUMNS[name].write(value) or NONE

    rows = [[machine, *(cell(machine, name) for name in _COLUMNS)] for machine in instance.machines]
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame) -> tuple[OwnHours, ...]:
    problems, hours = Problems(), []
    for machine, (_, *cells) in zip(instance.machines, text_rows(table), strict=True):
        own: dict[str, Any] = {}
        for (name, part), cell in zip(_COLUMNS.items(), cells, strict=True):
            if cell:
                with problems.at(machine, part.label):
                    own[name] = () if cell.casefold() == NONE else part.parse(cell)
        hours += [OwnHours(machine, **own)] * bool(own)
    problems.raise_any()
    return tuple(hours)


def _suggestion() -> Calendar:
    """One shift, Monday to Friday, from the next such day."""
    zone = users_zone()
    day = today.wall_clock(zone).date()
    first = day + timedelta(days=1 if day.weekday() < 4 else 7 - day.weekday())
    return Calendar(datetime.combine(first, time(6)), tuple(range(5)), ((time(6), time(14)),), time_zone=zone)
