"""One version of the line with its best schedules, measured so that versions can be compared."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter

from fmcsp.errors import InputError
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.model.objectives import (
    CHANGEOVER_TIME,
    LATE_JOBS,
    MAKESPAN,
    MOVED_JOBS,
    TIE_BREAKS,
    TOTAL_TARDINESS,
    Axes,
    Objective,
)
from fmcsp.planning.edit.changes import Changes, name_of
from fmcsp.planning.schedule.evaluation import checked_timing, point_of
from fmcsp.planning.schedule.queues import rules_bent
from fmcsp.planning.work.scenarios import Found
from fmcsp.results.front import Point, best_points
from fmcsp.text import scores, wording

EXTREMES = MAKESPAN, TOTAL_TARDINESS, LATE_JOBS
SHARED_OPERATIONS = 40_000
"""A trial offers others only so many plans of its front as have this many operations together."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Its points count makespan and flow time on the clock: in working time, overtime would seem to cost time."""

    changes: Changes
    instance: Instance = field(repr=False)
    """With the changes made."""
    axes: Axes = field(repr=False)
    goal: Objective = field(repr=False)
    """What its `plan` is chosen for, once that has the least lateness."""
    options: tuple[Point, ...] = field(default=(), repr=False)
    """The front, the `plan`, and the best on each of the EXTREMES."""
    evaluations: int = 0
    seconds: float = 0
    now: Moment | None = None
    """What the plan had begun by then is fixed in its `instance`. None if nothing had to be."""

    @property
    def name(self) -> str:
        return name_of(self.instance, self.changes)

    @cached_property
    def front(self) -> tuple[Point, ...]:
        return best_points(self.options, self.axes)

    @property
    def plan(self) -> Point:
        """The one option that stands for the trial: its figures are shown, and adopting the trial takes it."""
        return min(self.options, key=self.merit)

    def merit(self, option: Point) -> list[float]:
        """Less is better."""
        aims = TOTAL_TARDINESS, self.goal, MOVED_JOBS, *self.axes, *TIE_BREAKS, LATE_JOBS
        return [getattr(option, each.name) for each in aims]

    @property
    def few(self) -> list[Point]:
        return self.few_of(self.options)

    def few_of(self, plans: Sequence[Point]) -> list[Point]:
        """Those that stand out, and some of the rest. On a large line, timing all would take longer than searching."""
        most = max(1, SHARED_OPERATIONS // self.instance.line.times.size)
        return list(dict.fromkeys([*plans[:: -(-len(plans) // most)], *self._outstanding(plans)]))

    def _outstanding(self, plans: Sequence[Point]) -> list[Point]:
        extremes = (min(plans, key=attrgetter(each.name)) for each in (*self.axes, *EXTREMES))
        return [min(plans, key=self.merit), *extremes]

    @property
    def found(self) -> Found:
        return Found(self.options, self.evaluations, self.seconds, self.now)

    def best(self, objective: str) -> float:
        """The least value that any of its options has."""
        return min(getattr(option, objective) for option in self.options)

    def offered(self, plans: Iterable[Point], in_hand: Point | None = None) -> "Trial":
        """With whichever of `plans` improve on it. The plan `in_hand` may bend rules, as one made by hand does."""
        tried = [*(self.carried(plan) for plan in plans), in_hand and self.carried(in_hand, as_it_stands=True)]
        if not (pool := [*self.options, *filter(None, tried)]):
            return self
        return replace(self, options=tuple(dict.fromkeys([*best_points(pool, self.axes), *self._outstanding(pool)])))

    def carried(self, plan: Point, *, as_it_stands: bool = False) -> Point | None:
        """A plan of another version of the line on this one, on the same machines if it has them."""
        instance = self.instance
        index, line = instance.job_index, instance.line
        sequence, queues = [job for job in plan.sequence if job in index], None
        rows, able = plan.operations and [row for row in plan.operations if row.job in index], line.times != CANNOT
        if plan.queues and plan.queues.keys() <= set(instance.machines):
            queues = {
                machine: [job for job in jobs if job in index and able[index[job], instance.machines.index(machine)]]
                for machine, jobs in plan.queues.items()
            }
        elif not plan.queues and instance.needs_queues:
            queues = {
                instance.machines[own[0]]: [job for job in sequence if able[index[job], own[0]]] for own in line.stages
            }
        with suppress(InputError):
            timing = checked_timing(instance, sequence, queues, rows)
            if as_it_stands or not any(rules_bent(instance, timing.queues)):
                terms = line.terms._replace(release=line.releases)
                return point_of(timing, sequence, timing.outcome()._replace(completion=timing.finished, terms=terms))
        return None


def measures_compared(plain: Trial) -> list[Objective]:
    lateness = [TOTAL_TARDINESS, LATE_JOBS] * plain.instance.has_due_dates
    changeovers = [CHANGEOVER_TIME] * bool(plain.plan.changeover_time)
    moved = [MOVED_JOBS] * plain.instance.is_steady
    return list(dict.fromkeys([*lateness, MAKESPAN, *plain.axes, *moved, *changeovers]))


def amount(instance: Instance, objective: Objective, value: float) -> str:
    """A value of a trial in the planner's words."""
    return (
        wording.clock_time(instance, value) if objective.unit == "moment" else scores.amount(instance, objective, value)
    )


def figure_in_words(trial: Trial, plain: Trial, objective: Objective) -> str:
    """Of its plan. For example "Fri 8 Jan 14:00 (2 h sooner)", against the line as it is."""
    value = attrgetter(f"plan.{objective.name}")
    ours, theirs = (scores.as_read(each.instance, objective, value(each)) for each in (trial, plain))
    words, gap = amount(trial.instance, objective, value(trial)), round(ours - theirs, 6)
    if not gap:
        return words + " (the same)" * (trial is not plain)
    size = f"{abs(gap):,}" if objective.unit == "jobs" else wording.duration(abs(gap), trial.instance.unit)
    directions = {"moment": ("sooner", "later"), "jobs": ("fewer", "more")}.get(objective.unit, ("less", "more"))
    return f"{words} ({size} {directions[gap > 0]})"
