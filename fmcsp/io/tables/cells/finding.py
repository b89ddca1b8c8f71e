"""Finds the tables of a sheet by their content: under titles, below one another or side by side."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from fmcsp.io.tables.cells.dates import is_date
from fmcsp.io.tables.cells.sheet import Cell, Sheet, key, text_of
from fmcsp.io.tables.cells.table import Kind, Table
from fmcsp.io.tables.cells.times import is_blank, is_forbidden, looks_like_time
from fmcsp.io.tables.columns import heading_pairs
from fmcsp.io.tables.columns.headings import START_WORDS, Heading, heading, measure
from fmcsp.io.tables.columns.roles import with_told_roles
from fmcsp.io.tables.machines import machine_rows, resources

Row = dict[int, Cell]
MAX_TITLE_ROWS = 200
_MAX_MATRIX_ROWS = 1_100


def tables_in(sheet: Sheet, answers: Mapping[str, str]) -> list[Table]:
    """`answers` may give columns their roles."""
    if parts := _side_by_side(sheet, answers):
        return [table for part in parts for table in tables_in(part, answers)]
    return _scan(sheet, answers, guess=False) or _scan(sheet, answers, guess=True)


def _scan(sheet: Sheet, answers: Mapping[str, str], guess: bool) -> list[Table]:
    numbers = sorted(sheet.rows)
    tables: list[Table] = []
    for index, number in enumerate(numbers):
        row, last = sheet.rows[number], tables[-1] if tables else None
        if not last and index > MAX_TITLE_ROWS:
            break
        if last and last.kind != "matrix" and _repeats_headings(row, last):
            continue
        if last and not last.rows and _holds_units(row):
            for column, each in last.headings.items():
                if (unit := measure(text_of(row.get(column)))) and not (each.told and each.unit):
                    per = each.per if unit.per is None else unit.per
                    last.headings[column] = replace(each, unit=unit.unit or each.unit, per=per, rate=unit.rate)
            continue
        apart = not last or number - 1 not in sheet.rows or len(sheet.rows[number - 1]) == 1
        found = None
        # From the right, where the times are: ruling out that a name is a time takes far longer.
        if len(row) > 1 and (apart or not any(_is_entry(cell) or is_date(cell) for cell in reversed(row.values()))):
            found = _recognise(sheet, row, numbers[index + 1 : index + _MAX_MATRIX_ROWS], answers, guess and not last)
        if found:
            above = _lone_texts(last) if last else numbers[:index]
            title = [text_of(cell) for each in above for cell in sheet.rows[each].values()]
            if last and above:
                del last.rows[-len(above) :]
            tables.append(Table(found[0], sheet, number, found[1], title))
        elif last:
            last.rows.append(number)
    return tables


def _is_entry(cell: Cell) -> bool:
    return looks_like_time(cell) or is_blank(cell) or is_forbidden(cell)


def _lone_texts(table: Table) -> list[int]:
    """The rows at a table's end that could be the title of the next."""
    count = 0
    while count < min(3, len(table.rows)) and len(table.sheet.rows[table.rows[-1 - count]]) == 1:
        count += 1
    return table.rows[len(table.rows) - count :]


def _repeats_headings(row: Row, table: Table) -> bool:
    """As after a page break. Rules under a title of their own are a new table, perhaps for another machine."""
    return row == table.sheet.rows[table.top] and not (table.kind == "rules" and _lone_texts(table))


def _holds_units(row: Row) -> bool:
    """A second row of headings, which may also say 'pcs' or 'date' here and there."""
    texts = [text_of(cell) for cell in row.values() if not is_blank(cell)]
    units = sum(bool(measure(text)) or key(text).strip("()[].") in ("pcs", "date") for text in texts)
    return units * 2 >= len(texts) and not any(map(looks_like_time, row.values()))


def _recognise(
    sheet: Sheet, row: Row, below: list[int], answers: Mapping[str, str], guess: bool
) -> tuple[Kind, dict[int, Heading]] | None:
    as_written = {column: heading(text_of(cell)) for column, cell in row.items()}
    label, following = sheet.name or Path(sheet.file).stem, sheet.rows[below[0]] if below else {}
    headings = with_told_roles(as_written | heading_pairs.read_together(as_written, following, label), label, answers)
    roles = {each.role for each in headings.values()}
    if {"from", "to"} <= roles and len(set(row.values())) > 2 and not {"job", "family"} <= roles:
        return "rules", headings
    if "attribute" in roles and roles & {"time", "setup"} and not roles & {"job", "item", "from", "to"}:
        return "rules", headings
    if {"setting", "value"} <= roles:
        return "plan", headings
    if resources.columns_of(headings):
        return "resources", headings
    if machine_rows.columns_of(headings):
        return "machines", headings
    if "job" in roles and roles & {"family", "machine"} and len(row) > 2:
        return "jobs", headings
    for corner in (min(row) - 1, min(row)):
        if _is_matrix(sheet, row, below, corner):
            return "matrix", {corner: heading(""), **as_written}
    # Words such as 'Order' also stand in titles, but there no times follow.
    worded = sum(not looks_like_time(cell) for cell in row.values())
    first = next((sheet.rows[each] for each in below[:4] if any(map(looks_like_time, sheet.rows[each].values()))), {})
    fits = len(row) * 2 > len(first) > 0 and worded > 1
    if fits and (following is first or _holds_units(following)):
        if worded == len(row) and ("job" in roles or {"item", "family"} <= roles):
            return "jobs" if "family" in roles else "possible jobs", headings
        counts = roles & {"machine", "quantity"} or any(each.per is not None for each in headings.values())
        if worded == len(row) and (guess or ("item" in roles and counts)):
            return "possible jobs", _with_corner(headings, first)
    # Orders whose times are in another table, or the items that they refer to, may hold no number at all.
    is_text = worded == len(row) and all(isinstance(cell, str) for cell in row.values())
    lists_orders = "job" in roles and roles & {"item", "due"}
    lists_items = guess and roles & {"item", "machine"}
    # Three such headings are no title, even if the first row lacks its number.
    first = following if len(roles - {""}) > 2 and len(following) * 2 > len(row) else first
    if is_text and (lists_orders or lists_items) and len(following) > 1 and (not first or following is first):
        return "possible jobs", headings
    return None


def _with_corner(headings: dict[int, Heading], first: Row) -> dict[int, Heading]:
    """Names down the side of a table of times need no heading."""
    corner = min(headings) - 1
    all_times = all(_is_entry(first.get(column)) and not each.role for column, each in headings.items())
    return {corner: Heading("", "", "job"), **headings} if corner in first and all_times else headings


def _is_matrix(sheet: Sheet, row: Row, below: list[int], corner: int) -> bool:
    """The same names stand along the top and down the side, with times between."""
    across = {column: key(text_of(cell)) for column, cell in row.items() if column > corner}
    names = set(across.values())
    # Words across a row are the headings of the next table, whose names down the side prove nothing.
    rows = [sheet.rows[each] for each in below if corner in sheet.rows[each]]
    rows = rows[:1] + list(takewhile(lambda each: not _heads_a_table(each, corner), rows[1:]))
    if not rows or corner < 0 or (corner in row and looks_like_time(row[corner])):
        return False
    down = {key(text_of(each[corner])) for each in rows}
    shared = len(names & down)
    inner = [rows[0].get(column) for column in across]
    times = sum(map(_is_entry, inner))
    if any(map(_is_entry, names)):
        return times == len(inner) and len(names) == len(across) and shared > max(len(names) * 0.7, len(names) > 1)
    return times * 2 >= len(inner) and shared > 0 and shared * 2 >= min(len(names), len(down - START_WORDS))


def _heads_a_table(row: Row, corner: int) -> bool:
    return len(row) > 1 and bool(heading(text_of(row[corner])).role) and not any(map(_is_entry, reversed(row.values())))


def _side_by_side(sheet: Sheet, answers: Mapping[str, str]) -> list[Sheet]:
    """The two halves of a sheet that holds jobs on one side of an empty column and changeovers on the other."""
    rows = list(sheet.rows.values())
    used = {column for row in rows for column in row}
    gaps = [column + 1 for column in sorted(used)[:-1] if column + 1 not in used]
    for gap in gaps[:3]:
        halves = [
            replace(sheet, rows={number: part for number, row in sheet.rows.items() if (part := _half(row, gap, left))})
            for left in (True, False)
        ]
        if all(_scan(half, answers, guess=False) for half in reversed(halves)):
            return halves
    return []


def _half(row: Row, gap: int, left: bool) -> Row:
    return {column: cell for column, cell in row.items() if (column < gap) == left}
