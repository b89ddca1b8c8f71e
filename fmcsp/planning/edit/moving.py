"""Puts a picked step down. Other jobs keep their order and their machines, unless components link them to it."""

from dataclasses import replace

from fmcsp.errors import InputError
from fmcsp.planning.edit import by_hand
from fmcsp.planning.edit.going_along import moved_by_time
from fmcsp.planning.edit.obstacles import obstacles
from fmcsp.planning.edit.picking import Pick, row_of
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.results.front import Point


def put_down(pick: Pick, machine: int, after: JobStep | None) -> Point:
    """The plan in which it follows the step `after`, or comes first. Raises InputError where a rule forbids it."""
    queue, behind = pick.queue(machine), after and row_of(pick.schedule, after)
    if after and behind not in queue:
        raise InputError(f"{after} is not among the other steps on '{pick.instance.machines[machine]}'.")
    place = 0 if behind is None else queue.index(behind) + 1
    if reason := obstacles(pick, machine)[place]:
        raise InputError(f"{reason}. Choose another place.")
    if (machine, place) == (pick.source, pick.home):
        return pick.schedule.point
    return (moved_by_time if pick.instance.overtaking else _moved_in_sequence)(pick, machine, place)


def _moved_in_sequence(pick: Pick, machine: int, place: int) -> Point:
    """Every machine follows one order."""
    instance, plan, name = pick.instance, pick.schedule.point, pick.instance.machines[machine]
    if plan.operations:
        steps = set(map(pick.step_at, pick.rows))
        rows = tuple(row._replace(machine=name) if row[:2] in steps else row for row in plan.operations)
        plan = replace(plan, operations=rows)
    elif plan.queues and machine != pick.source:
        source = instance.machines[pick.source]
        left = tuple(job for job in plan.queues[source] if job not in pick.jobs)
        plan = replace(plan, queues={**plan.queues, source: left, name: (*plan.queues[name], *pick.jobs)})
    cut = pick.landing(pick.queue(machine))[place]
    after = next((job for job in reversed(plan.sequence[:cut]) if job not in pick.jobs), None)
    return by_hand.move(instance, plan, pick.jobs, after)
