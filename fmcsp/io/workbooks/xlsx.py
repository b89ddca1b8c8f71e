"""The sheets of an Excel workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

import openpyxl

from fmcsp.io.source import Source
from fmcsp.io.tables.sheet import NO_STORED_VALUE, Cell, Sheet, check_cells, check_rows

_FORMULA_END = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*"
_NO_RESULT = re.compile(_FORMULA_END + rb"(?:</|<(?:\w+:)?v\s*(?:/>|></))")
_ZERO_RESULT = re.compile(_FORMULA_END + rb"<v>0</v>")
_OTHER_RESULT = re.compile(_FORMULA_END + rb"<v>(?!0<)")


def read(source: Source, archive: ZipFile) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    empty_texts = set()
    with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions, which do not matter here
        for title, row, column, cell in _cells(source, results=True):
            if title not in sheets:
                sheets[title] = Sheet(source.name, title)
            if cell.value is not None:
                sheets[title].put(row, column, _value(cell))
            elif cell.data_type == "str":
                empty_texts.add((title, row, column))
        missing, placeholders = _unsaved_results(archive)
        if missing or placeholders:
            for title, row, column, cell in _cells(source, results=False):
                if cell.data_type == "f" and (title, row, column) not in empty_texts:
                    sheet = sheets[title]
                    if placeholders or column not in sheet.rows.get(row, ()):
                        sheet.put(row, column, NO_STORED_VALUE)
    for sheet in sheets.values():
        sheet.rows = {number: dict(sorted(row.items())) for number, row in sorted(sheet.rows.items())}
    return list(sheets.values())


def _unsaved_results(archive: ZipFile) -> tuple[bool, bool]:
    """Whether a formula lacks its result, and whether all hold the 0 that some programs write in place of one.

    openpyxl shows a cell's formula or its result, never both. Searching the XML spares most files a second parse.
    """
    missing = zero = other = uncalculated = False
    for name in archive.namelist():
        if name.endswith("workbook.xml"):
            uncalculated = b'fullCalcOnLoad="1"' in archive.read(name)
        elif "worksheets/" in name and (b"f>" in (content := archive.read(name))):
            missing |= bool(_NO_RESULT.search(content))
            zero |= bool(_ZERO_RESULT.search(content))
            other |= bool(_OTHER_RESULT.search(content))
    return missing, uncalculated and zero and not other


def _cells(source: Source, results: bool) -> Iterator[tuple[str, int, int, Any]]:
    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=results, keep_links=False)
    count = 0
    with closing(book):
        for page in book.worksheets:
            title, place = page.title, f"{source.name}, sheet '{page.title}'"
            page.reset_dimensions()  # the size that a file claims is often wrong
            for number, row in enumerate(page.iter_rows(), 1):
                count += len(row) or 1
                check_cells(count, place)
                check_rows(number, place)
                for column, cell in enumerate(row):
                    if cell is not openpyxl.cell.read_only.EMPTY_CELL:
                        yield title, number, column, cell


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        shown = cell.number_format or ""
        if shown.startswith("00") and not shown.strip("0") and value == int(value):
            return f"{int(value):0{len(shown)}}"
        return f"{value * 100:g}%" if shown.endswith("0%") else float(value)
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, datetime):
        shown = re.sub(r'\[[^]]*]|"[^"]*"', "", cell.number_format.lower())
        if value.year == 1900 or not {"d", "y"} & set(shown):  # a duration of a day or more, formatted h:mm
            return timedelta(days=openpyxl.utils.datetime.to_excel(value, cell.parent.parent.epoch))
        if "h" not in shown and value.time() == time():
            return value.date()
    return value
