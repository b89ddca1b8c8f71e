"""One thread's annealer, taken from hot to cold and from coarse forms of a schedule to fine ones."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive
from fmcsp.solver.line.annealing import anneal, new_annealer
from fmcsp.solver.line.moves import set_mix
from fmcsp.solver.line.plans import Row, new_row, row_width, unpacked
from fmcsp.solver.line.scoring import consider
from fmcsp.solver.line.tables import Tables, lane_shift
from fmcsp.solver.line.variants import load
from fmcsp.solver.thread_state import ThreadState
from fmcsp.solver.totals.run import FAULTS, LATE, NO_LIMIT, TARDINESS, Cooling

LEAST_SLICE, MAX_SLICE = 50_000, 400_000
"""In operations. Slices grow with the work done: short coolings need many, and each call has a price."""
DISPATCHED_UNTIL, ONE_ORDER_UNTIL = 0.7, 0.95
"""Shares of a cooling. The coarse forms of a schedule search faster, and the fine ones reach any queues."""
FAULT_COST = 1e9


class Heat(NamedTuple):
    usual: float
    """The first temperature in typical rises of the cost, given AMPLE moves a pair of jobs."""
    most: float
    cooling: float
    """The last temperature over the first."""


WITH_CHANGEOVERS, WITHOUT_CHANGEOVERS = Heat(0.75, 0.6, 0.09), Heat(5, 1, 0.05)
FOR_LATENESS = Heat(0.75, 0.3, 0.1)
"""With changeovers, where lateness comes first. Few jobs are late, so most moves are far worse than a useful one."""
AMPLE = 750


class LineCooling(Cooling):
    refines_from = DISPATCHED_UNTIL

    def __init__(self, instance: Instance, tables: Tables, exact: Tables, thread: ThreadState, heat: float) -> None:
        self.instance, self.thread, self.multiple = instance, thread, heat
        self.tables, self.exact = (
            each._replace(limits=each.limits.copy(), rules=each.rules.copy()) for each in (tables, exact)
        )
        self.annealer = new_annealer(tables, exact, lane_shift(instance), row_width(exact, instance.overtaking))
        self.weights, self.penalties = self.annealer.weights, self.annealer.penalties
        self.penalties[FAULTS] = FAULT_COST
        self.has_choices = bool(tables.rules["choices"])
        with_changeovers = FOR_LATENESS if tables.rules["first"] == TARDINESS else WITH_CHANGEOVERS
        self.heat = with_changeovers if (tables.setups > 0).any() else WITHOUT_CHANGEOVERS

    def aim_at(self, goal: int, limits: Mapping[int, int]) -> None:
        for tables, shift in (self.exact, 0), (self.tables, lane_shift(self.instance)):
            tables.rules["first"] = tables.rules["second"] = goal
            tables.limits[:FAULTS] = NO_LIMIT
            tables.limits[list(limits)] = [limit >> shift * (total != LATE) for total, limit in limits.items()]

    def score(self, row: Row, archive: Archive) -> Integers:
        consider(self.exact, self.annealer.scorer, archive, row)
        return self.annealer.scorer.totals.copy()

    def slices(
        self, row: Row, archive: Archive, progress: Iterable[float], moves_a_pair: Callable[[], float]
    ) -> Iterator[None]:
        state, form = self.annealer.state, None
        state["temperature"] = state["rises"] = state["log_rises"] = 0
        for done in progress:
            wanted = self.has_choices and done < DISPATCHED_UNTIL, self.instance.overtaking and done >= ONE_ORDER_UNTIL
            if wanted != form:
                self._load(row if form is None else self.annealer.variants.row.copy(), archive, *wanted)
                form = wanted
            work = min(MAX_SLICE, LEAST_SLICE + int(self.thread["work"]) // 50) if state["rises"] else LEAST_SLICE
            anneal(self.tables, self.exact, self.annealer, archive, self.thread, work)
            state["temperature"] = self._first_temperature(moves_a_pair()) * self.heat.cooling**done
            yield

    def _load(self, row: Row, archive: Archive, dispatched: bool, by_stage: bool) -> None:
        """Goes on from `row`, with machines fixed or left to the dispatch rule, and with one order or one a stage."""
        tables, annealer, instance = self.tables, self.annealer, self.instance
        consider(self.exact, annealer.scorer, archive, row)
        orders = unpacked(tables, row)[0]
        if dispatched:
            orders = orders[:1]
        elif by_stage and len(orders) == 1:
            starts = annealer.scorer.starts[orders[0]].T
            starts[:, : len(instance.pinned)] = -1
            orders = orders[0][np.argsort(starts, kind="stable")]
        load(annealer.variants, new_row(tables, orders, None if dispatched else annealer.scorer.machines), orders)
        annealer.lanes.state["keeps_machines"] = not dispatched
        has_runs = 1 < len(instance.families) < len(instance.jobs)
        set_mix(annealer.mix, has_runs=has_runs, has_choices=self.has_choices, dispatched=dispatched)

    def _first_temperature(self, moves_a_pair: float) -> float:
        """A search with few moves for its size cannot afford to lose what it started from, so it runs colder."""
        state = self.annealer.state
        if not state["rises"]:
            return 0
        heat = min(self.heat.most, self.heat.usual * (moves_a_pair / AMPLE) ** 0.6)
        return float(self.multiple * heat * math.exp(state["log_rises"] / state["rises"]))
