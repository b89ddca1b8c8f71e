"""Iterated greedy finds the shape of the front, and Pareto local search fills it. docs/search.md has the whole."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from fmcsp.algorithms import starts
from fmcsp.algorithms.record import Algorithm, Settings, Slices, number
from fmcsp.algorithms.run import Run, Worker
from fmcsp.kernels import beam
from fmcsp.kernels.archive import EXPLORED, FLOW, MAKESPAN, ROW
from fmcsp.kernels.greedy import ANNEAL, EXPLORE, LOOKAHEAD, REBUILD, improve, new_greedy
from fmcsp.kernels.moves import cost_of, new_search
from fmcsp.kernels.walk import load
from fmcsp.ticks import Integers

SLICE_WORK = 1_500_000
"""About a millisecond."""
LONGEST_STAGE = 20 * SLICE_WORK
SMALL = 120
"""Up to so many jobs, a front depends on every detail, and there is time to polish them."""

# Shares of the episodes.
FROM_CHEAPEST, CROSSED, BY_BEAM, JOBS_ONLY = 0.45, 0.4, 0.35, 0.6
FRESH_START_JOBS = 30
"""Random starts reach corners of the front that no move leads to, but only pay on instances about this small."""
MOST_POINTS_EXPLORED = 8
"""An episode; the next often beats the rest anyway."""


@dataclass(frozen=True)
class IgPlsSettings(Settings):
    families_removed: int = number(
        6, 1, 50, "The most families that one iteration takes out and puts back; fewer where they hold many jobs."
    )
    temperature: float = number(1.0, 0, 100, "How readily a worse order is accepted, as a multiple of the usual.")


class Searcher:
    """One thread's search."""

    def __init__(self, run: Run, worker: Worker, settings: IgPlsSettings) -> None:
        self.run, self.worker, self.random = run, worker, worker.random
        self.search = new_search(run.shop, run.ticks.horizon, worker.archive, worker.meter)
        self.greedy = new_greedy(run.shop)
        (self.jobs, machines), sizes = run.ticks.times.shape, np.bincount(run.ticks.family)
        self.families = len(sizes)
        self.polishing = 1 < self.families < self.jobs <= SMALL
        plan = self.greedy.plan
        plan["removed"] = max(1, round(settings.families_removed / sizes.mean() ** 0.15))
        plan["polish_sweeps"], plan["lookahead"] = (3, 15) if self.polishing else (0, LOOKAHEAD)

        # The factors below were tuned on generated instances. Temperatures follow what a move can change, and the
        # work of a stage follows the size of its neighbourhood.
        family_spread, self.job_spread = starts.spreads(run.ticks)
        self.family_heat = settings.temperature * 0.25 * family_spread * math.sqrt(30 / self.families)
        self.job_heat = settings.temperature * 0.12 * self.job_spread * min(1, 50 / sizes.max()) ** 0.8
        self.last_heat = 0.3 if self.families == 1 else 0.07
        longest = max(LONGEST_STAGE, 3000 * self.jobs * machines)
        self.family_work = min(longest, 60 * self.families**2 * self.jobs * machines) if self.families > 1 else 0
        self.job_work = min(longest, 16 * machines * int((sizes**3).sum())) if sizes.max() > 1 else 0

    def slices(self) -> Iterator[None]:
        yield from self._construct()
        while True:
            yield from self._episode()
            yield from self._explore_front()

    def _episode(self) -> Iterator[None]:
        random, work = self.random, self._episode_work()
        self._aim(min(0.99, max(0.01, random.uniform(-0.15, 1.15))))
        order, heat = self._choose_start(), 2 ** random.uniform(-1, 1)
        if self.families in (1, self.jobs) and random.random() < BY_BEAM:
            order = yield from self._rebuild_by_beam(order, 0.35 * work)
            heat *= 0.6
        load(self.search.walk, order)
        if self.polishing and random.random() < JOBS_ONLY:
            yield from self._anneal_jobs(1.5 * heat, 0.3 * work)
        else:
            family_share = self.family_work / (self.family_work + self.job_work)
            yield from self._rebuild_families(heat, family_share * work)
            yield from self._anneal_jobs(heat, (1 - family_share) * work)

    def _episode_work(self) -> float:
        """The first episodes are short, so that even a small budget reaches all parts of the front."""
        usual = max(self.family_work + self.job_work, SLICE_WORK // 4)
        return usual * min(1, max(0.1, math.sqrt(self.worker.meter["work"] / usual / 8)))

    def _points(self) -> Integers:
        return self.worker.archive.entries[: self.worker.archive.count()]

    def _order_of(self, point: int) -> Integers:
        return self.worker.archive.orders[self._points()[point, ROW]].copy()

    def _aim(self, makespan_share: float) -> None:
        # A delay early in the order moves the makespan once and the flow about n/2 times.
        aim = self.search.aim
        aim["makespan_weight"], aim["flow_weight"] = makespan_share, (1 - makespan_share) * 2 / self.jobs

    def _construct(self) -> Iterator[None]:
        order = self.run.allowed_sequence()
        self.run.consider(self.worker, order)
        self._aim(0.5)
        load(self.search.walk, order)
        self.search.walk.state["length"] = 0
        while self.search.walk.state["length"] < self.jobs:
            improve(self.search, self.greedy, REBUILD, min(SLICE_WORK, 1 + self.family_work // 50))
            yield
        improve(self.search, self.greedy, ANNEAL, 0)
        yield

    def _choose_start(self) -> Integers:
        random, points, family = self.random, self._points(), self.run.ticks.family
        if self.families > 1 and random.random() < min(0.5, FRESH_START_JOBS / self.jobs) ** 2:
            return starts.at_random(family, random)
        costs = cost_of(self.search.aim, points[:, MAKESPAN], points[:, FLOW])
        order = self._order_of(
            int(np.argmin(costs) if random.random() < FROM_CHEAPEST else random.integers(len(points)))
        )
        if self.job_work > self.family_work and random.random() < CROSSED:
            return starts.crossed(family, order, self._order_of(int(random.integers(len(points)))), random)
        return order

    def _rebuild_by_beam(self, order: Integers, work: float) -> Generator[None, None, Integers]:
        """The last few jobs decide the makespan, so they stay unless it hardly counts."""
        shop, share = self.run.shop, float(self.search.aim["makespan_weight"])
        kept = min(self.jobs - 1, int(self.random.integers(1, 5))) if share > 0.15 else 0
        width = max(1, int(work / self.jobs / beam.node_work(shop)))
        slope, urgency = self.random.uniform(-0.5, 0.15), min(1, 0.3 * share / (1 - share))
        growing = beam.new_beam(shop, self.run.ticks.horizon, order, kept, width, slope, urgency)
        while not beam.finished(growing):
            beam.grow(growing, self.worker.meter, 1 + SLICE_WORK // (width * beam.node_work(shop)))
            yield
        return beam.best_order(growing, order)

    def _rebuild_families(self, heat: float, work: float) -> Iterator[None]:
        plan = self.greedy.plan
        plan["temperature"], plan["job_temperature"] = heat * self.family_heat, self.job_heat
        plan["repair_gain"], plan["polish_gain"] = 15 * self.job_spread, max(plan["polish_gain"], self.job_spread / 2)
        slices = math.ceil(work / SLICE_WORK)
        for _ in range(slices):
            improve(self.search, self.greedy, REBUILD, int(work / slices))
            yield

    def _anneal_jobs(self, heat: float, work: float) -> Iterator[None]:
        steps = max(6, math.ceil(work / SLICE_WORK)) if work else 0
        for step in range(steps):
            self.greedy.plan["job_temperature"] = self.job_heat * heat * (self.last_heat / heat) ** (step / (steps - 1))
            improve(self.search, self.greedy, ANNEAL, int(work / steps))
            yield

    def _explore_front(self) -> Iterator[None]:
        for _ in range(MOST_POINTS_EXPLORED):
            unexplored = np.flatnonzero(self._points()[:, EXPLORED] == 0)
            if not len(unexplored):
                return
            chosen = unexplored[self.random.integers(len(unexplored))]
            self._points()[chosen, EXPLORED] = 1
            load(self.search.walk, self._order_of(chosen))
            improve(self.search, self.greedy, EXPLORE, 0)
            yield


def search(run: Run, settings: IgPlsSettings) -> Slices:
    if len(run.ticks.times) == 1:
        return run.in_parallel(lambda worker: _only_order(run, worker))
    return run.in_parallel(lambda worker: Searcher(run, worker, settings).slices(), share=True)


def _only_order(run: Run, worker: Worker) -> Iterator[None]:
    run.consider(worker, run.allowed_sequence())
    yield


def rehearse_beam(run: Run) -> None:
    """The toy instance that other kernels are compiled on has no use for a beam."""
    beam.grow(beam.new_beam(run.shop, run.ticks.horizon, run.allowed_sequence(), 0, 1, 0, 0), run.workers[0].meter, 0)


IG_PLS = Algorithm(
    "ig-pls",
    "Iterated greedy on families and jobs, with Pareto local search.",
    search,
    IgPlsSettings,
    also_rehearse=rehearse_beam,
)
