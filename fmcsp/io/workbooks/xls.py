"""The sheets of an Excel 97-2003 workbook."""

import io
from datetime import time, timedelta
from typing import Any

import olefile
import xlrd
from openpyxl.styles.numbers import is_timedelta_format

from fmcsp.io.source import Source
from fmcsp.io.tables.sheet import NO_STORED_VALUE, Cell, Sheet, check_cells, letters

_BLANK = bytes([xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK])
_START_OF_1901 = 367


def read(source: Source) -> list[Sheet]:
    # xlrd could unpack the file itself, but follows a damaged, circular chain of sectors until memory runs out.
    with olefile.OleFileIO(io.BytesIO(source.data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    book = xlrd.open_workbook(
        file_contents=stream, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    sheets, count = [], 0
    for number, page in enumerate(book, 1):
        if not 0 <= page._dimnrows <= 2**16:
            raise ValueError("the sheet claims a size that the format cannot hold")
        widths = {row: width for row in range(page.nrows) if (width := len(bytes(page.row_types(row)).rstrip(_BLANK)))}
        rows, columns = max(widths, default=-1) + 1, max(widths.values(), default=1)
        count += rows * columns
        check_cells(count, f"{source.name}, sheet {number}, which is in use up to cell {letters(columns - 1)}{rows}")
        sheets.append(sheet := Sheet(source.name, page.name))
        for row, width in widths.items():
            for column, cell in enumerate(page.row_slice(row, 0, width)):
                sheet.put(row + 1, column, _value(cell, book))
    return sheets


def _value(cell: Any, book: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, NO_STORED_VALUE)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value)).upper()
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    # xlrd takes the format [h] for a plain number, and h:mm for a date.
    if is_timedelta_format(shown) or (cell.ctype == xlrd.XL_CELL_DATE and cell.value < _START_OF_1901):
        return timedelta(milliseconds=round(cell.value * 86_400_000))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return cell.value
    moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    return moment.date() if moment.time() == time() else moment
