"""The cells of a sheet, whatever kind of file held them."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Literal

from fmcsp.errors import InputError
from fmcsp.io.extent import MAX_LINES
from fmcsp.model.names import key as key

Cell = str | float | timedelta | date | None
MAX_CELLS = 7_000_000
NO_STORED_VALUE = "#FORMULA!"
"""Stands for a formula whose result the file does not hold."""
ODD_UNIT = "#UNIT! "
"""Stands before a number whose format makes it a rate, or gives it a unit of no fixed length, such as days."""
_ERROR = "#ERROR! "
_ERRORS = frozenset({"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", NO_STORED_VALUE})
_PADDING = "\0 \t\r\n\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"
_ESCAPED_SPACE = re.compile(r"(?:_x000D_(?=\n))|_x000([9AD])_", re.IGNORECASE)
"""How Excel stores a carriage return or a tab. Exports made from its files hold them too."""

Face = Literal["h:mm", "h:mm:ss", "mm:ss"]


class DurationCell(timedelta):
    """A duration cell, and how the spreadsheet shows it."""

    shown: Face = "h:mm:ss"

    @classmethod
    def of(cls, seconds: float, shown: Face) -> "DurationCell":
        clock = cls(seconds=round(seconds, 2))  # Some programs store a time a millisecond early.
        clock.shown = shown
        return clock


class LabelledNumber(float):
    """A number whose format shows words beside it that may be a unit of time."""

    label: str

    @classmethod
    def of(cls, number: float, label: str) -> "LabelledNumber":
        cell = cls(number)
        cell.label = label
        return cell


@dataclass(eq=False)
class Sheet:
    """Only filled cells are kept, so a stray far one costs nothing. Rows count from 1 and columns from 0."""

    file: str
    name: str = ""
    separator: str = ""
    """Set for a CSV file, which has no `name`."""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    """The rows that are hidden or filtered out."""
    exact_midnight: bool = False
    """A due date at 00:00 means that moment, and not the end of its day."""
    notes: list[str] = field(default_factory=list)
    """What was assumed about its cells."""

    def put(self, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, str):
            if "_x" in cell:
                cell = _ESCAPED_SPACE.sub(lambda found: chr(int(found[1], 16)) if found[1] else "", cell)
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


def with_unit(number: float, unit: str) -> str:
    """As one would type it. With three decimals it could be taken for thousands, so it then gets a fourth."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{number:.15g}") + f" {unit}"


def error_cell(shown: str) -> str:
    """Stands for a cell that its file marks as an error, in whatever language it is shown."""
    return shown if shown in _ERRORS else f"{_ERROR}{shown or '?'}"


def fault_in(cell: Cell) -> str:
    """What is wrong with a cell that holds no value to work with; empty for any other."""
    if cell == NO_STORED_VALUE:
        return "the formula has no stored value. Open the file in a spreadsheet program, recalculate and save it."
    if isinstance(cell, str) and cell.startswith(ODD_UNIT):
        return (
            f"the cell's format shows it as '{cell.removeprefix(ODD_UNIT)}'. Format it as a plain number, and give the "
            "unit in the heading: min, h, s, or a rate such as pcs/h."
        )
    if isinstance(cell, str) and (cell in _ERRORS or cell.startswith(_ERROR)):
        return f"the cell shows the error {cell.removeprefix(_ERROR)}. Correct its formula, or type the value."
    return ""
