"""Finds the tables of a sheet by their content: under titles, below one another or side by side."""

from dataclasses import replace

from fmcsp.io.tables import machine_rows
from fmcsp.io.tables.headings import START_WORDS, UNITS, Heading, heading, words
from fmcsp.io.tables.sheet import Cell, Sheet, key, text_of
from fmcsp.io.tables.table import Kind, Table
from fmcsp.io.tables.times import is_blank, is_forbidden, looks_like_time

Row = dict[int, Cell]
_MAX_TITLE_ROWS = 200
_MAX_MATRIX_ROWS = 1_100


def tables_in(sheet: Sheet) -> list[Table]:
    if parts := _side_by_side(sheet):
        return [table for part in parts for table in tables_in(part)]
    return _scan(sheet, guess=False) or _scan(sheet, guess=True)


def _scan(sheet: Sheet, guess: bool) -> list[Table]:
    numbers = sorted(sheet.rows)
    tables: list[Table] = []
    for index, number in enumerate(numbers):
        row, last = sheet.rows[number], tables[-1] if tables else None
        if not last and index > _MAX_TITLE_ROWS:
            break
        if last and last.kind != "matrix" and _repeats_headings(row, last):
            continue
        if last and not last.rows and _holds_units(row):
            for column in (each for each in last.headings if _bare(row.get(each)) in UNITS):
                last.headings[column] = replace(last.headings[column], unit=UNITS[_bare(row[column])])
            continue
        apart = not last or number - 1 not in sheet.rows or len(sheet.rows[number - 1]) == 1
        found = None
        # From the right, where the times are: ruling out that a name is a time takes far longer.
        if len(row) > 1 and (apart or not any(map(_is_entry, reversed(row.values())))):
            found = _recognise(sheet, row, numbers[index + 1 : index + _MAX_MATRIX_ROWS], guess and not last)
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


def _bare(cell: Cell) -> str:
    return text_of(cell).strip("()[].").casefold()


def _holds_units(row: Row) -> bool:
    """A second row of headings, which may also say 'pcs' or 'date' here and there."""
    units = sum(_bare(cell) in UNITS for cell in row.values())
    return units * 2 >= len(row) and not any(map(looks_like_time, row.values()))


def _recognise(sheet: Sheet, row: Row, below: list[int], guess: bool) -> tuple[Kind, dict[int, Heading]] | None:
    headings = {column: heading(text_of(cell)) for column, cell in row.items()}
    headings |= _from_and_to(headings)
    roles = {each.role for each in headings.values()}
    if {"from", "to"} <= roles and len(set(row.values())) > 2 and not {"job", "family"} <= roles:
        return "rules", headings
    if {"setting", "value"} <= roles:
        return "plan", headings
    if machine_rows.columns_of(headings):
        return "machines", headings
    if "job" in roles and roles & {"family", "machine"} and len(row) > 2:
        return "jobs", headings
    for corner in (min(row) - 1, min(row)):
        if _is_matrix(sheet, row, below, corner):
            return "matrix", {corner: heading(""), **headings}
    # Words such as 'Order' also stand in titles, but there no times follow.
    worded = sum(not looks_like_time(cell) for cell in row.values())
    first = next((sheet.rows[each] for each in below[:4] if any(map(looks_like_time, sheet.rows[each].values()))), {})
    fits = len(row) * 2 > len(first) > 0 and worded > 1
    following = sheet.rows[below[0]] if below else {}
    if fits and (following is first or _holds_units(following)):
        if worded == len(row) and ("job" in roles or {"item", "family"} <= roles):
            return "jobs" if "family" in roles else "possible jobs", headings
        if guess and worded == len(row):
            corner = min(row) - 1  # Names may stand below a blank corner.
            named = isinstance(first.get(corner), str) and not looks_like_time(first[corner])
            return "possible jobs", {corner: heading("Job"), **headings} if named else headings
    return None


def _from_and_to(headings: dict[int, Heading]) -> dict[int, Heading]:
    """Two headings such as 'From grade' and 'To grade' are the sides of a changeover, whatever it is that changes."""
    if any(each.role == "job" for each in headings.values()):
        return {}
    columns = {tuple(words(each.name)): column for column, each in headings.items()}
    for (side, *what), column in ((found, column) for found, column in columns.items() if found):
        if side == "from" and (other := columns.get(("to", *what))) is not None and not {"date", "time"} & {*what}:
            return {column: replace(headings[column], role="from"), other: replace(headings[other], role="to")}
    return {}


def _is_matrix(sheet: Sheet, row: Row, below: list[int], corner: int) -> bool:
    """The same names stand along the top and down the side, with times between."""
    across = {column: key(text_of(cell)) for column, cell in row.items() if column > corner}
    names = set(across.values())
    rows = [sheet.rows[each] for each in below if corner in sheet.rows[each]]
    if not rows or corner < 0 or (corner in row and looks_like_time(row[corner])):
        return False
    down = {key(text_of(each[corner])) for each in rows}
    shared = len(names & down)
    inner = [rows[0].get(column) for column in across]
    times = sum(map(_is_entry, inner))
    if any(map(_is_entry, names)):
        return times == len(inner) and len(names) == len(across) and shared > max(len(names) * 0.7, len(names) > 1)
    return times * 2 >= len(inner) and shared > 0 and shared * 2 >= min(len(names), len(down - START_WORDS))


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """The two halves of a sheet that holds jobs on one side of an empty column and changeovers on the other."""
    rows = list(sheet.rows.values())
    used = {column for row in rows for column in row}
    gaps = [column + 1 for column in sorted(used)[:-1] if column + 1 not in used]
    for gap in gaps[:3]:
        halves = [
            replace(sheet, rows={number: part for number, row in sheet.rows.items() if (part := _half(row, gap, left))})
            for left in (True, False)
        ]
        if all(_scan(half, guess=False) for half in reversed(halves)):
            return halves
    return []


def _half(row: Row, gap: int, left: bool) -> Row:
    return {column: cell for column, cell in row.items() if (column < gap) == left}
