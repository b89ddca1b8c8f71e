"""Searches for the dates by which a new order can be complete."""

import math
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.line import NO_DUE, WEIGHT_DECIMALS
from fmcsp.model.instance import Instance
from fmcsp.model.job_fields import MAX_WEIGHT
from fmcsp.model.machine import Moment
from fmcsp.model.objectives import MOVED_JOBS, TOTAL_TARDINESS, Axes
from fmcsp.model.time.clock import moment_at
from fmcsp.model.time.ticks import Integers, from_ticks
from fmcsp.planning.edit.reshaping import with_due_dates
from fmcsp.planning.schedule.evaluation import Rows, checked_timing, point_of, rescored
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.queues import NamedQueues, rules_bent
from fmcsp.planning.work.scenarios import Found
from fmcsp.questions.inserting import insertions
from fmcsp.questions.offers import Offer
from fmcsp.questions.running_first import lower_bound
from fmcsp.questions.scenarios import Report
from fmcsp.results.front import Point, nondominated
from fmcsp.solver.solving import prepare, solve
from fmcsp.text import wording

SEARCHES, EARLIER_DATES = 20, 4
"""A search for a date gets this part of the time, and so many of them go to earlier dates."""
INSERTING, NARROWING, TRYING_EARLIER = 0.15, 0.4, 0.65
"""The share of the time by which each is over. The rest is for tidying the plans that are offered."""
MAX_EARLIER = 5
URGENCY = 1000
"""How many times as much as any other job's lateness that of the new order counts, in a search for a date."""
LATENESS_ALONE = Axes(TOTAL_TARDINESS, TOTAL_TARDINESS)
LEAST_WEIGHT = 10**-WEIGHT_DECIMALS


class _Candidate(NamedTuple):
    completion: int
    cost: int
    delays: Integers
    moved: int
    point: Point
    allowed: bool

    @property
    def merit(self) -> tuple[float, ...]:
        """Less is better."""
        point = self.point
        return self.cost, self.completion, point.moved_jobs, point.changeover_time, self.moved, point.finish


class DateSearch:
    """Each other job gets its limit as its due date. A date is then harmless if some schedule has nothing late."""

    def __init__(
        self,
        new: Instance,
        present: Schedule,
        began: float,
        seconds: float,
        on_progress: Report | None,
        stop: threading.Event | None,
    ) -> None:
        self.new, self.seconds, self.on_progress, self.stop = new, seconds, on_progress, stop or threading.Event()
        ends = {job.name: end for job, end in zip(present.jobs, present.finished.tolist(), strict=True)}
        self.rows = {row._replace(changeover_start=None) for row in present.point.operations or ()}
        self.axes = Axes(TOTAL_TARDINESS, MOVED_JOBS) if new.is_steady else LATENESS_ALONE
        self.whole = not present.instance.split_families
        # A due date past any schedule's end is no limit, and may lie beyond what the line engine takes.
        others, ticks = new.all_jobs[:-1], new.line.terms.due[:-1]
        planned, due = (
            np.array([ends[job.name] for job in others]),
            np.where(ticks == NO_DUE, 0, ticks) / new.line.scale,
        )
        limits = np.maximum(planned, due.clip(max=math.ceil(new.line.horizon / new.line.scale)))
        moments = {job.name: self._moment(limit) for job, limit in zip(others, limits.tolist(), strict=True)}
        jobs = [replace(job, weight=job.weight or LEAST_WEIGHT) for job in new.jobs[:-1]]
        urgent = replace(new.jobs[-1], weight=min(MAX_WEIGHT, URGENCY * max((job.weight for job in jobs), default=1)))
        self.limited = with_due_dates(replace(new, jobs=(*jobs, urgent)), moments)
        self.line = self.limited.line
        self.planned = np.rint(planned * self.line.scale)
        self.soonest = lower_bound(self.limited, len(jobs))
        self.inserted: list[_Candidate] = []
        self.searched: list[_Candidate] = []
        self.unmoved: _Candidate | None = None
        self.evaluations = 0
        self.overhead = 0.0
        """The seconds that the last search took beyond its own budget, which count on a large line."""
        preparing = time.perf_counter()
        prepare("auto", self.limited, self.axes)
        self.began = began + time.perf_counter() - preparing

    def _moment(self, minutes: float) -> Moment:
        return moment_at(self.new.calendar, minutes)

    def _scored(self, sequence: Sequence[str], queues: NamedQueues | None, rows: Rows) -> _Candidate:
        timing = checked_timing(self.limited, sequence, queues, rows)
        delays = timing.outcome().lateness[:-1]
        cost = sum(int(delays[job]) * int(self.line.terms.weight[job]) for job in np.flatnonzero(delays))
        allowed = not any(rules_bent(self.limited, timing.queues))
        point, jobs = point_of(timing, sequence), self.new.all_jobs
        moved = {jobs[job].name for job in np.flatnonzero(timing.finished[:-1] != self.planned)}
        # A step of a plant can move to other hours, and take a crew with it, while its job still ends as planned.
        moved |= {
            row.job for row in self.rows - {row._replace(changeover_start=None) for row in point.operations or ()}
        }
        return _Candidate(int(timing.finished[-1]), cost, delays, len(moved), point, allowed)

    def begin_with(self, plan: Point, *, bent: bool) -> None:
        """An insertion that bends a rule counts only if the plan does so already, or if nothing else is harmless."""
        tried = []
        for insertion in insertions(self.limited, plan):
            with suppress(InputError):  # It would take a forbidden changeover, or a tool that is gone.
                tried.append(self._scored(*insertion))
            if tried and self._share_spent() > INSERTING:
                break
        self.evaluations = len(tried)
        alone = (each for each in tried if not each.moved)
        self.unmoved = min(alone, key=lambda each: (not each.allowed, each.merit), default=None)
        self.inserted = [each for each in tried if each.allowed or (bent and not each.cost)]
        if not self._harmless():
            self._search_for(None)
        if not self._harmless():
            self.inserted += (each for each in tried if not each.cost)

    def _harmless(self) -> list[_Candidate]:
        return [each for each in (*self.inserted, *self.searched) if not each.cost]

    def _cheapest(self) -> _Candidate:
        return min((*self.inserted, *self.searched), key=attrgetter("merit"))

    def _share_spent(self) -> float:
        return (time.perf_counter() - self.began) / self.seconds

    def _has_time(self, until: float) -> bool:
        """For one more search, before that share of the time is spent."""
        return not self.stop.is_set() and self._share_spent() + 1 / SEARCHES + self.overhead / self.seconds <= until

    def _search(
        self, instance: Instance, dues: Mapping[str, int], starts: list[Point], share: float, trying: str
    ) -> _Candidate:
        """For the least lateness against the limits, but for the `dues`."""
        began, seconds = time.perf_counter(), self.seconds * share
        if self.on_progress:
            self.on_progress(min(1, self._share_spent()), trying)
        instance = with_due_dates(instance, {job: self._moment(due / self.line.scale) for job, due in dues.items()})
        result = solve(instance, seconds=seconds, objectives=self.axes.names, start_from=starts, stop=self.stop)
        best = result.front[0]
        found = self._scored(best.sequence, best.queues, best.operations)
        self.evaluations += result.evaluations
        self.overhead = time.perf_counter() - began - min(seconds, result.seconds)
        return found

    def _search_for(self, date: int | None) -> None:
        """For the cheapest plan that has the order complete by then."""
        dues = {} if date is None else {self.new.jobs[-1].name: date}
        trying = "any date" if date is None else wording.clock_time(self.new, date / self.line.scale)
        starts = [each.point for each in _front([each for each in (*self.inserted, *self.searched) if each.allowed])]
        self.searched.append(self._search(self.limited, dues, starts, 1 / SEARCHES, trying))

    def narrow_down(self) -> None:
        """Bisects between the last date that failed and the earliest that is known to be harmless."""
        failed = self.soonest - 1
        while not (best := self._cheapest()).cost and best.completion - failed > 1:
            if not self._has_time(NARROWING):
                return
            self._search_for(date := (failed + best.completion) // 2)
            if self._cheapest().completion > date:
                failed = date

    def try_earlier_dates(self) -> None:
        """Evenly spread in working time, from the soonest that there could be."""
        plant = self.line.plant
        low, high = plant.open_time(np.array([self.soonest, self._cheapest().completion]))
        working = np.linspace(low, high, EARLIER_DATES, endpoint=False).astype(np.int64)
        for date in np.unique(plant.clock(working, ending=True)).tolist():
            if self._has_time(TRYING_EARLIER) and self.soonest < self._cheapest().completion:
                self._search_for(date)

    @cached_property
    def unweighted(self) -> Instance:
        """Where nothing may be late, weights only keep a search from crossing between the plans that tie."""
        return replace(self.limited, jobs=tuple(replace(job, weight=1) for job in self.limited.jobs))

    def _tidied(self, candidate: _Candidate, share: float) -> _Candidate:
        """A search for a date spends changeovers and moves freely. This wins them back, and hurts no job further."""
        if not (candidate.allowed and candidate.moved and self._has_time(1)):
            return candidate
        jobs, limits = self.new.all_jobs, self.line.terms.due
        dues = {jobs[job].name: int(limits[job] + candidate.delays[job]) for job in np.flatnonzero(candidate.delays)}
        starts = [each.point for each in (candidate, *_front([each for each in self.inserted if each.allowed]))]
        share = max(1 / SEARCHES, share * (1 - self._share_spent()) - self.overhead / self.seconds)
        dues[jobs[-1].name] = candidate.completion
        tidied = self._search(
            self.unweighted, dues, starts, share, f"fewer {'moves' if self.new.is_steady else 'changeovers'}"
        )
        return min(candidate, tidied, key=attrgetter("merit"))

    def offers(self) -> list[Offer]:
        first, *earlier = _front([self._cheapest(), *self.searched])[::-1]
        earlier = list(self._spread_out(first, earlier))
        # The first offer is the one that is most often taken.
        tidied = [self._tidied(first, 0.4 if earlier else 0.9)]
        tidied += (self._tidied(each, 0.9 / (len(earlier) - number)) for number, each in enumerate(earlier))
        plans = tuple(each.point for each in (*tidied, *self.inserted, *self.searched) if each.allowed)
        found = Found(plans, self.evaluations, time.perf_counter() - self.began)
        offers = [self._offer(each, found) for each in _front(tidied)[::-1]]
        if self.unmoved and offers[0].moved:
            offers[0] = replace(offers[0], unmoved=self._offer(self.unmoved, found))
        return offers

    def _spread_out(self, first: _Candidate, earlier: list[_Candidate]) -> Iterator[_Candidate]:
        """Bisection leaves many dates within minutes of each other, which are no choice worth showing."""
        last = first
        for each in earlier:
            apart = (first.completion - earlier[-1].completion) / MAX_EARLIER
            if each is earlier[-1] or last.completion - each.completion >= apart:
                yield (last := each)

    def _offer(self, candidate: _Candidate, found: Found) -> Offer:
        line, jobs = self.line, self.new.all_jobs
        completion = from_ticks(candidate.completion, line.scale)
        promised = self._moment(math.ceil(completion) if self.new.calendar else completion)
        instance = with_due_dates(self.new, {jobs[-1].name: promised})
        worst_first = np.argsort(-candidate.delays, kind="stable")[: np.count_nonzero(candidate.delays)]
        return Offer(
            completion,
            {jobs[job].name: from_ticks(candidate.delays[job], line.scale) for job in worst_first},
            from_ticks(candidate.cost, line.scale * line.terms.weight_scale),
            candidate.moved,
            instance,
            rescored(instance, candidate.point),
            found,
            self.whole,
        )


def _front(candidates: Sequence[_Candidate]) -> list[_Candidate]:
    best_last = sorted(candidates, key=attrgetter("merit"))[::-1]
    by_values: dict[Any, _Candidate] = {(each.completion, each.cost): each for each in best_last}
    return [by_values[values] for values in nondominated(by_values)]
