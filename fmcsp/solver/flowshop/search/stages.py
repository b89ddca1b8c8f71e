"""The stages of `ig-pls` on one thread. Each sets a kernel going; the longer ones yield after every slice."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import new_archive
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.search import starts
from fmcsp.solver.flowshop.search.beam import growing, tables
from fmcsp.solver.flowshop.search.family_sequence import load_families
from fmcsp.solver.flowshop.search.greedy import new_greedy, reorder
from fmcsp.solver.flowshop.search.job_sequence import load
from fmcsp.solver.flowshop.search.shortlist import new_shortlist
from fmcsp.solver.flowshop.search.surrogate import Surrogate
from fmcsp.solver.flowshop.search.sweeps import anneal, new_sweeper
from fmcsp.solver.flowshop.search.weighted_sum import LOOK_ONLY, new_weights
from fmcsp.solver.run import Worker

SLICE_WORK = 1_500_000
"""About a millisecond."""
SHORTLISTED = 96
MAX_KEPT_FROM_BEAM = 13


class Stages:
    """The factors here were tuned on generated instances. Temperatures follow what a move can change."""

    def __init__(
        self, run: FlowshopRun, worker: Worker, surrogate: Surrogate, families_removed: int, temperature: float
    ) -> None:
        self.run, self.worker, self.weights = run, worker, new_weights()
        self.jobs, self.families, horizon = len(run.ticks.times), len(surrogate.sizes), run.ticks.horizon
        self.lone_jobs = self.families == self.jobs
        """With one job a family the surrogate is exact, and an order of the families is an order of the jobs."""
        self.surrogate_front = worker.archive if self.lone_jobs else new_archive(self.families)
        self.shortlist = new_shortlist(self.families, self.jobs, 0 if self.lone_jobs else SHORTLISTED)
        self.greedy = new_greedy(surrogate, horizon, self.surrogate_front, self.shortlist, worker.thread, self.weights)
        self.greedy.plan["removed"] = families_removed
        self.sweeper = new_sweeper(run.shop, horizon, worker.archive, worker.thread, self.weights)

        family_spread, self.job_spread = starts.spreads(run.ticks)
        self._family_temperature = temperature * 0.3 * family_spread * math.sqrt(30 / self.families)
        self._job_temperature = temperature * 0.1 * self.job_spread * min(1, 50 / surrogate.sizes.max()) ** 0.8
        self._last_heat = 0.5 if self.families == 1 else 0.08 * min(1, 12 * self.families / self.jobs)

    def insert_families(self) -> Iterator[None]:
        """Builds an order by putting each family in where it costs least."""
        load_families(self.greedy.sequence, np.array(self.run.ticks.family_order), 0)
        while self.greedy.sequence.state["length"] < self.families:
            reorder(self.greedy, min(SLICE_WORK, self.families**3))
            yield

    def reorder_families(self, order: Integers, heat: float, work: float) -> Iterator[None]:
        # Putting the last family back is what tells the kernel the order's cost.
        load_families(self.greedy.sequence, order, self.families - 1)
        self.greedy.plan["temperature"] = heat * self._family_temperature
        slices = math.ceil(work / SLICE_WORK)
        for _ in range(slices):
            reorder(self.greedy, math.ceil(work / slices))
            yield

    def anneal_jobs(self, order: Integers, heat: float, sweeps: float) -> Generator[None, None, tuple[int, int]]:
        """Returns the makespan and flow that it ends with."""
        plan, sweeps = self.sweeper.plan, max(2, round(sweeps))
        load(self.sweeper.sequence, order)
        plan["sweeps"], plan["temperature"] = sweeps, heat * self._job_temperature
        plan["cooling"] = (self._last_heat / heat) ** (1 / (sweeps - 1))
        while plan["sweeps"]:
            anneal(self.sweeper, SLICE_WORK)
            yield
        return tuple(self.sweeper.sequence.heads[-1, -2:].tolist())

    def rebuild_by_beam(self, order: Integers, work: float) -> Generator[None, None, Integers]:
        """The last few jobs decide the makespan, so they stay unless it hardly counts."""
        shop, random, share = self.run.shop, self.worker.random, float(self.weights["makespan_weight"])
        kept = min(self.jobs - 1, 1 + int(random.integers(MAX_KEPT_FROM_BEAM))) if share > 0.15 else 0
        width = max(1, int(work / self.jobs / tables.node_work(shop, 1)))
        slope, urgency = random.uniform(-0.5, 0.15), min(1, 0.3 * share / (1 - share))
        beam = tables.for_flow(shop, self.run.ticks.horizon, order, kept, width, slope, urgency)
        return (yield from self.grow(beam, order))

    def grow(self, beam: tables.Beam, order: Integers) -> Generator[None, None, Integers]:
        """Returns `order` as the beam rebuilt it."""
        thread, node_work = self.worker.thread, tables.node_work(self.run.shop, len(beam.times))
        while not tables.finished(beam):
            before = self.worker.evaluations
            growing.grow(beam, thread, 2 + 2 * SLICE_WORK // node_work)
            thread["work"] += (self.worker.evaluations - before) * node_work
            yield
        return tables.best_order(beam, order)

    def explore_families(self, order: Integers) -> None:
        """Offers the surrogate's front every move of one family."""
        load_families(self.greedy.sequence, order, self.families)
        self.greedy.plan["temperature"] = LOOK_ONLY
        reorder(self.greedy, 0)

    def explore_jobs(self, order: Integers) -> None:
        """Offers the archive every move of one job within its family."""
        load(self.sweeper.sequence, order)
        self.sweeper.plan["sweeps"], self.sweeper.plan["temperature"] = 1, LOOK_ONLY
        anneal(self.sweeper, SLICE_WORK)
