"""When every operation and changeover of a sequence takes place."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.changeovers import START
from fmcsp.model.instance import Instance
from fmcsp.model.job import StartedJob
from fmcsp.model.objectives import OBJECTIVES, Outcome
from fmcsp.planning.operations import Operations, Schedule
from fmcsp.results.front import Point


def evaluate(instance: Instance, sequence: Sequence[str]) -> Point:
    """Scores an order of all jobs. One that splits a family is scored as it stands, extra changeovers included."""
    return timetable(instance, sequence).point


def timetable(instance: Instance, sequence: Sequence[str]) -> Schedule:
    """The earliest times for `sequence`. A machine is set up as soon as it is free."""
    ticks = instance.ticks
    order = _job_numbers(instance, sequence)
    if clash := forbidden_changeover(instance, sequence):
        raise InputError(f"the sequence changes over {clash}, which is forbidden. Put another family between them.")
    families = ticks.family[order]
    setups = ticks.setups[np.append(START, families[:-1]), families]
    started, parts = instance.past.started if instance.past else (), []
    positions, arrival = len(started) + np.arange(len(order)), ticks.release[order]
    for machine, ready in enumerate(ticks.ready):
        setup, time = setups[:, machine], ticks.times[order, machine]
        # end = max(previous end + setup, arrival) + time, unrolled: the work so far plus the worst delay so far.
        work = np.cumsum(setup + time)
        arrival = end = work + np.maximum.accumulate(np.maximum(arrival + time - work, ready))
        free, place = np.append(ready, end[:-1]), np.full(len(order), machine)
        times = np.array([setup, time, free, free + setup, end - time, end]) / ticks.scale
        parts += [_started_on(started, machine), Operations(positions, place, place, *times)]
    outcome = Outcome(ticks, arrival)
    return Schedule(
        instance=instance,
        point=Point(sequence=tuple(sequence), **{name: each.measure(outcome) for name, each in OBJECTIVES.items()}),
        jobs=(*(each.job for each in started), *(instance.jobs[job] for job in order)),
        operations=Operations.joined(parts),
        completion=np.append([each.end[-1] for each in started], arrival / ticks.scale),
        pauses=instance.past.pauses if instance.past else (),
    )


def _started_on(started: Sequence[StartedJob], machine: int) -> Operations:
    rows = [(each.job.times, each.setup_start, each.setup_end, each.start, each.end) for each in started]
    work, *moments = np.reshape([[column[machine] for column in row] for row in rows], (-1, 5)).T.astype(float)
    place = np.full(len(started), machine)
    return Operations(np.arange(len(started)), place, place, moments[1] - moments[0], work, *moments)


def forbidden_changeover(instance: Instance, sequence: Sequence[str]) -> str:
    """The first forbidden changeover of `sequence` in words; empty if there is none."""
    families = instance.ticks.family[[instance.job_index[name] for name in sequence]]
    before = np.append(START, families[:-1])
    clashes = np.flatnonzero(instance.ticks.forbidden[before, families])
    if not len(clashes):
        return ""
    if clashes[0] == 0 and instance.past and instance.past.running_family:
        return f"away from '{instance.past.running_family}' before it is finished"
    return instance.changeovers.among(instance.families).pair_in_words(before[clashes[0]], families[clashes[0]])


def current_plan(instance: Instance) -> Point | None:
    """The score of the jobs in the order given, unless that order is forbidden."""
    order = instance.current_order
    return None if forbidden_changeover(instance, order) else evaluate(instance, order)


def split_families(instance: Instance, sequence: Sequence[str]) -> list[str]:
    """The families whose jobs do not run back to back in `sequence`."""
    families = [instance.jobs[instance.job_index[name]].family for name in sequence]
    runs = Counter(family for before, family in zip([None, *families], families, strict=False) if family != before)
    return [family for family, count in runs.items() if count > 1]


def _job_numbers(instance: Instance, sequence: Sequence[str]) -> list[int]:
    counts = Counter(sequence)
    for name, count in counts.items():
        if name not in instance.job_index:
            raise InputError(
                f"the sequence names '{name}', which is not a job.{did_you_mean(name, instance.job_index)}"
            )
        if count > 1:
            raise InputError(f"the sequence names '{name}' {count} times. Name every job once.")
    if missing := [name for name in instance.job_index if name not in counts]:
        raise InputError(f"the sequence lacks {listed(missing)}. Name every job once.")
    return [instance.job_index[name] for name in sequence]
