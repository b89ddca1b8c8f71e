"""The least makespan where stages have several equal machines. docs/research/fast-paths.md describes the search."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import cast

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.fast.hybrid_entry import Entry, anneal_entry, new_entry
from fmcsp.solver.fast.hybrid_shop import Shop, Table, both_directions
from fmcsp.solver.fast.hybrid_stages import anneal_stages, new_best, new_sweep, new_window, schedule_as_they_arrive
from fmcsp.solver.fast.path import FastPath
from fmcsp.solver.line.plans import new_row
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.line.scoring import consider, new_scorer
from fmcsp.solver.run import Worker
from fmcsp.solver.thread_state import new_thread_state
from fmcsp.solver.totals.run import TotalsRun

SLICE = 40_000
"""In operations, each scheduled in every lane."""
COOLING = 8000
"""In evaluations an operation. On small lines, several coolings of this length do better than one that is longer."""
ENTRY_SHARE = 0.3
"""Of a cooling. The sweeps have the rest."""
ENTRY_HEAT = 0.1, 0.02
"""At the start and at the end. Like the margins, it is in mean times of an operation."""
FIRST_MARGINS, LAST_MARGIN = (5, 1.2, 3, 0.5), 0.18
"""Coolings take turns. A wide margin reshapes the whole schedule, and a narrow one keeps what the entry order found."""
HEAT_A_MARGIN, LAST_HEAT = 0.026, 0.0012
"""The sweeps' first and last temperature. Their costs are squares of times, and so are these."""


class HybridFlowshop(FastPath):
    def __init__(self, run: TotalsRun, worker: Worker) -> None:
        super().__init__(run, worker)
        self.tables = cast(LineRun, run).tables
        self.scorer = new_scorer(self.tables)
        self.shops = both_directions(run.instance.line)
        self.sweeps = new_sweep(self.shops[0]), new_sweep(self.shops[1])
        self.window = new_window(self.shops[0], worker.random)
        self.mean_time = float(self.shops[0].times.mean())

    @staticmethod
    def applies(instance: Instance, axes: Axes) -> bool:
        allowed = {"overtaking", "several machines a stage", "stages in another order than the machines"}
        allowed |= {"families that may be split", "changeovers that need the job present"}
        if set(axes.names) != {"makespan"} or not instance.overtaking or {*instance.rules} - allowed or instance.past:
            return False
        line, jobs = instance.line, len(instance.jobs)
        free_order = instance.split_families or len(instance.families) in (1, jobs)
        equal = all((line.times[:, machines] == line.times[:, machines[:1]]).all() for machines in line.stages)
        delays = line.setups.times.any() or line.has_forbidden or line.ready.any()
        closes = any((each.periods[:, 0] < line.horizon).any() for each in line.closed)
        return bool(
            jobs > 1 and len(line.stages) < len(line.closed) and free_order and equal and not (delays or closes)
        )

    @staticmethod
    def rehearse() -> None:
        ones, order, thread = np.ones(2, np.int32), np.arange(2), new_thread_state(1, 0)
        shop = Shop(np.ones((2, 2), np.int32), ones, ones, ones, 2)
        sweeps, window = (new_sweep(shop), new_sweep(shop)), new_window(shop, np.random.default_rng(1))
        anneal_entry(shop, new_entry(shop, order), thread, 1.0, 0)
        schedule_as_they_arrive(shop, sweeps[0], order)
        anneal_stages((shop, shop), sweeps, window, new_best(shop, 0), thread, 0, 1.0, 0)

    def slices(self, order: Integers, weights: Floats, progress: Iterator[float]) -> Iterator[None]:
        for turn, cooling in groupby(self.coolings(progress, COOLING * self.shops[0].times.size), itemgetter(0)):
            entries = new_entry(self.shops[0], order), new_entry(self.shops[1], order[::-1])
            phases = self._order_entry, partial(self._sweep, FIRST_MARGINS[turn % len(FIRST_MARGINS)])
            for phase, shares in groupby(map(itemgetter(1), cooling), lambda share: int(share >= ENTRY_SHARE)):
                yield from phases[phase](entries, shares)

    def _order_entry(self, entries: tuple[Entry, Entry], progress: Iterator[float]) -> Iterator[None]:
        steps = 1 + SLICE // 2 // self.shops[0].times.size
        for share in progress:
            temperature = self.mean_time * _between(*ENTRY_HEAT, share / ENTRY_SHARE)
            for direction, (shop, entry) in enumerate(zip(self.shops, entries, strict=True)):
                before = float(entry.state["least"])
                anneal_entry(shop, entry, self.worker.thread, temperature, steps)
                if entry.state["least"] < before:
                    schedule_as_they_arrive(shop, self.sweeps[direction], entry.best)
                    ends = self.sweeps[direction].ends[1:]
                    self._offer_starts(-ends[::-1] if direction else ends - shop.times)
            yield

    def _sweep(self, first_margin: float, entries: tuple[Entry, Entry], progress: Iterator[float]) -> Iterator[None]:
        shops, sweeps = self.shops, self.sweeps
        direction = int(entries[1].state["least"] < entries[0].state["least"])
        schedule_as_they_arrive(shops[direction], sweeps[direction], entries[direction].best)
        best, count = new_best(shops[0], direction), 1 + SLICE // shops[0].times.size // self.window.jobs.shape[1]
        for share in progress:
            done, before = (share - ENTRY_SHARE) / (1 - ENTRY_SHARE), int(best.state["makespan"])
            margin = 1 + int(self.mean_time * _between(first_margin, LAST_MARGIN, done))
            temperature = self.mean_time**2 * _between(first_margin * HEAT_A_MARGIN, LAST_HEAT, done)
            anneal_stages(shops, sweeps, self.window, best, self.worker.thread, margin, temperature, count)
            if best.state["makespan"] < before:
                self._offer_starts(best.starts)
            yield

    def _offer_starts(self, starts: Table) -> None:
        """The dispatch rule starts no job later than that, given the jobs in the order of their starts."""
        orders = np.lexsort((self.shops[0].times, starts))
        consider(self.tables, self.scorer, self.worker.archive, new_row(self.tables, orders))


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)
