"""Which machines each job or part visits, and the line that follows from that: its order and its stages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from fmcsp.errors import listed
from fmcsp.io.plant_text import parse_names
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.columns import job_columns
from fmcsp.io.tables.columns.headings import words
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.misspellings import is_slip
from fmcsp.io.tables.orders.job_rows import numbers_in
from fmcsp.io.tables.orders.joining import OrderTables
from fmcsp.io.tables.orders.meanings import Meanings
from fmcsp.model.instance import MAX_MACHINES

_COUNTED_THROUGH = re.compile(r"|[a-z]{1,2}|machine|stage|step|station|operation|process")
"""M1 and M2, or Step 1 and Step 2, follow each other."""


class Stop(NamedTuple):
    """Stops with the same `step` are alternatives."""

    step: float
    row: int
    machine: str


Routes = Mapping[str, Sequence[Stop]]
"""For each job or part, in the order of the steps."""


def routes_in(table: Table, keys: Sequence[str], machine: int, orders: OrderTables, inquiry: Inquiry) -> Routes:
    """`keys` holds each row's job or part. Without a column of steps, the rows count as such."""
    steps: Sequence[float | None] = table.rows
    for column in table.used_as("step"):
        if job_columns.is_labelled(table, column):
            steps = [float(re.sub(r"\D", "", table.text(row, column))) for row in table.rows]
        else:
            steps = numbers_in(table, column, "a step's number", inquiry)
    shared, assigned = orders.machines_of_operations(table)
    spellings: dict[str, str] = {}
    routes: dict[str, list[Stop]] = {}
    for row, owner, step in zip(table.rows, keys, steps, strict=True):
        names = [table.name(row, machine, inquiry.problems)]
        if shared:
            names = assigned.get(tuple(key(table.text(row, column)) for column in shared), [""])
        if not names[0]:
            inquiry.problems.append(f"{table.sheet.at(row, machine)}: no machine is named for this row. Give it one.")
            continue
        others = (name for at in table.used_as("alternate") for name in parse_names(table.text(row, at), spellings))
        own = routes.setdefault(owner, [])
        number = step if step is not None else own[-1].step if own else 0
        spelt = (spellings.setdefault(key(name), name) for name in (*names, *others) if words(name) or name in names)
        own += [Stop(number, row, name) for name in dict.fromkeys(spelt)]
    return {owner: sorted(route, key=lambda stop: stop.step) for owner, route in routes.items()}


def line_for(
    meanings: Meanings, routes: Routes, every: Routes, choices: Sequence[str], clues: Clues, inquiry: Inquiry
) -> tuple[list[str], Clues]:
    """The machines in their order, and the clues with any stages that were found.

    `every` also has the parts without an order. `choices` are machines of which each order is given one.
    """
    table, told = meanings.timed, job_columns.told_machines(inquiry)
    given = list(meanings.machines) or told or list(clues.machines)
    if clues.machines and not clues.order_is_open:
        return given, clues
    if not given:
        _check_spellings(routes, table, inquiry)
    names = given or list(dict.fromkeys(stop.machine for route in every.values() for stop in route))
    spellings = {key(name): name for name in names}
    groups = [[stop.machine for stop in own] for route in every.values() for _, own in groupby(route, lambda at: at[0])]
    groups += [list(choices), *([] if clues.machines else _similar(names, meanings, routes, inquiry))]
    found = _stages(names, ([spellings[key(name)] for name in own if key(name) in spellings] for own in groups), clues)
    staged = replace(clues, stages=found) if found else clues
    line = given
    if not given or (routes and table.used_as("step") and not told):
        line = _in_order(given, (every, routes), staged)
    if not found:
        return line, clues
    stages: dict[str, list[str]] = {}
    for machine in line:
        stages.setdefault(staged.stage_of(machine), []).append(machine)
    choosing = "; ".join(listed(own) for own in stages.values() if len(own) > 1)
    inquiry.notes.append(f"These are alternatives, of which a job needs one: {choosing}.")
    return line, replace(clues, stages=stages)


def _similar(names: Sequence[str], meanings: Meanings, routes: Routes, inquiry: Inquiry) -> list[list[str]]:
    """Machines whose names differ only in a number, or that a list of rates has, if they are alternatives."""
    table, stems = meanings.timed, dict[str, list[str]]()
    for name in names:
        stems.setdefault(re.sub(r"[\s_#.-]*\d+$", "", key(name)), []).append(name)
    has_rates = any(table.headings[column].rate for column in table.used_as("time"))
    similar = [
        own
        for stem, own in stems.items()
        if len(own) > 1 and (has_rates or not _COUNTED_THROUGH.fullmatch(stem))
        if has_rates or stem == "line" or len(own) < len(names) or table.used_as("item")
    ]
    if table.used_as("step"):
        return []
    if meanings.machine is not None and words(table.headings[meanings.machine].name) == ["line"]:
        return [list(names)]
    similar = similar or [list(names)] * (has_rates and any(len(route) > 1 for route in routes.values()))
    if not similar:
        return []
    which = " and of ".join(map(listed, similar))
    text = f"{table.sheet.place}: does a job need just one of {which}, as a stage's alternatives, or each in turn?"
    answers = {"stage": "Just one", "series": "Each in turn"}
    return similar if inquiry.ask(text, "similar_machines", answers, table.preview()) == "stage" else []


def _stages(names: Sequence[str], groups: Iterable[Sequence[str]], clues: Clues) -> dict[str, list[str]]:
    """All stages, if any of the `groups` of alternatives makes a new one. A stage with a name stays as it is."""
    members = {name: {name} for name in names}
    for group in groups:
        if len(group) > 1 and all(key(clues.stage_of(name)) == key(name) for name in group):
            joined = set().union(*(members[name] for name in group))
            members |= dict.fromkeys(joined, joined)
    stages: dict[str, list[str]] = {}
    for name in names if any(len(own) > 1 for own in members.values()) else ():
        joint = " / ".join(each for each in names if each in members[name])
        stages.setdefault(joint if len(members[name]) > 1 else clues.stage_of(name), []).append(name)
    return stages


def _in_order(given: Sequence[str], routings: Sequence[Routes], clues: Clues) -> list[str]:
    """In an order that suits the first of the `routings` that allows one. Idle work centres stay for next week."""
    stage_of = {key(name): clues.stage_of(machine) for machine in given for name in clues.names_for(machine)}

    def arranged(routes: Routes, strictly: bool) -> list[str]:
        machines = list(given or dict.fromkeys(stop.machine for route in routes.values() for stop in route))
        stages = stage_of or {key(name): clues.stage_of(name) for name in machines}
        paths = [
            [(at.step, stages[key(at.machine)]) for at in own if key(at.machine) in stages] for own in routes.values()
        ]
        moves = {(one, other) for path in paths for (_, one), (_, other) in pairwise(path) if one != other}
        order = list(dict.fromkeys(stages.values()))
        if not given or any(order.index(one) > order.index(other) for one, other in moves):
            first = {stage: step for path in paths[::-1] for step, stage in path[::-1]}
            order.sort(key=lambda stage: first.get(stage, float("inf")))
            order = _sorted(order, moves) if strictly else order
        return sorted(machines, key=lambda machine: order.index(stages[key(machine)]))

    for routes in routings:
        with suppress(CycleError):
            return arranged(routes, strictly=True)
    return list(given) or arranged(routings[0], strictly=False)


def _sorted(stages: Sequence[str], moves: Iterable[tuple[str, str]]) -> list[str]:
    """So that all moves go forward, and otherwise as they are. Raises CycleError if there is no such order."""
    order: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(stages, ()))
    for before, after in moves:
        order.add(after, before)
    order.prepare()
    rank, line, ready = {stage: at for at, stage in enumerate(stages)}, list[str](), list[str]()
    while order.is_active():
        ready = sorted([*ready, *order.get_ready()], key=rank.__getitem__)
        line.append(ready.pop(0))
        order.done(line[-1])
    return line


def _check_spellings(routes: Routes, table: Table, inquiry: Inquiry) -> None:
    """A misspelt work centre would become one more on the line. No part would visit both."""
    visitors: dict[str, set[str]] = {}
    for part, route in routes.items():
        for stop in route:
            visitors.setdefault(stop.machine, set()).add(part)
    for one, other in combinations(list(visitors)[:MAX_MACHINES], 2):
        if visitors[one].isdisjoint(visitors[other]) and (words(one) == words(other) or is_slip(one, other)):
            inquiry.problems.append(
                f"{table.sheet.place}: '{one}' and '{other}' may be one machine. Spell them alike, or name the line "
                "with --machines."
            )


def stage_numbers(line: Sequence[str], clues: Clues) -> dict[str, int]:
    """By the key of each machine, and of each stage."""
    own = {machine: clues.stage_of(machine) for machine in line}
    is_settled = set(own.values()) == set(clues.stages) and not clues.order_is_open
    stages = list(clues.stages) if is_settled else list(dict.fromkeys(own.values()))
    numbers = {key(stage): number for number, stage in enumerate(stages)}
    return numbers | {key(name): numbers[key(own[each])] for each in line for name in clues.names_for(each)[:2]}
