"""Changes that a planner makes to a plan by hand. Each leaves all else in its order and on its machines.

A change that the floor could not run raises InputError. One that only the solver may not make, such as splitting a
family, is scored as it stands. On a plant, `plant_moves.put_steps` takes the place of `put_on` and `put_after`.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.instance import Instance
from fmcsp.planning.edit.plant_moves import move_jobs
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.results.front import Point


def family_runs(instance: Instance, sequence: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Each stretch of one family, with its jobs. A family that is split has several."""
    runs = groupby(sequence, key=lambda name: instance.jobs[instance.job_index[name]].family)
    return [(family, list(jobs)) for family, jobs in runs]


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


def machines_for(instance: Instance, job: str) -> list[str]:
    """The machines that can do it, at the stages where it has a choice of machine or may overtake."""
    times = instance.line.times[instance.job_index[job]]
    stages = [[machine for machine in stage if times[machine] != CANNOT] for stage in instance.stage_machines]
    return [instance.machines[each] for stage in stages if len(stage) > 1 or instance.overtaking for each in stage]


def put_on(instance: Instance, plan: Point, job: str, machine: str) -> Point:
    """Puts `job` on `machine`, in its turn of the sequence."""
    queues = _handed_over(instance, plan, job, machine)
    queues[machine] = _in_turn(queues[machine], [job], plan.sequence, None)
    return evaluate(instance, plan.sequence, queues)


def put_after(instance: Instance, plan: Point, job: str, machine: str, after: str | None) -> Point:
    """Puts `job` on `machine` behind the job `after`, or first. Its other machines follow, unless jobs may overtake."""
    queues, sequence = _handed_over(instance, plan, job, machine), moved(plan.sequence, [job], after)
    if not instance.overtaking:
        return move(instance, replace(plan, queues=queues), [job], after)
    queues[machine] = moved(queues[machine], [job], after)
    in_line_order = (instance.machines[each] for stage in instance.stage_machines for each in stage)
    enters_here = machine == next(name for name in in_line_order if job in queues[name])
    return evaluate(instance, sequence if enters_here else plan.sequence, queues)


def _handed_over(instance: Instance, plan: Point, job: str, machine: str) -> dict[str, tuple[str, ...]]:
    """The queues with `job` at the end of that of `machine`, and in no other of its stage."""
    if not plan.queues or machine not in machines_for(instance, job):
        raise InputError(f"job '{job}' cannot change to '{machine}'. Choose another machine that can do it.")
    queues = dict(plan.queues)
    stage = next(each for each in instance.stage_machines if instance.machines.index(machine) in each)
    for other in map(instance.machines.__getitem__, stage):
        queues[other] = tuple(name for name in queues[other] if name != job)
    return queues | {machine: (*queues[machine], job)}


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
