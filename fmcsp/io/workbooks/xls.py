"""The sheets of an Excel 97-2003 workbook."""

import io
import struct
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import olefile
import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from fmcsp.io.source import Source
from fmcsp.io.tables.cells.sheet import NO_STORED_VALUE, Cell, Sheet, check_cells, letters
from fmcsp.io.workbooks.merged import Area, unmerge
from fmcsp.io.workbooks.number_formats import EAST_ASIAN, shown_as

_BLANK = bytes([xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK])
_FORMULA, _END_OF_SHEET = 0x06, 0x0A
_EMPTY_RESULT, _ZERO_RESULT, _EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff", bytes(8), b"\x17\0"
_CALCULATE_ON_LOAD = 0b11


def read(source: Source) -> list[Sheet]:
    # xlrd could unpack the file itself, but follows a damaged, circular chain of sectors until memory runs out.
    with olefile.OleFileIO(io.BytesIO(source.data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    book = xlrd.open_workbook(
        file_contents=stream, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
    sheets, count = [], 0
    for number, page in enumerate(book, 1):
        if not 0 <= page._dimnrows <= 2**16:
            raise ValueError("the sheet claims a size that the format cannot hold")
        widths = {row: width for row in range(page.nrows) if (width := len(bytes(page.row_types(row)).rstrip(_BLANK)))}
        rows, columns = max(widths, default=-1) + 1, max(widths.values(), default=1)
        count += rows * columns
        check_cells(count, f"{source.name}, sheet {number}, which is in use up to cell {letters(columns - 1)}{rows}")
        sheets.append(sheet := Sheet(source.name, page.name))
        sheet.hidden = {row + 1 for row, info in page.rowinfo_map.items() if info.hidden}
        for row, width in widths.items():
            for column, cell in enumerate(page.row_slice(row, 0, width)):
                sheet.put(row + 1, column, _value(cell, book, epoch))
    for index, row, column in _uncalculated(stream, book._sh_abs_posn):
        sheets[index].put(row + 1, column, NO_STORED_VALUE)
        sheets[index].rows[row + 1] = dict(sorted(sheets[index].rows[row + 1].items()))
    for sheet, page in zip(sheets, book, strict=True):
        sheet.rows = dict(sorted(sheet.rows.items()))
        unmerge(sheet, [Area(range(top + 1, end + 1), range(*across)) for top, end, *across in page.merged_cells])
    return sheets


def _value(cell: Any, book: Any, epoch: datetime) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, NO_STORED_VALUE)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value)).upper()
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    number = book.xf_list[cell.xf_index].format_key
    return shown_as(cell.value, book.format_map[number].format_str or EAST_ASIAN.get(number, "General"), epoch)


def _uncalculated(stream: bytes, starts: list[int]) -> list[tuple[int, int, int]]:
    """The sheet, row and column of each formula, if none in the workbook has a true result.

    The format has no way to leave a result out, so programs that cannot calculate write empty text or 0.
    """
    found = []
    for index, start in enumerate(starts):
        for record in _formulas(stream, start):
            row, column, _, result, flags = struct.unpack_from("<HHH8sH", record)
            if result == _EMPTY_RESULT and _EMPTY_TEXT in record[22:]:  # as in =IF(A2="","",…)
                continue
            if result != _EMPTY_RESULT and not (result == _ZERO_RESULT and flags & _CALCULATE_ON_LOAD):
                return []
            found.append((index, row, column))
    return found


def _formulas(stream: bytes, position: int) -> Iterator[bytes]:
    """A sheet's formula records. xlrd gives their results, and does not say which cells they are."""
    kind = None
    while kind != _END_OF_SHEET:
        kind, length = struct.unpack_from("<HH", stream, position)
        position += 4 + length
        if kind == _FORMULA:
            yield stream[position - length : position]
