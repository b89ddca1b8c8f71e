"""The stages of `ig-pls` on one thread. Each sets a kernel going; the longer ones yield after every slice."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from fmcsp.algorithms import starts
from fmcsp.algorithms.run import Run, Worker
from fmcsp.kernels import beam
from fmcsp.kernels.aim import LOOK_ONLY, new_aim
from fmcsp.kernels.archive import new_archive
from fmcsp.kernels.greedy import new_greedy, reorder
from fmcsp.kernels.lineup import line_up
from fmcsp.kernels.outline import Outline
from fmcsp.kernels.shortlist import new_shortlist
from fmcsp.kernels.sweeps import anneal, new_sweeper
from fmcsp.kernels.walk import load
from fmcsp.ticks import Integers

SLICE_WORK = 1_500_000
"""About a millisecond."""
SHORTLISTED = 96
MOST_KEPT_FROM_BEAM = 13


class Stages:
    """The factors here were tuned on generated instances. Temperatures follow what a move can change."""

    def __init__(self, run: Run, worker: Worker, outline: Outline, families_removed: int, temperature: float) -> None:
        self.run, self.worker, self.aim = run, worker, new_aim()
        self.jobs, self.families, horizon = len(run.ticks.times), len(outline.sizes), run.ticks.horizon
        self.lone_jobs = self.families == self.jobs
        """With one job a family the outline is exact, and an order of the families is an order of the jobs."""
        self.outline_front = worker.archive if self.lone_jobs else new_archive(self.families)
        self.shortlist = new_shortlist(self.families, self.jobs, 0 if self.lone_jobs else SHORTLISTED)
        self.greedy = new_greedy(outline, horizon, self.outline_front, self.shortlist, worker.meter, self.aim)
        self.greedy.plan["removed"] = families_removed
        self.sweeper = new_sweeper(run.shop, horizon, worker.archive, worker.meter, self.aim)

        family_spread, self.job_spread = starts.spreads(run.ticks)
        self._family_temperature = temperature * 0.3 * family_spread * math.sqrt(30 / self.families)
        self._job_temperature = temperature * 0.1 * self.job_spread * min(1, 50 / outline.sizes.max()) ** 0.8
        self._last_heat = 0.5 if self.families == 1 else 0.08 * min(1, 12 * self.families / self.jobs)

    def insert_families(self) -> Iterator[None]:
        """Builds an order by putting each family in where it costs least."""
        line_up(self.greedy.lineup, np.array(self.run.ticks.family_order), 0)
        while self.greedy.lineup.state["length"] < self.families:
            reorder(self.greedy, min(SLICE_WORK, self.families**3))
            yield

    def reorder_families(self, order: Integers, heat: float, work: float) -> Iterator[None]:
        # Putting the last family back is what tells the kernel the order's cost.
        line_up(self.greedy.lineup, order, self.families - 1)
        self.greedy.plan["temperature"] = heat * self._family_temperature
        slices = math.ceil(work / SLICE_WORK)
        for _ in range(slices):
            reorder(self.greedy, math.ceil(work / slices))
            yield

    def anneal_jobs(self, order: Integers, heat: float, sweeps: float) -> Generator[None, None, tuple[int, int]]:
        """Returns the makespan and flow that it ends with."""
        plan, sweeps = self.sweeper.plan, max(2, round(sweeps))
        load(self.sweeper.walk, order)
        plan["sweeps"], plan["temperature"] = sweeps, heat * self._job_temperature
        plan["cooling"] = (self._last_heat / heat) ** (1 / (sweeps - 1))
        while plan["sweeps"]:
            anneal(self.sweeper, SLICE_WORK)
            yield
        return tuple(self.sweeper.walk.heads[-1, -2:].tolist())

    def rebuild_by_beam(self, order: Integers, work: float) -> Generator[None, None, Integers]:
        """The last few jobs decide the makespan, so they stay unless it hardly counts."""
        shop, random, share = self.run.shop, self.worker.random, float(self.aim["makespan_weight"])
        kept = min(self.jobs - 1, 1 + int(random.integers(MOST_KEPT_FROM_BEAM))) if share > 0.15 else 0
        width = max(1, int(work / self.jobs / beam.node_work(shop)))
        slope, urgency = random.uniform(-0.5, 0.15), min(1, 0.3 * share / (1 - share))
        growing = beam.new_beam(shop, self.run.ticks.horizon, order, kept, width, slope, urgency)
        while not beam.finished(growing):
            beam.grow(growing, self.worker.meter, 1 + SLICE_WORK // (width * beam.node_work(shop)))
            yield
        return beam.best_order(growing, order)

    def explore_families(self, order: Integers) -> None:
        """Offers the outline's front every move of one family."""
        line_up(self.greedy.lineup, order, self.families)
        self.greedy.plan["temperature"] = LOOK_ONLY
        reorder(self.greedy, 0)

    def explore_jobs(self, order: Integers) -> None:
        """Offers the archive every move of one job within its family."""
        load(self.sweeper.walk, order)
        self.sweeper.plan["sweeps"], self.sweeper.plan["temperature"] = 1, LOOK_ONLY
        anneal(self.sweeper, SLICE_WORK)
