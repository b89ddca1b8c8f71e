"""What updates have put away. A moment is a date, or minutes from the start where the plan has no calendar."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from fmcsp.model.machine import Moment

KEPT_DAYS, KEPT_ORDERS = 56, 2_000


class StageEnd(NamedTuple):
    """When a step was to end, by the plan that was in use as it ran, and when it did."""

    stage: str
    planned: Moment
    actual: Moment


class FinishedOrder(NamedTuple):
    name: str
    due: Moment | None
    planned: Moment
    """When the plan in use had it complete."""
    actual: Moment
    """Where the export gives no time, it is `planned`, or the moment of the update if that is sooner."""
    stages: tuple[StageEnd, ...] = ()
    """One for each step, in the order of its route."""


class BegunOrder(NamedTuple):
    """One that is open or on hold, with the steps that it has behind it."""

    name: str
    stages: tuple[StageEnd, ...]


def recent(orders: Iterable[FinishedOrder]) -> tuple[FinishedOrder, ...]:
    """The latest, oldest first, so that a plan does not grow for ever."""
    kept = sorted(orders, key=lambda order: (isinstance(order.actual, datetime), order.actual))[-KEPT_ORDERS:]
    if not kept or not isinstance(last := kept[-1].actual, datetime):
        return tuple(kept)
    since = last - timedelta(days=KEPT_DAYS)
    return tuple(order for order in kept if isinstance(order.actual, datetime) and order.actual >= since)
