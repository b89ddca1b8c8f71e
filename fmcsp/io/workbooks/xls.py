"""The sheets of an Excel 97-2003 workbook."""

import io
import re
import struct
from collections.abc import Iterator
from datetime import datetime, time, timedelta

from python_calamine import CalamineWorkbook

from fmcsp.io.source import Source
from fmcsp.io.tables.sheet import NO_STORED_VALUE, Cell, Sheet, check_cells, letters

_SHEET_RECORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_ERROR_RECORD = re.compile(
    rb"\x05\x02\x08\x00(.{4})..(.)\x01|\x06\x00..(.{4})..\x02\x00(.)\x00{3}\xff\xff",
    re.DOTALL,
)
"""A cell that holds an error, or a formula that gave one: its row and column, and the error's code."""
_CELL_KINDS = frozenset({0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E})
_CLAIMED_SIZE, _END_OF_SHEET, _LONGEST_RECORD = 0x0200, 0x000A, 8224
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read(source: Source) -> list[Sheet]:
    _check_extent(source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    names = [each.name for each in book.sheets_metadata if "WorkSheet" in str(each.typ)]
    records = _SHEET_RECORD.split(source.data)[1:]
    sheets, count = [], 0
    for index, name in enumerate(names):
        page, sheet = book.get_sheet_by_name(name), Sheet(source.name, name)
        last_row, last_column = page.end or (0, 0)
        count += (last_row + 1) * (last_column + 1)
        check_cells(count, f"{sheet.at(last_row + 1, last_column)} is the last in use")
        errors = _errors(records[index]) if index < len(records) else {}
        for row, cells in enumerate(page.to_python(skip_empty_area=False)):
            for column, value in enumerate(cells):
                sheet.put(row + 1, column, errors.get((row, column)) if value == "" else _value(value))
        sheets.append(sheet)
    return sheets


def _check_extent(source: Source) -> None:
    """calamine allocates every sheet's whole rectangle on opening, and ends the process if that fails."""
    count = 0
    for number, start in enumerate(_SHEET_RECORD.finditer(source.data), 1):
        rows = columns = 0
        for kind, body in _records(source.data, start.start()):
            if kind in _CELL_KINDS and len(body) >= 6:
                row, column = struct.unpack_from("<HH", body)
                rows, columns = max(rows, row + 1), max(columns, column + 1)
            elif kind == _CLAIMED_SIZE and len(body) == 14:
                top, bottom, left, right = struct.unpack_from("<IIHH", body)
                if not (top <= bottom <= 2**16 and left <= right <= 2**8 + 1):
                    raise ValueError("the sheet claims a size that the format cannot hold")
        count += rows * columns
        check_cells(count, f"{source.name}, sheet {number}, which is in use up to cell {letters(columns - 1)}{rows}")


def _records(data: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, as far as they lie in one piece."""
    while position + 4 <= len(data):
        kind, length = struct.unpack_from("<HH", data, position)
        if kind in (0, _END_OF_SHEET) or length > _LONGEST_RECORD:
            return
        position += 4 + length
        yield kind, data[position - length : position]


def _errors(records: bytes) -> dict[tuple[int, ...], str]:
    """calamine gives an error cell as a blank, which would pass for a time of 0."""
    found = ((each[1] or each[3], (each[2] or each[4])[0]) for each in _ERROR_RECORD.finditer(records))
    return {struct.unpack("<HH", position): _ERRORS.get(code, NO_STORED_VALUE) for position, code in found}


def _value(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        return value
    moment = datetime.fromisoformat(str(value)) if not isinstance(value, str) else None
    if moment is None:
        return str(value)
    if moment.year <= 1900:  # a duration of a day or more, formatted h:mm
        return moment - datetime(1899, 12, 31)
    return moment.date() if moment.time() == time() else moment
