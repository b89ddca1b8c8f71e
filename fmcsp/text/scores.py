"""What a schedule scores, and how that compares, for any objectives."""

import math
from itertools import groupby

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import (
    LATE_JOBS,
    LATENESS,
    MAKESPAN,
    TOTAL_TARDINESS,
    Axes,
    Objective,
    objectives_of,
)
from fmcsp.model.plain_order import plain_order
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text.wording import difference, duration, moment, names, number, percent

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


def heading_in_brief(instance: Instance, objective: Objective) -> str:
    """For a narrow column, as in "Done by"."""
    return in_brief(instance, objective, "").rstrip(": ").capitalize()


def as_read(instance: Instance, objective: Objective, value: float) -> float:
    """The number that goes with the planner's label: an average, where the objective is a total."""
    return value / len(instance.all_jobs) if objective.unit == "average" else value


def amount(instance: Instance, objective: Objective, value: float) -> str:
    """The text that goes with the planner's label."""
    if objective.unit == "moment":
        return moment(instance, value, ending=True)
    return number(value) if objective.unit == "jobs" else duration(as_read(instance, objective, value), instance.unit)


def in_brief(instance: Instance, objective: Objective, amount: str) -> str:
    """For example "done by Fri 8 Jan 14:00"."""
    return f"{objective.brief.format(by='by' if instance.calendar else 'in')} {amount}"


def gap(instance: Instance, objective: Objective, point: Point, other: Point) -> float:
    """By how much `point` is worse. Finishes are told as dates, so the gap between two is on the clock too."""
    if objective == MAKESPAN and instance.calendar and point.finish != other.finish:
        return round(point.finish - other.finish, 6)
    return round(float(getattr(point, objective.name) - getattr(other, objective.name)), 6)


def comparison(point: Point, other: Point, other_name: str, instance: Instance, axes: Axes) -> str:
    """The main gain and the main loss, as in "Leaves 2 fewer jobs late than before, but finishes 25 min later.".

    No gain stands alone where any measure is worse. With only gains, or only losses, it tells the main two.
    """
    gaps = {each: gap(instance, each, point, other) for each in (*axes, *objectives_of(instance).values())}

    def clause(objective: Objective) -> str:
        size, theirs = abs(gaps[objective]), getattr(other, objective.name)
        return objective.change[gaps[objective] > 0].format(
            amount=number(size) if objective.unit == "jobs" else difference(size, instance.unit),
            share=f"{percent(size / theirs)} " if theirs else "",
            s="s" * (size != 1),
        )

    # A customer feels lateness, so it is the main loss even where it was not searched for. One more late job among
    # many must not hide that the others are far later.
    of_jobs, of_time = (abs(gaps[each]) / (getattr(other, each.name) or 1) for each in (LATE_JOBS, TOTAL_TARDINESS))
    lateness = (
        (TOTAL_TARDINESS, LATE_JOBS) if of_jobs < 0.25 and of_time > 2 * of_jobs else (LATE_JOBS, TOTAL_TARDINESS)
    )
    by_loss = dict.fromkeys([*lateness, *gaps])
    by_gain = dict.fromkeys([*axes, *by_loss]) if LATENESS.isdisjoint(axes) else by_loss
    gains = [clause(each) for each in by_gain if gaps[each] < 0]
    losses = [clause(each) for each in by_loss if gaps[each] > 0]
    if gains and losses:
        return _sentence(f"{gains[0]} than {other_name}, but {losses[0]}")
    if told := gains or losses:
        return _sentence(", and ".join([f"{told[0]} than {other_name}", *told[1:2]]))
    return f"Scores the same as {other_name} on every measure."


def rival(result: Result, index: int) -> tuple[int, Objective]:
    """The end of the front that a point is set against, and what that end is best at."""
    return (0, result.axes.first) if index else (len(result.front) - 1, result.axes.second)


def trade_off(result: Result, index: int) -> str:
    """What a point of the front gains and costs."""
    front, axes = result.front, result.axes
    if axes.first == axes.second:
        return _sentence(axes.first.best_plan)
    if len(front) == 1:
        return "One schedule is best on both counts, so there is nothing to trade."
    end, objective = rival(result, index)
    return comparison(front[index], front[end], objective.best_plan, result.instance, axes)


def against_the_front(result: Result, point: Point, chosen: int) -> str:
    """How a plan that is no option stands. Of the options that beat it, the nearest to the `chosen` one is named."""
    first, second = point.on(result.axes)
    rivals = [index for index, values in enumerate(result.values) if values[0] <= first and values[1] <= second]
    if not rivals:
        return "No option beats this schedule on both counts."
    rival = min(rivals, key=lambda index: abs(index - chosen))
    if result.values[rival] == (first, second):
        return f"This schedule is as good as option {rival + 1} on both counts."
    told = comparison(result.front[rival], point, "this schedule", result.instance, result.axes)
    return f"Option {rival + 1} {told[0].lower()}{told[1:]}"


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def nothing_due(instance: Instance, axes: Axes) -> str:
    """Empty unless lateness is an objective and no job can be late."""
    if instance.has_due_dates or LATENESS.isdisjoint(axes):
        return ""
    return f"No job of '{instance.name}' has a due date, so no schedule has any lateness."


def proviso(result: Result) -> str:
    """To follow a claim about all schedules, as in " with each family kept whole".

    The planner knows the order of their file, and is shown the plain order. One that breaks a rule may beat every
    schedule that keeps it, so the claim names that rule.
    """
    instance = result.instance
    runs = max(len(list(groupby(job.family for job in order))) for order in (instance.jobs, plain_order(instance)))
    kept = {
        "each family kept whole": runs > len(instance.families) and not instance.split_families,
        "the pinned jobs first": instance.pinned,
    }
    rules = " and ".join(rule for rule, matters in kept.items() if matters)
    return f" with {rules}" if rules else ""


def status(result: Result) -> str:
    """One phrase. The `fine_print` has the rest."""
    if result.proven:
        return "Proven best"
    if result.rescored:
        return "Scored afresh"
    if result.dropped:
        return "Changed by hand"
    if result.stopped and not result.evaluations:
        return "By rules of thumb"
    return f"Best found in {number(result.seconds, 1 if result.seconds >= 1 else 2)} s"


def fine_print(result: Result) -> str:
    """What the `status` means: what is proven, or else how much better a schedule could be and why none is."""
    if result.proven:
        return f"No better {'schedule' if len(result.objectives) == 1 else 'trade-off'} exists{proviso(result)}."
    if result.rescored:
        return RESCORED
    if result.dropped:
        return f"These plans leave out {names(result.dropped)}, which you dropped after the search."
    if result.stopped and not result.evaluations:
        return "It was stopped before the search began."
    reason = result.reason or ("it was stopped" if result.stopped else "a longer search may find better")
    earlier = "The search went on from an earlier front." * result.continued
    return " ".join(filter(None, [f"Not proven: {reason}.", room_left(result), earlier]))


def room_left(result: Result) -> str:
    """How much better than an unproven front a schedule could be at most. Empty where no bound tells."""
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
    ours = "this one" if len(result.objectives) == 1 else "the best of these options"
    return f"No schedule{proviso(result)} can {better} than {ours}." if clauses else ""


def standing(result: Result) -> str:
    """The status, for a file that is read on its own."""
    return f"{status(result)}{proviso(result) * result.proven}." + f" {RESCORED}" * result.rescored
