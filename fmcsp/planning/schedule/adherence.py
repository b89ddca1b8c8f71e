"""Plan against actual: how well the orders that updates have put away kept to the plan."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from fmcsp.errors import InputError
from fmcsp.model.history import FinishedOrder
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.model.time.calendar import DAY

By = Literal["day", "week"]


class Period(NamedTuple):
    """The orders that were finished in one day or week."""

    start: date | int
    """Its first day. Without a calendar, days of 24 hours are counted from 1."""
    label: str
    finished: int
    on_planned_day: float
    """A share, from 0 to 1, as is the next."""
    by_due_date: float | None
    """Of those that had one. None if none had."""
    stage_behind: str | None
    """Where most orders lost most time against the plan. None if none lost any."""
    orders_behind: int
    """How many did so there."""


def plan_against_actual(instance: Instance, by: By = "day") -> list[Period]:
    """For each day or week in which orders were finished: how many kept their planned day and their due date.

    Args:
        instance: One that has been updated. Before the first finished order, the list is empty.
        by: "day", or "week" from Monday to Sunday.

    Example:
        >>> fmcsp.plan_against_actual(fmcsp.read("sample_instances/teaching_case.json"), "week")
        []
    """
    if by not in ("day", "week"):
        raise InputError(f"by must be 'day' or 'week', not {by!r}.")

    def start_of(order: FinishedOrder) -> date | int:
        day = _day(order.actual)
        if by == "day":
            return day
        return day - timedelta(day.weekday()) if isinstance(day, date) else day - (day - 1) % 7

    orders = sorted(instance.history, key=lambda order: (isinstance(order.actual, datetime), order.actual))
    return [_period(start, by, list(own)) for start, own in groupby(orders, start_of)]


def _period(start: date | int, by: By, orders: Sequence[FinishedOrder]) -> Period:
    day = f"{start:%a} {start.day} {start:%b}" if isinstance(start, date) else f"day {start}"
    in_time = [_after(order.actual, order.due) <= 0 for order in orders if order.due is not None]
    behind = Counter(filter(None, map(_stage_behind, orders))).most_common(1)
    stage, count = behind[0] if behind else (None, 0)
    return Period(
        start=start,
        label=day[0].upper() + day[1:] if by == "day" else f"Week from {day}",
        finished=len(orders),
        on_planned_day=sum(_day(order.actual) == _day(order.planned) for order in orders) / len(orders),
        by_due_date=sum(in_time) / len(in_time) if in_time else None,
        stage_behind=stage,
        orders_behind=count,
    )


def _stage_behind(order: FinishedOrder) -> str | None:
    """The stage that added most to its delay. A stage is not blamed for the delay that an order came with."""
    delays = [max(0, _after(each.actual, each.planned)) for each in order.stages]
    lost = [after - before for before, after in pairwise([0, *delays])]
    return order.stages[lost.index(max(lost))].stage if any(delays) else None


def _day(end: Moment) -> date | int:
    """What ends at midnight belongs to the day before."""
    return (end - timedelta.resolution).date() if isinstance(end, datetime) else max(1, int(-(-end // DAY)))


def _after(one: Moment, other: Moment) -> float:
    """In minutes on the clock."""
    if isinstance(one, datetime) and isinstance(other, datetime):
        return (one - other) / timedelta(minutes=1)
    assert not isinstance(one, datetime) and not isinstance(other, datetime)
    return round(one - other, 6)
