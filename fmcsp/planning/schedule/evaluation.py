"""From a sequence, or from queues, to what it scores and to its table of operations."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import wraps
from itertools import chain
from typing import Any

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.replay import NO_JOB
from fmcsp.model.instance import Instance
from fmcsp.model.job import Pause
from fmcsp.model.objectives import ALL_OBJECTIVES, Outcome
from fmcsp.model.operation import Operation
from fmcsp.model.plain_order import plain_order
from fmcsp.model.time.periods import united, without
from fmcsp.model.time.ticks import Integers, from_ticks
from fmcsp.planning.schedule.carrying_on import old_queues
from fmcsp.planning.schedule.operations import Operations, Schedule
from fmcsp.planning.schedule.plant_timing import PlantTiming, by_operations, by_queues, by_sequence
from fmcsp.planning.schedule.queues import (
    NamedQueues,
    Queues,
    forbidden_changeover,
    job_numbers,
    named,
    numbered,
    queue_numbers,
    rules_bent,
)
from fmcsp.planning.schedule.timing import Timing, Visits
from fmcsp.results.front import Point

Rows = Sequence[Operation] | None
KEPT_TIMINGS = 4


def evaluate(
    instance: Instance, sequence: Sequence[str], queues: NamedQueues | None = None, operations: Rows = None
) -> Point:
    """Scores an order of all jobs. One that splits a family or ignores a pin is scored as it stands.

    Args:
        instance: The problem.
        sequence: Every job's name, once.
        queues: By machine, its jobs in order. Without it, every machine follows the sequence, and at a stage of
            several machines each job takes the one where its end plus its changeover is least.
        operations: A point's. On a line with crews, tools, tanks or routes they take the place of `queues`, which
            leave open who has a crew first. Their order and machines count, and their times are worked out afresh.

    Example:
        >>> bakery = fmcsp.read("sample_instances/teaching_case.json")
        >>> fmcsp.evaluate(bakery, ["Ginger", "Oat", "Rye", "Spelt", "Wheat", "Carrot", "Lemon"]).makespan
        275
    """
    return point_of(checked_timing(instance, sequence, queues, operations), sequence)


def rescored(instance: Instance, point: Point) -> Point:
    """The same plan, which may be of another instance, on this one."""
    return evaluate(instance, point.sequence, point.queues, point.operations)


def timetable(
    instance: Instance, sequence: Sequence[str], queues: NamedQueues | None = None, operations: Rows = None
) -> Schedule:
    """The earliest times. A machine is set up as soon as it may be.

    Args:
        instance: The problem.
        sequence: Every job's name, once.
        queues: As for `evaluate`.
        operations: Likewise.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Oven": 30}], ["Oven"])
        >>> fmcsp.timetable(shop, ["Rye"]).point.makespan
        30
    """
    timing, line = checked_timing(instance, sequence, queues, operations), instance.line
    started = len(instance.all_jobs) - len(instance.jobs)
    outcome, in_order = timing.outcome(), np.append(np.arange(started), started + job_numbers(instance, sequence))
    parts, unused = zip(*(_work_of(timing, visits, np.argsort(in_order)) for visits in timing.visits), strict=True)
    return Schedule(
        instance=instance,
        point=point_of(timing, sequence),
        jobs=tuple(instance.all_jobs[job] for job in in_order),
        operations=Operations.joined(parts, instance.stage_records),
        completion=outcome.completion[in_order] / line.scale,
        finished=timing.finished[in_order] / line.scale,
        lateness=outcome.lateness[in_order] / line.scale,
        pauses=(*chain(*unused), *_closures(instance, int(timing.finished.max()))),
    )


def schedule_of(instance: Instance, point: Point) -> Schedule:
    return timetable(instance, point.sequence, point.queues, point.operations)


def point_of(timing: Timing, sequence: Sequence[str], outcome: Outcome | None = None) -> Point:
    instance, outcome = timing.instance, outcome or timing.outcome()
    values: dict[str, Any] = {name: each.measure(outcome) for name, each in ALL_OBJECTIVES.items()}
    queues = named(instance, timing.queues) if instance.needs_queues else None
    values["operations"] = timing.operations() if isinstance(timing, PlantTiming) else None
    return Point(sequence=tuple(sequence), queues=queues, finish=from_ticks(outcome.finish, outcome.scale), **values)


def timing_of(instance: Instance, point: Point) -> Timing:
    return _timing(instance, point.sequence, point.queues, point.operations)


def queues_of(instance: Instance, point: Point) -> Queues:
    return timing_of(instance, point).queues


def bent_rules(instance: Instance, point: Point) -> list[str]:
    """What it does that the solver may not, such as "splits 'White'"."""
    return list(rules_bent(instance, queues_of(instance, point)))


def allowed_timing(instance: Instance, point: Point) -> Timing | None:
    """None unless the solver could have given this schedule, which may be of another instance.

    Where its queues do not fit the machines, its sequence is tried alone.
    """
    for details in [(point.queues, point.operations), (None, None)] if point.queues else [(None, point.operations)]:
        with suppress(InputError):
            timing = checked_timing(instance, point.sequence, *details)
            return None if any(rules_bent(instance, timing.queues)) else timing
    return None


def clash_in(instance: Instance, sequence: Sequence[str]) -> str:
    """The first forbidden changeover of `sequence`, to follow "changes over"; empty if there is none."""
    clash = None
    with suppress(InputError):
        clash = forbidden_changeover(instance, _timing(instance, sequence).queues)
    return clash.what if clash else ""


def _kept_with_instance(plan: Callable[[Instance], Point | None]) -> Callable[[Instance], Point | None]:
    """Like a cached property. Pages ask on every click, and dispatching thousands of jobs takes a second."""

    @wraps(plan)
    def kept(instance: Instance) -> Point | None:
        if plan.__name__ not in vars(instance):
            vars(instance)[plan.__name__] = plan(instance)
        return getattr(instance, plan.__name__)

    return kept


@_kept_with_instance
def current_plan(instance: Instance) -> Point | None:
    """The score of the jobs in the order given, unless that order is forbidden. A replan keeps the old queues."""
    return carried_on(instance) or _unless_forbidden(instance, instance.current_order)


@_kept_with_instance
def plain_plan(instance: Instance) -> Point | None:
    """The score of the `plain_order`, unless that is forbidden."""
    return _unless_forbidden(instance, [job.name for job in plain_order(instance)])


@_kept_with_instance
def carried_on(instance: Instance) -> Point | None:
    """The score of a revision's old queues, if it has any and they are allowed."""
    if instance.plant_rules and instance.past and instance.past.operations:
        if listing := instance.plant.carrying_on:
            timing = PlantTiming.of(instance, listing)
            return None if forbidden_changeover(instance, timing.queues) else point_of(timing, timing.sequence())
    elif queues := old_queues(instance):
        return point_of(Timing(instance, np.arange(len(instance.jobs)), queues), instance.current_order)
    return None


@_kept_with_instance
def due_date_plan(instance: Instance) -> Point | None:
    """The score of a plain sort by due date, unless that is forbidden or there are no due dates."""
    names = instance.current_order
    return (
        _unless_forbidden(instance, [names[job] for job in by_due_date(instance)]) if instance.has_due_dates else None
    )


def by_due_date(instance: Instance) -> Integers:
    """Jobs that are due together stay in their order, and those without a due date go last."""
    return np.argsort(instance.line.terms.due[-len(instance.jobs) :], kind="stable")


def _unless_forbidden(instance: Instance, sequence: Sequence[str]) -> Point | None:
    with suppress(InputError):
        return evaluate(instance, sequence)
    return None


def _timing(
    instance: Instance, sequence: Sequence[str], queues: NamedQueues | None = None, rows: Rows = None
) -> Timing:
    order = job_numbers(instance, sequence)
    if not instance.plant_rules:
        return Timing(instance, order, None if queues is None else numbered(instance, order, queues))
    if rows is None and queues is None:
        return by_sequence(instance, order)
    if rows is None:
        return by_queues(instance, order, queue_numbers(instance, queues or {}))
    # A page asks for the same plan many times, and a plant is timed step by step in Python.
    kept, key = vars(instance).setdefault("_timings", {}), (tuple(sequence), *(row[:3] for row in rows))
    timing: Timing = kept.get(key) or by_operations(instance, order, rows)
    vars(instance)["_timings"] = dict([*kept.items(), (key, timing)][-KEPT_TIMINGS:])
    return timing


def checked_timing(
    instance: Instance, sequence: Sequence[str], queues: NamedQueues | None, rows: Rows = None
) -> Timing:
    timing = _timing(instance, sequence, queues, rows)
    if clash := forbidden_changeover(instance, timing.queues):
        raise InputError(f"the sequence changes over {clash.what}. {clash.remedy}")
    return timing


def _work_of(timing: Timing, visits: Visits, position: Integers) -> tuple[Operations, list[Pause]]:
    """One machine's operations, those that a replan kept first, and the changeovers that were begun for no job."""
    instance, line, machine = timing.instance, timing.line, visits.machine
    jobs = len(line.past_completion) + visits.jobs
    planned = np.column_stack([jobs, visits.changeover, visits.work, *timing.moments(visits), visits.steps])
    kept, unused, free = line.past.queues[machine], [], 0
    rows = np.vstack([np.zeros((len(kept), planned.shape[1]), np.int64), planned])
    for row, each in enumerate(kept):
        time, start, end = each.work.time, each.placed.start, each.placed.end
        rows[row] = (
            each.job,
            0,
            time,
            free,
            free,
            start if time else end,
            end,
            each.step if instance.plant_rules else visits.stage,
        )
        free = end
    for row, each in enumerate(kept):
        if each.task and each.job == NO_JOB:
            time, span = each.work.time, (each.placed.start, each.placed.end)
            job, changeover = rows[row + 1, :2] if row + 1 < len(rows) else (NO_JOB, 0)
            if job != NO_JOB and not changeover and instance.all_jobs[job].family == each.task.family:
                rows[row + 1, [1, 3, 4]] = time, *span
            elif time:
                begun, ended = (line.plant.open_time(np.array(span)) / line.scale).tolist()
                unused.append(Pause(machine, begun, ended, each.task.family, changeover=time / line.scale))
    job, changeover, work, *moments, steps = rows[rows[:, 0] != NO_JOB].T
    times = np.array([changeover, work, *map(line.plant.open_time, moments), moments[-1]]) / line.scale
    place = np.full(len(job), visits.stage), np.full(len(job), machine)
    return Operations(position[job], steps, *place, *np.vstack([times, times[-2]])), unused


def _closures(instance: Instance, until: int) -> Iterator[Pause]:
    """When a machine stands still though the plant is at work."""
    line = instance.line
    for machine, (closed, down) in enumerate(zip(line.closed, line.downtime, strict=True)):
        if closed is not line.plant:
            down = line.plant.open_time(united(down.clip(0, until)))
            end = line.plant.open_time(until)
            off_shift = without(line.plant.open_time(closed.periods), down, 0, end)
            yield from (Pause(machine, a, b, reason="Down") for a, b in (united(down) / line.scale).tolist())
            yield from (Pause(machine, a, b, reason="Closed") for a, b in (off_shift / line.scale).tolist())
