"""What a schedule can be judged by. Everything else takes these records as data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fmcsp.model.ticks import Integers, Ticks


class Outcome(NamedTuple):
    """A schedule's operations, summed up by job. In ticks, so that totals are exact."""

    ticks: Ticks
    completion: Integers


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
    best: str
    """The name of the option that is best at it."""
    unit: Literal["moment", "average"]
    """How a planner reads a value: as a moment of the plan, or as a time averaged over the jobs."""
    change: tuple[str, str, str]
    """A clause for less, the same and more. It may hold {amount} or {share}; {than} names the other plan."""
    best_plan: str
    room: tuple[str, str]
    """To follow "No schedule can": being better by any margin, and by more than {percent}."""
    measure: Callable[[Outcome], float] = field(compare=False, repr=False)


class Axes(NamedTuple):
    """The objectives of a front, which is sorted by the first."""

    first: Objective
    second: Objective

    @property
    def names(self) -> tuple[str, str]:
        return self.first.name, self.second.name


MAKESPAN = Objective(
    name="makespan",
    title="Makespan",
    label="Finish everything {by}",
    brief="done {by}",
    best="Finish soonest",
    unit="moment",
    change=("finishes {amount} sooner{than}", "finishes at the same time{than}", "finishes {amount} later{than}"),
    best_plan="the fastest plan",
    room=("finish sooner", "finish more than {percent} sooner"),
    measure=lambda outcome: outcome.ticks.value(outcome.completion.max()),
)
TOTAL_FLOW_TIME = Objective(
    name="total_flow_time",
    title="Total flow time",
    label="Average time in the shop",
    brief="average",
    best="Shortest average",
    unit="average",
    change=(
        "jobs spend {share}less time in the shop{than}",
        "jobs spend the same time in the shop{than}",
        "jobs spend {share}more time in the shop{than}",
    ),
    best_plan="the plan with the shortest average",
    room=("have a shorter average", "have an average more than {percent} shorter"),
    measure=lambda outcome: outcome.ticks.value(int(outcome.completion.sum()) + outcome.ticks.flow_offset),
)
OBJECTIVES = {each.name: each for each in (MAKESPAN, TOTAL_FLOW_TIME)}
DEFAULT_AXES = Axes(MAKESPAN, TOTAL_FLOW_TIME)
