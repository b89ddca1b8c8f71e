"""Which option of a result to take: by name, by deadline, or to begin with."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import LATE_JOBS, LATENESS, MAKESPAN, Axes, Objective
from fmcsp.model.time.clock import clock_minutes
from fmcsp.planning.work.preferences import Deadline
from fmcsp.results.front import Point, Values, balanced, named_choices
from fmcsp.results.result import Result
from fmcsp.text import scores, wording


def option_names(result: Result) -> dict[int, list[str]]:
    """The options that have names, in order. One that has several stands once."""
    front, axes = result.front, result.axes
    choices = named_choices(result.values, axes)
    if len(front) < 3:
        choices.pop("Balanced", None)
    if LATE_JOBS not in axes and len({point.late_jobs for point in front}) > 1:
        fewest = min(front, key=lambda point: (point.late_jobs, point.total_tardiness))
        choices[LATE_JOBS.best] = front.index(fewest)
    return {index: [name for name in choices if choices[name] == index] for index in sorted(set(choices.values()))}


def first_choice(result: Result, deadline: Deadline | None) -> int:
    """The option that a result opens on, in the dashboard and for the commands."""
    return _best_of(result, range(len(result.front))) if deadline is None else best_for(result, deadline)


def best_for(result: Result, deadline: Deadline) -> int:
    """The best option that makes the deadline, or else the one that misses it by least."""
    misses = [overrun(result.instance, point, deadline) for point in result.front]
    in_time = [index for index, miss in enumerate(misses) if not miss]
    if not in_time:
        return misses.index(min(misses))
    if MAKESPAN in result.axes:  # Finishing sooner than asked is worth nothing, so the other objective decides.
        return max(in_time, key=lambda index: result.front[index].finish)
    return _best_of(result, in_time)


def _best_of(result: Result, options: Sequence[int]) -> int:
    """Where lateness is an aim, the least late: customers come before the shop's own costs. Otherwise the balanced."""
    if aim := next((each for each in result.axes if each in LATENESS), None):
        return min(options, key=lambda index: getattr(result.front[index], aim.name))
    values = result.values
    return options[balanced([values[index] for index in options])]


def overrun(instance: Instance, point: Point, deadline: Deadline) -> float:
    """How long after the deadline everything is done, or 0. Like lateness, it is clock time."""
    if isinstance(deadline, datetime):
        end, due = (clock_minutes(instance.calendar, each) for each in (finished_at(instance, point), deadline))
        return max(0.0, round(end - due, 4))
    return max(0.0, round(point.makespan - deadline, 6))


def amount_of(instance: Instance, objective: Objective, point: Point) -> str:
    """What a plan scores, in the planner's words."""
    if objective == MAKESPAN and instance.calendar:
        return wording.clock(finished_at(instance, point))
    return scores.amount(instance, objective, getattr(point, objective.name))


def finishes(instance: Instance, axes: Axes, plans: Iterable[Point]) -> dict[Values, datetime]:
    """When each plan is done, by its values. Empty without a calendar."""
    return {plan.on(axes): finished_at(instance, plan) for plan in plans} if instance.calendar else {}


def finished_at(instance: Instance, point: Point) -> datetime:
    """On a calendar, when everything is done."""
    assert instance.calendar
    return instance.calendar.date_at(point.finish)
