"""Stages, resources and operations, as the instance and result formats hold them."""

from collections.abc import Iterable
from typing import Any

from fmcsp.io.json.instance_shape import OperationShape, ResourceShape
from fmcsp.io.json.json_values import plain, when_text
from fmcsp.model.machine import Stage
from fmcsp.model.operation import Operation
from fmcsp.model.resource import CrewShift, Resource
from fmcsp.model.time.calendar import WEEKDAYS


def stage_entry(stage: Stage) -> dict[str, Any]:
    rules = {"held_until": stage.held_until, "no_pause": stage.no_pause or None, "max_wait": plain([stage.max_wait])[0]}
    entry = {"name": stage.name, "machines": list(stage.machines)}
    return entry | {key: value for key, value in rules.items() if value is not None}


def resource_of(found: ResourceShape) -> Resource:
    shifts = tuple(
        CrewShift(each.hours, each.count or found.count, tuple(map(WEEKDAYS.index, each.days)))
        for each in found.shifts or ()
    )
    return Resource(**found.arguments(families=found.families or (), shifts=shifts))


def resource_entry(resource: Resource) -> dict[str, Any]:
    shifts = [
        {"hours": list(map(when_text, each.span)), "count": each.units, "days": [WEEKDAYS[day] for day in each.days]}
        for each in resource.shifts
    ]
    entry = vars(resource) | {"machines": [*resource.machines], "families": [*resource.families], "shifts": shifts}
    return {key: value for key, value in entry.items() if value}


def operations_of(found: Iterable[OperationShape]) -> tuple[Operation, ...]:
    return tuple(Operation(**vars(each)) for each in found)


def operation_entries(operations: Iterable[Operation]) -> list[dict[str, Any]]:
    return [each._asdict() for each in operations]
