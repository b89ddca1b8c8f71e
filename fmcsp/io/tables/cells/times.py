"""Numbers and durations, as people and spreadsheets write them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache

from fmcsp.io.tables.cells.duration_cells import taken_for_hours
from fmcsp.io.tables.cells.sheet import Cell, LabelledNumber, fault_in, key, text_of, with_unit
from fmcsp.io.tables.cells.table import JOB_KINDS, Position, Table
from fmcsp.io.tables.columns.headings import UNITS, Heading, measure, words
from fmcsp.io.tables.inquiry import Inquiry

BLANK, FORBIDDEN = math.nan, math.inf
MAX_MINUTES = 10**12
A_TIME = "a time such as 45, 1:20 or 1 h 20 min"
_UNIT_CHOICES = {"min": "Minutes", "h": "Hours", "s": "Seconds"}
_NUMBER = r"[.,]?\d(?:[\d.,'’]|\s(?=\d{3}(?!\d)))*(?:e[+-]?\d{1,3})?"
_PART = re.compile(rf"({_NUMBER})\s*([a-z]*)\.?\s*")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(h?)")
_OTHER_UNIT = re.compile(
    r"(?:[(\[]|\bin )(?:d|days?|shifts?|weeks?|ms)\b|(?:/|\bper )(?:day|shift|week)\b", re.IGNORECASE
)
"""Days and shifts have no fixed number of working minutes."""
_SPELLINGS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:(?:[{other}'’\s]\d{{2}})*[{other}'’\s]\d{{3}})+)(?:[{mark}](\d*))?(e.+)?")
    for mark, other in (".,", ",.")
}


def is_blank(cell: Cell) -> bool:
    return cell in (None, "-", "–", "—")


def is_forbidden(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in ("x", "×", "forbidden", "not allowed")


def looks_like_time(cell: Cell) -> bool:
    if isinstance(cell, str):
        return _readings(cell.lstrip("-−")) != (None, None)
    return isinstance(cell, float | timedelta)


@lru_cache(maxsize=2**16)
def _readings(text: str, unit: float = 1, minutes_and_seconds: bool = False) -> tuple[float | None, float | None]:
    """The minutes if the decimal mark is a point, and if it is a comma. None where the text cannot be read so."""
    text = text.casefold().lstrip("+'")
    if len(text) > 60:
        return None, None
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups()[:4])
        value = days * 1440 + hours * 60 + minutes + seconds / 60
        value /= 60 if minutes_and_seconds and not (clock[4] or clock[5]) else 1
        return value, value
    if re.fullmatch(r"pt[\d.hms]+", text):
        text = text[2:]
    parts = list(_PART.finditer(text))
    if not parts or "".join(part[0] for part in parts) != text:
        return None, None
    names = [part[2] for part in parts]
    if len(names) == 2 and UNITS.get(names[0]) == 60 and not names[1]:
        names[1] = "min"  # 1h20
    units = [unit] if names == [""] else [UNITS.get(name, 0) for name in names]
    if not all(units) or units != sorted(set(units), reverse=True):
        return None, None
    numbers = [part[1] for part in parts]
    return _sum(numbers, units, "."), _sum(numbers, units, ",")


def _sum(numbers: list[str], units: list[float], mark: str) -> float | None:
    total = 0.0
    for number, unit in zip(numbers, units, strict=True):
        if not (match := _SPELLINGS[mark].fullmatch(number)):
            return None
        total += float(re.sub(r"\D", "", match[1]) + f".{match[2] or 0}{match[3] or ''}") * unit
    return total


def read_times(
    table: Table,
    positions: Sequence[Position],
    heading: Heading,
    inquiry: Inquiry,
    *,
    units: Sequence[float],
    may_forbid: bool = False,
    what: str = A_TIME,
) -> list[float]:
    """The minutes in cells that belong together, given the unit of each. Problems are recorded and give 0."""
    values, doubts, marks = [], {}, set()
    as_hours = taken_for_hours(table, positions, inquiry) if heading.minutes_and_seconds else ()
    # A table of changeovers repeats a few texts many thousand times.
    plain: dict[tuple[Cell, float], float] = {}
    for index, ((row, column), unit) in enumerate(zip(positions, units, strict=True)):
        cell = table.sheet.rows[row].get(column)
        if isinstance(cell, LabelledNumber) and what == A_TIME:
            # In the sheet too, since a routing that is kept for next week keeps no formats.
            cell = table.sheet.rows[row][column] = _with_unit(cell, table, (row, column), inquiry)
        if (known := plain.get((cell, unit))) is not None:
            values.append(known)
            continue
        value: float | None = None
        if isinstance(cell, float):
            value = cell * unit
        elif isinstance(cell, timedelta):
            value = round(cell.total_seconds(), 2) / (3600 if (row, column) in as_hours else 60)
        elif is_blank(cell) or (may_forbid and is_forbidden(cell)):
            values.append(BLANK if is_blank(cell) else FORBIDDEN)
            continue
        elif isinstance(cell, str):
            point, comma = _readings(cell, unit, heading.minutes_and_seconds)
            value = comma if point is None else point
            if point is not None and comma is not None:
                if point != comma:
                    doubts[index] = {"point": point, "comma": comma}
            elif value is not None:
                marks.add("comma" if point is None else "point")
        if value is None or not 0 <= value < MAX_MINUTES:
            inquiry.problems.append(f"{table.sheet.at(row, column)}: {_complaint(cell, value, what)}")
            value = 0
        elif isinstance(cell, str) and index not in doubts:
            plain[cell, unit] = value
        values.append(value)
    if doubts:
        mark = marks.pop() if len(marks) == 1 else _decimal_mark(table, [positions[each] for each in doubts], inquiry)
        for index, readings in doubts.items():
            values[index] = readings[mark]
    return values


def _with_unit(cell: LabelledNumber, table: Table, position: Position, inquiry: Inquiry) -> Cell:
    text = f"{table.sheet.at(*position)}: the cell's format shows '{cell.label}' beside {cell:g}. Which unit is that?"
    option = f"format_unit:{cell.label}"
    option = next((each for each in inquiry.answers if key(each) == key(option)), option)
    unit = inquiry.ask(text, option, _UNIT_CHOICES | {"none": "It is no unit of time"}, table.preview(position[0]))
    return float(cell) if unit == "none" else with_unit(cell, unit)


def _complaint(cell: Cell, value: float | None, what: str) -> str:
    text = text_of(cell)[:60]
    if value is not None and value >= MAX_MINUTES:
        return f"'{text}' is too large; the limit is {MAX_MINUTES:g}. Correct the cell."
    if text.startswith(("-", "−")) and looks_like_time(cell):
        return f"'{text}' is negative. Give 0 or more."
    return fault_in(cell) or f"expected {what}, but found '{text}'. Correct the cell."


def _decimal_mark(table: Table, doubtful: list[Position], inquiry: Inquiry) -> str:
    commas = any("," in table.text(*position) for position in doubtful)
    if table.sheet.separator == "," and not commas and "decimal" not in inquiry.answers:
        return "point"  # A program that puts commas between cells writes decimal points.
    text = table.text(*doubtful[0])
    point, comma = _readings(text)
    return inquiry.ask(
        f"{table.sheet.at(*doubtful[0])}: '{text}' could be {point:g} or {comma:g}. Which is the decimal mark?",
        "decimal",
        {"point": f"A point: it is {point:g}", "comma": f"A comma: it is {comma:g}"},
        table.preview(doubtful[0][0]),
    )


def units_down(table: Table, heading: Heading, rows: Sequence[int], inquiry: Inquiry) -> list[float]:
    return [each.unit or 1 for each in measures_down(table, heading, rows, inquiry)]


def measures_down(table: Table, heading: Heading, rows: Sequence[int], inquiry: Inquiry) -> list[Heading]:
    """The heading with the unit of a bare number in each row: its own, a Unit column's or the title's, else minutes."""
    if _OTHER_UNIT.search(heading.text) and not (heading.told and heading.unit):
        inquiry.problems.append(
            f"{table.sheet.place}, row {table.top}: the unit of '{heading.text}' cannot be used. Give min, h or s."
        )
    if heading.unit:
        return [heading] * len(rows)

    def measured(stated: Heading) -> Heading:
        if heading.per is not None:
            return heading if stated.rate else replace(heading, unit=stated.unit)
        return replace(heading, unit=stated.unit, per=stated.per, rate=stated.rate)

    own_column = next((at for at, each in table.headings.items() if each is heading), -2)
    column = table.unit_beside(own_column) if table.kind != "matrix" else None
    usual = measured(_measure_of_table(table, inquiry))
    if column is None:
        return [usual] * len(rows)
    table.uses.setdefault(column, "unit")
    texts = [table.text(row, column) for row in rows]
    for row, text in zip(rows, texts, strict=True):
        if _OTHER_UNIT.search(f"({text})"):
            inquiry.problems.append(f"{table.sheet.at(row, column)}: this unit cannot be used. Give min, h or s.")
    # A lone 'm' in such a column is more often metres.
    found = {
        text: measured(own) for text in set(texts) if text.casefold().rstrip(".") != "m" and (own := measure(text))
    }
    return [found.get(text, usual) for text in texts]


def _measure_of_table(table: Table, inquiry: Inquiry) -> Heading:
    """`unit` is about the jobs' times. It settles another sheet only where that sheet's title hints at the same."""
    title = " ".join([*table.title, table.sheet.name])
    stated = re.findall(r"(?:\bin |[(\[]|\bunits?:? )([a-z]+)\b", title.casefold())
    plain = {UNITS[word] for word in stated if word in UNITS and word != "m"}
    hinted = plain | {UNITS[word] for word in words(title) if word in UNITS and len(word) > 2}
    option = f"sheet_unit:{table.label}"
    option = next((each for each in inquiry.answers if key(each) == key(option)), option)
    if option not in inquiry.answers:
        told = inquiry.answers.get("unit", "")
        if table.kind in JOB_KINDS:
            option = "unit"
            rates = (measure(text) for text in re.findall(r"\w+(?:/| per )\w+", title))
            if not told and (rate := next((each for each in rates if each and each.rate), None)):
                inquiry.notes.append(f"{table.sheet.place}: the numbers are rates, as the title says.")
                return rate
        elif not plain and hinted == {UNITS.get(told)}:
            option = "unit"
    if option not in inquiry.answers and hinted <= {1}:
        return Heading("", "", unit=1)
    if option not in inquiry.answers and len(hinted) == len(plain) == 1:
        name = "hours" if plain == {60} else "seconds"
        inquiry.notes.append(f"{table.sheet.place}: times are in {name}, as the title says.")
        return Heading("", "", unit=plain.pop())
    text = f"{table.sheet.place}: the title speaks of a unit. What are the times in, where they do not say?"
    return Heading("", "", unit=UNITS[inquiry.ask(text, option, _UNIT_CHOICES, table.preview())])
