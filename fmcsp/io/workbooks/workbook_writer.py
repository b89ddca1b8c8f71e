"""Writes Excel workbooks in which text stays text, dates are dates, and every sheet is ready to print."""

import io
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import pandas as pd
import xlsxwriter

Cell = str | float | datetime | None

LONGEST_SHEET_NAME, LONGEST_TEXT = 31, 32_767
CUT_SHORT = " … (cut short: a cell holds no more)"
NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]")
NARROWEST, WIDEST, DATE_WIDTH = 9, 45, 23
DATE_FORMAT = "ddd d mmm yyyy hh:mm"
DAY_ZERO, ONE_DAY = datetime(1899, 12, 30), timedelta(days=1)
A4 = 9
STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "text": {"num_format": "@"},
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "bg_color": "#DCE9F5", "bottom": 1},
    "label": {"bold": True, "valign": "top"},
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
    "quiet": {"italic": True, "bg_color": "#EEF0F3"},
    "alert": {"bold": True, "font_color": "#A33A00"},
    "marked": {"bg_color": "#FFF3C4"},
    "marked alert": {"bg_color": "#FFF3C4", "bold": True, "font_color": "#A33A00"},
}


class WorkbookWriter:
    def __init__(self, scratch: str | None = None) -> None:
        """With a `scratch` folder, rows wait there instead of in memory, and a new sheet ends the one before."""
        self._file = io.BytesIO()
        options = {"constant_memory": True, "tmpdir": scratch} if scratch else {"in_memory": True}
        self._book = xlsxwriter.Workbook(self._file, options)
        self._taken = {"history"}  # Excel keeps this sheet name for itself.
        self._formats = {name: self._book.add_format(style) for name, style in STYLES.items()}
        self._date_formats = {
            name: self._book.add_format(style | {"num_format": DATE_FORMAT, "align": "left"})
            for name, style in STYLES.items()
        }
        self._formats["heading of numbers"] = self._book.add_format(STYLES["heading"] | {"align": "right"})

    def sheet(self, name: str) -> "SheetWriter":
        """A new sheet, called as nearly `name` as Excel allows."""
        cleaned, copy = NOT_IN_SHEET_NAMES.sub("_", name), 1
        while (valid := _fitted(cleaned, f" ({copy})" if copy > 1 else "")).casefold() in self._taken:
            copy += 1
        self._taken.add(valid.casefold())
        if self._book.constant_memory and (earlier := self._book.worksheets()):
            earlier[-1]._opt_close()  # Else each sheet holds a file open, and macOS allows 256.
        return SheetWriter(self._book.add_worksheet(valid), self._formats, self._date_formats)

    def finish(self) -> bytes:
        try:
            self._book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # The OSError that it wraps.
        return self._file.getvalue()


class SheetWriter:
    """Filled from top to bottom."""

    def __init__(self, sheet: Any, formats: Mapping[str, Any], date_formats: Mapping[str, Any]) -> None:
        self._sheet, self._formats, self._date_formats = sheet, formats, date_formats
        self._row = 0
        sheet.set_paper(A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&RPage &P of &N")
        # Excel would offer to turn the name 007 into the number 7.
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def set_widths(self, widths: Iterable[float], text_columns: Collection[int] = ()) -> None:
        """What is typed into `text_columns` later stays text too."""
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width, self._formats["text"] if column in text_columns else None)

    def print_in_landscape(self) -> None:
        self._sheet.set_landscape()

    def title(self, text: str) -> None:
        self._sheet.set_row(self._row, 24)
        self.row([text], "title")

    def row(self, cells: Iterable[Cell] = (), style: str = "plain") -> None:
        for column, value in enumerate(cells):
            self._write(column, value, style)
        self._row += 1

    def fact(self, label: str, text: str, columns: int, width: int) -> None:
        """A label, and beside it text that is wrapped over so many `columns`, which are `width` wide in all."""
        if columns > 1:
            self._sheet.merge_range(self._row, 1, self._row, columns, "", self._formats["wrapped"])
        self._write(1, text, "wrapped")
        self._sheet.set_row(self._row, 2 + 15 * math.ceil((len(text) + 1) / width))
        self.row([label], "label")

    def table(self, table: pd.DataFrame, styles: Mapping[int, str] | None = None) -> None:
        """`styles` picks one of STYLES for some of the rows, which are numbered from 0."""
        for column, (heading, kind) in enumerate(table.dtypes.items()):
            self._write(column, heading, "heading of numbers" if pd.api.types.is_numeric_dtype(kind) else "heading")
        self._row += 1
        styles = styles or {}
        for number, cells in enumerate(zip(*(_cells(column) for _, column in table.items()), strict=True)):
            self.row(cells, styles.get(number, "plain"))

    def long_table(
        self, table: pd.DataFrame, styles: Mapping[int, str] | None = None, text_columns: Sequence[int] = ()
    ) -> None:
        """The sheet's only table. Its headings, and all above them, stay in view and are printed on every page."""
        self.set_widths((_width(column) for _, column in table.items()), text_columns)
        self._sheet.freeze_panes(self._row + 1, 0)
        self._sheet.repeat_rows(0, self._row)
        self._sheet.hide_gridlines(0)
        self.table(table, styles)

    def _write(self, column: int, value: Cell, style: str) -> None:
        sheet, row = self._sheet, self._row
        look = None if style == "plain" else self._formats[style]
        if value is None or value == "":
            sheet.write_blank(row, column, None, look)
        elif isinstance(value, datetime):
            sheet.write_number(row, column, (value - DAY_ZERO) / ONE_DAY, self._date_formats[style])
        elif not isinstance(value, str):
            sheet.write_number(row, column, value, look)
        elif not fits_a_cell(value):
            sheet.write_string(row, column, _cut(value, LONGEST_TEXT - len(CUT_SHORT)) + CUT_SHORT, look)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter takes such text for XML of its own. In pieces it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], *([look] if look else []))
        else:
            sheet.write_string(row, column, value, look)


def fits_a_cell(text: str) -> bool:
    return len(text) <= LONGEST_TEXT // 2 or _cut(text, LONGEST_TEXT) == text


def _cut(text: str, length: int) -> str:
    """Excel counts the length in UTF-16 units."""
    return text.encode("utf-16-le", "ignore")[: 2 * length].decode("utf-16-le", "ignore")


def _fitted(name: str, ending: str) -> str:
    """Excel allows no apostrophe at either end."""
    return (_cut(name, LONGEST_SHEET_NAME - len(ending)).strip("' ") or "Sheet") + ending


def _cells(column: pd.Series) -> list[Cell]:
    if pd.api.types.is_datetime64_dtype(column):
        return column.to_numpy("datetime64[us]").tolist()
    return column.astype(object).where(column.notna(), None).tolist()


def _width(column: pd.Series) -> int:
    if pd.api.types.is_datetime64_dtype(column):
        return DATE_WIDTH
    values = [column.name, *column.dropna().unique()]
    longest = max(DATE_WIDTH - 3 if isinstance(value, datetime) else len(str(value)) for value in values)
    return min(max(longest + 3, NARROWEST), WIDEST)
