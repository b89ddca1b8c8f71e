"""The sheets of an Excel workbook, in the usual or the Strict form.

The XML is read directly: openpyxl refuses a workbook over any font, filter or print setting that it does not expect,
and shows a cell's formula or its result, never both.
"""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse  # type: ignore[import-untyped]
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel

from fmcsp.io.source import Source
from fmcsp.io.tables.cells.sheet import NO_STORED_VALUE, Cell, Sheet, check_cells, check_rows, error_cell
from fmcsp.io.workbooks.merged import Area, unmerge
from fmcsp.io.workbooks.number_formats import EAST_ASIAN, shown_as

_TRUE = ("1", "true")


def read(source: Source, archive: ZipFile) -> list[Sheet]:
    main = next(path for kind, path in _links(archive, "").values() if kind == "officeDocument")
    links, root = _links(archive, main), fromstring(archive.read(main))
    parts = {kind: path for kind, path in links.values() if path in archive.namelist()}
    book = _Book(archive, MAC_EPOCH if _is_set(root, "workbookPr", "date1904") else WINDOWS_EPOCH)
    if "sharedStrings" in parts:
        book.texts = [_text(each) for _, each in _elements(archive, parts["sharedStrings"], "si")]
    if "styles" in parts:
        book.formats = _formats(fromstring(archive.read(parts["styles"])))
    merged: dict[Sheet, list[Area]] = {}
    for entry in root.iterfind("{*}sheets/{*}sheet"):
        link = next((value for name, value in entry.items() if name.endswith("}id")), "")
        if link and links[link][0] == "worksheet":
            sheet = Sheet(source.name, entry.attrib["name"])
            merged[sheet] = book.fill(sheet, links[link][1])
    if _is_set(root, "calcPr", "fullCalcOnLoad") and not book.has_results:
        for sheet, row, column in book.zero_results:
            sheet.put(row, column, NO_STORED_VALUE)
    for sheet, areas in merged.items():
        sheet.rows = {number: dict(sorted(row.items())) for number, row in sorted(sheet.rows.items())}
        unmerge(sheet, areas)
    return list(merged)


@dataclass
class _Book:
    archive: ZipFile
    epoch: datetime
    texts: list[str] = field(default_factory=list)
    formats: dict[str, str] = field(default_factory=dict)
    """By the number of a cell's style."""
    cells: int = 0
    zero_results: list[tuple[Sheet, int, int]] = field(default_factory=list)
    """Programs that cannot calculate write 0 as the result of every formula."""
    has_results: bool = False

    def fill(self, sheet: Sheet, path: str) -> list[Area]:
        """Returns the merged areas."""
        merged, row = [], 0
        for tag, element in _elements(self.archive, path, "row", "mergeCell"):
            if tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if left and top:
                    merged.append(Area(range(top, bottom + 1), range(left - 1, right)))
                continue
            row = int(float(element.get("r", row + 1)))
            self.cells += len(element) or 1
            check_cells(self.cells, sheet.place)
            check_rows(row, sheet.place)
            if element.get("hidden") in _TRUE:
                sheet.hidden.add(row)
            self._fill_row(sheet, row, element)
        return merged

    def _fill_row(self, sheet: Sheet, row: int, element: Element) -> None:
        column, space = -1, element.tag.removesuffix("row")
        for cell in element.findall(space + "c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            stored = cell.findtext(space + "v")
            value = self._value(cell, stored)
            if cell.find(space + "f") is not None:
                if value is None and cell.get("t") != "str":
                    value = NO_STORED_VALUE
                elif stored == "0":
                    self.zero_results.append((sheet, row, column))
                elif stored:
                    self.has_results = True
            sheet.put(row, column, value)

    def _value(self, cell: Element, stored: str | None) -> Cell:
        kind, code = cell.get("t", "n"), self.formats.get(cell.get("s", "0"), "General")
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("{*}is")))
        if not stored:
            return None
        match kind:
            case "n":
                return shown_as(float(stored), code, self.epoch)
            case "s":
                return self.texts[int(stored)]
            case "b":
                return str(stored in _TRUE).upper()
            case "e":
                return error_cell(stored)
            case "d":  # A date may be stored as such, with no format.
                days = to_excel(from_ISO8601(stored), self.epoch)
                return shown_as(days, "yyyy-mm-dd h:mm" if code == "General" else code, self.epoch)
        return stored


def _links(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that `part` refers to, by the id of the link."""
    folder, name = posixpath.split(part)
    paths = {path.casefold(): path for path in archive.namelist()}
    links = {}
    for link in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")))).lstrip("/")
        links[link.get("Id")] = posixpath.basename(link.get("Type", "")), paths.get(path.casefold(), path)
    return links


def _elements(archive: ZipFile, path: str, *tags: str) -> Iterator[tuple[str, Element]]:
    with archive.open(path) as content:
        for _, element in iterparse(content):
            if (tag := element.tag.rpartition("}")[2]) in tags:
                yield tag, element
                element.clear()


def _is_set(root: Element, tag: str, option: str) -> bool:
    return any(each.get(option) in _TRUE for each in root.iterfind("{*}" + tag))


def _formats(styles: Element) -> dict[str, str]:
    codes = {str(number): code for number, code in (BUILTIN_FORMATS | EAST_ASIAN).items()}
    codes |= {each.get("numFmtId", ""): each.get("formatCode") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(number): codes.get(style.get("numFmtId", "")) or "General" for number, style in enumerate(used)}


def _text(element: Element) -> str:
    """Without the hints on pronunciation that Japanese Excel adds."""
    space = element.tag[:-2]
    runs = (element, *element.findall(space + "r"))
    return "".join(run.findtext(space + "t", "") for run in runs).replace("_x005F_", "_")
