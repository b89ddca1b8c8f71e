"""What a change to the line or its orders would buy."""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from fmcsp.errors import InputError, located
from fmcsp.io.json.scenario_json import read_change
from fmcsp.model.objectives import LATENESS, TOTAL_TARDINESS, Axes
from fmcsp.planning.edit.changes import Change, Changes, changed, name_of
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.questions.adopting import work_with
from fmcsp.questions.trial import Trial
from fmcsp.results.front import Point
from fmcsp.results.result import Progress, Result
from fmcsp.solver.budget import Budget
from fmcsp.solver.solving import prepare, solve

Report = Callable[[float, str], None]
"""Takes the share that is done, from 0 to 1, and what is being tried."""
SECONDS = 5.0
"""For all searches together."""
MOST_SHARED = 6
"""Plans that one scenario offers to each of the others."""


def what_if(
    result: Result,
    scenarios: Sequence[Mapping[str, Any] | Sequence[Mapping[str, Any] | Change]],
    *,
    plan: Point | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    on_progress: Report | None = None,
    stop: threading.Event | None = None,
) -> list[Trial]:
    """A trial of the line as it is, and then one of each scenario. All start from the result's front.

    Args:
        result: The plan's front, whose objectives are searched for.
        scenarios: Up to four, each a change or a list of changes. docs/reference/questions.md lists them.
        plan: One more schedule to start from, such as one made by hand.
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
    trials = [new_trial(result, changes, result.axes) for changes in ((), *listed.changes)]
    budget = budget_of(seconds, evaluations, SECONDS / len(trials))
    return compared(searched(trials, result.front, plan, budget, on_progress, stop), plan, share=True)


def _changes(number: int, given: Any) -> Changes:
    with located(f"scenario {number}"):
        entries = given if isinstance(given, list | tuple) else [given]
        if not entries:
            raise InputError("it has no change. Give one.")
        return tuple(each if isinstance(each, Change) else read_change(each) for each in entries)


def new_trial(result: Result, changes: Changes, axes: Axes) -> Trial:
    with located(name_of(result.instance, changes)):
        return Trial(changes, changed(result.instance, changes), axes)


def budget_of(seconds: float | None, evaluations: int | None, usual_seconds: float) -> Budget:
    return Budget(usual_seconds if seconds is None and evaluations is None else seconds, evaluations)


def searched(
    trials: Sequence[Trial],
    known: Sequence[Point],
    plan: Point | None,
    budget: Budget,
    on_progress: Report | None,
    stop: threading.Event | None,
) -> list[Trial]:
    """Each from the same plans, with the same seed and budget. One that is cut short is left out."""
    for trial in trials:
        prepare("auto", trial.instance, trial.axes)
    done: list[Trial] = []

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress((len(done) + progress.share) / len(trials), trials[len(done)].name)

    for trial in (each.offered(known, plan) for each in trials):
        arguments: dict[str, Any] = vars(budget) | {"objectives": trial.axes.names, "start_from": trial.options}
        result = solve(trial.instance, **arguments, on_progress=report, stop=stop)
        if stop and stop.is_set():
            break
        done.append(replace(trial.offered(result.front), evaluations=result.evaluations, seconds=result.seconds))
    return done


def compared(trials: Sequence[Trial], plan: Point | None, *, share: bool) -> list[Trial]:
    """Takes luck out: the line as it is gets whatever any search found, and each scenario all that it then has.

    With more capacity the same queues are never later, so such a scenario cannot look worse. With `share`, scenarios
    also get each other's best.
    """
    if not trials:
        return []
    plain, *others = trials
    plain = plain.offered(option for each in others for option in each.options)
    others = [each.offered(plain.options, plan) for each in others]
    # Twice, since a plan can change as it is carried to a line that lacks one of its machines.
    for _ in range(2 * share):
        others = [each.offered(_best_of(other for other in others if other is not each)) for each in others]
    return [plain, *others]


def _best_of(trials: Iterable[Trial]) -> list[Point]:
    """Some of each front, and all of its extremes."""
    plans: list[Point] = []
    for trial in trials:
        plans += [*trial.front[:: -(-len(trial.front) // MOST_SHARED)], *trial.options[len(trial.front) - 1 :]]
    return plans


def trials_of(work: Work) -> list[Trial]:
    """From what was found for its scenarios, without a search. The plan in hand may have changed since."""
    result, scenarios = work.result, work.scenarios
    if not result:
        return []
    trials = [
        replace(new_trial(result, changes, result.axes), evaluations=found.evaluations, seconds=found.seconds).offered(
            found.plans, work.point
        )
        for changes, found in zip(((), *scenarios.changes), scenarios.found, strict=False)
    ]
    if not all(trial.options for trial in trials):
        raise InputError("what was saved does not fit the plan. Try the scenarios again.")
    return trials


def adopted(work: Work, trial: Trial) -> Work:
    """The scenario becomes the plan. The other scenarios stay, to be tried on top of it."""
    others = Scenarios(tuple(each for each in work.scenarios.changes if each != trial.changes))
    work = work_with(work, changed(work.instance, trial.changes), trial.instance, trial.found)
    if work.result and work.deadline is None and not LATENESS.isdisjoint(trial.axes):
        front = work.result.front  # A scenario is judged by the lateness that it saves, so its plan should save it.
        work = replace(work, chosen=front.index(min(front, key=attrgetter(TOTAL_TARDINESS.name))))
    return replace(work, scenarios=others)
