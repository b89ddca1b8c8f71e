"""A run of the flowshop engine. Its archive holds makespan and flow, whatever was asked for."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, MAKESPAN, Axes
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.planning.schedule.timing import Timing
from fmcsp.results.front import Point, Values
from fmcsp.solver.archive import Archive, new_archive
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.bounds import lower_bounds_in_ticks
from fmcsp.solver.flowshop.scoring import consider, consider_orders
from fmcsp.solver.flowshop.search.starts import regrouped
from fmcsp.solver.flowshop.shop import new_shop
from fmcsp.solver.run import Run, Worker
from fmcsp.solver.thread_state import ThreadState, new_thread_state

SLICE_OPERATIONS = 500_000
"""About a millisecond of decoding and scoring whole orders."""


class FlowshopRun(Run):
    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        seed: int,
        threads: int,
        stop: threading.Event | None = None,
        axes: Axes = DEFAULT_AXES,
    ) -> None:
        super().__init__(instance, budget, seed, threads, stop, axes)
        self.ticks = ticks = instance.ticks
        self.shop = new_shop(ticks)
        self.orders_a_slice = 1 + SLICE_OPERATIONS // (ticks.times.size + 20 * len(ticks.times))
        self.lower_bounds = (0, 0)
        self.makespan_share = float(axes.first == MAKESPAN) if axes.first == axes.second else None
        """With one objective, the only weight worth searching at."""

    def new_archive(self) -> Archive:
        return new_archive(len(self.instance.jobs))

    def values_of(self, points: Sequence[tuple[int, int]]) -> tuple[Values, ...]:
        return tuple(self.in_units(points[index]) for index in self._asked_for(len(points)))

    @property
    def units(self) -> tuple[float, float]:
        return self.ticks.value(1), self.ticks.value(1)

    def front(self) -> tuple[Point, ...]:
        names = self.instance.current_order
        orders = (self.archive.order_of(index).tolist() for index in self._asked_for(self.archive.count()))
        return tuple(evaluate(self.instance, [names[job] for job in order]) for order in orders)

    def least_values(self) -> Values:
        self.raise_lower_bounds(*lower_bounds_in_ticks(self.ticks))
        return self.in_units(self.lower_bounds)

    def offer(self, order: Integers, timing: Timing) -> None:
        consider(self.shop, self.archive, new_thread_state(0, 0), order, np.empty_like(self.shop.ready))

    def offer_allowed_plan(self, archive: Archive) -> None:
        consider(self.shop, archive, new_thread_state(0, 0), self.allowed_sequence(), np.empty_like(self.shop.ready))

    def order_scorer(self, archive: Archive, thread: ThreadState) -> Callable[[Integers, Integers], None]:
        return partial(consider_orders, self.shop, np.empty_like(self.shop.ready), archive, thread)

    def order_in(self, row: Integers) -> Integers:
        return row

    def _asked_for(self, count: int) -> range:
        points = range(count)[:: 1 if self.axes.first == MAKESPAN else -1]
        return points if self.makespan_share is None else points[:1]

    def in_units(self, values: tuple[int, int]) -> Values:
        makespan, flow = values
        return Point(self.ticks.value(makespan), self.ticks.value(flow + self.ticks.flow_offset), ()).on(self.axes)

    def raise_lower_bounds(self, makespan: int, flow: int) -> None:
        self.lower_bounds = max(self.lower_bounds[0], makespan), max(self.lower_bounds[1], flow)

    def allowed_sequence(self) -> Integers:
        """The jobs as given, grouped by family, in an order of the families that is allowed."""
        return regrouped(self.ticks.family, np.arange(len(self.ticks.family)), np.array(self.ticks.family_order))

    def consider(self, worker: Worker, order: Integers) -> tuple[int, int]:
        """Scores one order, counts it and offers it to the worker's archive. Returns its makespan and flow."""
        return consider(self.shop, worker.archive, worker.thread, order, np.empty_like(self.shop.ready))
