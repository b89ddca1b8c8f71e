"""When every operation and changeover of a sequence takes place."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.changeovers import START
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Pause
from fmcsp.model.ticks import Floats
from fmcsp.results.front import Point


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array is indexed `[position, machine]`. A changeover belongs to the job that follows it.

    After a replan the jobs that had started come first, though `point.sequence` holds only the others.
    """

    instance: Instance
    point: Point
    jobs: tuple[Job, ...]
    setup_start: Floats
    setup_end: Floats
    start: Floats
    end: Floats

    @property
    def pauses(self) -> tuple[Pause, ...]:
        return self.instance.past.pauses if self.instance.past else ()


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
    times = ticks.times[order]
    end = np.empty_like(times)
    arrival = ticks.release[order]
    for machine, ready in enumerate(ticks.ready):
        # end = max(previous end + setup, arrival) + time, unrolled: the work so far plus the worst delay so far.
        work = np.cumsum(setups[:, machine] + times[:, machine])
        delay = np.maximum.accumulate(np.maximum(arrival + times[:, machine] - work, ready))
        arrival = end[:, machine] = work + delay
    free = np.vstack([ticks.ready, end[:-1]])
    flow = int(arrival.sum()) + ticks.flow_offset
    started = instance.past.started if instance.past else ()
    return Schedule(
        instance=instance,
        point=Point(ticks.value(arrival[-1]), ticks.value(flow), tuple(sequence)),
        jobs=(*(each.job for each in started), *(instance.jobs[job] for job in order)),
        setup_start=np.vstack([*(each.setup_start for each in started), free / ticks.scale]),
        setup_end=np.vstack([*(each.setup_end for each in started), (free + setups) / ticks.scale]),
        start=np.vstack([*(each.start for each in started), (end - times) / ticks.scale]),
        end=np.vstack([*(each.end for each in started), end / ticks.scale]),
    )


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
