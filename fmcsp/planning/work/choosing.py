"""Which option of a result to take: by name, by deadline, or to begin with."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from math import inf

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import LATE_JOBS, LATENESS, MAKESPAN, MOVED_JOBS, Axes, Objective
from fmcsp.model.time.clock import clock_minutes
from fmcsp.planning.schedule.evaluation import current_plan
from fmcsp.planning.work.preferences import Deadline
from fmcsp.results.front import Point, Values, balanced, named_choices
from fmcsp.results.result import Result
from fmcsp.text import scores, wording

CARRY_ON = "Carry on as planned"
MOST_NAMED = 4


def option_names(result: Result) -> dict[int, list[str]]:
    """The options that have names, in order. One that has several stands once."""
    front, axes = result.front, result.axes
    if MOVED_JOBS in axes and len(axes.distinct) > 1:
        return _names_by_moves(result)
    choices = named_choices(result.values, axes)
    if len(front) < 3:
        choices.pop("Balanced", None)
    if LATE_JOBS not in axes and len({point.late_jobs for point in front}) > 1:
        fewest = min(front, key=lambda point: (point.late_jobs, point.total_tardiness))
        choices[LATE_JOBS.best] = front.index(fewest)
    return {index: [name for name in choices if choices[name] == index] for index in sorted(set(choices.values()))}


def _names_by_moves(result: Result) -> dict[int, list[str]]:
    """The two ends, and the options between them that leave fewer orders late than any with fewer moves."""
    front, old = result.front, current_plan(result.instance)
    by_moves = sorted(range(len(front)), key=lambda index: front[index].moved_jobs)
    names, late = dict[int, list[str]](), inf
    for index in by_moves:
        point, saved = front[index], (old or front[by_moves[0]]).late_jobs - front[index].late_jobs
        if not point.moved_jobs:
            names[index] = [CARRY_ON]
        elif point.late_jobs < late or index == by_moves[-1]:
            names[index] = [f"Moves {wording.count(point.moved_jobs, 'order')}" + f", saves {saved}" * (saved > 0)]
        late = min(late, point.late_jobs)
    if len({point.late_jobs for point in front}) > 1:
        names[min(names, key=lambda index: front[index].late_jobs)].insert(0, LATE_JOBS.best)
    shown = {by_moves[0], by_moves[-1], *[index for index in by_moves if index in names][-MOST_NAMED + 1 :]}
    return {index: names[index] for index in sorted(shown)}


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
    """Where lateness is an aim, the least late: customers come first. Else the fewest moved, or the balanced."""
    if aim := next((each for each in result.axes if each in LATENESS), None):
        return min(options, key=lambda index: getattr(result.front[index], aim.name))
    if MOVED_JOBS in result.axes:
        return min(options, key=lambda index: result.front[index].moved_jobs)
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
