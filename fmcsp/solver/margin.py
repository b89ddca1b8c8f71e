"""Gives the least late plan of a front a margin before its due dates, as far as that makes no job later."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import LATENESS, TOTAL_TARDINESS, Axes
from fmcsp.model.time.clock import moment_at
from fmcsp.model.time.ticks import Floats
from fmcsp.planning.schedule.evaluation import rescored, timing_of
from fmcsp.results.front import Point, best_points
from fmcsp.results.result import Progress, Result, Snapshot
from fmcsp.solver.budget import Budget

MAX_HOURS = 1000
MORE = 0.4
"""Of the budget, and on top of it: to take it from the search would leave more lateness than without a margin."""
SECONDS = 2.0
"""For an algorithm that has no budget."""
ROUNDS = 6
HEAVIER, HEAVIEST = 4, 1000
"""A job that a round made later counts so many times as much in the next, up to a limit."""
PHASE = "Adding the margin"


def check_margin(margin: float, instance: Instance, axes: Axes) -> None:
    if not (isinstance(margin, Real) and 0 <= margin <= MAX_HOURS):
        raise InputError(f"margin must be from 0 to {MAX_HOURS:,} hours, not {margin!r}.")
    if margin and not instance.has_due_dates:
        raise InputError("a margin needs due dates, and no job has one. Give them, or leave the margin out.")
    if margin and LATENESS.isdisjoint(axes):
        raise InputError("a margin needs total_tardiness or late_jobs among the objectives. Add one, or leave it out.")


def solve_with_margin(
    search: Callable[..., Result],
    margin: float,
    budget: Budget,
    start_from: Sequence[Point],
    on_progress: Callable[[Progress], None] | None,
) -> Result:
    """`search` is `solve` with all its other arguments given."""

    def report(now: Progress) -> None:
        if on_progress:
            on_progress(replace(now, share=now.share / (1 + MORE)))

    result = search(**vars(budget), start_from=start_from, on_progress=report)
    began, spent = time.perf_counter() - result.seconds, result.evaluations
    seconds = SECONDS if budget.unlimited else budget.seconds and budget.seconds * MORE
    room, stopped = _Room(result, margin), result.stopped
    for number in range(ROUNDS):
        left = result.seconds + seconds - (time.perf_counter() - began) if seconds else None
        if stopped or not room.shortfall or (left is not None and left <= 0):
            break
        if on_progress:
            share = (1 + MORE * number / ROUNDS) / (1 + MORE)
            on_progress(Progress(time.perf_counter() - began, spent, tuple(result.values), share, PHASE))
        found = search(
            instance=room.asked(),
            algorithm="auto",
            parameters=None,
            objectives=room.axes.names,
            seconds=left and left / (ROUNDS - number),
            evaluations=budget.evaluations and max(1, int(budget.evaluations * MORE / ROUNDS)),
            start_from=[room.best, *(start_from if number == 0 else room.latest)],
        )
        room.consider(found.front)
        spent, stopped = spent + found.evaluations, found.stopped
    front = room.front()
    values = [point.on(result.axes) for point in front]
    last = Snapshot(time.perf_counter() - began, spent, tuple(values))
    return replace(
        result,
        front=front,
        margin=margin,
        proven=result.proven and values == result.values,
        stopped=stopped,
        seconds=last.seconds,
        evaluations=spent,
        history=(*result.history, last),
    )


class _Room:
    """The plan with the most margin so far, and the problem whose search may find one with more.

    The engines know one due date a job. So they are given the earlier one, and the real one is kept by weights.
    """

    def __init__(self, result: Result, margin: float) -> None:
        self._result, self._instance = result, result.instance
        instance, aim = result.instance, next(each for each in result.axes if each in LATENESS)
        self.axes = Axes(TOTAL_TARDINESS, next((each for each in result.axes if each not in LATENESS), TOTAL_TARDINESS))
        self._plain = self.best = min(result.front, key=lambda point: getattr(point, aim.name))
        self.latest: Sequence[Point] = ()
        timing = timing_of(instance, self.best)
        self._lateness, self._finished = timing.outcome().lateness, timing.finished / instance.line.scale
        due = np.array([job.due for job in instance.all_jobs], dtype=float)
        self._wanted: Floats = (due - margin * (60 if instance.unit else 1)).clip(0).round(6)
        self._weights = np.where(self._lateness, HEAVIER**2, 1)
        self.shortfall = self._judged(self.best)[0]

    def asked(self) -> Instance:
        """A job that is late anyway is due when it ends now."""
        instance, jobs = self._instance, []
        for job in instance.jobs:
            at = instance.positions[job.name]
            due = moment_at(instance.calendar, self._finished.item(at)) if self._lateness[at] else self._wanted.item(at)
            jobs.append(job if job.due is None else replace(job.due_at(due), weight=self._weights.item(at)))
        return replace(instance, jobs=tuple(jobs))

    def consider(self, front: Sequence[Point]) -> None:
        """Takes the first plan that has more margin, harms no job and moves no more. The least late comes first."""
        for place, plan in enumerate(front):
            shortfall, harmed = self._judged(plan)
            if place == 0:
                self.latest = [plan]
                self._weights[harmed] = (self._weights[harmed] * HEAVIER).clip(max=HEAVIEST)
            if shortfall < self.shortfall and not harmed.any() and plan.moved_jobs <= self._plain.moved_jobs:
                self.best, self.shortfall = rescored(self._instance, plan), shortfall
                return

    def front(self) -> tuple[Point, ...]:
        """The plan with the margin takes the place of those that score better only by doing without it."""
        axes = self._result.axes
        first, second = self.best.rank(axes)
        others = [each for each in self._result.front if each.rank(axes)[0] > first or each.rank(axes)[1] > second]
        return best_points([self.best, *others], axes)

    def _judged(self, plan: Point) -> tuple[float, np.ndarray]:
        """How much of the margin the jobs lack in all, and which are later past their real due dates."""
        outcome = timing_of(self._instance, plan).outcome()
        lacking = (outcome.completion / outcome.scale - self._wanted).clip(0)[self._lateness == 0]
        return round(float(np.nansum(lacking)), 6), outcome.lateness > self._lateness
