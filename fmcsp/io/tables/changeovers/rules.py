"""Reads changeover tables, whether lists or matrices, as rules."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import did_you_mean, listed
from fmcsp.io.tables.cells.sheet import key, text_of
from fmcsp.io.tables.cells.table import Position, Table
from fmcsp.io.tables.cells.times import is_forbidden, looks_like_time, read_times, units_down
from fmcsp.io.tables.columns.headings import UNITS, heading, words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.misspellings import digits
from fmcsp.model.names import WILDCARD

ANY_WORDS = (WILDCARD, "any", "all")
_SIDES = ("from", "to")
_GENERAL = re.compile(
    r"change|overs?|changeovers?|set|ups?|setups?|matrix|matrices|times?|rules?|table|all|default|general|machines?|"
    r"for|on|in|from|to|(sheet|tabelle|feuil)\d*"
)


@dataclass(frozen=True)
class Rules:
    """Rules from one table, as lists of equal length. A time is NaN for a blank, and infinite where it forbids."""

    table: Table
    positions: Sequence[Position]
    machines: Sequence[str]
    before: Sequence[str]
    after: Sequence[str]
    times: NDArray[np.float64]
    attribute: str = ""
    """The column whose values `before` and `after` are. Empty where they are families."""


def _labels(table: Table) -> list[str]:
    """Where a table may say which machine it is for, the nearest first."""
    corner = [table.text(table.top, min(table.headings))] if table.kind == "matrix" else []
    return [label for label in (*corner, *reversed(table.title), table.label) if label]


def _specific(label: str) -> str:
    return " ".join(word for word in words(label) if not _GENERAL.fullmatch(word) and word not in UNITS)


def machines_named(tables: Sequence[Table]) -> tuple[set[str], bool]:
    """The keys of whatever may name a machine, and whether every changeover belongs to a named one."""
    names: set[str] = set()
    general = False
    for table in tables:
        if table.kind == "rules" and (columns := table.columns("machine")):
            found = {key(table.text(row, column)) for column in columns for row in table.rows}
            general |= any(WILDCARD in name or name in ANY_WORDS for name in found)
        elif table.kind == "rules" and not table.columns("time", "setup", "value"):
            headings = [each for each in table.headings.values() if each.role not in ("from", "to", "attribute")]
            found = {key(each.name) for each in headings if not each.is_extra}
        else:
            found = {name for label in _labels(table) for name in (key(label), _specific(label))}
            general |= len(tables) == 1 or not _specific(table.label)
        names |= found
    return names - {""}, not general


def families_named(tables: Sequence[Table]) -> set[str]:
    names: set[str] = set()
    for table in tables:
        columns = [min(table.headings)] if table.kind == "matrix" else table.columns("from", "to")
        names |= {key(table.text(row, column)) for column in columns for row in table.rows}
    return names


def are_between_jobs(tables: Sequence[Table]) -> bool:
    """As with the headings From job and To job."""
    texts = (text for table in tables for text in table.texts_of(table.columns("from")))
    return any(heading(word).role == "job" for text in texts for word in words(text))


def attributes_named(tables: Sequence[Table]) -> list[str]:
    """What stands under Attribute, rule by rule. Empty for a rule without one."""
    return [
        table.text(row, _attribute_column(table))
        for table in tables
        for row in (table.rows if _attribute_column(table) is not None else table.rows[:1])
        if len(table.sheet.rows[row]) >= min(3, len(table.headings)) or _attribute_column(table) is None
    ]


def _attribute_column(table: Table) -> int | None:
    return next(iter(table.columns("attribute")), None) if table.kind == "rules" else None


def read_rules(tables: Sequence[Table], machines: Sequence[str], inquiry: Inquiry) -> list[Rules]:
    """`machines` holds the names of the stages too."""
    rules = []
    for table in tables:
        if table.kind == "matrix":
            rules.append(_matrix(table, _machine_of(table, machines, len(tables) == 1, inquiry), inquiry))
        else:
            rules += _list(table, machines, len(tables) == 1, inquiry)
    return rules


def _machine_of(table: Table, machines: Sequence[str], alone: bool, inquiry: Inquiry) -> str:
    """The machine that a table's corner, title or sheet names; WILDCARD if it is for all."""
    for label in _labels(table):
        found = [machine for machine in machines if key(machine) == key(label)]
        found = found or [machine for machine in machines if "" != _specific(machine) == _specific(label)]
        if len(found) == 1:
            return found[0]
    spaced = f" {' '.join(words(table.label))} "
    found = [machine for machine in machines if f" {' '.join(words(machine))} " in spaced]
    name = _specific(table.label)
    if len(found) == 1 and not alone:
        return found[0]
    hint = did_you_mean(found[0] if len(found) == 1 else name, machines, 0.75)
    if name and (hint or not alone):
        inquiry.problems.append(
            f"{table.sheet.place}: it is not clear which machine these changeovers are for. Name the sheet or file "
            f"after one of {listed(machines)}, or 'Changeovers' if they hold for all.{hint}"
        )
    inquiry.notes.append(f"{table.sheet.place}: these changeovers hold for all machines.")
    return WILDCARD


def _matrix(table: Table, machine: str, inquiry: Inquiry) -> Rules:
    side, *columns = table.headings
    corner = table.text(table.top, side)
    rows = [row for row in table.rows if any(table.cell(row, column) is not None for column in columns)]
    for row in rows:
        beyond = columns[-1] + 1
        if not table.name(row, side, inquiry.problems):
            inquiry.problems.append(f"{table.sheet.at(row, side)}: the row names no family. Add the name.")
        elif table.sheet.separator and looks_like_time(table.cell(row, beyond)):
            inquiry.problems.append(f"{table.sheet.at(row, beyond)}: no family stands above this time. Add the name.")
    positions = [(row, column) for row in rows for column in columns]
    stated = replace(heading(corner), unit=heading(corner).unit or heading(table.label).unit)
    units = units_down(table, stated, [row for row, _ in positions], inquiry)
    times = read_times(table, positions, stated, inquiry, units=units, may_forbid=True)
    down = [table.text(row, side) for row, _ in positions]
    across = [table.name(table.top, column, inquiry.problems) for column in columns] * len(rows)
    if _rows_are_to(table, inquiry):
        down, across = across, down
    return Rules(table, positions, [machine] * len(positions), down, across, np.array(times))


def _rows_are_to(table: Table, inquiry: Inquiry) -> bool:
    """Labels above the columns or beside the rows say so, or else the corner does."""
    side, sheet = min(table.headings), table.sheet
    above = [(column, heading(text_of(cell)).role) for column, cell in sheet.rows.get(table.top - 1, {}).items()]
    beside = {heading(table.text(row, column)).role for row in table.rows for column in range(max(0, side - 2), side)}
    said = {role == "from" for column, role in above if column > side and role in _SIDES}
    said |= {role == "to" for role in beside if role in _SIDES}
    corner = [role for word in words(table.text(table.top, side)) if (role := heading(word).role) in _SIDES]
    source = "labels say" if said else "corner says"
    if corner and (len(corner) > 1 or not said):
        said.add(corner[0] == "to")
    if len(said) > 1:
        inquiry.problems.append(
            f"{sheet.at(table.top, side)}: the labels of this matrix disagree on which side is 'from'. Correct one."
        )
    elif True in said:
        inquiry.notes.append(f"{sheet.place}: rows are 'to' and columns 'from', as the {source}.")
    return True in said


def _list(table: Table, machines: Sequence[str], alone: bool, inquiry: Inquiry) -> list[Rules]:
    # Rules by attribute need neither side: they then hold for any change.
    source, target = (next(iter(table.columns(side)), None) for side in _SIDES)
    known = {key(machine): machine for machine in machines}
    attribute = _attribute_column(table)
    free = {column: each for column, each in table.headings.items() if column not in (source, target, attribute)}
    timed = {
        column: name
        for column, each in free.items()
        if (name := known.get(key(each.text)) or known.get(key(each.name)))
    }
    machine = _machine_column(table, [column for column in free if column not in timed], known)
    stages = (column for column in free if column not in timed and column != machine and _is_stage(table, column))
    stage = None if machine is None else next(stages, None)
    if machine is not None or not timed:
        columns = table.columns("setup") or table.columns("time") or table.columns("value")
        columns = columns or [column for column, each in free.items() if not each.role and not each.is_extra]
        columns = [column for column in columns if column != machine]
        if len(columns) != 1 or (machine is None and not free[columns[0]].role):
            inquiry.problems.append(
                f"{table.sheet.place}, row {table.top}: expected one column headed Time, or a column for each of "
                f"{listed(machines)}."
            )
            return []
        timed = {columns[0]: WILDCARD if machine is not None else _machine_of(table, machines, alone, inquiry)}
    for column, each in free.items():
        if column not in (*timed, machine, stage) and each.role != "unit":
            hint = did_you_mean(each.name, [name for name in machines if name not in timed.values()], 0.75)
            # A machine without a column has no changeovers, so a misspelt one must not pass.
            slip = hint and machine is None and WILDCARD not in timed.values() and digits(hint) == digits(each.name)
            said = inquiry.problems if slip else inquiry.notes
            said.append(f"{table.sheet.place}: column left out: '{each.text}'.{hint}")

    table = replace(table, rows=[row for row in table.rows if _is_rule(table, row, inquiry)])
    groups: dict[str, list[int]] = {}
    for number, row in enumerate(table.rows):
        groups.setdefault(table.name(row, attribute, inquiry.problems), []).append(number)
    every = [WILDCARD] * len(table.rows)
    before, after = (every if column is None else _names(table, column, inquiry) for column in (source, target))
    named = None if machine is None else _machines_down(table, machine, stage, inquiry)
    rules = []
    for column, name in timed.items():
        positions, units = table.down(column), units_down(table, free[column], table.rows, inquiry)
        times = np.array(read_times(table, positions, free[column], inquiry, units=units, may_forbid=True))
        blank = [str(table.rows[at]) for at in np.flatnonzero(np.isnan(times)) if before[at] != after[at]]
        if named and blank:
            inquiry.notes.append(f"{table.sheet.place}: rules without a time were left out, in rows {listed(blank)}.")
        lists: list[Sequence[Any]] = [positions, named or [name] * len(times), before, after]
        for text, numbers in groups.items():
            own = lists if len(groups) == 1 else [[each[number] for number in numbers] for each in lists]
            cells, scopes, sources, targets = own
            rules.append(Rules(table, cells, scopes, sources, targets, times[numbers], text))
    return rules


def _machine_column(table: Table, columns: Sequence[int], known: Collection[str]) -> int | None:
    """By its heading or, whatever that is, by the names below it."""

    def names_machines(column: int) -> bool:
        names = {key(text_of(cell)) for cell in table.filled(column)[:200]} - {WILDCARD}
        return 2 * sum(name in known for name in names) > len(names) and not all(map(looks_like_time, names))

    headed = [column for column in columns if table.headings[column].role == "machine"]
    headed.sort(key=lambda column: _is_stage(table, column))
    return next(iter(headed), None) if headed else next(filter(names_machines, columns), None)


def _is_stage(table: Table, column: int) -> bool:
    return words(table.headings[column].name)[:1] == ["stage"]


def _machines_down(table: Table, machine: int, stage: int | None, inquiry: Inquiry) -> list[str]:
    """Beside a Stage column, a rule that names no one machine is for its stage."""
    if stage is None:
        return _names(table, machine, inquiry)
    pairs = [[table.name(row, column, inquiry.problems) for column in (machine, stage)] for row in table.rows]
    return [name if key(name) not in ("", *ANY_WORDS) else of_stage or WILDCARD for name, of_stage in pairs]


def _is_rule(table: Table, row: int, inquiry: Inquiry) -> bool:
    cells, beyond = table.sheet.rows[row], max(table.headings) + 1
    if table.sheet.separator == "," and beyond in cells:
        inquiry.problems.append(
            f"{table.sheet.at(row, beyond)}: '{table.text(row, beyond)}' has no heading above it. If a comma inside a "
            "name or number has shifted the row, put that cell in quotation marks."
        )
    first = next(iter(cells.values()))
    remark = len(cells) == 1 and not (looks_like_time(first) or is_forbidden(first))
    total = key(str(first)) == "total" and any(column not in cells for column in table.columns("from", "to"))
    if remark or total:
        inquiry.notes.append(f"{table.sheet.place}: row {row} is not a rule, and was left out.")
    return not (remark or total)


def _names(table: Table, column: int, inquiry: Inquiry) -> list[str]:
    names = [table.name(row, column, inquiry.problems) for row in table.rows]
    for row, name in zip(table.rows, names, strict=True):
        if not name:
            inquiry.problems.append(f"{table.sheet.at(row, column)}: the cell is blank. Write a name, or * for any.")
    return names
