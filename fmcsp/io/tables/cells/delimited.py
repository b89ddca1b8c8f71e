"""A CSV file as a sheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from fmcsp.errors import InputError
from fmcsp.io.extent import count_lines
from fmcsp.io.source import Source
from fmcsp.io.tables.cells.sheet import Sheet, check_cells, check_rows

_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SEPARATORS = "\t;|,"
"""The comma is last, and so loses a tie, because it also stands inside numbers and names."""


def read(source: Source) -> Sheet:
    text = source.text().rstrip("\x1a")
    declared = _DECLARATION.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _fit(text[:100_000], each))
    lines = count_lines(text)
    check_rows(lines, source.name)
    check_cells(text.count(separator) + lines, source.name)
    sheet, number = Sheet(source.name, separator=separator), 0
    try:
        for number, row in enumerate(_rows(text, separator, strict=True), 1):
            for column, cell in enumerate(row):
                # ="007" is how exports keep a spreadsheet from dropping the zeros.
                sheet.put(number, column, cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell)
    except csv.Error as error:
        raise InputError(
            f"{source.name}, row {number + 1}: this cannot be read as CSV ({error}). Check its quotation marks."
        ) from None
    return sheet


def join_names(names: Sequence[str]) -> str:
    """As one line of CSV."""
    line = io.StringIO()
    spaced = any(name.startswith(" ") for name in names)
    csv.writer(line, quoting=csv.QUOTE_ALL if spaced else csv.QUOTE_MINIMAL).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def _rows(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    if strict:
        text = re.sub(rf'(?<=") +(?={re.escape(separator)}|\r|\n|$)', "", text)
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(text: str, separator: str) -> int:
    """How many rows a separator cuts to one width, counted from a row that could be the headings."""
    try:
        rows = [row for row in islice(_rows(text, separator), 200) if len(row) > 1]
    except csv.Error:
        return 0
    widths = Counter(map(len, rows))
    worded = (row for row in rows if sum(any(map(str.isalpha, cell)) for cell in row) > 1)
    return max((widths[len(row)] for row in worded), default=int(bool(rows)))
