"""What a schedule can be judged by. Everything else takes these records as data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import mul
from typing import Literal, NamedTuple

import numpy as np

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.compiled.line import Terms
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers, from_ticks


class Outcome(NamedTuple):
    """A schedule's operations, summed up by job. In ticks, so that totals are exact."""

    scale: int
    terms: Terms
    completion: Integers
    """In working time."""
    lateness: Integers
    """On the clock."""
    changeover: int
    finish: int
    """The last completion, on the clock."""
    moved: int = 0


def _total_tardiness(outcome: Outcome) -> float:
    late = np.flatnonzero(outcome.lateness)
    total = sum(map(mul, outcome.lateness[late].tolist(), outcome.terms.weight[late].tolist()))
    return from_ticks(total, outcome.scale * outcome.terms.weight_scale)


@dataclass(frozen=True)
class Objective:
    """Less is better."""

    name: str
    title: str
    """The textbook's term."""
    label: str
    """The planner's words. {by} is "by" on a calendar, and "in" without one."""
    brief: str
    """Likewise, where room is short."""
    wish: str
    """What a planner who picks it wants."""
    best: str
    """The name of the option that is best at it."""
    unit: Literal["moment", "average", "time", "jobs"]
    """How a planner reads a value: as a moment of the plan, a time averaged over the jobs, a time, or a count."""
    change: tuple[str, str]
    """What a plan does that has less of it, and more. It may hold {amount}, {share}, and {s} for a plural."""
    best_plan: str
    room: tuple[str, str]
    """To follow "No schedule can": being better by any margin, and by more than {percent}."""
    measure: Callable[[Outcome], float] = field(compare=False, repr=False)


class Axes(NamedTuple):
    """The objectives of a front, which is sorted by the first. With one objective, both are that one."""

    first: Objective
    second: Objective

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.distinct)

    @property
    def distinct(self) -> tuple[Objective, ...]:
        return tuple(dict.fromkeys(self))


MAKESPAN = Objective(
    name="makespan",
    title="Makespan",
    label="Finish everything {by}",
    brief="done {by}",
    wish="An early finish",
    best="Finish soonest",
    unit="moment",
    change=("finishes {amount} sooner", "finishes {amount} later"),
    best_plan="the fastest plan",
    room=("finish sooner", "finish more than {percent} sooner"),
    measure=lambda outcome: from_ticks(outcome.completion.max(), outcome.scale),
)
TOTAL_FLOW_TIME = Objective(
    name="total_flow_time",
    title="Total flow time",
    label="Average time in the shop",
    brief="average",
    wish="A short time in the shop",
    best="Shortest average",
    unit="average",
    change=("gets jobs through in {share}less time", "keeps jobs in the shop {share}longer"),
    best_plan="the plan with the shortest average",
    room=("have a shorter average", "have an average more than {percent} shorter"),
    measure=lambda outcome: from_ticks((outcome.completion - outcome.terms.release).sum(), outcome.scale),
)
TOTAL_TARDINESS = Objective(
    name="total_tardiness",
    title="Total tardiness",
    label="Total lateness",
    brief="lateness",
    wish="Little lateness",
    best="Least lateness",
    unit="time",
    change=("has {amount} less lateness", "has {amount} more lateness"),
    best_plan="the plan with the least lateness",
    room=("have less lateness", "have over {percent} less lateness"),
    measure=_total_tardiness,
)
LATE_JOBS = Objective(
    name="late_jobs",
    title="Late jobs",
    label="Late jobs",
    brief="late jobs:",
    wish="Few late jobs",
    best="Fewest late",
    unit="jobs",
    change=("leaves {amount} fewer job{s} late", "leaves {amount} more job{s} late"),
    best_plan="the plan with the fewest late jobs",
    room=("have fewer late jobs", "have over {percent} fewer late jobs"),
    measure=lambda outcome: int(np.count_nonzero(outcome.lateness)),
)
CHANGEOVER_TIME = Objective(
    name="changeover_time",
    title="Changeover time",
    label="Changeover time",
    brief="changeovers",
    wish="Little changeover time",
    best="Least changeover",
    unit="time",
    change=("needs {amount} less changeover", "needs {amount} more changeover"),
    best_plan="the plan with the least changeover",
    room=("have less changeover time", "have over {percent} less changeover time"),
    measure=lambda outcome: from_ticks(outcome.changeover, outcome.scale),
)
MOVED_JOBS = Objective(
    name="moved_jobs",
    title="Moved jobs",
    label="Orders moved",
    brief="moved:",
    wish="Few orders moved",
    best="Fewest moved",
    unit="jobs",
    change=("moves {amount} fewer order{s}", "moves {amount} more order{s}"),
    best_plan="the plan that moves the fewest orders",
    room=("move fewer orders", "move over {percent} fewer orders"),
    measure=lambda outcome: outcome.moved,
)
"""Only a steady revision has it."""
MOVED_MINUTES = 120
"""A job is moved if a step changes its machine, or starts further than this from where carrying on would have it."""
OBJECTIVES = {each.name: each for each in (MAKESPAN, TOTAL_FLOW_TIME, TOTAL_TARDINESS, LATE_JOBS, CHANGEOVER_TIME)}
ALL_OBJECTIVES = OBJECTIVES | {MOVED_JOBS.name: MOVED_JOBS}
DEFAULT_AXES = Axes(MAKESPAN, TOTAL_FLOW_TIME)
TIE_BREAKS = (TOTAL_TARDINESS, CHANGEOVER_TIME, MAKESPAN, TOTAL_FLOW_TIME)
"""Of plans that score the same on the objectives, the better is the one that is better on the first of these."""
LATENESS = frozenset({TOTAL_TARDINESS, LATE_JOBS})


def objectives_of(instance: Instance) -> dict[str, Objective]:
    """Those that its plans are scored on, by name."""
    return ALL_OBJECTIVES if instance.is_steady else OBJECTIVES


def default_axes(instance: Instance) -> Axes:
    """What is searched for where nobody has said. Due dates come first, against what it costs to meet them."""
    if instance.is_steady:
        return Axes(TOTAL_TARDINESS if instance.has_due_dates else MAKESPAN, MOVED_JOBS)
    if not instance.has_due_dates:
        return DEFAULT_AXES
    return Axes(TOTAL_TARDINESS, CHANGEOVER_TIME if instance.line.changes_over else MAKESPAN)


def axes_named(names: str | Sequence[str]) -> Axes:
    """From one or two names, which may stand in one string with a comma between them."""
    names = [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)
    for name in names:
        if name not in ALL_OBJECTIVES:
            hint = did_you_mean(str(name), OBJECTIVES)
            raise InputError(f"there is no objective '{name}'.{hint} Choose from {listed(OBJECTIVES)}.")
    if not 1 <= len(names) == len(set(names)) <= 2:
        raise InputError(f"give one objective, or two different ones, not {listed(names) or 'none'}.")
    return Axes(ALL_OBJECTIVES[names[0]], ALL_OBJECTIVES[names[-1]])
