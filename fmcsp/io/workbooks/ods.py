"""The sheets of an OpenDocument workbook.

The XML is read directly: libraries expand its repeat counts before these can be checked, and blank its error cells.
"""

import re
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from fmcsp.io.source import Source
from fmcsp.io.tables.cells.sheet import (
    NO_STORED_VALUE,
    Cell,
    DurationCell,
    Face,
    Sheet,
    check_cells,
    check_rows,
    error_cell,
)
from fmcsp.io.workbooks.merged import Area, unmerge
from fmcsp.io.workbooks.number_formats import labelled, percentage, to_the_second

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{each}:1.0}}" for each in ("table", "office", "text")
)
_SPACES = {_TEXT + "line-break": "\n", _TEXT + "tab": "\t"}
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHOWN_NUMBER = re.compile(r"(\D*)(\d(?:[\d.,'’/\s]*\d)?(?:E[+-]?\d+)?)(.*)", re.DOTALL)
_LINKED_COPY = re.compile(r"'.+[/.].+'#.+|")
"""The names of the tables in which LibreOffice keeps what formulas took from other files. It never shows them."""
_DAY_ZERO = datetime(1899, 12, 30)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read(source: Source, archive: ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    merged: list[Area] = []
    cells: list[tuple[range, Cell]] = []
    row = column = count = filled_rows = 0
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if event == "start":
                if element.tag == _TABLE + "table":
                    sheets.append(Sheet(source.name, element.get(_TABLE + "name", "")))
                    row, merged = 1, []
            elif element.tag == _TABLE + "table":
                unmerge(sheets[-1], merged)
            elif element.tag in (_TABLE + "table-cell", _TABLE + "covered-table-cell"):
                columns = range(column, column + _repeats(element, "columns"))
                if (value := _value(element)) != "":
                    cells.append((columns, value))
                    down, across = _repeats(element, "rows", "spanned"), _repeats(element, "columns", "spanned")
                    if down * across > 1:
                        merged.append(Area(range(row, row + down), range(column, column + across)))
                column = columns.stop
                element.clear()
            elif element.tag == _TABLE + "table-row":
                rows = range(row, row + _repeats(element, "rows"))
                count += 1 + len(rows) * sum(len(columns) for columns, _ in cells)
                filled_rows += len(rows) if cells else 0
                check_cells(count, f"{sheets[-1].place}, row {row}")
                check_rows(filled_rows, f"{sheets[-1].place}, row {row}")
                if cells and element.get(_TABLE + "visibility", "visible") != "visible":
                    sheets[-1].hidden.update(rows)
                for columns, value in cells:
                    for number in rows:
                        for each in columns:
                            sheets[-1].put(number, each, value)
                row, column, cells = rows.stop, 0, []
                element.clear()
    return [sheet for sheet in sheets if not _LINKED_COPY.fullmatch(sheet.name)]


def _repeats(element: Element, what: str, how: str = "repeated") -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-{how}", 1)))


def _value(cell: Element) -> Cell:
    kind = cell.get(_OFFICE + "value-type")
    shown = "\n".join(_text(paragraph) for paragraph in cell.findall(_TEXT + "p"))
    if cell.get(_CALC_TYPE) == "error" or (kind == "float" and re.fullmatch(r"#[^#\d].*|Err:\d+", shown)):
        return error_cell(shown)
    if kind == "percentage":
        return percentage(float(cell.attrib[_OFFICE + "value"]))
    if kind in ("float", "currency"):
        number = float(cell.attrib[_OFFICE + "value"])
        if re.fullmatch(r"\d+[:h]\d\d", shown):  # 130 shown as 1:30
            return shown
        return labelled(number, *parts.groups()) if (parts := _SHOWN_NUMBER.fullmatch(shown)) else number
    if kind == "date":
        value = cell.attrib[_OFFICE + "date-value"]
        moment = to_the_second(datetime.fromisoformat(value))
        if _DAY_ZERO.year <= moment.year <= 1900:  # A duration, in a format that shows days.
            return DurationCell.of((moment.replace(tzinfo=None) - _DAY_ZERO).total_seconds(), "h:mm:ss")
        return moment if "T" in value else moment.date()
    if kind == "time" and (match := _DURATION.fullmatch(cell.attrib[_OFFICE + "time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        duration = timedelta(days, seconds, minutes=minutes, hours=hours).total_seconds()
        return DurationCell.of(-duration if match[1] else duration, _face(shown, duration))
    if not kind and not len(cell) and cell.get(_TABLE + "formula"):
        return NO_STORED_VALUE
    return shown or cell.get(_OFFICE + "string-value", "")


def _face(shown: str, seconds: float) -> Face:
    parts = [int(part) for part in re.findall(r"(?<![\d.,])\d{1,9}", shown)]
    if len(parts) != 2:
        return "h:mm:ss"
    return "h:mm" if parts[1] == seconds // 60 % 60 and parts[0] % 12 == seconds // 3600 % 12 else "mm:ss"


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag]
    if element.tag == _TEXT + "s":
        return " " * min(100, int(element.get(_TEXT + "c", 1)))
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
