"""Tables with a row for each job, or part, and machine."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fmcsp.errors import Question, listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank, read_times
from fmcsp.io.tables.columns import roles
from fmcsp.io.tables.columns.job_columns import holds_times
from fmcsp.io.tables.inquiry import Inquiry

_LABELLED = re.compile(r"([^\W\d]+)[\s.-]*\d{1,9}")
Routes = Mapping[str, Sequence[tuple[float, str]]]
"""For each job or part: its steps' numbers and machines, in their order."""


@dataclass(frozen=True)
class LongColumns:
    machine: int
    times: tuple[int, ...]
    """They add up: a time for the lot, say, and one a piece."""
    step: int | None


def long_columns(table: Table, job: int | None) -> LongColumns | None:
    """None for a table with a column a machine."""
    headings = table.headings
    told = [column for column in table.columns("machine") if headings[column].told]
    steps = [column for column in table.columns("step", "machine") if holds_times(table, column) and column not in told]
    machines = [column for column in table.columns("machine") + table.columns("step") if column not in steps]
    machines = machines or table.columns("machine")
    unknown = [
        column
        for column in table.columns("")
        if column != job and not headings[column].is_extra and holds_times(table, column)
    ]
    if job is None or not machines:
        return None
    jobs = table.filled(job)
    if not told and len(unknown) > 1 and len(set(jobs)) == len(jobs) == len(table.rows):
        return None
    for_lot = [column for column in sorted(table.columns("time", "setup") + unknown) if headings[column].per == 0]
    unknown = [column for column in unknown if column not in for_lot]
    times = [column for column in table.columns("time") if column not in for_lot]
    # Some operations may have a rate and the others a time. Where a row has both, the rate only repeats the time.
    take_turns = len(times) > 1 and all(headings[column].per for column in times)
    take_turns = take_turns and all(sum(not is_blank(table.cell(row, at)) for at in times) < 2 for row in table.rows)
    if not take_turns:
        times = [column for column in times if headings[column].told or not headings[column].rate] or times
    times = times or [column for column in unknown if headings[column].per] or ([] if for_lot else unknown)
    sure = [column for column in times if headings[column].told]
    if len(times) > 1 and len(sure) < len(times) and not take_turns:
        text = headings[next(column for column in reversed(times) if column not in sure)].text
        raise Question(
            f"{table.sheet.place}, row {table.top}: each of {listed(table.texts_of(times))} could be the time on "
            f"the machine. Does '{text}' count?",
            roles.PREFIX + text,
            {"time": "Yes", "time:/job": "Yes, once for the whole job", "ignore": "No"},
            table.preview(),
        )
    steps += [column for column in table.columns("step") if _is_labelled(table, column)]
    steps = [column for column in steps if column != machines[0]]
    return LongColumns(machines[0], (*times, *for_lot), steps[0] if steps else None) if times or for_lot else None


def _is_labelled(table: Table, column: int) -> bool:
    """Whether the steps are numbers behind one word, as OP10 and OP20 are."""
    found = [_LABELLED.fullmatch(table.text(row, column)) for row in table.rows]
    return all(found) and len({key(each[1]) for each in found if each}) == 1


def routes_in(table: Table, columns: LongColumns, keys: Sequence[str], inquiry: Inquiry) -> Routes:
    """`keys` holds each row's job or part."""
    steps: Sequence[float] = table.rows
    if columns.step is not None and _is_labelled(table, columns.step):
        steps = [float(re.sub(r"\D", "", table.text(row, columns.step))) for row in table.rows]
    elif columns.step is not None:
        heading, units = table.headings[columns.step], [1.0] * len(keys)
        steps = read_times(table, table.down(columns.step), heading, inquiry, units=units, what="a step's number")
    spellings: dict[str, str] = {}
    routes: dict[str, list[tuple[float, str]]] = {}
    for row, job, step in zip(table.rows, keys, steps, strict=True):
        if name := table.name(row, columns.machine, inquiry.problems):
            routes.setdefault(job, []).append((step, spellings.setdefault(key(name), name)))
    return {job: sorted(route, key=lambda stop: stop[0]) for job, route in routes.items()}


def line_of(routes: Routes) -> list[str]:
    """The machines in the order that all routes pass them. Raises CycleError if there is none."""
    first_steps = {name: step for route in reversed(list(routes.values())) for step, name in route}
    order: TopologicalSorter[str] = TopologicalSorter({name: () for route in routes.values() for _, name in route})
    for before, after in _moves(routes):
        order.add(after, before)
    order.prepare()
    line: list[str] = []
    ready: list[str] = []
    while order.is_active():
        ready = sorted([*ready, *order.get_ready()], key=first_steps.__getitem__)
        line.append(ready.pop(0))
        order.done(line[-1])
    return line


def disagreement(routes: Routes, error: CycleError) -> str:
    """Who passes which machines in which order."""
    moves = _moves(routes)
    return ", and ".join(f"'{moves[a, b]}' goes from '{a}' to '{b}'" for a, b in pairwise(error.args[1]))


def _moves(routes: Routes) -> dict[tuple[str, str], str]:
    """Each move from a machine to the next, and the first job or part that makes it."""
    moves: dict[tuple[str, str], str] = {}
    for job, route in routes.items():
        for (_, before), (_, after) in pairwise(route):
            if before != after:
                moves.setdefault((before, after), job)
    return moves
