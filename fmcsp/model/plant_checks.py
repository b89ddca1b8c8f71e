"""Refuses, by name, routes, linked orders and resources that do not fit the line, or that no schedule could meet."""

from graphlib import CycleError, TopologicalSorter
from typing import get_args

from fmcsp.errors import InputError, check_whole, did_you_mean, listed, located
from fmcsp.model.data import InstanceData
from fmcsp.model.job import Step
from fmcsp.model.machine import Stage
from fmcsp.model.resource import Resource, Use
from fmcsp.model.time.calendar import MAX_SPANS

MAX_RESOURCES, MAX_UNITS, MAX_ROUTE = 500, 1_000, 200
MAX_STEPS, MAX_CHOICES = 60_000, 250_000
"""Of all jobs together. A choice is a step on one of the machines that could do it."""


def check_plant(instance: InstanceData) -> None:
    if len(instance.resources) > MAX_RESOURCES:
        raise InputError(f"there are over {MAX_RESOURCES} crews and tools, the limit. Keep those that are scarce.")
    for resource in instance.resources:
        with located(f"'{resource.name}'"):
            _check_resource(instance, resource)
    _check_size(instance)
    names = {job.name for job in instance.all_jobs}
    for job, route in zip(instance.all_jobs, instance.routes, strict=True):
        for number, step in enumerate(route):
            stage = instance.stage_records[step.stage]
            with located(f"job '{job.name}', step {number + 1} at '{stage.name}'"):
                _check_step(step, stage, route[number + 1 :][:1], names)
    _check_links(instance)


def _check_size(instance: InstanceData) -> None:
    steps = [step for route in instance.routes for step in route]
    for count, limit, what in (
        (max(map(len, instance.routes)), MAX_ROUTE, "steps in one route"),
        (len(steps), MAX_STEPS, "steps"),
        (sum(len(step.times) for step in steps), MAX_CHOICES, "times of steps on machines"),
    ):
        if count > limit:
            raise InputError(
                f"there are {count:,} {what}, and with {instance.plant_rules[0]} the limit is {limit:,}. "
                "Plan a smaller part at a time."
            )


def _check_resource(instance: InstanceData, resource: Resource) -> None:
    check_whole("its count", resource.count, 1, MAX_UNITS)
    if resource.needed_for not in get_args(Use):
        raise InputError(f"it must be needed for one of {listed(get_args(Use))}, not '{resource.needed_for}'.")
    if not resource.machines:
        raise InputError("it names no machine. Name those that need it, or remove it.")
    for name in resource.machines:
        if name not in instance.machines:
            raise InputError(f"'{name}' is not a machine.{did_you_mean(name, instance.machines) or ' Remove it.'}")
    if resource.shifts and resource.needed_for == "mounted":
        raise InputError("a tool that is mounted has no shifts. Remove them, or let it be needed for work.")
    if resource.shifts and not instance.calendar:
        raise InputError("it has shifts of its own, but the plan has no calendar. Set the plan's start.")
    if len(resource.shifts) > MAX_SPANS:
        raise InputError(f"it may have at most {MAX_SPANS} shifts. Join some.")
    for shift in resource.shifts:
        check_whole("its count in a shift", shift.units, 1, resource.count)


def _check_step(step: Step, stage: Stage, following: tuple[Step, ...], names: set[str]) -> None:
    if any(step.lot_times[machine] > time for machine, time in step.times.items()):
        raise InputError("its lot time is longer than its time. The time includes the lot time; correct one of them.")
    if step.max_wait is not None and not step.max_wait >= step.wait:
        raise InputError(
            f"its maximum wait ({step.max_wait:g}) is shorter than its least wait ({step.wait:g}). Correct one of them."
        )
    for name in step.after:
        if name not in names:
            raise InputError(f"it waits for '{name}', which is not a job.{did_you_mean(name, names) or ' Remove it.'}")
    alone = [each.times.keys() | step.times.keys() for each in following if each.stage == step.stage]
    if stage.held_until == "next_end" and any(len(machines) == 1 for machines in alone):
        raise InputError("its machine is held until the next step ends, and that step needs it too. Join the two.")


def _check_links(instance: InstanceData) -> None:
    jobs = zip(instance.all_jobs, instance.routes, strict=True)
    components = {job.name: [name for step in route for name in step.after] for job, route in jobs}
    try:
        TopologicalSorter(components).prepare()
    except CycleError as error:
        circle = " waits for ".join(f"'{name}'" for name in error.args[1][::-1][:8])
        raise InputError(f"orders wait for each other in a circle: {circle}. Remove one of these links.") from None
    for place, name in enumerate(instance.pinned):
        for other in components[name]:
            if other in instance.job_index and other not in instance.pinned[:place]:
                raise InputError(f"the pinned job '{name}' waits for '{other}'. Pin '{other}' before it.")
