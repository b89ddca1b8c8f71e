"""The optional table of settings: the plan's name, when the shop works, and what the line allows."""

import csv
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

from fmcsp.errors import InputError, did_you_mean, located
from fmcsp.io import calendar_text
from fmcsp.io.tables.cells.dates import as_datetime, readings
from fmcsp.io.tables.cells.sheet import Cell, key, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.time.calendar import Calendar
from fmcsp.model.time.zones import computer_zone, zone_named, zone_names

FORMATS = ("fmcsp-workbook 1", "fmcsp-workbook 2", "fmcsp-workbook 3")
CALENDAR_SETTINGS: dict[str, Callable[[str], Any]] = {
    "days": calendar_text.parse_days,
    "shifts": calendar_text.parse_spans,
    "breaks": calendar_text.parse_breaks,
    "days off": calendar_text.parse_dates,
    "weekday shifts": calendar_text.parse_weekday_shifts,
    "overtime": calendar_text.parse_overtime,
}
NONE = "none"
_ANSWERS = {"blank times": ("skip", "zero"), "combine": ("longest", "sum")}
_SWITCHES = ("split families", "overtaking")
_SETTINGS = ("format", "name", "unit", "start", "time zone", *CALENDAR_SETTINGS, *_SWITCHES, "pinned jobs", *_ANSWERS)


@dataclass(frozen=True)
class PlanSettings:
    name: str = ""
    unit: str = "min"
    calendar: Calendar | None = None
    split_families: bool = False
    overtaking: bool = False
    pinned_jobs: tuple[str, ...] = ()
    answers: Mapping[str, str] = field(default_factory=dict)
    """To questions that the other tables would raise."""
    place: str = ""
    is_saved: bool = False
    """The workbook is one of this program's own."""
    stated: Mapping[str, Any] = field(default_factory=dict)
    """Of the fields above that an Instance has too, those that the table fills in."""

    def pins(self, jobs: Collection[str], inquiry: Inquiry) -> tuple[str, ...]:
        spellings = {key(job): job for job in jobs} if self.pinned_jobs else {}
        inquiry.problems += [
            f"{self.place}: the pinned job '{name}' is not among the jobs.{did_you_mean(name, jobs) or ' Remove it.'}"
            for name in self.pinned_jobs
            if key(name) not in spellings
        ]
        return tuple(spellings.get(key(name), name) for name in self.pinned_jobs)


def read_plan(table: Table, inquiry: Inquiry, earlier: Calendar | None = None) -> PlanSettings:
    """Whatever the table leaves open of the start and the hours is as in an `earlier` calendar."""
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

    def given(*names: str) -> dict[str, Any]:
        return {name.replace(" ", "_"): found[name] for name in names if name in found}

    hours = given("start", *CALENDAR_SETTINGS)
    if hours and "start" not in found and not earlier:
        inquiry.notes.append(f"{table.sheet.place}: there is no Start, so the working hours were left out.")
    hours |= given("time zone")
    with located(table.sheet.place):
        if "start" in found and "time_zone" not in hours and not earlier:
            # Workbooks of the first formats were saved when plans had no zone, and must keep their numbers.
            was_stored = key(found.get("format", "")) in FORMATS[:2]
            hours["time_zone"] = "" if was_stored else inquiry.time_zone or computer_zone()
        calendar = replace(earlier, **hours) if earlier else Calendar(**hours) if "start" in found else None
    others = given("name", "unit", "pinned jobs", *_SWITCHES)
    stated = given("name", *_SWITCHES)
    # A saved workbook holds the rules as they were settled.
    answers = given(*_ANSWERS) | ({"uncovered_changes": "zero"} if "format" in found else {})
    others["is_saved"] = "format" in found
    return PlanSettings(calendar=calendar, answers=answers, place=table.sheet.place, stated=stated, **others)


def _setting(name: str, cell: Cell) -> object:
    text = text_of(cell)
    if name == "start":
        return parse_start(cell)
    if name == "time zone":
        return parse_zone(text)
    if name == "format" and key(text) not in FORMATS:
        raise InputError(f"this version reads up to '{FORMATS[-1]}', not '{text}'. Update the program.")
    if name == "unit":
        if key(text) not in ("min", "minutes", NONE):
            raise InputError("the unit is 'min' or 'none'. Put other units in the headings, as in 'Coat (h)'.")
        return "" if key(text) == NONE else "min"
    if name in _ANSWERS and key(text) not in _ANSWERS[name]:
        raise InputError(f"expected {' or '.join(_ANSWERS[name])}, but found '{text}'. Correct the cell.")
    if name == "pinned jobs":
        return tuple(filter(None, next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))))
    if name in CALENDAR_SETTINGS:
        return parse_hours(name, cell)
    return parse_switch(cell) if name in _SWITCHES else text


def parse_hours(name: str, cell: Cell) -> Any:
    """One of CALENDAR_SETTINGS."""
    text = f"{cell:%Y-%m-%d}" if isinstance(cell, date) else text_of(cell)
    return CALENDAR_SETTINGS[name]("" if key(text) == NONE else text)


def parse_zone(text: str) -> str:
    spellings = {key(name.replace("_", " ")): name for name in zone_names()}
    return "" if key(text) == NONE else zone_named(spellings.get(key(text.replace("_", " ")), text)).key


def parse_switch(cell: Cell) -> bool:
    text = key(text_of(cell))
    if text not in ("yes", "y", "true", "1", "x", "no", "n", "false", "0"):
        raise InputError(f"expected yes or no, but found '{text_of(cell)}'. Correct the cell.")
    return text in ("yes", "y", "true", "1", "x")


def parse_start(cell: Cell) -> datetime:
    found = set(readings(cell).values())
    if len(found) != 1:
        raise InputError(f"'{text_of(cell)}' is not a plain date and time. Write it as 2027-01-04 06:00.")
    return as_datetime(found.pop())
