"""What a change to the line or its orders would buy."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from operator import attrgetter
from typing import Any

from fmcsp.errors import InputError, located
from fmcsp.io.json.scenario_json import read_change
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.model.objectives import MAKESPAN, MOVED_JOBS, TOTAL_TARDINESS, Axes
from fmcsp.planning.edit.changes import Change, Changes, changed, name_of
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.questions.adopting import aims_on, as_entered, work_with
from fmcsp.questions.today import as_of, has_moved_on, time_in_plan
from fmcsp.questions.trial import Trial
from fmcsp.results.front import Point
from fmcsp.results.result import Progress, Result
from fmcsp.solver.budget import Budget
from fmcsp.solver.solving import prepare, solve

Report = Callable[[float, str], None]
"""Takes the share that is done, from 0 to 1, and what is being tried."""
SECONDS = 5.0
"""For all searches together."""


def what_if(
    result: Result,
    scenarios: Sequence[Mapping[str, Any] | Sequence[Mapping[str, Any] | Change]],
    *,
    plan: Point | None = None,
    now: Moment | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    on_progress: Report | None = None,
    stop: threading.Event | None = None,
) -> list[Trial]:
    """A trial of the line as it is, and then one of each scenario. All start from the result's front.

    Args:
        result: The plan's front, whose objectives are searched for.
        scenarios: Up to four, each a change or a list of changes. docs/reference/questions.md lists them.
        plan: The schedule in hand, which may be made by hand. Without it, that of the front with the least lateness.
        now: What that plan has begun by then stays where it is. It is a date, or working time from the start. By
            default it is the present time while a plan on a calendar is under way, and otherwise the plan's start.
        seconds: For each search. With no budget given, they share 5 seconds.
        evaluations: For each search.
        on_progress: Is given the share that is done, and the name of what is being tried.
        stop: Setting it leaves out the trials that are not finished.

    Example:
        >>> result = fmcsp.solve(fmcsp.read("sample_instances/teaching_case.json"))
        >>> plain, faster = fmcsp.what_if(result, [{"change": "changeovers", "percent": 100}])
        >>> faster.name, faster.best("makespan") < plain.best("makespan") == 245
        ('Changeovers 100% shorter', True)
    """
    if isinstance(scenarios, Mapping | str) or not scenarios:
        raise InputError("there is no list of scenarios. Give at least one change to try.")
    listed = Scenarios(tuple(_changes(number, each) for number, each in enumerate(scenarios, 1)))
    result, plan, now = standing(result, plan, now)
    trials = [new_trial(result, changes, plan, now) for changes in ((), *listed.changes)]
    budget = budget_of(seconds, evaluations, SECONDS / len(trials))
    searches = [result.axes] + [axes_for_goal(trials[0])] * (trials[0].goal not in result.axes)
    return compared(searched(trials, searches, result.front, plan, budget, on_progress, stop), plan, share=True)


def _changes(number: int, given: Any) -> Changes:
    with located(f"scenario {number}"):
        entries = given if isinstance(given, list | tuple) else [given]
        if not entries:
            raise InputError("it has no change. Give one.")
        return tuple(each if isinstance(each, Change) else read_change(each) for each in entries)


def standing(result: Result, plan: Point | None, now: Moment | None) -> tuple[Result, Point, Moment | None]:
    """The result and the plan with what has begun by `now` fixed, and that moment if it is after the plan's start."""
    plan = plan or min(result.front, key=attrgetter(TOTAL_TARDINESS.name))
    now = time_in_plan(result.instance, plan) if now is None else now
    rest, plan = as_of(result.instance, plan, now)
    if rest is result.instance:
        return result, plan, None
    return replace(result, instance=rest, front=(plan,), objectives=aims_on(rest, result).names), plan, now


def new_trial(result: Result, changes: Changes, plan: Point, now: Moment | None) -> Trial:
    """It is judged by its lateness or, if the line as it is can do without any, by its finish.

    A steady revision with due dates never is by its finish, which is no reason to move jobs.
    """
    steady = result.instance.is_steady and result.instance.has_due_dates
    late = steady or all(each.total_tardiness for each in (*result.front, plan))
    with located(name_of(result.instance, changes)):
        instance = changed(result.instance, changes)
    return Trial(changes, instance, result.axes, TOTAL_TARDINESS if late else MAKESPAN, now=now)


def axes_for_goal(trial: Trial) -> Axes:
    """An earlier finish is not bought with lateness."""
    if trial.instance.is_steady:
        return Axes(trial.goal, MOVED_JOBS)
    return Axes(TOTAL_TARDINESS if trial.instance.has_due_dates else trial.goal, trial.goal)


def budget_of(seconds: float | None, evaluations: int | None, usual_seconds: float) -> Budget:
    return Budget(usual_seconds if seconds is None and evaluations is None else seconds, evaluations)


def searched(
    trials: Sequence[Trial],
    searches: Sequence[Axes],
    known: Sequence[Point],
    plan: Point | None,
    budget: Budget,
    on_progress: Report | None,
    stop: threading.Event | None,
) -> list[Trial]:
    """Each from the same plans, with the same seed and budget, which its `searches` share.

    One that is cut short is left out.
    """
    for trial, axes in product(trials, searches):
        prepare("auto", trial.instance, axes)
    seconds = budget.seconds and budget.seconds / len(searches)
    evaluations = budget.evaluations and -(-budget.evaluations // len(searches))
    done: list[Trial] = []

    def report(search: int, progress: Progress) -> None:
        if on_progress:
            on_progress((len(done) + (search + progress.share) / len(searches)) / len(trials), trials[len(done)].name)

    for trial in (each.offered(each.few_of(known), plan) for each in trials):
        for search, axes in enumerate(searches):
            arguments: dict[str, Any] = {"objectives": axes.names, "start_from": trial.options, "stop": stop}
            arguments |= {"seconds": seconds, "evaluations": evaluations, "on_progress": partial(report, search)}
            result = solve(trial.instance, **arguments)
            if stop and stop.is_set():
                return done
            trial = replace(
                trial.offered(result.front),
                evaluations=trial.evaluations + result.evaluations,
                seconds=trial.seconds + result.seconds,
            )
        done.append(trial)
    return done


def compared(trials: Sequence[Trial], plan: Point | None, *, share: bool) -> list[Trial]:
    """Takes luck out: the line as it is gets the best that any search found, and each scenario all that it then has.

    With more capacity the same queues are never later on a line, so such a scenario cannot look worse. With `share`,
    scenarios also get each other's best.
    """
    if not trials:
        return []
    plain, *others = trials
    plain = plain.offered(option for each in others for option in each.few)
    others = [each.offered(plain.options, plan) for each in others]
    # Twice, since a plan can change as it is carried to a line that lacks one of its machines.
    for _ in range(2 * share):
        others = [each.offered(plan for other in others if other is not each for plan in other.few) for each in others]
    return [plain, *others]


def together(trials: Sequence[Trial], others: Sequence[Trial]) -> list[Trial]:
    """`trials` with what `others` found for the same changes and for none, so that the two agree on both."""
    return [
        each.offered(plan for other in others if other.changes in ((), each.changes) for plan in other.few)
        for each in trials
    ]


def trials_of(work: Work) -> list[Trial]:
    """From what was found for its scenarios, without a search. The plan in hand may have changed since."""
    result, scenarios = work.result, work.scenarios
    if not (result and scenarios.found):
        return []
    result, plan, now = standing(result, work.point, scenarios.found[0].now or 0)
    trials = [
        replace(new_trial(result, changes, plan, now), evaluations=found.evaluations, seconds=found.seconds).offered(
            found.plans, plan
        )
        for changes, found in zip(((), *scenarios.changes), scenarios.found, strict=False)
    ]
    if not all(trial.options for trial in trials):
        raise InputError("what was saved does not fit the plan. Try the scenarios again.")
    return trials


def adopted(work: Work, trial: Trial, now: Moment = 0) -> Work:
    """The trial's plan becomes the plan in hand. The other scenarios stay, to be tried on top of it.

    If `now` is later than the trial was made for, what the old plan has begun since stays too.
    """
    assert work.result
    if has_moved_on(trial.instance, now):
        result, plan, moment = standing(work.result, work.point, now)
        trial = replace(trial, instance=new_trial(result, trial.changes, plan, moment).instance, now=moment)
        trial = replace(trial, options=()).offered(trial.options, plan)
        if not trial.options:
            raise InputError("more work has begun since this was tried. Try it again.")
    others = (tuple(_still_open(trial.instance, each, trial.changes)) for each in work.scenarios.changes)
    instance = changed(work.instance, trial.changes) if trial.now is None else as_entered(work, trial.instance)
    work = work_with(work, instance, trial.instance, trial.found, trial.plan)
    return replace(work, scenarios=Scenarios(tuple(dict.fromkeys(filter(None, others)))))


def _still_open(instance: Instance, changes: Changes, made: Changes) -> Iterator[Change]:
    """Without those that are `made` already, or that these leave no room for, as with hours that are worked now."""
    left = Counter(made)
    for change in changes:
        left[change] -= 1
        if left[change] < 0:
            with suppress(InputError):
                instance = change.made_to(instance)
                yield change
