"""A jobs CSV (Job, Family, then a column a machine) with a changeover CSV (Machine, From, To, Time)."""

import csv
import io
import math
from collections.abc import Sequence

from fmcsp.changeovers import START, Changeovers
from fmcsp.errors import InputError, did_you_mean, located
from fmcsp.instance import Instance, check_size
from fmcsp.io.source import Source
from fmcsp.job import Job

Rows = list[tuple[int, list[str]]]
RULE_HEADER = ["machine", "from", "to", "time"]


def read(sources: Sequence[Source]) -> Instance:
    tables = [(source, _rows(source)) for source in sources]
    rules = [table for table in tables if [cell.casefold() for cell in table[1][0][1]] == RULE_HEADER]
    others = [table for table in tables if table not in rules]
    if len(others) != 1 or len(rules) > 1:
        names = ", ".join(source.name for source in sources)
        raise InputError(f"{names}: give one jobs table, and at most one table headed Machine, From, To, Time.")
    source, rows = others[0]
    with located(source.name):
        machines, jobs = _jobs(rows)
    families = list(dict.fromkeys(job.family for job in jobs))
    table = Changeovers.filled(families, len(machines), math.nan if rules else 0)
    for rule_source, rule_rows in rules:
        with located(rule_source.name):
            _fill(table, machines, rule_rows)
    notes = () if rules else ("No changeover table was given, so changeovers take no time.",)
    with located(", ".join(each.name for each in sources)):
        return Instance(source.stem, machines, jobs, table, unit="min", notes=notes)


def _rows(source: Source) -> Rows:
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(source.text(), newline=""))]
    except csv.Error as error:
        raise InputError(f"{source.name}: this is not a CSV table ({error}).") from None
    filled = [(number, row) for number, row in enumerate(rows, 1) if any(row)]
    if not filled:
        raise InputError(f"{source.name}: the table is empty.")
    for number, row in filled:
        if len(row) != len(filled[0][1]):
            raise InputError(f"{source.name}, row {number}: {len(row)} cells under {len(filled[0][1])} headings.")
    return filled


def _jobs(rows: Rows) -> tuple[tuple[str, ...], tuple[Job, ...]]:
    (number, header), *body = rows
    if [cell.casefold() for cell in header[:2]] != ["job", "family"]:
        raise InputError(f"row {number}: expected the headings Job, Family, and then one a machine.")
    jobs = tuple(Job(row[0], row[1], tuple(_time(cell, number) for cell in row[2:])) for number, row in body)
    check_size(len(jobs), len({job.family for job in jobs}), len(header) - 2)
    return tuple(header[2:]), jobs


def _fill(table: Changeovers, machines: tuple[str, ...], rows: Rows) -> None:
    for number, (machine, before, after, time) in rows[1:]:
        if machine not in machines:
            raise InputError(f"row {number}: '{machine}' is not a machine.{did_you_mean(machine, machines)}")
        source = START if before.casefold() == "start" else table.index.get(before)
        if source is not None and after in table.index and before != after:
            table.times[source, table.index[after], machines.index(machine)] = _time(time, number)


def _time(cell: str, row: int) -> float:
    try:
        if 0 <= float(cell) < math.inf:
            return float(cell)
    except ValueError:
        pass
    raise InputError(f"row {row}: expected a time, 0 or more, but found '{cell}'.")
