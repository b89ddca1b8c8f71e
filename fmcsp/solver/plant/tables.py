"""The model's plant as arrays, and what scoring a schedule needs besides."""

from collections.abc import Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from fmcsp.model.compiled import chains, crews, placing
from fmcsp.model.compiled.plant import (
    NEVER,
    NONE,
    Floor,
    JobRecord,
    MachineState,
    OptionRecord,
    Plant,
    ResourceRecord,
    StepRecord,
    TimedStep,
    ToolState,
)
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import MOVED_MINUTES
from fmcsp.model.time.periods import closed_rows
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import Record, inline_all, record, scratch
from fmcsp.solver.totals.run import MAKESPAN, NO_LIMIT, PLANT_TOTALS

inline_all(placing, placing.follow_batches)
inline_all(crews)
inline_all(chains)


class Terms(NamedTuple):
    dues: Integers
    """By job, as is `weights`."""
    weights: Integers
    tails: Integers
    """By step: the least time from its job's arrival there to the job's completion."""
    kept: Integers
    """By step: the option and the start that carrying on gives it, or NONE. Empty unless the revision is steady."""
    closed: Integers
    """The `Closed` rows of the whole plant, for working time."""
    limits: Integers
    """The most of each total that a schedule may have."""
    aims: Record
    """The totals that archives go by, and the `leeway` within which a start has not moved."""


class Sheet(NamedTuple):
    """A floor and the totals so far. All that a later chain needs is in `state`, so that one copy saves it."""

    floor: Floor
    totals: Integers
    moved: Integers
    """By job: whether it is."""
    state: Integers
    first_state: Integers


def as_records(records: Sequence[Any], kind: type) -> Any:
    names = [each.name for each in fields(kind)]
    return np.array(list(map(attrgetter(*names), records)), [(name, np.int64) for name in names])


def compiled_plant(instance: Instance, horizon: int) -> Plant:
    """It knows the hours only until `horizon`, and refuses what would end later."""
    plant = instance.plant.tables.plant
    rules = as_records([plant.rules], type(plant.rules))[0]
    rules["horizon"] = horizon
    return Plant(
        jobs=as_records(plant.jobs, JobRecord),
        steps=as_records(plant.steps, StepRecord),
        options=as_records(plant.options, OptionRecord),
        components=np.array(plant.components, np.int64),
        resources=as_records(plant.resources, ResourceRecord),
        needed=np.array(plant.needed, np.int64),
        hours=_stacked(plant.hours, horizon),
        short_shifts=_stacked(plant.short_shifts, horizon),
        setups=plant.setups,
        rules=rules,
    )


def _stacked(tables: Sequence[Sequence[Sequence[int]]], horizon: int) -> Integers:
    """Shorter tables are filled up with rows that are never reached."""
    kept = [rows[: 1 + placing.next_closure(rows, horizon)] for rows in tables]
    stack = np.full((len(kept), 2 + max(map(len, kept), default=0), 3), 2 * NEVER, np.int64)
    for table, rows in zip(stack, kept, strict=True):
        table[: len(rows)] = rows
    return stack


def new_terms(instance: Instance, aims: tuple[int, int]) -> Terms:
    line, plant = instance.line, instance.plant.tables.plant
    tails = np.zeros(len(plant.steps), np.int64)
    for job in plant.jobs:
        tail = 0
        for number in reversed(range(job.first_step, job.stop_step)):
            step = plant.steps[number]
            tail += step.wait + min(each.batch for each in plant.options[step.options_from : step.options_to])
            tails[number] = tail
    goals = record(first=np.int64, second=np.int64, leeway=np.int64)
    goals["first"], goals["second"], goals["leeway"] = *aims, MOVED_MINUTES * line.scale
    kept = np.full((len(tails) * instance.is_steady, 2), NONE)
    for number, old in instance.plant.carried_on.items():
        kept[number] = old.option, old.start
    closed = closed_rows(line.plant.periods.clip(0, line.horizon))
    return Terms(
        line.terms.due.clip(-1, 2 * line.horizon),
        line.terms.weight,
        tails,
        kept,
        closed,
        np.full(PLANT_TOTALS, NO_LIMIT),
        goals,
    )


def first_floor(instance: Instance) -> Floor:
    floor = instance.plant.tables.new_floor()
    kinds = {"machines": MachineState, "units": ToolState, "timed": TimedStep}
    parts = floor._asdict().items()
    return Floor(
        *(as_records(part, kinds[name]) if name in kinds else np.array(part, np.int64) for name, part in parts)
    )


def new_sheet(first: Floor, first_totals: Integers, *, steady: bool) -> Sheet:
    saved = first[: Floor._fields.index("timed")]
    parts = *saved, first_totals, np.zeros(len(first.next_step) * steady, np.int64)
    first_state = np.concatenate([part.view(np.int64) for part in parts])
    state, edges = scratch(len(first_state)), np.cumsum([part.nbytes // 8 for part in parts])[:-1]
    *views, totals, moved = (view.view(part.dtype) for view, part in zip(np.split(state, edges), parts, strict=True))
    return Sheet(Floor(*views, *(part.copy() for part in first[len(saved) :])), totals, moved, state, first_state)


def first_totals(instance: Instance, plant: Plant, terms: Terms, floor: Floor) -> Integers:
    """Each job counts as complete at its arrival plus its tail, until a chain of it is placed."""
    tables, totals = instance.plant.tables, np.zeros(PLANT_TOTALS, np.int64)
    tails = np.append(terms.tails, 0)[floor.next_step] * (floor.next_step < plant.jobs["stop_step"])
    ends = (floor.arrivals[plant.jobs["arrivals_to"] - 1] + tails)[tables.started :]
    late = (ends - terms.dues[tables.started :]).clip(0)
    flow, tardiness = instance.line.plant.open_time(ends).sum(), late @ terms.weights[tables.started :]
    totals[MAKESPAN:4] = (
        max(ends.max(), instance.line.past_completion.max(initial=0)),
        flow,
        tardiness,
        (late > 0).sum(),
    )
    return totals
