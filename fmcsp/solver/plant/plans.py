"""What the moves know of a plant, worked out once for all threads."""

from typing import Any, NamedTuple

import numpy as np

from fmcsp.model.compiled.plant import NONE, Floor, Plant
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import record, scratch
from fmcsp.solver.plant.moves import MAX_MOVED, MIX, STEP, Plan
from fmcsp.solver.plant.tables import Terms, compiled_plant, first_floor, first_totals, new_terms

DISPATCH_OF_WHOLE_JOBS = 0.4
"""Takes the place of the mix's share where a job is one chain: it then needs all its machines to be free together."""


class Tables(NamedTuple):
    plant: Plant
    terms: Terms
    floor: Floor
    """With `totals`, before the first chain."""
    totals: Integers
    steps: Any
    """With `links`, as in a `Plan`."""
    links: Integers


def new_tables(instance: Instance, horizon: int, aims: tuple[int, int]) -> Tables:
    plant, terms, floor = compiled_plant(instance, horizon), new_terms(instance, aims), first_floor(instance)
    return Tables(plant, terms, floor, first_totals(instance, plant, terms, floor), *_steps_and_links(instance, plant))


def new_plan(instance: Instance, tables: Tables) -> Plan:
    chains = len(instance.plant.allowed.heads)
    move = record(**dict.fromkeys(("moved", "changed", "low", "high", "chains_a_job", "longest_run"), np.int64))
    move["chains_a_job"] = max(1, round(chains / len(instance.jobs)))
    move["longest_run"] = MAX_MOVED // 4 // move["chains_a_job"] if instance.split_families else MAX_MOVED
    mix = record(**dict.fromkeys(MIX, np.float64))
    for name, share in MIX.items():
        mix[name] = share
    if chains <= len(instance.jobs):
        mix["dispatch"] = DISPATCH_OF_WHOLE_JOBS
    row, late = scratch(chains + len(tables.steps), np.int32), scratch(len(tables.plant.jobs))
    spare = scratch(MAX_MOVED), scratch((4 * MAX_MOVED, 2)), scratch(chains, np.int32)
    return Plan(row, row[:chains], row[chains:], tables.steps.copy(), tables.links, late, *spare, mix, move)


def _steps_and_links(instance: Instance, plant: Plant) -> tuple[Any, Integers]:
    tables, steps = instance.plant.tables, np.zeros(len(plant.steps), [(name, np.int64) for name in STEP])
    machines = plant.options["machine"][plant.steps["options_from"]]
    steps["stage"] = np.array([instance.stage_of[machine] for machine in range(len(instance.machines))])[machines]
    steps["head"] = steps["slot"] = NONE
    changes_over = plant.setups.any(axis=(1, 2))
    changes_over[plant.options["machine"][plant.options["tools_to"] > plant.options["tools_from"]]] = True
    steps["keeps"] = np.isin(
        steps["stage"], [instance.stage_of[machine] for machine in np.flatnonzero(changes_over).tolist()]
    )
    steps["keeps"] |= instance.is_steady
    heads = [tables.heads(job) for job in range(len(plant.jobs))]
    before: dict[int, list[int]] = {head: own[:index][-1:] for own in heads for index, head in enumerate(own)}
    after: dict[int, list[int]] = {head: [] for head in before}
    for head, earlier in before.items():
        first, stop = tables.plant.steps[head], tables.plant.steps[head].chain_to
        steps["head"][head:stop] = head
        components = tables.plant.components[first.components_from : tables.plant.steps[stop - 1].components_to]
        earlier += [last for job in components for last in heads[job][-1:]]
        for each in earlier:
            after[each].append(head)
    edges = np.cumsum([0, *(len(links[head]) for head in before for links in (before, after))])
    for name, column in zip(STEP[-3:], (edges[:-1:2], edges[1::2], edges[2::2]), strict=True):
        steps[name][list(before)] = column
    return steps, np.array([link for head in before for link in (*before[head], *after[head])], np.int64)
