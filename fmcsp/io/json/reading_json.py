"""An instance's key `reading`: the answers and tables that are kept for next week. See docs/reference/formats.md."""

from typing import Any

from pydantic import Field, StrictStr

from fmcsp.errors import InputError
from fmcsp.io.json.shapes import List, Number, Shape, Whole, check_format, read
from fmcsp.io.tables.cells.sheet import Face
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.kept_reading import KeptReading, KeptTable

FORMAT, VERSION = "fmcsp-reading", 2


class _Table(Shape):
    file: str
    sheet: str
    separator: str
    title: List[str]
    columns: List[Whole]
    rows: List[tuple[Whole, List[StrictStr | Number | tuple[Number, Face] | None]]]


class _Reading(Shape):
    headings: List[str]
    answers: dict[str, str]
    tables: List[_Table] = ()
    former_names: dict[str, str] = Field(default_factory=dict)


def to_entry(reading: KeptReading) -> dict[str, Any]:
    tables = [vars(table) | {"rows": list(table.rows)} for table in reading.tables]
    return {
        "format": FORMAT,
        "version": VERSION,
        "headings": reading.headings,
        "answers": dict(reading.answers),
        "tables": tables,
        "former_names": dict(reading.former_names),
    }


def from_entry(entry: Any) -> KeptReading:
    found = read(_Reading, check_format(entry, FORMAT, VERSION))
    Inquiry(found.answers)
    for table in found.tables:
        if any(len(cells) != len(table.columns) for _, cells in table.rows):
            raise InputError(f"a row of '{table.sheet or table.file}' lacks cells. Remove the key, or upload it again.")
    return KeptReading(
        found.headings, found.answers, tuple(KeptTable(**vars(table)) for table in found.tables), found.former_names
    )
