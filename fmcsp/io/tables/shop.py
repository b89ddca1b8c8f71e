"""The optional Machines and Plan tables: how the shop stands, and when it works."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from fmcsp.errors import InputError, did_you_mean, located
from fmcsp.io import calendar_text
from fmcsp.io.tables.dates import When, as_datetime, read_moments, readings
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.sheet import Cell, key, text_of
from fmcsp.io.tables.table import Table
from fmcsp.model.calendar import Calendar

FORMAT = "fmcsp-workbook 1"
CALENDAR_SETTINGS = {
    "days": calendar_text.parse_days,
    "shifts": calendar_text.parse_spans,
    "breaks": calendar_text.parse_breaks,
    "days off": calendar_text.parse_dates,
}
_SETTINGS = ("format", "name", "unit", "start", *CALENDAR_SETTINGS)


@dataclass(frozen=True)
class Machine:
    name: str
    set_up_for: str
    free_from: When
    place: str


@dataclass(frozen=True)
class Plan:
    name: str = ""
    unit: str = "min"
    calendar: Calendar | None = None


def read_machines(table: Table, inquiry: Inquiry) -> dict[str, Machine]:
    """By the key of their names, in the table's order."""
    column, family = table.columns("machine")[0], next(iter(table.columns("set_up_for")), None)
    free: list[When] = [None] * len(table.rows)
    for each in table.columns("free_from")[:1]:
        free = read_moments(table, each, inquiry, numbers_are_minutes=True)
    machines = {}
    for row, moment in zip(table.rows, free, strict=True):
        name, place = table.name(row, column, inquiry), table.sheet.at(row, column)
        if not name or key(name) in machines:
            inquiry.problems.append(f"{place}: the machine needs a name of its own.")
        else:
            place = table.sheet.at(row, column if family is None else family)
            machines[key(name)] = Machine(name, table.name(row, family, inquiry), moment, place)
    return machines


def ready_time(machine: Machine | None, calendar: Calendar | None, inquiry: Inquiry) -> float:
    free = machine.free_from if machine else None
    if not isinstance(free, date):
        return free or 0
    if calendar:
        return max(0, calendar.minutes(as_datetime(free)))
    inquiry.problems.append(
        f"a machine is free from {text_of(free)}, but the plan has no start. Give Start on the Plan sheet, or --start."
    )
    return 0


def read_plan(table: Table, inquiry: Inquiry) -> Plan:
    setting, value = table.columns("setting")[0], table.columns("value")[0]
    found: dict[str, Any] = {}
    for row in table.rows:
        name, cell = key(table.text(row, setting)), table.cell(row, value)
        if name not in _SETTINGS:
            hint = did_you_mean(name, _SETTINGS)
            inquiry.notes.append(f"{table.sheet.at(row, setting)}: '{name}' is no setting, and was left out.{hint}")
        elif cell is not None:
            try:
                with located(table.sheet.at(row, value)):
                    found[name] = _setting(name, cell)
            except InputError as error:
                inquiry.problems.append(str(error))
    hours = {name.replace(" ", "_"): found[name] for name in CALENDAR_SETTINGS if name in found}
    if hours and "start" not in found:
        inquiry.notes.append(f"{table.sheet.place}: there is no Start, so the working hours were left out.")
    with located(table.sheet.place):
        calendar = Calendar(found["start"], **hours) if "start" in found else None
    return Plan(found.get("name", ""), found.get("unit", "min"), calendar)


def _setting(name: str, cell: Cell) -> object:
    text = text_of(cell)
    if name == "start":
        return parse_start(cell)
    if name == "format" and key(text) != FORMAT:
        raise InputError(f"this version reads '{FORMAT}', not '{text}'. Update the program.")
    if name == "unit":
        if key(text) not in ("min", "minutes", "none"):
            raise InputError("the unit is 'min' or 'none'. Put other units in the headings, as in 'Coat (h)'.")
        return "" if key(text) == "none" else "min"
    if name in CALENDAR_SETTINGS:
        return CALENDAR_SETTINGS[name](f"{cell:%Y-%m-%d}" if isinstance(cell, date) else text)
    return text


def parse_start(cell: Cell) -> datetime:
    found = set(readings(cell).values())
    if len(found) != 1:
        raise InputError(f"'{text_of(cell)}' is not a plain date and time. Write it as 2027-01-04 06:00.")
    return as_datetime(found.pop())
