"""When a new order can be promised, and what an earlier date would cost."""

import math
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.line import NO_DUE, WEIGHT_DECIMALS
from fmcsp.model.instance import Instance
from fmcsp.model.job_fields import MAX_WEIGHT
from fmcsp.model.machine import Moment
from fmcsp.model.objectives import TOTAL_TARDINESS, Axes
from fmcsp.model.time.clock import moment_at
from fmcsp.model.time.ticks import Integers, from_ticks
from fmcsp.planning.edit.reshaping import with_due_dates
from fmcsp.planning.schedule.evaluation import bent_rules, checked_timing, evaluate, point_of
from fmcsp.planning.schedule.queues import NamedQueues, rules_bent
from fmcsp.planning.work.scenarios import Found
from fmcsp.planning.work.work import Work
from fmcsp.questions.adopting import work_with
from fmcsp.questions.inserting import insertions
from fmcsp.questions.new_order import with_order
from fmcsp.questions.running_first import lower_bound
from fmcsp.questions.scenarios import Report
from fmcsp.results.front import Point, nondominated
from fmcsp.solver.budget import Budget
from fmcsp.solver.solving import prepare, solve
from fmcsp.text import wording

SECONDS = 6.0
SEARCHES, EARLIER_DATES = 16, 4
"""Each search gets this part of the time, and so many of them go to earlier dates."""
MAX_EARLIER, MOST_NAMED = 5, 5
URGENCY = 1000
"""How many times as much as any other job's lateness that of the new order counts, in a search for a date."""
LEAST_WEIGHT = 10**-WEIGHT_DECIMALS


@dataclass(frozen=True)
class Offer:
    """A date for the order, with the plan that keeps it. Times are on the clock, from the plan's start."""

    completion: float
    hurt: Mapping[str, float]
    """The jobs that would end after both their due date and their planned end, and by how much. The worst is first."""
    cost: float
    """Those times by the jobs' weights, summed."""
    instance: Instance = field(repr=False)
    """With the order as its last job, due at `completion`."""
    point: Point = field(repr=False)
    found: Found = field(repr=False, compare=False)

    @property
    def text(self) -> str:
        instance, unit = self.instance, self.instance.unit
        done = f"{instance.jobs[-1].name} can be complete {wording.at(instance, self.completion)}"
        delays = [f"{job} by {wording.difference(delay, unit)}" for job, delay in self.hurt.items()]
        harm = f", if you delay {wording.names(delays, MOST_NAMED)}."
        bends = " and ".join(bent_rules(instance, self.point))
        harmless = ", with no other order later than it is due or already planned."
        return done + (harm if delays else harmless) + f" That plan {bends}." * bool(bends)


def promise(
    instance: Instance,
    point: Point,
    order: Mapping[str, Any],
    *,
    seconds: float | None = None,
    on_progress: Report | None = None,
    stop: threading.Event | None = None,
) -> list[Offer]:
    """The earliest date found that hurts no other job, and then earlier ones, each of which costs more.

    The first hurts some only where forbidden changeovers leave no other way.

    Args:
        instance: The problem.
        point: The plan, which says when each job is already planned to end.
        order: Its `name`, and a `part` with its `quantity`, or a job that it is `like` with a `factor`, or its
            `family` and `times`. `release` is when its material is there.
        seconds: For all searches together; 6 unless given.
        on_progress: Is given the share that is done, and the date that is being tried.
        stop: Setting it gives the offers so far.

    Example:
        >>> bakery = fmcsp.read("sample_instances/teaching_case.json")
        >>> first, *earlier = fmcsp.promise(bakery, fmcsp.solve(bakery).front[0], {"like": "Rye", "factor": 2})
        >>> first.hurt, all(offer.hurt and offer.completion < first.completion for offer in earlier)
        ({}, True)
    """
    budget = Budget(SECONDS if seconds is None else seconds)
    planned = checked_timing(instance, point.sequence, point.queues).finished
    search = _Search(instance, planned, with_order(instance, order), budget.about_seconds, on_progress, stop)
    search.begin_with(point, bent=bool(bent_rules(instance, point)))
    search.narrow_down()
    search.try_earlier_dates()
    return search.offers()


def accepted(work: Work, offer: Offer) -> Work:
    """With the order added, due on the date promised, and the offer's plan in hand."""
    added = replace(offer.instance, name=work.instance.name, split_families=work.instance.split_families)
    plans = list(offer.found.plans)
    for option in work.result.front if work.result else ():  # They stay among the options, with the order last.
        with suppress(InputError):
            plans.append(evaluate(offer.instance, *next(insertions(offer.instance, option))))
    return work_with(work, added, offer.instance, offer.found._replace(plans=tuple(plans)), offer.point)


class _Candidate(NamedTuple):
    completion: int
    cost: int
    delays: Integers
    point: Point
    allowed: bool


class _Search:
    """Each other job gets its limit as its due date. A date is then harmless if some schedule has nothing late."""

    def __init__(
        self,
        old: Instance,
        planned: Integers,
        new: Instance,
        seconds: float,
        on_progress: Report | None,
        stop: threading.Event | None,
    ) -> None:
        self.new, self.seconds, self.on_progress, self.stop = new, seconds, on_progress, stop or threading.Event()
        # A due date past any schedule's end is no limit, and may lie beyond what the line engine takes.
        due = np.where(old.line.terms.due == NO_DUE, 0, old.line.terms.due) / old.line.scale
        limits = np.maximum(planned / old.line.scale, due.clip(max=math.ceil(new.line.horizon / new.line.scale)))
        moments = {job.name: self._moment(limit) for job, limit in zip(old.all_jobs, limits.tolist(), strict=True)}
        jobs = [replace(job, weight=job.weight or LEAST_WEIGHT) for job in new.jobs[:-1]]
        urgent = replace(new.jobs[-1], weight=min(MAX_WEIGHT, URGENCY * max(job.weight for job in jobs)))
        self.limited = with_due_dates(replace(new, jobs=(*jobs, urgent)), moments)
        self.line = self.limited.line
        self.soonest = lower_bound(self.line, len(jobs))
        self.inserted: list[_Candidate] = []
        self.searched: list[_Candidate] = []
        self.evaluations = 0
        prepare("auto", self.limited, Axes(TOTAL_TARDINESS, TOTAL_TARDINESS))
        self.began = time.perf_counter()

    def _moment(self, minutes: float) -> Moment:
        return moment_at(self.new.calendar, minutes)

    def _scored(self, sequence: Sequence[str], queues: NamedQueues | None) -> _Candidate:
        timing = checked_timing(self.limited, sequence, queues)
        delays = timing.outcome().lateness[:-1]
        cost = sum(int(delays[job]) * int(self.line.terms.weight[job]) for job in np.flatnonzero(delays))
        allowed = not any(rules_bent(self.limited, timing.queues))
        return _Candidate(int(timing.finished[-1]), cost, delays, point_of(timing, sequence), allowed)

    def begin_with(self, plan: Point, *, bent: bool) -> None:
        """An insertion that bends a rule counts only if the plan does so already, or if nothing else is harmless."""
        tried = []
        for sequence, queues in insertions(self.limited, plan):
            with suppress(InputError):  # It would take a forbidden changeover.
                tried.append(self._scored(sequence, queues))
        self.evaluations = len(tried)
        self.inserted = [each for each in tried if each.allowed or (bent and not each.cost)]
        if not self._harmless():
            self._search(None)
        if not self._harmless():
            self.inserted += (each for each in tried if not each.cost)

    def _harmless(self) -> list[_Candidate]:
        return [each for each in (*self.inserted, *self.searched) if not each.cost]

    def _cheapest(self) -> _Candidate:
        """On a tie, an insertion, which changes the plan least."""
        return min((*self.inserted, *self.searched), key=lambda each: (each.cost, each.completion))

    def _share_spent(self) -> float:
        return (time.perf_counter() - self.began) / self.seconds

    def _search(self, date: int | None) -> None:
        """For the cheapest plan that has the order complete by then."""
        instance, trying = self.limited, "any date"
        if date is not None:
            instance = with_due_dates(instance, {instance.jobs[-1].name: self._moment(date / self.line.scale)})
            trying = wording.clock_time(instance, date / self.line.scale)
        if self.on_progress:
            self.on_progress(min(1, self._share_spent()), trying)
        starts = [each.point for each in _front([each for each in (*self.inserted, *self.searched) if each.allowed])]
        arguments: dict[str, Any] = {"objectives": TOTAL_TARDINESS.name, "start_from": starts, "stop": self.stop}
        result = solve(instance, seconds=self.seconds / SEARCHES, **arguments)
        self.evaluations += result.evaluations
        self.searched.append(self._scored(result.front[0].sequence, result.front[0].queues))

    def narrow_down(self) -> None:
        """Bisects between the last date that failed and the earliest that is known to be harmless."""
        failed = self.soonest - 1
        while not (best := self._cheapest()).cost and best.completion - failed > 1:
            if self.stop.is_set() or self._share_spent() > 1 - EARLIER_DATES / SEARCHES:
                return
            self._search(date := (failed + best.completion) // 2)
            if self._cheapest().completion > date:
                failed = date

    def try_earlier_dates(self) -> None:
        """Evenly spread in working time, from the soonest that there could be."""
        plant = self.line.plant
        low, high = plant.open_time(np.array([self.soonest, self._cheapest().completion]))
        working = np.linspace(low, high, EARLIER_DATES, endpoint=False).astype(np.int64)
        for date in np.unique(plant.clock(working, ending=True)).tolist():
            if not self.stop.is_set() and self.soonest < self._cheapest().completion:
                self._search(date)

    def offers(self) -> list[Offer]:
        first, *earlier = _front([self._cheapest(), *self.searched])[::-1]
        earlier = list(self._spread_out(first, earlier))
        plans = tuple(each.point for each in (*self.inserted, *self.searched) if each.allowed)
        found = Found(plans, self.evaluations, time.perf_counter() - self.began)
        return [self._offer(each, found) for each in (first, *earlier)]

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
            instance,
            evaluate(instance, candidate.point.sequence, candidate.point.queues),
            found,
        )


def _front(candidates: Sequence[_Candidate]) -> list[_Candidate]:
    by_values: dict[Any, _Candidate] = {(each.completion, each.cost): each for each in reversed(candidates)}
    return [by_values[values] for values in nondominated(by_values)]
