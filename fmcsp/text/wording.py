"""Times and trade-offs in a planner's words, for pages, charts and exports alike."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.ticks import Floats
from fmcsp.results.front import Point
from fmcsp.results.result import Result


def number(value: float, decimals: int = 2) -> str:
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def count(how_many: int, noun: str, plural: str = "") -> str:
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def duration(value: float, unit: str) -> str:
    """For example "25 min", "2 h 5 min", or a bare number where the unit is unknown."""
    decimals = 1 if value >= 1 else 6 if value < 0.01 else 2
    if not unit:
        return number(value, max(decimals, 2))
    hours, minutes = divmod(round(float(value), decimals), 60)
    parts = [f"{hours:,.0f} h"] * (hours > 0) + [f"{number(minutes, decimals)} min"] * (minutes > 0 or not hours)
    return " ".join(parts)


def difference(value: float, unit: str) -> str:
    """A duration for use in a sentence, where a bare number would not read."""
    return duration(value, unit) if unit else f"{duration(value, unit)} time unit{'' if value == 1 else 's'}"


def clock(when: datetime, with_date: bool = True) -> str:
    """For example "Fri 8 Jan 14:00", to the nearest minute."""
    when += timedelta(seconds=30)
    return f"{when:%a} {when.day} {when:%b %H:%M}" if with_date else f"{when:%a %H:%M}"


def moment(instance: Instance, time: float, *, ending: bool = False) -> str:
    """A clock time where there is a calendar, else the time from the start."""
    calendar = instance.calendar
    return clock(calendar.moment(time, ending=ending)) if calendar else duration(time, instance.unit)


def spans(instance: Instance, starts: Floats, ends: Floats) -> list[str]:
    """From when to when, for many things at once."""
    if calendar := instance.calendar:
        begun = calendar.moments(starts)
        pairs = zip(begun.tolist(), np.maximum(begun, calendar.moments(ends, ending=True)).tolist(), strict=True)
        return [f"{clock(start)} to {clock(end, with_date=False)}" for start, end in pairs]
    pairs = zip(starts.tolist(), ends.tolist(), strict=True)
    return [f"{duration(start, instance.unit)} to {duration(end, instance.unit)}" for start, end in pairs]


def late_jobs(lateness: Floats, unit: str) -> str:
    """Empty where no job is late."""
    late = int(np.count_nonzero(lateness))
    if late < 2:
        return f"1 job late, by {difference(lateness.max(), unit)}" if late else ""
    return f"{late:,} jobs late, by up to {difference(lateness.max(), unit)}"


def finish(instance: Instance, makespan: float) -> str:
    """To follow a verb: "by Fri 8 Jan 14:00", or "in 13 h 5 min"."""
    return f"{'by' if instance.calendar else 'in'} {moment(instance, makespan, ending=True)}"


def percent(share: float) -> str:
    """Two digits that matter, and never "0%" for something that is there."""
    value = 100 * abs(share)
    return "under 0.01%" if 0 < value < 0.005 else f"{number(value, 0 if value >= 10 else 1 if value >= 1 else 2)}%"


LIMITS = (
    "One machine a stage, and one sequence for all machines. A family's jobs run back to back. "
    "Materials and operators are not planned."
)


def average_flow(instance: Instance, total_flow_time: float) -> float:
    return total_flow_time / len(instance.all_jobs)


def current_name(instance: Instance) -> str:
    return "carrying on in the old order" if instance.past else "the current order"


def comparison(point: Point, other: Point, other_name: str, unit: str) -> str:
    """For example "Finishes 25 min later than the fastest plan; jobs spend 11% less time in the shop."."""
    later, longer = point.makespan - other.makespan, point.total_flow_time - other.total_flow_time
    finish = f"Finishes at the same time as {other_name}"
    if later:
        finish = f"Finishes {difference(abs(later), unit)} {'later' if later > 0 else 'sooner'} than {other_name}"
    if not longer:
        return f"{finish}; jobs spend the same time in the shop."
    change = percent(longer / other.total_flow_time) + " " if other.total_flow_time else ""
    return f"{finish}; jobs spend {change}{'more' if longer > 0 else 'less'} time in the shop."


def trade_off(front: Sequence[Point], index: int, unit: str) -> str:
    """What a point of the front gains and costs."""
    if len(front) == 1:
        return "One schedule is best on both counts, so there is nothing to trade."
    if index == 0:
        return "The fastest plan. " + comparison(front[0], front[-1], "the plan with the shortest average", unit)
    return comparison(front[index], front[0], "the fastest plan", unit)


def status(result: Result) -> str:
    if result.proven:
        return "Proven: no better trade-off exists"
    seconds = f"{number(result.seconds, 1 if result.seconds >= 1 else 2)} s"
    return f"Best found before it was stopped at {seconds}" if result.stopped else f"Best found in {seconds}"


def room_left(result: Result) -> str:
    """For an unproven front: how much better a schedule could be at most, and why there is no proof."""
    if result.proven or not result.lower_bounds:
        return ""
    best = result.front[0].makespan, result.front[-1].total_flow_time
    # Rounded up, since each is a promise.
    sooner, shorter = (
        math.ceil(round(1000 * (1 - bound / value), 9)) / 10 if value else 0
        for bound, value in zip(result.lower_bounds, best, strict=True)
    )
    finishing = f"finish more than {sooner:g}% sooner" if sooner else "finish sooner"
    averaging = f"an average more than {shorter:g}% shorter" if shorter else "a shorter average"
    why = f" Not proven: {result.reason}." if result.reason else ""
    return f"No schedule can {finishing}, or have {averaging}, than the best of these options.{why}"


def standing(result: Result) -> str:
    """The status and the room left, for a file that is read on its own."""
    return f"{status(result)}. {room_left(result)}".strip()
