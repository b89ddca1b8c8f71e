"""Opens a workbook by its content, after checking how large it would become."""

import io
import re
import zipfile

from fmcsp.errors import InputError
from fmcsp.io.source import Source
from fmcsp.io.tables.cells.sheet import Sheet, check_cells

MAX_UNPACKED_BYTES = 200 * 2**20
MAX_OTHER_ELEMENTS = 1_000_000
"""Styles, names and the like. The parsers keep them all in memory, at some hundred bytes each."""
MAX_COLUMNS = 2**14
"""As in Excel. A whole row is parsed at once."""

_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b":c ", b"<table:table-cell")
_TEXT_TAGS = (b"<si>", b"<x:si>")
_ROW_TAGS = (b"<row", b":row ", b"<table:table-row")
_ELEMENTS_A_CELL = 3
_NEVER_PARSED = re.compile(r"pivotCache|calcChain|externalLink|drawings/|charts/|comments", re.IGNORECASE)
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def recognises(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def read(source: Source) -> list[Sheet]:
    source.check_size()
    try:
        sheets = _read(source)
    except InputError:
        raise
    except Exception as error:  # The parsers fail in any manner on a damaged file.
        raise InputError(
            f"{source.name}: this workbook cannot be opened. It may be damaged, or locked with a password. "
            "Save it again as .xlsx or CSV."
        ) from error
    if _is_saved_instance_of_format_1(sheets):
        for sheet in sheets:
            sheet.exact_midnight = True
    return sheets


def _is_saved_instance_of_format_1(sheets: list[Sheet]) -> bool:
    """It holds each due date with its exact time. The template, which has a Help sheet, holds what was typed."""
    named = {sheet.name: sheet for sheet in sheets}
    settings = named["Plan"].rows.values() if "Plan" in named and "Help" not in named else ()
    return {0: "Format", 1: "fmcsp-workbook 1"} in settings


def _read(source: Source) -> list[Sheet]:
    from fmcsp.io.workbooks import ods, xls, xlsx  # Their libraries are slow to load.

    if source.data.startswith(_OLD_EXCEL):
        return xls.read(source)
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source.name}: unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. "
                "Copy just the tables to a new file."
            )
        _check_markup(archive, source.name)
        return ods.read(source, archive) if "content.xml" in archive.namelist() else xlsx.read(source, archive)


def _check_markup(archive: zipfile.ZipFile, place: str) -> None:
    """Counting tags takes a second, where parsing up to a limit takes a minute."""
    cells = texts = others = 0
    for name in archive.namelist():
        if not name.endswith((".xml", ".rels")) or _NEVER_PARSED.search(name):
            continue
        content = archive.read(name)
        own_cells, own_texts = _count(content, _CELL_TAGS), _count(content, _TEXT_TAGS)
        elements = content.count(b"<") - content.count(b"</") - _count(content, _ROW_TAGS)
        others += max(0, elements - _ELEMENTS_A_CELL * (own_cells + own_texts))
        cells, texts = cells + own_cells, texts + own_texts
        check_cells(max(cells, texts), place)
        if others > MAX_OTHER_ELEMENTS:
            raise InputError(
                f"{place}: there are over {MAX_OTHER_ELEMENTS:,} styles and other parts beside the cells, the limit. "
                "Copy just the tables' values to a new file."
            )
        rows = content.split(b"row>") if own_cells > MAX_COLUMNS else ()
        if any(len(row) > MAX_COLUMNS and _count(row, _CELL_TAGS) > MAX_COLUMNS for row in rows):
            raise InputError(f"{place}: a row has over {MAX_COLUMNS:,} cells, the limit. Save the workbook again.")


def _count(content: bytes, tags: tuple[bytes, ...]) -> int:
    return sum(map(content.count, tags))
