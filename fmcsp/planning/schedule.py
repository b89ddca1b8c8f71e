"""From a sequence, or from queues, to what it scores and to its table of operations."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.job import Pause, StartedJob
from fmcsp.model.line import Line
from fmcsp.model.objectives import OBJECTIVES
from fmcsp.model.periods import united, without
from fmcsp.model.ticks import Integers
from fmcsp.planning.operations import Operations, Schedule
from fmcsp.planning.queues import NamedQueues, Queues, forbidden_changeover, job_numbers, named, numbered, rules_bent
from fmcsp.planning.timing import Timing
from fmcsp.results.front import Point


def evaluate(instance: Instance, sequence: Sequence[str], queues: NamedQueues | None = None) -> Point:
    """Scores an order of all jobs. One that splits a family or ignores a pin is scored as it stands.

    `queues` gives each machine's jobs in order. Without it, every machine follows the sequence, and at a stage of
    several machines each job takes the one where its end plus its changeover is least.
    """
    return point_of(_checked_timing(instance, sequence, queues), sequence)


def timetable(instance: Instance, sequence: Sequence[str], queues: NamedQueues | None = None) -> Schedule:
    """The earliest times. A machine is set up as soon as it may be."""
    timing, line = _checked_timing(instance, sequence, queues), instance.line
    started = instance.past.started if instance.past else ()
    order = job_numbers(instance, sequence)
    position, parts = len(started) + np.argsort(order), []
    for visits in timing.visits:
        stage, machine = (np.full(len(visits.jobs), number) for number in (visits.stage, visits.machine))
        amounts = visits.changeover, line.times[visits.jobs, visits.machine]
        times = np.array([*amounts, *map(line.plant.open_time, timing.moments(visits)), visits.end]) / line.scale
        parts.append(_started_on(line, started, visits.machine))
        parts.append(Operations(position[visits.jobs], stage, machine, *times))
    outcome, in_order = timing.outcome(), np.append(np.arange(len(started)), len(started) + order)
    return Schedule(
        instance=instance,
        point=point_of(timing, sequence),
        jobs=tuple(instance.all_jobs[job] for job in in_order),
        operations=Operations.joined(parts),
        completion=outcome.completion[in_order] / line.scale,
        finished=timing.finished[in_order] / line.scale,
        lateness=outcome.lateness[in_order] / line.scale,
        pauses=(*(instance.past.pauses if instance.past else ()), *_closures(instance, int(timing.finished.max()))),
    )


def schedule_of(instance: Instance, point: Point) -> Schedule:
    return timetable(instance, point.sequence, point.queues)


def point_of(timing: Timing, sequence: Sequence[str]) -> Point:
    instance, outcome = timing.instance, timing.outcome()
    values: dict[str, Any] = {name: each.measure(outcome) for name, each in OBJECTIVES.items()}
    queues = named(instance, timing.queues) if instance.needs_queues else None
    return Point(sequence=tuple(sequence), queues=queues, **values)


def queues_of(instance: Instance, point: Point) -> Queues:
    return _timing(instance, point.sequence, point.queues).queues


def bent_rules(instance: Instance, point: Point) -> list[str]:
    """What it does that the solver may not, such as "splits 'White'"."""
    return list(rules_bent(instance, queues_of(instance, point)))


def clash_in(instance: Instance, sequence: Sequence[str]) -> str:
    """The first forbidden changeover of `sequence` in words; empty if there is none."""
    return forbidden_changeover(instance, _timing(instance, sequence, None).queues)


def current_plan(instance: Instance) -> Point | None:
    """The score of the jobs in the order given, unless that order is forbidden."""
    return _unless_forbidden(instance, instance.current_order)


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
    timing = _timing(instance, sequence, None)
    return None if forbidden_changeover(instance, timing.queues) else point_of(timing, sequence)


def _timing(instance: Instance, sequence: Sequence[str], queues: NamedQueues | None) -> Timing:
    order = job_numbers(instance, sequence)
    return Timing(instance, order, None if queues is None else numbered(instance, order, queues))


def _checked_timing(instance: Instance, sequence: Sequence[str], queues: NamedQueues | None) -> Timing:
    timing = _timing(instance, sequence, queues)
    if clash := forbidden_changeover(instance, timing.queues):
        raise InputError(f"the sequence changes over {clash}, which is forbidden. Put another family between them.")
    return timing


def _started_on(line: Line, started: Sequence[StartedJob], machine: int) -> Operations:
    rows = [(each.job.times, each.setup_start, each.setup_end, each.start, each.end) for each in started]
    work, *moments = np.reshape([[column[machine] for column in row] for row in rows], (-1, 5)).T.astype(float)
    place = np.full(len(started), machine)
    moments.append(line.plant.clock((moments[-1] * line.scale).round(3), ending=True) / line.scale)
    return Operations(np.arange(len(started)), place, place, moments[1] - moments[0], work, *moments)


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
