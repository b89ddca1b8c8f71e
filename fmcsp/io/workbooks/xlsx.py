"""The sheets of an Excel workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from fmcsp.io.source import Source
from fmcsp.io.tables.cells.sheet import NO_STORED_VALUE, Cell, Sheet, check_cells, check_rows
from fmcsp.io.workbooks.merged import Area, unmerge
from fmcsp.io.workbooks.number_formats import EAST_ASIAN, shown_as

_FORMULA_END = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*"
_NO_RESULT = re.compile(_FORMULA_END + rb"(?:</|<(?:\w+:)?v\s*(?:/>|></))")
_ZERO_RESULT = re.compile(_FORMULA_END + rb"<v>0</v>")
_OTHER_RESULT = re.compile(_FORMULA_END + rb"<v>(?!0<)")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row ([^<>]*\bhidden="(?:1|true)"[^<>]*)')
_ROW_NUMBER = re.compile(rb'\br="(\d+)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"')
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")


def read(source: Source, archive: ZipFile) -> list[Sheet]:
    data, empty_texts = _transitional(archive) or source.data, set()
    with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions, which do not matter here
        with _open(data, results=True) as book:
            sheets = {page.title: Sheet(source.name, page.title) for page in book.worksheets}
            for title, row, column, cell in _cells(book, source.name):
                if cell.value is not None:
                    sheets[title].put(row, column, _value(cell, book.epoch))
                elif cell.data_type == "str":
                    empty_texts.add((title, row, column))
            layouts = [_layout(page) for page in book.worksheets]
        missing, placeholders = _unsaved_results(archive)
        if missing or placeholders:
            with _open(data, results=False) as book:
                for title, row, column, cell in _cells(book, source.name):
                    if cell.data_type == "f" and (title, row, column) not in empty_texts:
                        sheet = sheets[title]
                        if placeholders or column not in sheet.rows.get(row, ()):
                            sheet.put(row, column, NO_STORED_VALUE)
    for sheet, (hidden, merged) in zip(sheets.values(), layouts, strict=True):
        sheet.rows = {number: dict(sorted(row.items())) for number, row in sorted(sheet.rows.items())}
        sheet.hidden = hidden
        unmerge(sheet, merged)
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


def _transitional(archive: ZipFile) -> bytes | None:
    """A Strict Open XML workbook in the usual form, from which it differs in the names of its vocabularies."""
    if "_rels/.rels" not in archive.namelist() or not _STRICT.search(archive.read("_rels/.rels")):
        return None
    with ZipFile(file := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return file.getvalue()


def _layout(page: Any) -> tuple[set[int], list[Area]]:
    """The hidden rows and the merged areas, which openpyxl gives only if it holds all cells in memory."""
    with page._get_source() as file:
        content = file.read()
    rows = (_ROW_NUMBER.search(tag) for tag in _HIDDEN_ROW.findall(content)) if b"hidden=" in content else ()
    corners = (range_boundaries(area.decode()) for area in _MERGED.findall(content))
    areas = [Area(range(top, bottom + 1), range(left - 1, right)) for left, top, right, bottom in corners]
    return {int(row[1]) for row in rows if row}, areas


def _open(data: bytes, results: bool) -> "closing[Any]":
    return closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False))


def _cells(book: Any, file: str) -> Iterator[tuple[str, int, int, Any]]:
    count = 0
    for page in book.worksheets:
        title, place = page.title, f"{file}, sheet '{page.title}'"
        page.reset_dimensions()  # the size that a file claims is often wrong
        for number, row in enumerate(page.iter_rows(), 1):
            count += len(row) or 1
            check_cells(count, place)
            check_rows(number, place)
            for column, cell in enumerate(row):
                if cell is not openpyxl.cell.read_only.EMPTY_CELL:
                    yield title, number, column, cell


def _value(cell: Any, epoch: datetime) -> Cell:
    value = cell.value
    if isinstance(value, str | bool):
        return value if isinstance(value, str) else str(value).upper()
    code = EAST_ASIAN.get(cell.style_array.numFmtId) or cell.number_format or "General"
    if isinstance(value, int | float):
        return shown_as(value, code, epoch)
    if code == "General":  # A date may be stored as such, with no format.
        code = "yyyy-mm-dd h:mm"
    return shown_as(to_excel(value, epoch), code, epoch)
