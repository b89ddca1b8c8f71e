"""What a schedule scores, and how that compares, for any objectives."""

import math
from itertools import groupby

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import (
    DEFAULT_AXES,
    LATE_JOBS,
    LATENESS,
    MAKESPAN,
    OBJECTIVES,
    TOTAL_TARDINESS,
    Axes,
    Objective,
)
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text.wording import difference, duration, moment, number, percent

RESCORED = (
    "These plans were found by an earlier release, whose timing has been corrected since. The times shown are the "
    "corrected ones, and better plans may exist: search again."
)


def label(instance: Instance, objective: Objective) -> str:
    return objective.label.format(by="by" if instance.calendar else "in")


def unit_of(objective: Objective, time_unit: str) -> str:
    """Empty for a count."""
    return "" if objective.unit == "jobs" else time_unit


def heading(objective: Objective, time_unit: str) -> str:
    """For a column or an axis of raw values, as in "Makespan (min)"."""
    unit = unit_of(objective, time_unit)
    return f"{objective.title} ({unit})" if unit else objective.title


def as_read(instance: Instance, objective: Objective, value: float) -> float:
    """The number that goes with the planner's label: an average, where the objective is a total."""
    return value / len(instance.all_jobs) if objective.unit == "average" else value


def timed_label(instance: Instance, objective: Objective) -> str:
    """The label, and how its amount is counted, as in "Total lateness (clock time, weighted)"."""
    notes = counted_in(instance, objective)
    return label(instance, objective) + f" ({notes})" * bool(notes and objective.unit != "moment")


def amount(instance: Instance, objective: Objective, value: float) -> str:
    """The text that goes with the planner's label."""
    if objective.unit == "moment":
        return moment(instance, value, ending=True)
    return number(value) if objective.unit == "jobs" else duration(as_read(instance, objective, value), instance.unit)


def in_brief(instance: Instance, objective: Objective, amount: str) -> str:
    """For example "done by Fri 8 Jan 14:00"."""
    return f"{objective.brief.format(by='by' if instance.calendar else 'in')} {amount}"


def counted_in(instance: Instance, objective: Objective) -> str:
    """How an amount of it is counted. Empty where there is only one way, as without a calendar."""
    if objective != TOTAL_TARDINESS:
        return "working time" if instance.calendar and objective.unit != "jobs" else ""
    weighted = any(job.weight != 1 for job in instance.all_jobs)
    return ", ".join(["clock time"] * bool(instance.calendar) + ["weighted"] * weighted)


def comparison(point: Point, other: Point, other_name: str, instance: Instance, axes: Axes) -> str:
    """For example "Finishes 25 min later than the fastest plan; jobs spend 11% less time in the shop.".

    No gain stands without its loss: any measure that is worse follows, and so does any change in late jobs.
    """

    def clause(objective: Objective, name: str = "") -> str:
        ours, theirs = getattr(point, objective.name), getattr(other, objective.name)
        gap, kind = ours - theirs, counted_in(instance, objective)
        if objective == MAKESPAN and instance.calendar and not gap:
            gap, kind = round(point.finish - other.finish, 6), "clock time"
        return objective.change[1 + (gap > 0) - (gap < 0)].format(
            amount=difference(abs(gap), instance.unit) + f" ({kind})" * bool(kind),
            before=number(theirs),
            after=number(ours),
            share=f"{percent(gap / theirs)} " if theirs else "",
            than=f" {'than' if gap else 'as'} {name}" * bool(name),
            against=f", against {name}" * bool(name),
        )

    first, *second = axes.distinct
    told = [clause(first, other_name), *map(clause, second)]
    if LATE_JOBS not in axes and point.late_jobs < other.late_jobs:
        told.append(clause(LATE_JOBS))
    others = (each for each in dict.fromkeys([LATE_JOBS, *OBJECTIVES.values()]) if each not in axes)
    losses = [clause(each) for each in others if getattr(point, each.name) > getattr(other, each.name)]
    if not losses:
        return _sentence("; ".join(told))
    gains = any(ours < theirs for ours, theirs in zip(point.on(axes), other.on(axes), strict=True))
    return f"{_sentence('; '.join(told))} {'But' if gains else 'Also,'} {'; '.join(losses)}."


def trade_off(result: Result, index: int) -> str:
    """What a point of the front gains and costs."""
    front, axes, instance = result.front, result.axes, result.instance
    if axes.first == axes.second:
        return _sentence(axes.first.best_plan)
    if len(front) == 1:
        return "One schedule is best on both counts, so there is nothing to trade."
    if index == 0:
        told = comparison(front[0], front[-1], axes.second.best_plan, instance, axes)
        return f"{_sentence(axes.first.best_plan)} {told}"
    return comparison(front[index], front[0], axes.first.best_plan, instance, axes)


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def nothing_due(instance: Instance, axes: Axes) -> str:
    """Empty unless lateness is an objective and no job can be late."""
    if instance.has_due_dates or LATENESS.isdisjoint(axes):
        return ""
    return f"No job of '{instance.name}' has a due date, so no schedule has any lateness."


def proviso(result: Result) -> str:
    """To follow a claim about all schedules, as in " with each family kept whole".

    The current order and the sort by due date are shown beside the front. One that breaks a rule may beat every
    schedule that keeps it, so the claim names that rule.
    """
    instance = result.instance
    orders = [instance.jobs]
    if instance.has_due_dates and not set(result.axes) <= set(DEFAULT_AXES):
        orders.append(tuple(sorted(instance.jobs, key=lambda job: math.inf if job.due is None else job.due)))
    runs = max(len(list(groupby(job.family for job in order))) for order in orders)
    kept = {
        "each family kept whole": runs > len(instance.families) and not instance.split_families,
        "the pinned jobs first": instance.pinned,
    }
    rules = " and ".join(rule for rule, matters in kept.items() if matters)
    return f" with {rules}" if rules else ""


def status(result: Result) -> str:
    if result.proven:
        better = "schedule" if len(result.objectives) == 1 else "trade-off"
        return f"Proven: no better {better} exists{proviso(result)}"
    if result.rescored:
        return "Scored afresh"
    if result.stopped and not result.evaluations:
        return "By rules of thumb: stopped before the search began"
    seconds = f"{number(result.seconds, 1 if result.seconds >= 1 else 2)} s"
    found = f"Best found before it was stopped at {seconds}" if result.stopped else f"Best found in {seconds}"
    return found + ", going on from an earlier front" * result.continued


def room_left(result: Result) -> str:
    """For an unproven front: how much better a schedule could be at most, and why there is no proof."""
    if result.rescored:
        return RESCORED
    if result.proven or not result.lower_bounds:
        return ""
    values, clauses = result.values, []
    bests = values[0][0], values[-1][1]
    for objective, bound, best in zip(result.axes.distinct, result.lower_bounds, bests, strict=False):
        room = math.ceil(round(1000 * (1 - bound / best), 9)) / 10 if best else 0  # Rounded up, since it is a promise.
        # "Not over 100% less" says nothing, and a bound in working time says nothing of closed hours.
        if room < 100 and not (objective == MAKESPAN and result.finishes_after_hours):
            clauses.append(objective.room[room > 0].format(percent=f"{room:g}%"))
    better = ", or ".join(clauses) + "," * (len(clauses) - 1)
    rival = "this one" if len(result.objectives) == 1 else "the best of these options"
    limit = f"No schedule{proviso(result)} can {better} than {rival}." if clauses else ""
    return f"{limit} Not proven: {result.reason}.".strip() if result.reason else limit


def standing(result: Result) -> str:
    """The status and the room left, for a file that is read on its own."""
    return f"{status(result)}. {room_left(result)}".strip()
