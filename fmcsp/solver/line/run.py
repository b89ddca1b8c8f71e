"""A run of the line engine."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.evaluation import point_of
from fmcsp.planning.schedule.rules_of_thumb import grouped_orders, planners_orders
from fmcsp.planning.schedule.timing import Timing
from fmcsp.results.front import Point
from fmcsp.solver.archive import CAPACITY, Archive, new_archive
from fmcsp.solver.line.bounds import least_totals
from fmcsp.solver.line.cooling import LineCooling
from fmcsp.solver.line.plans import Row, new_row, row_of, row_width, unpacked
from fmcsp.solver.line.scoring import consider, consider_orders, new_scorer
from fmcsp.solver.line.starts import known_rows
from fmcsp.solver.line.tables import SKIPPED, Tables, machine_order, new_tables
from fmcsp.solver.run import Worker
from fmcsp.solver.thread_state import ThreadState
from fmcsp.solver.totals.run import TotalsRun

MAX_FRONT_OPERATIONS, MIN_CAPACITY = 1_500_000, 12
"""A front is thinned out to hold at most so many, since each point names every one."""


class LineRun(TotalsRun):
    @cached_property
    def tables(self) -> Tables:
        return new_tables(self.instance, self.totals_on_axes)

    @cached_property
    def lane_tables(self) -> Tables:
        return new_tables(self.instance, self.totals_on_axes, for_lanes=True)

    @cached_property
    def row_width(self) -> int:
        return row_width(self.tables, self.instance.overtaking)

    def new_archive(self, capacity: int | None = None) -> Archive:
        capacity = capacity or min(CAPACITY, max(MIN_CAPACITY, MAX_FRONT_OPERATIONS // self.tables.routes.size))
        return new_archive(self.row_width, capacity, np.int16)

    def new_cooling(self, worker: Worker, heat: float) -> LineCooling:
        return LineCooling(self.instance, self.lane_tables, self.tables, worker.thread, heat)

    def offer(self, order: Integers, timing: Timing) -> None:
        consider(self.tables, new_scorer(self.tables), self.archive, row_of(self.tables, order, timing))

    def offer_allowed_plan(self, archive: Archive) -> None:
        consider(self.tables, new_scorer(self.tables), archive, next(known_rows(self.instance, self.tables)))

    def order_scorer(self, archive: Archive, thread: ThreadState) -> Callable[[Integers, Integers], None]:
        row = new_row(self.tables, np.arange(len(self.instance.jobs)))
        return partial(consider_orders, self.tables, new_scorer(self.tables), row, archive, thread)

    def order_in(self, row: Row) -> Integers:
        return unpacked(self.tables, row)[0][0].astype(np.int64)

    def offer_first_plans(self) -> None:
        scorer, instance = new_scorer(self.tables), self.instance
        for row in known_rows(instance, self.tables):
            consider(self.tables, scorer, self.archive, row)
        for order in (*planners_orders(instance), *grouped_orders(instance)):
            consider(self.tables, scorer, self.archive, new_row(self.tables, order))

    def _bound(self) -> Integers:
        return least_totals(self.tables)

    def point(self, row: Row) -> Point:
        """Timed afresh by the model, which shares no code with the kernels."""
        instance, scorer = self.instance, new_scorer(self.tables)
        consider(self.tables, scorer, self.new_archive(1), row)
        orders = np.broadcast_to(unpacked(self.tables, row)[0], scorer.machines.T.shape).astype(np.int64)
        queues, own_number = [orders[0]] * len(instance.machines), machine_order(instance)
        for stage, order in enumerate(orders):
            for machine in range(*self.tables.stage_starts[stage : stage + 2]):
                queues[own_number[machine]] = order[scorer.machines[order, stage] == machine]
        sequence = orders[0]
        if instance.overtaking:
            entry = scorer.starts[sequence, (scorer.machines[sequence] != SKIPPED).argmax(axis=1)]
            sequence = sequence[np.argsort(entry, kind="stable")]
        return point_of(Timing(instance, sequence, queues), np.array(instance.current_order, dtype=object)[sequence])
