"""Iterated greedy on weighted sums finds the shape of the front; Pareto local search fills it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmcsp.algorithms.record import Algorithm, Settings, Slices, number
from fmcsp.algorithms.run import Run, Worker
from fmcsp.kernels.archive import EXPLORED, FLOW, MAKESPAN, ROW
from fmcsp.kernels.greedy import anneal_jobs, iterate, new_greedy
from fmcsp.kernels.moves import LOOK_ONLY, new_search
from fmcsp.kernels.walk import load
from fmcsp.ticks import Integers

SLICE_WORK = 1_500_000
"""About a millisecond."""
FRESH_START_JOBS = 20
"""Random starts reach corners of the front that no weighted sum leads to, but only pay on instances this small."""


@dataclass(frozen=True)
class IgPlsSettings(Settings):
    families_removed: int = number(4, 1, 50, "The most families that one iteration takes out and puts back.")
    temperature: float = number(0.3, 0, 100, "How readily a worse order is accepted, in mean processing times.")


class Searcher:
    """One thread's search."""

    def __init__(self, run: Run, worker: Worker, settings: IgPlsSettings) -> None:
        self.run, self.worker, self.random = run, worker, worker.random
        self.jobs, self.families = len(run.ticks.times), len(run.ticks.family_order)
        self.mean_time = float(run.ticks.times.mean())
        self.search = new_search(run.shop, run.ticks.horizon, worker.archive, worker.meter)
        self.greedy = new_greedy(run.shop, settings.families_removed, settings.temperature, self.mean_time)

    def slices(self) -> Iterator[None]:
        yield from self._construct()
        while True:
            self._aim(float(np.clip(self.random.uniform(-0.1, 1.1), 0.01, 0.99)))
            if self.random.random() < min(0.5, FRESH_START_JOBS / self.jobs) ** 2:
                self._start_afresh()
            else:
                self._start_from_archive()
            yield from self._improve()
            yield from self._explore_front()

    def _aim(self, makespan_share: float) -> None:
        # A delay early in the order moves the makespan once and the flow about n/2 times.
        self.search.aim["makespan_weight"] = makespan_share
        self.search.aim["flow_weight"] = (1 - makespan_share) * 2 / self.jobs

    def _points(self) -> Integers:
        return self.worker.archive.entries[: self.worker.archive.count()]

    def _construct(self) -> Iterator[None]:
        order = self.run.allowed_sequence()
        self.run.consider(self.worker, order)
        self._aim(0.5)
        load(self.search.walk, order)
        self.search.walk.state["length"] = 0
        while self.search.walk.state["length"] < self.jobs:
            iterate(self.search, self.greedy, SLICE_WORK if self.families > 1 else 1)
            yield
        anneal_jobs(self.search, 0.0, 0)
        yield

    def _start_afresh(self) -> None:
        family_rank = self.random.permutation(self.families)[self.run.ticks.family]
        load(self.search.walk, np.lexsort((self.random.random(self.jobs), family_rank)))
        anneal_jobs(self.search, 0.1 * self.mean_time, SLICE_WORK // 50)

    def _start_from_archive(self) -> None:
        points, aim = self._points(), self.search.aim
        costs = aim["makespan_weight"] * points[:, MAKESPAN] + aim["flow_weight"] * points[:, FLOW]
        chosen = np.argmin(costs) if self.random.random() < 0.5 else self.random.integers(len(points))
        load(self.search.walk, self.worker.archive.orders[points[chosen, ROW]])

    def _improve(self) -> Iterator[None]:
        if self.families > 1:
            self.greedy.plan["repair_gain"] = 10 * self.mean_time
            for _ in range(6):
                iterate(self.search, self.greedy, SLICE_WORK)
                yield
        if self.jobs > self.families or self.families == 1:
            steps, work = (3, SLICE_WORK // 3) if self.families > 1 else (10 << self.random.integers(3), SLICE_WORK)
            for temperature in np.geomspace(self.random.uniform(0.04, 0.24), 0.02, steps):
                anneal_jobs(self.search, temperature * self.mean_time, work)
                yield

    def _explore_front(self) -> Iterator[None]:
        for _ in range(30):
            points = self._points()
            unexplored = np.flatnonzero(points[:, EXPLORED] == 0)
            if not len(unexplored):
                return
            chosen = self.random.choice(unexplored)
            points[chosen, EXPLORED] = 1
            load(self.search.walk, self.worker.archive.orders[points[chosen, ROW]])
            anneal_jobs(self.search, LOOK_ONLY, 0)
            yield


def search(run: Run, settings: IgPlsSettings) -> Slices:
    if len(run.ticks.times) == 1:
        return run.in_parallel(lambda worker: _only_order(run, worker))
    return run.in_parallel(lambda worker: Searcher(run, worker, settings).slices(), share=True)


def _only_order(run: Run, worker: Worker) -> Iterator[None]:
    run.consider(worker, run.allowed_sequence())
    yield


IG_PLS = Algorithm("ig-pls", "Iterated greedy on families and jobs, with Pareto local search.", search, IgPlsSettings)
