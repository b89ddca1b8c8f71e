"""Finds a list of chains that keeps every rule of a plant, or says which job stands in the way."""

import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from fmcsp.errors import InputError
from fmcsp.model.compiled import chains
from fmcsp.model.compiled.feasibility import allowed_plan
from fmcsp.model.compiled.line import Line
from fmcsp.model.compiled.listing import Listing
from fmcsp.model.compiled.plant import NONE, TimedStep
from fmcsp.model.compiled.plant_tables import PlantTables
from fmcsp.model.data import InstanceData
from fmcsp.model.operation import Operation

STEP_LIMIT = 40_000
"""The problem is NP-complete, so no further order is tried after so many steps have been placed: a few seconds."""
MAX_ORDERS = 60


@dataclass(frozen=True)
class FeasiblePlant:
    tables: PlantTables
    allowed: Listing
    spoiled: tuple[str, ...]
    """The jobs that were under way at a replan and cannot keep their maximum wait. They are planned without it."""
    tied: list[int]
    """The chains for which a step from before the replan holds its machine or cannot wait, most urgent first."""

    @cached_property
    def carrying_on(self) -> Listing | None:
        """The old list with new jobs last, and rush jobs first. It may split a family, as the floor could."""
        firsts = [[], [*self.tied, *_pins(self.tables)]]
        listings = (_old_list(self.tables, first, strict=strict) for strict in (True, False) for first in firsts)
        return next((each for each in listings if each and not each.waiting), None)

    @cached_property
    def carried_on(self) -> dict[int, TimedStep]:
        """By step of the old plan: where carrying on would have it. Empty unless the revision is steady."""
        instance, jobs = self.tables.instance, self.tables.plant.jobs
        if not (instance.past and instance.is_steady):
            return {}
        listing, rows = self.carrying_on or self.allowed, instance.past.operations
        left = {each for head in listing.heads for each in range(head, self.tables.plant.steps[head].chain_to)}
        places = ((jobs[instance.positions[row.job]], row.step) for row in rows if row.job in instance.positions)
        steps = (job.first_step + step - 1 for job, step in places if job.first_step + step <= job.stop_step)
        return {step: listing.floor.timed[step] for step in steps if step in left}


def feasible_plant(instance: InstanceData, line: Line) -> FeasiblePlant:
    for remounting in (False, True) if instance.past else (False,):
        tables = PlantTables(instance, line, remounting=remounting)
        if (old := _old_list(tables)) and not old.waiting:
            return FeasiblePlant(tables, old, (), _tied(tables))
        steps, (tied, spoiled) = tables.plant.steps, _chains_under_way(tables)
        while True:
            failed, tries = [], min(MAX_ORDERS, max(4, STEP_LIMIT // len(steps)))
            for listing, _ in zip(_listings(tables, tied), range(tries), strict=False):
                if not listing.waiting:
                    names = tuple(instance.all_jobs[steps[head].job].name for head in spoiled)
                    return FeasiblePlant(tables, listing, names, tied)
                failed.append(listing)
            # A batch may also spoil while it waits for a component, or for another job to make way.
            if not (lost := [head for listing in failed for head in _lost(listing)][:1]):
                break
            steps[lost[0]].max_gap, spoiled = NONE, spoiled + lost
    nearest = min(failed, key=lambda listing: len(listing.waiting))
    may_split = " Let families be split." * (not instance.split_families and len(instance.families) > 1)
    raise InputError(
        f"no schedule was found that keeps every rule: {nearest.obstacle()}.{may_split or ' Loosen that rule.'}"
    )


def wishes(tables: PlantTables, operations: Iterable[Operation]) -> tuple[list[int], list[int]]:
    """The chains in the order of `operations`, and each step's machine. Rows that do not fit are passed over."""
    instance, plant = tables.instance, tables.plant
    machines = {name: number for number, name in enumerate(instance.machines)}
    heads, choices = dict[int, None](), [NONE] * len(plant.steps)
    for row in operations:
        job = tables.started + instance.job_index.get(row.job, NONE)
        number = plant.jobs[job].first_step + row.step - 1
        if row.job in instance.job_index and row.step > 0 and number < plant.jobs[job].stop_step:
            able = list(instance.routes[job][row.step - 1].times)
            choices[number] = able.index(machines[row.machine]) if machines.get(row.machine) in able else NONE
            heads |= dict.fromkeys([head for head in tables.heads(job) if head <= number][-1:])
    return list(heads), choices


def all_heads(tables: PlantTables, jobs: Iterable[int], first: Sequence[int] = ()) -> list[int]:
    """The chains `first`, and then the others job by job."""
    return list(dict.fromkeys([*first, *(head for job in jobs for head in tables.heads(job))]))


def _old_list(tables: PlantTables, first: Sequence[int] = (), *, strict: bool = True) -> Listing | None:
    """The plan before a replan, with new jobs last."""
    if not ((past := tables.instance.past) and past.operations):
        return None
    old, machines = wishes(tables, past.operations)
    jobs = range(tables.started, len(tables.plant.jobs))
    return Listing(tables, machines, strict=strict).add(all_heads(tables, jobs, [*first, *old]))


def _tied(tables: PlantTables) -> list[int]:
    """The chains that the past is tied to, in the old order. Without overtaking, also the pins before them."""
    instance, past = tables.instance, tables.instance.past
    heads = [head for job in instance.steps_done for head in tables.heads(tables.started + job)[:1]]
    tied = dict.fromkeys(head for head in heads if tables.is_tied(head))
    if not (past and tied):
        return []
    pins = [] if instance.overtaking else _pins(tables)
    pins = pins[: max((count for count, head in enumerate(pins, 1) if head in tied), default=0)]
    return list(dict.fromkeys([*pins, *(head for head in wishes(tables, past.operations)[0] if head in tied), *tied]))


def _pins(tables: PlantTables) -> list[int]:
    return all_heads(tables, [tables.started + tables.instance.job_index[name] for name in tables.instance.pinned])


def _chains_under_way(tables: PlantTables) -> tuple[list[int], list[int]]:
    """Those that the past is tied to, in the order that spoils fewest, and those that lose their maximum wait."""
    steps, orders = tables.plant.steps, [_tied(tables)]
    if not orders[0]:
        return [], []
    if tables.instance.overtaking:
        gaps, timed = {head: steps[head].max_gap for head in orders[0]}, tables.new_floor().timed
        orders.append(sorted(gaps, key=lambda head: (gaps[head] == NONE, timed[head - 1].end + gaps[head])))
    order, spoiled = min(((each, _spoiled(tables, each)) for each in orders), key=lambda each: len(each[1]))
    for head in spoiled:
        steps[head].max_gap = NONE
    return _spoiled_last(tables, order, spoiled), spoiled


def _spoiled_last(tables: PlantTables, order: list[int], spoiled: Collection[int]) -> list[int]:
    return sorted(order, key=spoiled.__contains__) if tables.instance.overtaking else order


def _lost(listing: Listing) -> list[int]:
    """The chains that could not follow a step from before the replan in time."""
    steps = listing.plant.steps
    return [head for head, why in listing.waiting.items() if why == chains.SPOILS and steps[head].max_gap != NONE]


def _spoiled(tables: PlantTables, order: list[int]) -> list[int]:
    """A batch that spoils may still hold the tank that another needs, so they are given up one by one."""
    steps, gaps = tables.plant.steps, dict[int, int]()
    while True:
        lost = _lost(Listing(tables, strict=True).add(_spoiled_last(tables, order, gaps)))
        if not lost:
            break
        gaps[lost[0]], steps[lost[0]].max_gap = steps[lost[0]].max_gap, NONE
    for head, gap in gaps.items():
        steps[head].max_gap = gap
    return list(gaps)


def _listings(tables: PlantTables, tied: list[int]) -> Iterator[Listing]:
    instance, plant = tables.instance, tables.plant
    pins = _pins(tables)
    for first in ([], [*tied, *pins]) if instance.past and instance.past.operations else ():
        yield from filter(None, [_old_list(tables, first)])
    old = wishes(tables, instance.past.operations)[0] if instance.past else []
    pins += [head for head in old if plant.steps[head].frozen != NONE]
    first_machines = [0 if step.rank != NONE else NONE for step in plant.steps]
    step_numbers = [number - plant.jobs[step.job].first_step for number, step in enumerate(plant.steps)]
    for order, choices in _orders(tables):
        yield Listing(tables, choices, strict=True).add(all_heads(tables, order, [*tied, *pins]))
        # A tool stays put for longest where each stage is done before the next, on as few machines as can be.
        by_stage = sorted(all_heads(tables, order), key=step_numbers.__getitem__)
        yield Listing(tables, first_machines, strict=True).add(all_heads(tables, (), [*tied, *pins, *by_stage]))


def _orders(tables: PlantTables) -> Iterator[tuple[list[int], list[int] | None]]:
    """Of the jobs, and perhaps with their machines: families together, and those that share tools in a row."""
    instance, line, plant, started = tables.instance, tables.line, tables.plant, tables.started
    jobs, family = list(range(started, len(plant.jobs))), [job.family for job in instance.all_jobs]
    if line.has_forbidden or instance.pinned:
        with suppress(InputError):
            orders, machines = allowed_plan(instance, line)
            choices = [
                list(step.times).index(machine) if machine in step.times else NONE
                for position, route in enumerate(instance.routes)
                for step in route
                for machine in [machines[position - started, step.stage] if position >= started else NONE]
            ]
            yield (started + orders[0]).tolist(), choices

    def tools_and_machines(job: int) -> tuple[list[int], list[int]]:
        steps = plant.steps[plant.jobs[job].first_step : plant.jobs[job].stop_step]
        options = [plant.options[step.options_from] for step in steps]
        tools = {tool for each in options for tool in plant.needed[each.tools_from : each.tools_to]}
        return sorted(tools), [each.machine for each in options]

    keys, chance = {job: tools_and_machines(job) for job in jobs}, random.Random(0)
    families = _components_first(instance)
    while True:
        rank = {name: place for place, name in enumerate(families)}
        yield sorted(jobs, key=lambda job: (rank[family[job]], keys[job])), None
        yield sorted(jobs, key=lambda job: (keys[job], rank[family[job]])), None
        yield chance.sample(jobs, len(jobs)), None
        chance.shuffle(families)


def _components_first(instance: InstanceData) -> list[str]:
    """The families, so that none waits for a later one if that can be had."""
    family, before = {job.name: job.family for job in instance.jobs}, {name: list[str]() for name in instance.families}
    for job in instance.jobs:
        others = (family.get(name, job.family) for step in job.steps for name in step.after)
        before[job.family] += [each for each in others if each != job.family]
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError:
        return list(instance.families)
