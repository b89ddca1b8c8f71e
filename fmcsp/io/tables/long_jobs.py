"""Jobs tables with a row for each job and machine."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fmcsp.errors import InputError, listed
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.job_columns import holds_times
from fmcsp.io.tables.sheet import key
from fmcsp.io.tables.table import Table
from fmcsp.io.tables.times import read_times


@dataclass(frozen=True)
class LongColumns:
    machine: int
    time: int
    step: int | None


def long_columns(table: Table, job: int) -> LongColumns | None:
    """None for a table with a column a machine."""
    steps = [column for column in table.columns("step", "machine") if holds_times(table, column)]
    machines = [column for column in table.columns("machine") + table.columns("step") if column not in steps]
    machines = machines or table.columns("machine")
    unknown = [
        column
        for column in table.columns("")
        if column != job and not table.headings[column].is_extra and holds_times(table, column)
    ]
    jobs = table.filled(job)
    if not machines or (len(unknown) > 1 and len(set(jobs)) == len(jobs) == len(table.rows)):
        return None
    times = table.columns("time") or unknown
    if len(times) > 1:
        raise InputError(
            f"{table.sheet.place}, row {table.top}: each of {listed(table.texts_of(times))} could be the time on "
            "the machine. Head just one column 'Time'."
        )
    steps = [column for column in steps if column != machines[0]]
    return LongColumns(machines[0], times[0], steps[0] if steps else None) if times else None


def line_of(table: Table, columns: LongColumns, jobs: Sequence[str], inquiry: Inquiry) -> list[str]:
    """The machines in the order that the jobs pass them. `jobs` holds each row's job."""
    steps: Sequence[float] = table.rows
    if columns.step is not None:
        heading, units = table.headings[columns.step], [1.0] * len(jobs)
        steps = read_times(table, table.down(columns.step), heading, inquiry, units=units, what="a step's number")
    spellings: dict[str, str] = {}
    routes: dict[str, list[tuple[float, str]]] = {}
    for row, job, step in zip(table.rows, jobs, steps, strict=True):
        if name := table.name(row, columns.machine, inquiry):
            routes.setdefault(job, []).append((step, spellings.setdefault(key(name), name)))
    first_steps = {name: step for route in reversed(routes.values()) for step, name in route}
    order: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(spellings.values(), ()))
    for route in routes.values():
        for (_, before), (_, after) in pairwise(sorted(route, key=lambda stop: stop[0])):
            if before != after:
                order.add(after, before)
    try:
        order.prepare()
    except CycleError as error:
        if columns.step is not None:
            inquiry.problems.append(
                f"{table.sheet.at(table.top, columns.step)}: the jobs pass {listed(error.args[1][1:])} in different "
                "orders. All jobs must take one route; correct the steps."
            )
        inquiry.notes.append("The jobs list their machines in different orders. The first order is used for all.")
        return list(spellings.values())
    line: list[str] = []
    ready: list[str] = []
    while order.is_active():
        ready = sorted([*ready, *order.get_ready()], key=first_steps.__getitem__)
        line.append(ready.pop(0))
        order.done(line[-1])
    return line
