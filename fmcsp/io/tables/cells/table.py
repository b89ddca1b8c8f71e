"""A table: a row of headings and the rows below it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from fmcsp.io.tables.cells.sheet import Cell, Sheet, fault_in, key, letters, text_of
from fmcsp.io.tables.columns.headings import Heading

Kind = Literal["jobs", "possible jobs", "rules", "matrix", "machines", "resources", "plan"]
JOB_KINDS = ("jobs", "possible jobs")
Position = tuple[int, int]


@dataclass(eq=False)
class Table:
    kind: Kind
    sheet: Sheet
    top: int
    """The row of the headings."""
    headings: dict[int, Heading]
    title: list[str]
    """The texts above it."""
    rows: list[int] = field(default_factory=list)
    uses: dict[int, str] = field(default_factory=dict)
    """The role that each column was read in. Copies with fewer rows share it."""

    @property
    def label(self) -> str:
        return self.sheet.name or Path(self.sheet.file).stem

    @property
    def has_told_roles(self) -> bool:
        return any(heading.told for heading in self.headings.values())

    def name_of(self, column: int) -> str:
        """Its heading, and its letter too if that is needed to tell it from another."""
        text = self.headings[column].text
        is_plain = text and sum(each.text == text for each in self.headings.values()) == 1
        return text if is_plain else f"{text} {letters(column)}".strip()

    def columns(self, *roles: str) -> list[int]:
        return [column for column, heading in self.headings.items() if heading.role in roles]

    def used_as(self, *roles: str) -> list[int]:
        return [column for column, role in self.uses.items() if role in roles]

    def names_in(self, column: int | None) -> set[str]:
        """As keys."""
        return {key(text) for row in self.rows if (text := self.text(row, column))}

    def unit_beside(self, column: int) -> int | None:
        """The column that holds this one's units. Of several, each belongs to the time next to it."""
        units = self.columns("unit")
        if len(units) < 2:
            return next(iter(units), None)
        timed = self.columns("time", "setup", "wait", "quantity")
        side = -1 if all(each + 1 in timed for each in units) and units[0] - 1 not in timed else 1
        return column + side if column + side in units else None

    def cell(self, row: int, column: int) -> Cell:
        return self.sheet.rows[row].get(column)

    def text(self, row: int, column: int | None) -> str:
        return "" if column is None else text_of(self.sheet.rows[row].get(column))

    def name(self, row: int, column: int | None, problems: list[str]) -> str:
        """The text of a cell that should name something."""
        text = self.text(row, column)
        if column is not None and (fault := fault_in(text)):
            problems.append(f"{self.sheet.at(row, column)}: {fault}")
        return text

    def filled(self, column: int) -> list[Cell]:
        return [cell for row in self.rows if (cell := self.cell(row, column)) is not None]

    def down(self, column: int) -> list[Position]:
        return [(row, column) for row in self.rows]

    def preview(self, first: int = 0) -> list[list[str]]:
        """The headings and a few rows, from row `first` on."""
        rows = [self.top, *[row for row in self.rows if row >= first][:5]]
        return [[self.text(row, column) for column in self.headings] for row in rows]

    def texts_of(self, columns: Iterable[int]) -> list[str]:
        return [self.headings[column].text for column in columns]
