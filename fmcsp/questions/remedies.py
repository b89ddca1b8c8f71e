"""What would help most: the obvious remedies at each stage, tried and ranked."""

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, time, timedelta
from itertools import chain

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.placing import RESOURCE
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.model.time.calendar import DAY, Calendar, Span
from fmcsp.model.time.clock import clock_minutes
from fmcsp.planning.edit.changes import AnotherMachine, AnotherUnit, Change, Overtime, ShorterChangeovers
from fmcsp.planning.schedule.evaluation import timing_of
from fmcsp.planning.schedule.timing import Timing
from fmcsp.questions.scenarios import Report, axes_for_goal, budget_of, compared, new_trial, searched, standing
from fmcsp.questions.trial import Trial
from fmcsp.results.front import Point
from fmcsp.results.result import Result

SECONDS = 18.0
"""For all searches together."""
OVERTIME, SHORTEST_NIGHT = 120, 180
"""In minutes. A shorter pause is a break, not the end of a day."""
PERCENT_SHORTER, MOST_RESOURCES = 50, 6
MORNING, DAYS_AHEAD = (time(6), time(14)), 60


def remedies(
    result: Result,
    *,
    plan: Point | None = None,
    now: Moment | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    on_progress: Report | None = None,
    stop: threading.Event | None = None,
) -> list[Trial]:
    """A trial of the line as it is, and then one of each remedy, the most helpful first.

    They are searched and ranked for total lateness or, if some option has none, for an early finish.

    Args:
        result: The plan's front.
        plan: The schedule in hand. Without it, that of the front with the least lateness.
        now: What that plan has begun by then stays where it is, as in `what_if`.
        seconds: For each search. With no budget given, they share 18 seconds.
        evaluations: For each search.
        on_progress: Is given the share that is done, and the name of what is being tried.
        stop: Setting it leaves out the trials that are not finished.

    Example:
        >>> result = fmcsp.solve(fmcsp.read("sample_instances/teaching_case.json"))
        >>> plain, best, *others = fmcsp.remedies(result, evaluations=20_000)
        >>> best.name
        'Another machine at Bake'
    """
    result, plan, now = standing(result, plan, now)
    trials, timing = [new_trial(result, (), plan, now)], timing_of(result.instance, plan)
    for change in chain(_scarce(timing), _obvious(result.instance, timing.finished.max() / timing.line.scale)):
        with suppress(InputError):  # As with overtime that falls in a break: it is no remedy here.
            trials.append(new_trial(result, (change,), plan, now))
    searches, start = [axes_for_goal(trials[0])], min(result.front, key=trials[0].merit)
    budget = budget_of(seconds, evaluations, SECONDS / len(trials))
    return ranked(compared(searched(trials, searches, [start], plan, budget, on_progress, stop), plan, share=False))


def ranked(trials: Sequence[Trial]) -> list[Trial]:
    """The line as it is stays first."""
    return [*trials[:1], *sorted(trials[1:], key=lambda trial: trial.merit(trial.plan))]


def _scarce(timing: Timing) -> Iterator[Change]:
    """One more of the crews and tools that can run short, from those that hold up most steps.

    One that holds up none may still cost time, where the plan goes out of its way to share it.
    """
    resources = timing.instance.resources
    steps = chain(*timing.placements()) if resources else ()
    waits = Counter(resources[step.cause] for step in steps if step.placed.held_by == RESOURCE)
    short = [each for each in resources if min([each.count, *(own.units for own in each.shifts)]) < len(each.machines)]
    return (AnotherUnit(each.name) for each in sorted(short, key=lambda each: -waits[each])[:MOST_RESOURCES])


def _obvious(instance: Instance, end: float) -> Iterator[Change]:
    """`end` is when the plan is through, on the clock."""
    calendar, now = instance.calendar, instance.past.clock if instance.past else 0
    if calendar:
        day, _ = spare_hours(instance)
        if _is_off(calendar, day) and day <= calendar.date_at(end).date():
            yield Overtime(tuple((day, span) for span in calendar.shifts))
        if len(instance.stage_names) > 1 and (hours := _after_hours(calendar, now, end)):
            yield Overtime(hours)
    for stage, machines in zip(instance.stage_names, instance.stage_machines, strict=True):
        yield AnotherMachine(stage)
        if instance.line.setups.times[..., list(machines)].any():
            yield ShorterChangeovers(PERCENT_SHORTER, stage)
        if calendar:
            own = calendar.of_machines and tuple(calendar.of_machines[each] for each in machines)
            if hours := _after_hours(replace(calendar, of_machines=own), now, end):
                yield Overtime(hours, stage)


def _after_hours(calendar: Calendar, now: float, end: float) -> tuple[tuple[date, Span], ...]:
    """Two hours more whenever the day's work ends."""
    opens, closes = calendar.open_periods(int(end // DAY) + 9).T
    evenings = closes[np.append(opens[1:], np.inf) - closes >= SHORTEST_NIGHT]
    periods = ((calendar.date_at(at), calendar.date_at(at + OVERTIME)) for at in evenings.tolist() if now <= at < end)
    return tuple((start.date(), (start.time(), until.time())) for start, until in periods)


def spare_hours(instance: Instance, since: Moment = 0) -> tuple[date, Span]:
    """Hours to come in which the plant is closed: the morning of its next day off, or else an evening."""
    assert instance.calendar
    calendar = instance.calendar
    now = max(clock_minutes(calendar, since), instance.past.clock if instance.past else 0)
    moment = calendar.date_at(now)
    first = moment.date() + timedelta(moment.time() > MORNING[0])
    days = (first + timedelta(days) for days in range(DAYS_AHEAD))
    mornings = ((day, MORNING) for day in days if _is_off(calendar, day))
    return next(chain(mornings, _after_hours(calendar, now, now + DAYS_AHEAD * DAY)), (first, MORNING))


def _is_off(calendar: Calendar, day: date) -> bool:
    closed = day in calendar.days_off or not calendar.shifts_on(day.weekday())
    return closed and all(day != worked for worked, _ in calendar.overtime)
