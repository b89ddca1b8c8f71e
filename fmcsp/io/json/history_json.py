"""The keys `history` and `begun_orders` of the instance format."""

from datetime import datetime
from typing import Any

from fmcsp.io.json.instance_shape import InstanceShape, StageEndShape
from fmcsp.io.json.json_values import plain, when_text
from fmcsp.model.history import BegunOrder, FinishedOrder, StageEnd
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment


def arguments(found: InstanceShape) -> dict[str, Any]:
    def ends(stages: tuple[StageEndShape, ...]) -> tuple[StageEnd, ...]:
        return tuple(StageEnd(**vars(each)) for each in stages)

    return {
        "history": tuple(
            FinishedOrder(each.name, each.due, each.planned, each.actual, ends(each.stages))
            for each in found.history or ()
        ),
        "begun_orders": tuple(BegunOrder(each.name, ends(each.stages)) for each in found.begun_orders or ()),
    }


def entries(instance: Instance) -> dict[str, Any]:
    def value(field: Moment | str | tuple[StageEnd, ...]) -> Any:
        if isinstance(field, tuple):
            return list(map(entry, field))
        if isinstance(field, datetime):
            return when_text(field, instance.calendar)
        return field if isinstance(field, str) else plain([field])[0]

    def entry(record: FinishedOrder | BegunOrder | StageEnd) -> dict[str, Any]:
        return {key: value(field) for key, field in record._asdict().items() if field is not None}

    return {"history": list(map(entry, instance.history)), "begun_orders": list(map(entry, instance.begun_orders))}
