"""What every page, export and command compares a plan with."""

from typing import NamedTuple

from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.evaluation import carried_on, current_plan, plain_plan
from fmcsp.results.front import Point


class Baseline(NamedTuple):
    label: str
    """For a chart or a table."""
    name: str
    """For a sentence."""
    point: Point | None
    """None if it needs a forbidden changeover. What cannot be run is no measure of a gain, so nothing is compared."""


def baseline(instance: Instance) -> Baseline:
    """Carrying on with the plan before, or else a sort by due date, or without due dates a sort by family."""
    if not (past := instance.past):
        key = "due date" if instance.has_due_dates else "family"
        return Baseline(f"Sorted by {key}", f"a sort by {key}", plain_plan(instance))
    if past.queues and instance.needs_queues and not carried_on(instance):
        return Baseline("Old order", "the old order dispatched afresh", current_plan(instance))
    return Baseline("Carrying on", "carrying on", current_plan(instance))
