"""Headings that have their meaning only beside another, such as 'Old grade' and 'New grade'."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from fmcsp.io.tables.cells.dates import readings
from fmcsp.io.tables.cells.sheet import Cell
from fmcsp.io.tables.cells.times import looks_like_time
from fmcsp.io.tables.columns.headings import Heading, words

Headings = Mapping[int, Heading]
_CHANGE = (("from", "to"), ("previous", "next"), ("prev", "next"), ("old", "new"), ("before", "after"))
_PERIOD = (("from", "to"), ("from", "until"), ("start", "end"), ("start", "finish"))
_DOWN = {"down", "downtime", "downtimes", "maintenance", "outage", "outages"}
_PART_OF_A_TIME = re.compile(r"(?i)(.+?)[\s_]+(?:set-?up|run|cycle)(?:[\s_]time)?")


def read_together(headings: Headings, first: Mapping[int, Cell], label: str) -> dict[int, Heading]:
    """Those whose meaning changes. `first` is the row below them, and `label` names the sheet."""
    found = _downtime(headings, first, label) or _from_and_to(headings, first) or _lot_and_piece(headings)
    return found | _predecessor(headings)


def _predecessor(headings: Headings) -> dict[int, Heading]:
    """Among orders, and without its other side, it is not about a changeover."""
    sides = {column: each for column, each in headings.items() if each.role in ("from", "to")}
    if len(sides) != 1 or not any(each.role == "job" for each in headings.values()):
        return {}
    return {
        at: replace(each, role="after") for at, each in sides.items() if {"predecessor", "after"} & {*words(each.text)}
    }


def _pairs(headings: Headings, sides: tuple[tuple[str, str], ...]) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    """Two columns whose headings differ only in naming the one side and the other, and the first one's words."""
    columns = {tuple(words(each.name)): column for column, each in headings.items()}
    for found, column in columns.items():
        for one, other in sides:
            if one in found and (twin := tuple(other if word == one else word for word in found)) in columns:
                yield column, columns[twin], found


def _downtime(headings: Headings, first: Mapping[int, Cell], label: str) -> dict[int, Heading]:
    """Two dates might as well be when a machine does work, so the sheet or the headings must say."""
    if not any(each.role == "machine" for each in headings.values()):
        return {}
    for start, end, found in _pairs(headings, _PERIOD):
        if _DOWN & {*found, *words(label)} and readings(first.get(start)):
            return {start: replace(headings[start], role="down_from"), end: replace(headings[end], role="down_until")}
    return {}


def _from_and_to(headings: Headings, first: Mapping[int, Cell]) -> dict[int, Heading]:
    """The sides of a changeover, whatever it is that changes."""
    if any(each.role == "job" for each in headings.values()):
        return {}
    for before, after, found in _pairs(headings, _CHANGE):
        # 'From lot size' in a routing and 'Old number' among items are no changeovers.
        others = {each.role for column, each in headings.items() if column not in (before, after)}
        cells = (first.get(before), first.get(after))
        has_names = all(cell and not looks_like_time(cell) and not readings(cell) for cell in cells)
        is_plain = found[0] == "from" and not {"item", "step"} <= others
        if not {"date", "time"} & {*found} and (is_plain or (has_names and "item" not in others)):
            return {before: replace(headings[before], role="from"), after: replace(headings[after], role="to")}
    return {}


def _lot_and_piece(headings: Headings) -> dict[int, Heading]:
    """'Saw setup (min/lot)' and 'Saw run (s/pc)' are both the Saw's."""
    names = {
        column: match[1]
        for column, each in headings.items()
        if each.per is not None and not each.role and (match := _PART_OF_A_TIME.fullmatch(each.name))
    }
    kinds = {(name, headings[column].per == 0) for column, name in names.items()}
    return {
        column: replace(headings[column], name=name)
        for column, name in names.items()
        if {(name, True), (name, False)} <= kinds
    }
