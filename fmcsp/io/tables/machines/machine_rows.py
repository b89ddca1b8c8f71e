"""Reads tables of machines. A machine may stand on several rows, and in several tables."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

from fmcsp.errors import InputError, listed, located
from fmcsp.io.plant_text import parse_held_until
from fmcsp.io.tables.cells.dates import When, as_datetime, read_moments
from fmcsp.io.tables.cells.sheet import Cell, fault_in, key, letters, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank, read_times, units_down
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.settings import CALENDAR_SETTINGS, parse_hours, parse_switch
from fmcsp.io.tables.orders.job_rows import without_totals
from fmcsp.model.checks import check_downtime_count
from fmcsp.model.instance import MAX_MACHINES
from fmcsp.model.machine import Moment

ATTACHED = "Changeover needs the job"
_FIELDS = {
    "stage": "stage",
    "count": "count",
    "step": "step",
    "downfrom": "down_from",
    "downuntil": "down_until",
    "downto": "down_until",
    "availablefrom": "free_from",
    "changeoverneedsthejob": "attached",
    **dict.fromkeys(("helduntil", "occupieduntil"), "held_until"),
    **dict.fromkeys(("cannotpause", "nopause"), "no_pause"),
    "maxwait": "max_wait",
    **{name.replace(" ", ""): name for name in CALENDAR_SETTINGS},
}
_LINE_FIELDS = {"stage", "count", "step", "set_up_for", "free_from"}
"""A table with one of these lists the whole line. Any other adds to some of its machines."""
_MOMENTS = ("free_from", "down_from", "down_until")


@dataclass
class MachineEntry:
    """All that is said under one name: a machine's, or a stage's."""

    name: str
    place: str
    in_line: bool = False
    facts: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    """The cell of each fact."""
    downtime: list[tuple[Moment, Moment]] = field(default_factory=list)


def columns_of(headings: Mapping[int, Heading]) -> dict[str, int]:
    """By what they hold. Empty where these are not the headings of a table of machines."""
    roles = {each.role for each in headings.values()}
    found: dict[str, int] = {}
    for column, each in headings.items():
        name = each.role if each.told else _FIELDS.get("".join(words(each.name)), each.role)
        if name == "quantity" or (name == "machine" and words(each.text)[-1:] == ["machines"] and found):
            name = "count"
        if name in {"machine", *_FIELDS.values(), *_LINE_FIELDS}:
            found.setdefault(name, column)
    if "machine" not in found and "stage" in found:
        found["machine"] = found.pop("stage")
    plainly = roles & {"set_up_for", "free_from"} or not roles & {"item", "family", "time", "setup"}
    return found if "machine" in found and found.keys() - {"machine", "step"} and plainly and "job" not in roles else {}


def read_entries(tables: Sequence[Table], inquiry: Inquiry) -> dict[str, MachineEntry]:
    """By the key of their names, in the tables' order."""
    entries: dict[str, MachineEntry] = {}
    periods = 0
    for table in tables:
        if (column := columns_of(table.headings).get("down_from")) is not None:
            periods += sum(not is_blank(table.cell(row, column)) for row in table.rows)
            with located(table.sheet.place):
                check_downtime_count(periods)
    for table in sorted(tables, key=lambda table: not columns_of(table.headings).keys() & _LINE_FIELDS):
        _read(table, entries, not entries, inquiry)
    staged = [entry for entry in entries.values() if "stage" in entry.facts]
    spellings: dict[tuple[str, ...], str] = {}
    for entry in staged:
        stage = entry.facts["stage"]
        if words(stage) and key(first := spellings.setdefault(tuple(words(stage)), stage)) != key(stage):
            inquiry.problems.append(
                f"{entry.places['stage']}: '{stage}' and '{first}' may be one stage. Spell them alike, or rename one."
            )
    if staged and (alone := [entry.name for entry in entries.values() if entry.in_line and entry not in staged]):
        inquiry.notes.append(f"No stage is given for {listed(alone)}, so each is a stage of its own.")
    return entries


def _read(table: Table, entries: dict[str, MachineEntry], first: bool, inquiry: Inquiry) -> None:
    columns, sheet = columns_of(table.headings), table.sheet
    note_left_out(table, {*columns.values(), *table.columns("efficiency")}, inquiry)
    table.uses |= {column: name for name, column in columns.items()}
    named, lists_line = columns.pop("machine"), first and bool(columns.keys() & _LINE_FIELDS)
    table = _without_totals(table, named, columns, inquiry)
    moments = {
        name: read_moments(table, columns[name], inquiry, numbers_are_minutes=name == "free_from")
        for name in _MOMENTS
        if name in columns
    }
    if (column := columns.get("max_wait")) is not None:
        units = units_down(table, table.headings[column], table.rows, inquiry)
        moments["max_wait"] = list(read_times(table, table.down(column), table.headings[column], inquiry, units=units))
    entry = None
    for index, row in enumerate(table.rows):
        cells = {name: cell for name, column in columns.items() if not is_blank(cell := table.cell(row, column))}
        if name := table.name(row, named, inquiry.problems):
            entry = entries.setdefault(key(name), MachineEntry(name, sheet.at(row, named), lists_line))
        if not entry or not (name or cells.keys() == {"down_from", "down_until"}):
            inquiry.problems.append(f"{sheet.at(row, named)}: the machine needs a name of its own.")
            continue
        period: dict[str, When] = {}
        for fact, cell in cells.items():
            place = sheet.at(row, columns[fact])
            try:
                with located(place):
                    value = moments[fact][index] if fact in moments else _parse(fact, cell)
                    if fact.startswith("down_"):
                        period[fact] = value
                    else:
                        _record(entry, fact, value, place)
            except InputError as error:
                inquiry.problems.append(str(error))
        if period:
            _add_downtime(entry, period, f"{sheet.place}, row {row}", inquiry)


def _without_totals(table: Table, named: int, columns: Mapping[str, int], inquiry: Inquiry) -> Table:
    """A row that says more than a count is a machine's, whatever it is called."""
    telling = [column for fact, column in columns.items() if fact != "count"]
    bare = [row for row in table.rows if all(is_blank(table.cell(row, column)) for column in telling)]
    totals = set(bare) - set(without_totals(replace(table, rows=bare), named, None, inquiry).rows)
    return replace(table, rows=[row for row in table.rows if row not in totals])


def _parse(fact: str, cell: Cell) -> Any:
    text = text_of(cell)
    if fault := fault_in(cell):
        raise InputError(fault)
    if fact in CALENDAR_SETTINGS:
        return parse_hours(fact, cell)
    if fact in ("count", "step"):
        lowest, highest = (1, MAX_MACHINES) if fact == "count" else (0, 10**6)
        with suppress(ValueError):
            if lowest <= (number := float(text)) <= highest and number.is_integer():
                return int(number)
        raise InputError(f"expected a whole number from {lowest} to {highest:,}, but found '{text}'. Correct it.")
    if fact == "held_until":
        return parse_held_until(text)
    return parse_switch(cell) if fact in ("attached", "no_pause") else text


def _record(entry: MachineEntry, fact: str, value: Any, place: str) -> None:
    known = entry.facts.setdefault(fact, value)
    if known is not value and (key(str(known)) != key(value) if isinstance(value, str) else known != value):
        raise InputError(f"this differs from {entry.places[fact]}, which is also for '{entry.name}'. Keep one.")
    entry.places.setdefault(fact, place)


def _add_downtime(entry: MachineEntry, period: Mapping[str, When], place: str, inquiry: Inquiry) -> None:
    start, end = period.get("down_from"), period.get("down_until")
    if isinstance(end, date) and not isinstance(end, datetime):
        inquiry.notes.append("Under 'Down until', a date without a time of day means the end of that day.")
        end = as_datetime(end) + timedelta(days=1)
    elif isinstance(start, date) and isinstance(end, date) and as_datetime(start) == end and not end.hour + end.minute:
        inquiry.notes.append(f"{place}: '{entry.name}' is down for that whole day.")
        end += timedelta(days=1)
    edges = [as_datetime(edge) if isinstance(edge, date) else edge for edge in (start, end) if edge is not None]
    if len(edges) < 2 or isinstance(start, date) != isinstance(end, date):
        inquiry.problems.append(f"{place}: give both 'Down from' and 'Down until', as two dates or as two numbers.")
    elif len({bool(getattr(edge, "tzinfo", None)) for edge in edges}) == 1 and edges != sorted(edges):
        inquiry.problems.append(f"{place}: the downtime ends before it begins. Swap or correct the two cells.")
    else:
        entry.downtime.append((edges[0], edges[1]))


def note_left_out(table: Table, used: set[int], inquiry: Inquiry) -> None:
    others = sorted({*table.headings, *(column for row in table.rows for column in table.sheet.rows[row])} - used)
    if names := [table.text(table.top, column) or f"column {letters(column)}" for column in others]:
        inquiry.notes.append(f"{table.sheet.place}: columns left out: {listed(names, 30)}.")
