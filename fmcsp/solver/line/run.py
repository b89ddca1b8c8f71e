"""A run of the line engine."""

import threading
from functools import cached_property

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, TOTAL_TARDINESS, Axes
from fmcsp.model.time.ticks import MAX_SUM, Integers, from_ticks
from fmcsp.planning.schedule.evaluation import point_of
from fmcsp.planning.schedule.timing import Timing
from fmcsp.results.front import Point, Values
from fmcsp.solver.archive import CAPACITY, Archive, new_archive
from fmcsp.solver.budget import Budget
from fmcsp.solver.line.bounds import least_totals
from fmcsp.solver.line.plans import Row, row_of, row_width, unpacked
from fmcsp.solver.line.scoring import consider, new_scorer
from fmcsp.solver.line.tables import (
    CHANGEOVER,
    FLOW,
    LATE,
    MAKESPAN,
    SKIPPED,
    TARDINESS,
    machine_order,
    new_tables,
)
from fmcsp.solver.run import Run

MAX_FRONT_OPERATIONS = 1_500_000
"""A front is thinned out to hold at most so many, since each point names every one."""
MIN_CAPACITY = 12


def adds_up_exactly(instance: Instance, axes: Axes) -> bool:
    line = instance.line
    weight = sum(line.terms.weight.tolist()) if TOTAL_TARDINESS in axes else 0
    return line.horizon * max(len(line.family), weight) <= MAX_SUM


class LineRun(Run):
    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        seed: int,
        threads: int,
        stop: threading.Event | None = None,
        axes: Axes = DEFAULT_AXES,
    ) -> None:
        if not adds_up_exactly(instance, axes):
            raise InputError(
                "the times and weights are too large to add up exactly. Use smaller ones, or fewer decimals."
            )
        self.tables = new_tables(instance, axes)
        self.row_width = row_width(self.tables, instance.overtaking)
        super().__init__(instance, axes, budget, seed, threads, stop)
        self.totals_on_axes = int(self.tables.rules["first"]), int(self.tables.rules["second"])
        self._offsets = self._constant_parts()

    def new_archive(self) -> Archive:
        capacity = min(CAPACITY, max(MIN_CAPACITY, MAX_FRONT_OPERATIONS // self.tables.routes.size))
        return new_archive(self.row_width, capacity, np.int16)

    def values(self) -> tuple[Values, ...]:
        return tuple(map(self.in_units, self.archive.points()))

    def front(self) -> tuple[Point, ...]:
        return tuple(map(self._point, self.archive.orders_found()))

    @cached_property
    def least_totals(self) -> Integers:
        return least_totals(self.tables)

    @cached_property
    def lower_bounds(self) -> tuple[int, int]:
        """As the archive counts."""
        first, second = self.least_totals[list(self.totals_on_axes)].tolist()
        return first, second

    def least_values(self) -> Values:
        return self.in_units(self.lower_bounds)

    def offer(self, order: Integers, timing: Timing) -> None:
        consider(self.tables, new_scorer(self.tables), self.archive, row_of(self.tables, order, timing))

    def _constant_parts(self) -> dict[int, int]:
        """What the kernels leave out of each total: releases, the past, and lateness before the start."""
        line, past = self.instance.line, len(self.instance.line.past_completion)
        due, weight = line.terms.due, line.terms.weight
        late = np.append(line.past_completion - due[:past], -1 - due[past:]).clip(0)
        return {
            FLOW: int(line.plant.open_time(line.past_completion).sum() - line.terms.release.sum()),
            TARDINESS: sum(int(late[job]) * int(weight[job]) for job in np.flatnonzero(late)),
            LATE: int(np.count_nonzero(late[:past])),
            CHANGEOVER: line.past_changeover,
        }

    def in_units(self, values: tuple[int, int]) -> Values:
        line = self.instance.line
        scales = {TARDINESS: line.scale * line.terms.weight_scale, LATE: 1}

        def in_units(total: int, value: int) -> float:
            counted = int(line.plant.open_time(value)) if total == MAKESPAN else value + self._offsets[total]
            return from_ticks(counted, scales.get(total, line.scale))

        first, second = map(in_units, self.totals_on_axes, values)
        return first, second

    def _point(self, row: Row) -> Point:
        """Timed afresh by the model, which shares no code with the kernels."""
        instance, scorer = self.instance, new_scorer(self.tables)
        consider(self.tables, scorer, new_archive(self.row_width, 1, np.int16), row)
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
