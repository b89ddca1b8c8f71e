"""Merged cells. A file holds the value in the first cell only, though a reader sees it beside all of them."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fmcsp.io.tables.cells.sheet import Cell, Sheet, check_cells, letters, text_of
from fmcsp.io.tables.cells.times import is_forbidden, looks_like_time
from fmcsp.io.tables.columns.headings import UNITS, heading, words

_STATED_UNIT = re.compile(r"(?:\bper \w+\s*)?[(\[].*[)\]]$", re.IGNORECASE)
_MAX_HEADING = 200


class Area(NamedTuple):
    rows: range
    columns: range


def unmerge(sheet: Sheet, areas: Sequence[Area]) -> None:
    """Makes one row of two-row headings, and gives the other cells of each area its value."""
    by_row = defaultdict(list)
    for area in areas:
        if area.rows and area.columns and area.columns[0] in sheet.rows.get(area.rows[0], ()):
            by_row[area.rows[0]].append(area)
    for top in sorted(by_row):
        if _heads_two_rows(sheet, top, by_row[top]):
            _join_headings(sheet, top, by_row.pop(top))
    if by_row:
        _fill(sheet, [area for own in by_row.values() for area in own])


def _is_entry(cell: Cell) -> bool:
    return looks_like_time(cell) or is_forbidden(cell)


def _heads_two_rows(sheet: Sheet, top: int, areas: Sequence[Area]) -> bool:
    upper, lower, first = (sheet.rows.get(top + step, {}) for step in range(3))
    if len(upper) < 2 or not lower or not all(isinstance(cell, str) and not _is_entry(cell) for cell in upper.values()):
        return False
    width = len(upper | lower)
    for above in range(top - 1, top - 10, -1):
        if above not in sheet.rows:
            break
        if len(sheet.rows[above]) >= width:  # The table began further up.
            return False
    tall = [upper[area.columns[0]] for area in areas if len(area.rows) == 2]
    wide = any(len(area.rows) == 1 and sum(column in area.columns for column in lower) > 1 for area in areas)
    if any(map(_is_entry, lower.values())):  # machines that go by number
        return wide and any(heading(text_of(cell)).role for cell in tall)
    alone = any(column not in lower and column in first for column in upper)
    return (wide and alone) or any(heading(text_of(cell)).role for cell in tall)


def _join_headings(sheet: Sheet, top: int, areas: Sequence[Area]) -> None:
    upper, lower = sheet.rows.pop(top), sheet.rows[top + 1]
    spans = {area.columns[0]: area.columns for area in areas}
    names = list(lower.values())
    joined = dict(lower)
    for first, cell in upper.items():
        below = [column for column in lower if column in spans.get(first, (first,))]
        if not below:
            joined[first] = cell
        for column in below:
            plain = len(below) > 1 and names.count(lower[column]) == 1 and not _is_entry(lower[column])
            joined[column] = _heading(text_of(cell)[:_MAX_HEADING], text_of(lower[column]), plain)
    sheet.rows[top + 1] = dict(sorted(joined.items()))


def _heading(group: str, own: str, plain: bool) -> str:
    """'Saw' under 'Time (h)' is 'Saw (h)'. The group's name is kept only where `own` would not be `plain` alone."""
    if (bare := own.strip("()[].")).casefold() in UNITS:
        return f"{group} ({bare})"
    if stated := _STATED_UNIT.search(group):
        group, unit = group[: stated.start()], stated[0]
    elif any(word in UNITS and word != "m" for word in words(group)):
        group, unit = group, "(" + re.sub(r"^.*\bin |^times?\W+", "", group, flags=re.IGNORECASE) + ")"
    else:
        unit = "per piece" * heading(group).per_piece
    return " ".join(f"{'' if plain else group} {own} {'' if heading(own).unit else unit}".split())


def _fill(sheet: Sheet, areas: Sequence[Area]) -> None:
    """Only rows and columns with something of their own are filled: others were merged just to make room.

    Words are not spread sideways, since that is how titles and labels are centred.
    """
    rows, columns = sorted(sheet.rows), sorted({column for row in sheet.rows.values() for column in row})
    count, shared, changed = 0, [], set()
    for area in areas:
        top, left = area.rows[0], area.columns[0]
        if (cell := sheet.rows.get(top, {}).get(left)) is None:
            continue
        down = _within(rows, area.rows)
        across = _within(columns, area.columns) if _is_entry(cell) and len(sheet.rows[top]) > 1 else [left]
        count += len(down) * len(across)
        check_cells(count, sheet.place)
        if len(down) * len(across) > 1:
            shared.append(f"{letters(left)}{top}:{letters(across[-1])}{down[-1]}")
            changed.update(down)
            for row in down:
                for column in across:
                    sheet.rows[row].setdefault(column, cell)
    for row in changed:
        sheet.rows[row] = dict(sorted(sheet.rows[row].items()))
    if shared:
        more = f" and {len(shared) - 6:,} more" * (len(shared) > 6)
        sheet.notes.append(f"{sheet.place}: a merged cell counts for each of its cells: {', '.join(shared[:6])}{more}.")


def _within(numbers: list[int], span: range) -> list[int]:
    return numbers[bisect_left(numbers, span.start) : bisect_left(numbers, span.stop)]
