"""Columns that say when: dates, or working minutes from the plan's start."""

import math
import re
from datetime import date, datetime, time, timedelta

from fmcsp.io.tables.headings import words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.sheet import Cell, fault_in, text_of
from fmcsp.io.tables.table import Table
from fmcsp.io.tables.times import is_blank, looks_like_time, read_times

When = date | float | None
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"(?:(?<=\d)t|[\s,]+)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = (43_831, 54_789)
"""The years 2020 to 2049, as a spreadsheet counts days."""


def read_moments(table: Table, column: int, inquiry: Inquiry, *, numbers_are_minutes: bool = False) -> list[When]:
    """One for each row. A day without a time of day stays a `date`."""
    heading = table.headings[column]
    numbers_are_minutes |= heading.unit is not None
    cells = {row: table.cell(row, column) for row in table.rows if not is_blank(table.cell(row, column))}
    dated = {row: found for row, cell in cells.items() if (found := readings(cell))}
    moments: dict[int, When] = dict(_settle(table, column, dated, inquiry))
    for row, cell in cells.items():
        if heading.role == "due" and isinstance(cell, float) and -math.inf < cell < 0:  # overdue at the start
            moments[row] = cell * (heading.unit or 1)
    others = [(row, column) for row in cells if row not in moments]
    what = "a date such as 2027-01-08 14:00, or working minutes from the start"
    values = read_times(table, others, heading, inquiry, units=[heading.unit or 1] * len(others), what=what)
    for (row, _), value in zip(others, values, strict=True):
        cell, place = cells[row], table.sheet.at(row, column)
        moments[row] = value
        if numbers_are_minutes or fault_in(cell) or not looks_like_time(cell):
            continue
        if _EXCEL_DAYS[0] <= value < _EXCEL_DAYS[1]:
            moment = _EXCEL_EPOCH + timedelta(minutes=round(value * 1440))
            moments[row] = moment if value % 1 else moment.date()
            inquiry.notes.append(f"The numbers under '{heading.text}' were read as a spreadsheet's dates.")
        elif dated or "date" in words(heading.text) or isinstance(cell, timedelta) or ":" in text_of(cell):
            inquiry.problems.append(
                f"{place}: '{text_of(cell)}' is not a whole date. Write it as 2027-01-08 14:00, or, if it is working "
                f"time from the start, head the column '{heading.name} (min)'."
            )
        else:
            inquiry.notes.append(f"The numbers under '{heading.text}' are working minutes from the start.")
    return [moments.get(row) for row in table.rows]


def as_datetime(moment: date, default: time = time.min) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, default)


def _settle(table: Table, column: int, dated: dict[int, dict[str, date]], inquiry: Inquiry) -> dict[int, date]:
    orders = {next(iter(found)) for found in dated.values() if len(found) == 1}
    doubtful = next((row for row, found in dated.items() if len(set(found.values())) > 1), None)
    order = next(iter(orders), "dmy")
    if doubtful is not None and len(orders) != 1:
        order = inquiry.ask(
            f"{table.sheet.at(doubtful, column)}: which comes first in '{table.text(doubtful, column)}', "
            "the day or the month?",
            "date_order",
            {each: f"It is {day.day} {day:%B %Y}" for each, day in dated[doubtful].items()},
            table.preview(doubtful),
        )
    return {row: found.get(order) or next(iter(found.values())) for row, found in dated.items()}


def readings(cell: Cell) -> dict[str, date]:
    """What a cell means if the day comes first ("dmy") and if the month does ("mdy"), where it can."""
    if isinstance(cell, date):
        return dict.fromkeys(("dmy", "mdy"), cell) if not getattr(cell, "tzinfo", None) else {}
    text = _WEEKDAY.sub("", " ".join(text_of(cell)[:80].casefold().split()))
    clock = _TIME.search(text)
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text[: clock.start()] if clock else text)
    parts = re.split(r"[\s,./-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).rstrip("."))
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first.isalpha():
        orders = dict.fromkeys(("dmy", "mdy"), (third, first, second))
    elif len(first) == 4:
        orders = dict.fromkeys(("dmy", "mdy"), (first, second, third))
    elif second.isalpha() or text.count(".") >= 2:  # Dots are used only where the day comes first.
        orders = dict.fromkeys(("dmy", "mdy"), (third, second, first))
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    return {order: found for order, fields in orders.items() if (found := _moment(*fields, clock))}


def _moment(year: str, month: str, day: str, clock: re.Match[str] | None) -> date | None:
    named = (number for number, name in enumerate(_MONTHS.split(), 1) if len(month) > 2 and name.startswith(month))
    try:
        found = date(int(year) + 2000 * (len(year) == 2), next(named, 0) or int(month), int(day))
        if not 1901 <= found.year <= 2200:
            return None
        if not clock:
            return found
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        midnight = hour == 24 and clock[2] == "00"
        return datetime.combine(found, time(hour - 24 * midnight, int(clock[2]), int(clock[3] or 0))) + timedelta(
            midnight
        )
    except (ValueError, OverflowError):
        return None
