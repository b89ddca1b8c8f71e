"""What an instance keeps of the files that it was read from, so that next week's orders need nothing beside them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

KeptCell = str | float | tuple[float, str] | None
"""A pair is a duration cell: its seconds, and how the spreadsheet shows it."""


@dataclass(frozen=True)
class KeptTable:
    """Routings or items, cell for cell, under the row and column numbers that they had."""

    file: str
    sheet: str
    separator: str
    title: tuple[str, ...]
    columns: tuple[int, ...]
    rows: tuple[tuple[int, tuple[KeptCell, ...]], ...]


@dataclass(frozen=True)
class KeptReading:
    headings: tuple[str, ...]
    """Those of the orders. The answers hold for a table with the same."""
    answers: Mapping[str, str]
    tables: tuple[KeptTable, ...] = ()
    former_names: Mapping[str, str] = field(default_factory=dict)
    """For each machine or stage that was renamed since, what the files call it."""
