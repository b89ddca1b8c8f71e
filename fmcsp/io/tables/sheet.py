"""The cells of a sheet, whatever kind of file held them."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import lru_cache
from unicodedata import normalize

from fmcsp.errors import InputError
from fmcsp.io.extent import MAX_LINES

Cell = str | float | timedelta | date | None
MAX_CELLS = 7_000_000
NO_STORED_VALUE = "#FORMULA!"
"""Stands for a formula whose result the file does not hold."""
_ERRORS = frozenset({"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", NO_STORED_VALUE})
_PADDING = " \t\r\n\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"


@dataclass(eq=False)
class Sheet:
    """Only filled cells are kept, so a stray far one costs nothing. Rows count from 1 and columns from 0."""

    file: str
    name: str = ""
    separator: str = ""
    """Set for a CSV file, which has no `name`."""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)

    def put(self, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, str):
            cell = cell.strip(_PADDING) or None
        if cell is not None:
            self.rows.setdefault(row, {})[column] = cell

    @property
    def place(self) -> str:
        return f"{self.file}, sheet '{self.name}'" if self.name else self.file

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, cell {letters(column)}{row}"


def check_cells(count: int, place: str) -> None:
    if count > MAX_CELLS:
        raise InputError(f"{place}: there are over {MAX_CELLS:,} cells, the limit. Copy just the tables to a new file.")


def check_rows(count: int, place: str) -> None:
    if count > MAX_LINES:
        raise InputError(f"{place}: there are over {MAX_LINES:,} rows, the limit. Copy just the tables to a new file.")


def letters(column: int) -> str:
    """A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    return "" if cell is None else str(cell)


@lru_cache(maxsize=2**15)
def key(name: str) -> str:
    """What two spellings of one name have in common."""
    return " ".join(normalize("NFC", name).casefold().split())


def fault_in(cell: Cell) -> str:
    """What is wrong with a cell that the spreadsheet itself could not work out; empty for any other."""
    if cell == NO_STORED_VALUE:
        return "the formula has no stored value. Open the file in a spreadsheet program, recalculate and save it."
    return f"the cell shows the error {cell}. Correct its formula, or type the value." if cell in _ERRORS else ""
