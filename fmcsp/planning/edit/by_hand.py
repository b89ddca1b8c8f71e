"""Changes that a planner makes to a plan by hand. Each leaves all else in its order and on its machines.

A change that the floor could not run raises InputError. One that only the solver may not make, such as splitting a
family, is scored as it stands. `moving.put_down` puts a step at a place on one machine.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.planning.edit.plant_moves import move_jobs
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.results.front import Point


def moved(sequence: Sequence[str], jobs: Sequence[str], after: str | None) -> tuple[str, ...]:
    """`sequence` with `jobs` taken out, and put back behind the job `after`, or at the start."""
    taken = set(jobs)
    rest = [name for name in sequence if name not in taken]
    cut = 0 if after is None else rest.index(after) + 1
    return (*rest[:cut], *jobs, *rest[cut:])


def move(instance: Instance, plan: Point, jobs: Sequence[str], after: str | None) -> Point:
    """Puts `jobs` behind the job `after`, or first, in the sequence and on each of their machines."""
    sequence = moved(plan.sequence, jobs, after)
    if instance.plant_rules:
        return move_jobs(instance, plan, jobs, after, sequence)
    queues = plan.queues and {name: _in_turn(queue, jobs, sequence, after) for name, queue in plan.queues.items()}
    return evaluate(instance, sequence, queues)


def without(instance: Instance, plan: Point, job: str) -> Point:
    """The plan on an `instance` from which `job` has been dropped."""
    queues = plan.queues and {name: _but(job, queue) for name, queue in plan.queues.items()}
    rows = plan.operations and [row for row in plan.operations if row.job != job]
    return evaluate(instance, _but(job, plan.sequence), queues, rows)


def _but(job: str, jobs: Sequence[str]) -> tuple[str, ...]:
    return tuple(each for each in jobs if each != job)


def _in_turn(queue: Sequence[str], jobs: Sequence[str], sequence: Sequence[str], after: str | None) -> tuple[str, ...]:
    """Those of `jobs` that are in `queue` go behind `after`, or else behind as many as precede them in `sequence`."""
    present, taken = set(queue), set(jobs)
    rest = [name for name in queue if name not in taken]
    ahead = sequence[: sequence.index(jobs[0])]
    cut = rest.index(after) + 1 if after in present else len(present.intersection(ahead))
    return (*rest[:cut], *(name for name in jobs if name in present), *rest[cut:])


class Effects(NamedTuple):
    """The jobs that a change touched, by name."""

    made_late: list[str]
    made_on_time: list[str]
    sooner: list[str]
    later: list[str]


def effects(before: Schedule, after: Schedule) -> Effects:
    names = np.array([job.name for job in after.jobs], dtype=object)
    position = {job.name: index for index, job in enumerate(before.jobs)}
    was = [position[name] for name in names]
    late, was_late, delay = after.lateness > 0, before.lateness[was] > 0, after.finished - before.finished[was]
    return Effects(*(names[which].tolist() for which in (late & ~was_late, was_late & ~late, delay < 0, delay > 0)))
