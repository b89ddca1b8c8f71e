"""Columns that say when: dates, or working minutes from the plan's start."""

import math
import re
from datetime import date, datetime, time, timedelta

from fmcsp.io.tables.cells.sheet import Cell, fault_in, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank, looks_like_time, read_times
from fmcsp.io.tables.columns.headings import words
from fmcsp.io.tables.inquiry import Inquiry

When = date | float | None
_MONTHS = "january february march april may june july august september october november december"
_OFFSET = r"\s*(z|utc|gmt)|\s*(?:utc|gmt)?([+-]\d\d(?::?\d\d)?)"
_TIME = re.compile(rf"(?:(?<=\d)t|[\s,]+)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?(?:{_OFFSET})?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_ORDERS = ("dmy", "mdy", "ymd")
_LIKELY_YEARS = range(2020, 2050)
_DASHED = re.compile(r"\b\d\d-\d\d?-\d\d\b")
_NO_DATE = re.compile(
    r"(9999[-./]?12[-./]?31|(31[-./]12|12[-./]31)[-./]9999|0000[-./]?00[-./]?00|00[-./]00[-./]0000)([ T][\d:.]+Z?)?"
)
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_DAY_AND_MONTH = re.compile(rf"{_DAY}[.,](0[1-9]|1[0-2])\.?")
_PART_OF_A_DATE = re.compile(rf"{_DAY}([.,]\d\d?\.?)?|20\d{{4}}|2\d[01]\d[0-3]\d|.*:.*")
"""A day with or without its month, digits such as 270108, or a time of day."""
_MAX_MINUTES_AS_DATE = 30_000
"""Larger numbers under a heading that says 'date' may be a spreadsheet's days, or digits such as 270108."""
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = (43_831, 54_789)
"""The years 2020 to 2049, as a spreadsheet counts days."""


def read_moments(table: Table, column: int, inquiry: Inquiry, *, numbers_are_minutes: bool = False) -> list[When]:
    """One for each row. A day without a time of day stays a `date`.

    `numbers_are_minutes` is for tables laid out as this program saves them, where minutes may stand beside dates.
    """
    heading = table.headings[column]
    cells = {row: table.cell(row, column) for row in table.rows if not is_blank(table.cell(row, column))}
    if never := [row for row, cell in cells.items() if _means_no_date(cell)]:
        text = table.text(never[0], column)
        if heading.role == "due" or "9999" not in text:
            inquiry.notes.append(f"Under '{heading.text}', {text} means that there is no date.")
        else:
            inquiry.problems.append(
                f"{table.sheet.at(never[0], column)}: '{text}' is how an export says that the date is not known. "
                "Give the date, empty the cell, or remove the row."
            )
        for row in never:
            del cells[row]
    dated = {row: found for row, cell in cells.items() if (found := _every_reading(cell))}
    moments: dict[int, When] = dict(_settle(table, column, dated, inquiry))
    for row, cell in cells.items() if heading.role == "due" else ():
        if isinstance(cell, float) and -math.inf < cell < 0:  # overdue at the start
            moments[row] = cell * (heading.unit or 1)
        elif isinstance(due := moments.get(row), datetime) and _is_bare_midnight(due, cell):
            moments[row] = _due_at_midnight(due, table, inquiry)
    others = [(row, column) for row in cells if row not in moments]
    what = "a date such as 2027-01-08 14:00, or working minutes from the start"
    values = read_times(table, others, heading, inquiry, units=[heading.unit or 1] * len(others), what=what)
    numbers = {row: value for (row, _), value in zip(others, values, strict=True)}
    moments |= numbers
    bare = {row: value for row, value in numbers.items() if looks_like_time(cells[row]) and not fault_in(cells[row])}
    if heading.unit is None and not _are_minutes(table, column, bare, bool(dated), numbers_are_minutes, inquiry):
        moments |= _as_days(table, column, bare, bool(dated) or numbers_are_minutes, inquiry)
    return [moments.get(row) for row in table.rows]


def _means_no_date(cell: Cell) -> bool:
    """A database that must have a date in every row fills in its last day, or zeros."""
    return cell.year == 9999 if isinstance(cell, date) else bool(_NO_DATE.fullmatch(text_of(cell)))


def _are_minutes(
    table: Table, column: int, numbers: dict[int, float], among_dates: bool, as_saved: bool, inquiry: Inquiry
) -> bool:
    """Whether they all are, for certain or by an answer. A column's numbers are never read in two ways."""
    days = [row for row, value in numbers.items() if _is_spreadsheet_day(value)]
    if as_saved:
        texts = {row: table.text(row, column) for row in numbers}
        pattern = _PART_OF_A_DATE if among_dates else _DAY_AND_MONTH
        doubtful = [row for row in numbers if row in days or pattern.fullmatch(texts[row])]
        if not doubtful or (not among_dates and len(doubtful) < len(numbers)):
            return True
    elif among_dates or len(days) in (0, len(numbers)) or "date" in words(table.headings[column].text):
        return False
    else:
        doubtful = days
    row = doubtful[0]
    text = f"{table.sheet.at(row, column)}: is '{table.text(row, column)}' a date, or working minutes from the start?"
    choices = {"dates": "The numbers in this column are dates", "minutes": "They are minutes"}
    return inquiry.ask(text, "date_numbers", choices, table.preview(row)) == "minutes"


def _is_spreadsheet_day(value: float) -> bool:
    return _EXCEL_DAYS[0] <= value < _EXCEL_DAYS[1]


def _as_days(
    table: Table, column: int, numbers: dict[int, float], are_dates: bool, inquiry: Inquiry
) -> dict[int, date]:
    """The numbers that are a spreadsheet's days. Others are refused wherever a date may be meant."""
    heading, found = table.headings[column], dict[int, date]()
    are_dates |= any(map(_is_spreadsheet_day, numbers.values()))
    for row, value in numbers.items():
        cell = table.cell(row, column)
        if _is_spreadsheet_day(value):
            moment = _EXCEL_EPOCH + timedelta(minutes=round(value * 1440))
            found[row] = moment if value % 1 else moment.date()
            inquiry.notes.append(f"The numbers under '{heading.text}' were read as a spreadsheet's dates.")
        elif (
            are_dates
            or isinstance(cell, timedelta)
            or ":" in text_of(cell)
            or ("date" in words(heading.text) and (value >= _MAX_MINUTES_AS_DATE or _may_be_day_and_month(cell)))
        ):
            inquiry.problems.append(
                f"{table.sheet.at(row, column)}: '{text_of(cell)}' is not a whole date. Write it as 2027-01-08 14:00, "
                f"or, if it is working time from the start, head the column '{heading.name} (min)'."
            )
        else:
            inquiry.notes.append(f"The numbers under '{heading.text}' are working minutes from the start.")
    return found


def _is_bare_midnight(due: datetime, cell: Cell) -> bool:
    """With an offset it is an exact moment, which need not be midnight in the shop."""
    return due.time() == time.min and not due.tzinfo and "24:00" not in text_of(cell)


def _due_at_midnight(due: datetime, table: Table, inquiry: Inquiry) -> date:
    """Spreadsheets and exports stamp a bare day with 00:00."""
    if table.sheet.exact_midnight:
        inquiry.notes.append(
            f"{table.sheet.place}: a due date at 00:00 means the start of that day, as when this workbook was saved. "
            "For the end of the day, write 23:59."
        )
        return due
    inquiry.notes.append("A due date at 00:00 counts as one without a time. For midnight, write 24:00 a day earlier.")
    return due.date()


def _may_be_day_and_month(cell: Cell) -> bool:
    parts = re.fullmatch(r"(\d\d?)[.,](\d\d?)\.?", text_of(cell))
    return parts is not None and 1 <= int(parts[1]) <= 31 and (int(parts[2]) <= 12 or int(parts[1]) <= 12)


def as_datetime(moment: date, default: time = time.min) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, default)


def _settle(table: Table, column: int, dated: dict[int, dict[str, date]], inquiry: Inquiry) -> dict[int, date]:
    told = inquiry.answers.get("date_order", "").casefold()
    texts = [table.text(row, column) for row in dated]
    if told != "ymd" and (told or not _year_may_be_first(list(dated.values()), texts)):
        dated = {row: _year_last(found) for row, found in dated.items()}
    orders = {next(iter(found)) for found in dated.values() if len(found) == 1}
    doubtful = next((row for row, found in dated.items() if len(set(found.values())) > 1), None)
    order = next(iter(orders), "dmy")
    if doubtful is not None and len(orders) != 1:
        parts = "the year, the day" if "ymd" in dated[doubtful] else "the day"
        order = inquiry.ask(
            f"{table.sheet.at(doubtful, column)}: which comes first in '{table.text(doubtful, column)}', "
            f"{parts} or the month?",
            "date_order",
            {each: f"It is {day.day} {day:%B %Y}" for each, day in dated[doubtful].items()},
            table.preview(doubtful),
        )
    return {row: found.get(order) or next(iter(found.values())) for row, found in dated.items()}


def _year_last(found: dict[str, date]) -> dict[str, date]:
    return {order: day for order, day in found.items() if order != "ymd"} or found


def _year_may_be_first(column: list[dict[str, date]], texts: list[str]) -> bool:
    """27-01-08 could be in 2027 or in 2008. The year is last if that gives likely years, and dates closer together."""
    if not column or not all("ymd" in found for found in column):
        return False

    def spread(order: str) -> float:
        days = [found[order].toordinal() for found in column if order in found and found[order].year in _LIKELY_YEARS]
        return max(days) - min(days) if len(days) == len(column) else math.inf

    first, last = spread("ymd"), min(spread("dmy"), spread("mdy"))
    return first < last or (first == last < math.inf and any(map(_DASHED.search, texts)))


def is_date(cell: Cell) -> bool:
    return bool(_every_reading(cell))


def readings(cell: Cell) -> dict[str, date]:
    """What a cell means if the day comes first ("dmy"), the month ("mdy") or the year ("ymd"), where that is likely."""
    found = _every_reading(cell)
    return found if _year_may_be_first([found], [text_of(cell)]) else _year_last(found)


def _every_reading(cell: Cell) -> dict[str, date]:
    if isinstance(cell, date):
        return dict.fromkeys(_ORDERS, cell)
    text = _WEEKDAY.sub("", " ".join(text_of(cell)[:80].casefold().split()))
    clock = _TIME.search(text)
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text[: clock.start()] if clock else text)
    parts = re.split(r"[\s,./-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).rstrip("."))
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first.isalpha():
        orders = dict.fromkeys(_ORDERS, (third, first, second))
    elif len(first) == 4:
        orders = dict.fromkeys(_ORDERS, (first, second, third))
    elif second.isalpha() or text.count(".") >= 2:  # Dots are used only where the month is in the middle.
        orders = dict.fromkeys(("dmy", "mdy"), (third, second, first))
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    if first.isdigit() and len(first) == 2 and int(first) + 2000 in _LIKELY_YEARS and len(third) <= 2:
        orders["ymd"] = (first, second, third)
    return {order: found for order, fields in orders.items() if (found := _moment(*fields, clock))}


def _moment(year: str, month: str, day: str, clock: re.Match[str] | None) -> date | None:
    named = (number for number, name in enumerate(_MONTHS.split(), 1) if len(month) > 2 and name.startswith(month))
    try:
        found = date(int(year) + 2000 * (len(year) == 2), next(named, 0) or int(month), int(day))
        if not 1901 <= found.year <= 2200:
            return None
        if not clock:
            return found
        if int(clock[1]) > {"am": 12, "pm": 23}.get(clock[4], 24):
            return None
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        midnight = hour == 24 and clock[2] == "00"
        offset = time.fromisoformat(f"00:00{clock[6] or 'Z'}").tzinfo if clock[5] or clock[6] else None
        time_of_day = time(hour - 24 * midnight, int(clock[2]), int(clock[3] or 0), tzinfo=offset)
        return datetime.combine(found, time_of_day) + timedelta(midnight)
    except (ValueError, OverflowError):
        return None
