"""Keeps a reading's answers, routings and items with its instance, and brings them back for the next."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from itertools import islice

from fmcsp.errors import listed
from fmcsp.io.tables.carry_over.kept_tables import renamed
from fmcsp.io.tables.cells.finding import MAX_TITLE_ROWS, tables_in
from fmcsp.io.tables.cells.sheet import Cell, DurationCell, Sheet, key, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.columns import roles
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.joining import OrderTables
from fmcsp.model.kept_reading import KeptCell, KeptReading, KeptTable
from fmcsp.planning.update import doubts

MAX_KEPT_CELLS = 500_000
_OF_THIS_WEEK = ("set_up_for", "hidden_rows", "date_numbers", "held_machines", *doubts.OPTIONS)


def reading_of(orders: OrderTables, earlier: KeptReading | None, inquiry: Inquiry) -> KeptReading | None:
    """Tables that are joined by order number go out of date with the orders, and are not kept."""
    former = earlier.former_names if earlier else {}
    tables = [renamed(link.table, former) for link in orders.links if not link.table.columns("job")]
    tables += [renamed(table, former) for table in orders.machine_lists]
    if sum(len(table.rows) * len(table.headings) for table in tables) > MAX_KEPT_CELLS:
        places = listed(table.label for table in tables)
        inquiry.notes.append(f"Not kept for next week, having over {MAX_KEPT_CELLS:,} cells: {places}.")
        kept: tuple[KeptTable, ...] = ()
    else:
        kept = tuple(map(_kept, tables)) or (earlier.tables if earlier else ())
    answers = {
        option: answer for option, answer in inquiry.answers.items() if option.partition(":")[0] not in _OF_THIS_WEEK
    }
    headings = tuple(map(text_of, orders.table.sheet.rows[orders.table.top].values()))
    return KeptReading(headings, answers, kept, former) if answers or kept or former else None


def _kept(table: Table) -> KeptTable:
    sheet, columns = table.sheet, tuple(table.headings)
    # Between the headings and the first row there may be one of units.
    numbers = [row for row in range(table.top, table.rows[0]) if row in sheet.rows] + table.rows
    rows = tuple((row, tuple(_kept_cell(table.cell(row, column)) for column in columns)) for row in numbers)
    return KeptTable(sheet.file, sheet.name, sheet.separator, tuple(table.title), columns, rows)


def _kept_cell(cell: Cell) -> KeptCell:
    if isinstance(cell, timedelta):
        return cell.total_seconds(), getattr(cell, "shown", DurationCell.shown)
    return cell if cell is None or (isinstance(cell, float) and abs(cell) < 1e300) else text_of(cell)


def kept_tables(reading: KeptReading | None, answers: Mapping[str, str]) -> list[Table]:
    tables = []
    for kept in reading.tables if reading else ():
        sheet = Sheet(kept.file, kept.sheet, kept.separator)
        for row, cells in kept.rows:
            for column, cell in zip(kept.columns, cells, strict=True):
                sheet.put(row, column, _cell(cell))
        for table in tables_in(sheet, answers)[:1]:
            table.title = list(kept.title)
            tables.append(table)
    return tables


def _cell(cell: KeptCell) -> Cell:
    if isinstance(cell, tuple):
        return DurationCell.of(max(0, min(cell[0], 1e13)), cell[1])  # type: ignore[arg-type]
    return cell if cell is None or isinstance(cell, str) else float(cell)


def recall_answers(sheets: Sequence[Sheet], keeps: bool, inquiry: Inquiry) -> None:
    """Earlier answers hold for the same headings. On the same line, a heading keeps its role among others too."""
    if not (earlier := inquiry.earlier) or not earlier.answers:
        return
    same = set(map(key, earlier.headings)) in _rows_of_headings(sheets, len(earlier.headings))
    given = set(map(key, inquiry.answers))
    recalled = {
        option: answer
        for option, answer in earlier.answers.items()
        if key(option) not in given and (same or (keeps and option.startswith(roles.PREFIX)))
    }
    if recalled:
        told = (f"{option.removeprefix(roles.PREFIX).replace('_', ' ')}: {each}" for option, each in recalled.items())
        inquiry.notes.append(f"Answered as last time: {listed(told, 12)}.")
        inquiry.answers = {**recalled, **inquiry.answers}


def _rows_of_headings(sheets: Sequence[Sheet], count: int) -> Iterable[set[str]]:
    rows = (row for sheet in sheets for row in islice(sheet.rows.values(), MAX_TITLE_ROWS) if len(row) == count)
    return ({key(text_of(cell)) for cell in row.values()} for row in rows)
