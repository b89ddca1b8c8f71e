"""A run of the plant engine."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from fmcsp.model.compiled.plant import NONE, TimedStep
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import DAY
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.evaluation import point_of
from fmcsp.planning.schedule.plant_timing import PlantTiming
from fmcsp.planning.schedule.rules_of_thumb import grouped_orders, planners_orders
from fmcsp.planning.schedule.timing import Timing
from fmcsp.results.front import Point
from fmcsp.solver.archive import CAPACITY, Archive, new_archive
from fmcsp.solver.budget import Budget
from fmcsp.solver.plant.bounds import least_totals
from fmcsp.solver.plant.cooling import PlantCooling
from fmcsp.solver.plant.plans import Tables, new_tables
from fmcsp.solver.run import Worker
from fmcsp.solver.thread_state import ThreadState
from fmcsp.solver.totals.run import CHANGEOVER, DRIFT, FAULTS, MOVED, TARDINESS, Row, TotalsRun

MAX_FRONT_OPERATIONS, MIN_CAPACITY = 60_000, 5
"""A front is thinned out to hold at most so many, since each point has a row for every one."""
SECONDS_A_ROW = 1e-5
"""About what making such a row takes. On a large plant the search ends that much sooner, so as to keep the budget."""


class PlantRun(TotalsRun):
    def __init__(self, instance: Instance, budget: Budget, *others: Any, **named: Any) -> None:
        if seconds := budget.seconds:
            for_the_front = MIN_CAPACITY * len(instance.plant.tables.plant.steps) * SECONDS_A_ROW
            budget = replace(budget, seconds=max(seconds / 2, seconds - for_the_front))
        super().__init__(instance, budget, *others, **named)

    @cached_property
    def tables(self) -> Tables:
        # Short tables of hours are searched sooner, and no plan worth having takes this much longer than the first.
        line, first_end = self.instance.line, max(self.instance.plant.allowed.floor.arrivals)
        horizon = min(line.horizon, 4 * first_end + 7 * DAY * line.scale) if self.instance.calendar else line.horizon
        return new_tables(self.instance, horizon, self.totals_on_axes)

    @cached_property
    def scorer(self) -> PlantCooling:
        """For the thread that drives the run."""
        return self.new_cooling(self.workers[0], 0)

    def new_archive(self, capacity: int | None = None) -> Archive:
        steps, chains = len(self.instance.plant.tables.plant.steps), len(self.instance.plant.allowed.heads)
        capacity = capacity or min(CAPACITY, max(MIN_CAPACITY, MAX_FRONT_OPERATIONS // steps))
        return new_archive(chains + steps, capacity, np.int32)

    def new_cooling(self, worker: Worker, heat: float) -> PlantCooling:
        return PlantCooling(self.instance, self.tables, worker.thread, heat)

    def offer(self, order: Integers, timing: Timing) -> None:
        assert isinstance(timing, PlantTiming)
        options = np.array([each.option for each in timing.timed]) - self.tables.plant.steps["options_from"]
        self.scorer.score(np.concatenate([timing.heads, options.clip(NONE)]), self.archive)

    def offer_allowed_plan(self, archive: Archive) -> None:
        allowed = self.instance.plant.allowed
        self.new_cooling(self.workers[0], 0).score(np.array([*allowed.heads, *allowed.options()]), archive)

    def order_scorer(self, archive: Archive, thread: ThreadState) -> Callable[[Integers, Integers], None]:
        scorer, columns = PlantCooling(self.instance, self.tables, thread, 0), np.array([*self.totals_on_axes, FAULTS])

        def score(orders: Integers, outcomes: Integers) -> None:
            for order, outcome in zip(orders.tolist(), outcomes, strict=True):
                thread["evaluations"] += 1
                outcome[:] = scorer.score(self.row_of(order), archive)[columns]

        return score

    def order_in(self, row: Row) -> Integers:
        jobs = self.tables.plant.steps["job"][row[: -len(self.tables.plant.steps)]] - self.instance.plant.tables.started
        return np.array(list(dict.fromkeys([*jobs.tolist(), *range(len(self.instance.jobs))])))

    def offer_first_plans(self) -> None:
        if old := self.instance.plant.carrying_on:
            self.scorer.score(np.array([*old.heads, *old.options()]), self.archive)
        self.offer_allowed_plan(self.archive)
        for order in (*planners_orders(self.instance), *grouped_orders(self.instance)):
            self.scorer.score(self.row_of(order.tolist()), self.archive)

    def row_of(self, order: Sequence[int]) -> Row:
        """Job by job, with components brought forward and machines left to the dispatch rule."""
        placed = dict[int, None]()
        for job in order:
            path = [job]
            while path:
                missing = [each for each in self._components[path[-1]] if each not in placed]
                placed |= dict.fromkeys([] if missing else [path.pop()])
                path += missing
        heads = dict.fromkeys(chain(self.instance.plant.tied, *map(self._heads.__getitem__, placed)))
        return np.append(np.fromiter(heads, np.int32), np.full(len(self.tables.steps), NONE))

    @cached_property
    def _components(self) -> list[list[int]]:
        index = self.instance.job_index
        return [[index[name] for name in job.components if name in index] for job in self.instance.jobs]

    @cached_property
    def _heads(self) -> list[list[int]]:
        tables = self.instance.plant.tables
        return list(map(tables.heads, range(tables.started, len(tables.plant.jobs))))

    def point(self, row: Row) -> Point:
        self.scorer.score(row, self.new_archive(1))
        plan, floor = self.scorer.annealer.plan, self.scorer.annealer.sheet.floor
        timed = [TimedStep(*each) for each in floor.timed.tolist()]
        timing = PlantTiming(self.instance, plan.order.tolist(), timed, floor.arrivals.tolist())
        return point_of(timing, timing.sequence())

    def tie_breaks(self) -> list[int]:
        """A steady revision shifts steps only to save changeovers around new work, and never for a sooner finish."""
        if MOVED not in self.totals_on_axes:
            return super().tie_breaks()
        plant = self.instance.plant
        has_new_work = len(plant.carried_on) < sum(each != NONE for each in plant.allowed.options())
        return [TARDINESS, *[CHANGEOVER] * has_new_work, DRIFT]

    def _bound(self) -> Integers:
        return least_totals(self.instance, self.tables.terms)
