"""The paper's multi-objective particle swarm (Algorithm 1). docs/research/paper-readings.md says how we read it."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmcsp.model.objectives import MAKESPAN
from fmcsp.solver.algorithm import Algorithm, Settings, Slices, choice, number
from fmcsp.solver.archive import merge
from fmcsp.solver.budget import Budget
from fmcsp.solver.jit.compiling import record
from fmcsp.solver.keys.decoding import keys_of
from fmcsp.solver.keys.scorer import KeyScorer
from fmcsp.solver.paper.swarm import fly
from fmcsp.solver.run import Run, Worker
from fmcsp.solver.totals.run import TotalsRun


@dataclass(frozen=True)
class MpsoSettings(Settings):
    swarm_size: int = number(50, 1, 1000, "How many particles fly.")
    iterations: int = number(200, 1, 100_000, "Imax: when a run without a budget ends.")
    inertia_max: float = number(2.0, 0, 10, "The top of the curve of w, the weight of the last velocity (eq. 6).")
    inertia_min: float = number(0.4, 0, 10, "The bottom of the curve of w.")
    c1_max: float = number(2.0, 0, 10, "The top of the curve of C1, the pull of a particle's own best (eq. 7).")
    c1_min: float = number(0.4, 0, 10, "The bottom of the curve of C1.")
    c2_max: float = number(2.0, 0, 10, "The top of the curve of C2, the pull of the leader (eq. 8).")
    c2_min: float = number(0.4, 0, 10, "The bottom of the curve of C2.")
    steepness: float = number(10.0, 0, 100, "The constant a of the three curves.")
    position_min: float = number(0.0, -100, 0, "The least key at the start (eq. 9).")
    position_max: float = number(4.0, 0.1, 100, "The greatest key at the start.")
    velocity_min: float = number(-4.0, -100, 0, "The least velocity (eq. 10).")
    velocity_max: float = number(4.0, 0, 100, "The greatest velocity.")
    makespan_weight: float = number(
        0.5, 0, 1, "Makespan's weight in a particle's own best, or else the first objective's."
    )
    archive_reset: str = choice(
        "once", "every-iteration", help="When the set of leaders is emptied. Step 3 prints every-iteration."
    )


def coefficients(settings: MpsoSettings, progress: float) -> tuple[float, float, float]:
    """w, C1 and C2 (eqs 6 to 8), where `progress` is I / maxI."""
    falling = 1 / (1 + math.exp(-settings.steepness * (1 - progress)))
    rising = 1 / (1 + math.exp(-settings.steepness * progress))
    return (
        settings.inertia_min + (settings.inertia_max - settings.inertia_min) * falling,
        settings.c1_min + (settings.c1_max - settings.c1_min) * falling,
        settings.c2_min + (settings.c2_max - settings.c2_min) * rising,
    )


class Swarm:
    """One thread's particles, a row each, and the steps that Algorithms 1 and 4 have in common."""

    def __init__(self, run: Run, worker: Worker, settings: MpsoSettings) -> None:
        self.run, self.worker, self.settings = run, worker, settings
        self.nds = run.new_archive() if settings.archive_reset == "every-iteration" else worker.archive
        self.scorer, size = KeyScorer(run, worker, self.nds), settings.swarm_size
        shape = size, self.scorer.decoder.key_count
        self.positions = worker.random.uniform(settings.position_min, settings.position_max, shape)  # Eq. 9
        self.velocities = worker.random.uniform(settings.velocity_min, settings.velocity_max, shape)  # Eq. 10
        self.bests, self.best_costs = self.positions.copy(), np.full(size, np.inf)
        self.values = np.zeros((size, 2), np.int64)
        self.weights = np.array([settings.makespan_weight, 1 - settings.makespan_weight])
        if isinstance(run, TotalsRun) and run.axes.second == MAKESPAN:
            self.weights = self.weights[::-1]
        self.weights *= np.array(run.units) / max(run.units)
        self.batches = run.batches(size)
        self.leader = self.positions[0].copy()
        self.nds_keys: dict[tuple[int, int], np.ndarray] = {}
        self.motion = record(
            inertia=float, c1=float, c2=float, disturbance=float, velocity_min=float, velocity_max=float
        )
        self.motion["velocity_min"], self.motion["velocity_max"] = settings.velocity_min, settings.velocity_max

    def iterations(self) -> Iterator[tuple[int, float]]:
        """Each t with t / Imax. Under a budget, the share spent stands in for that, and there is no last t."""
        if self.run.budget.unlimited:
            return ((t, t / self.settings.iterations) for t in range(self.settings.iterations))
        return ((t, self.run.share_spent_by(self.worker)) for t in itertools.count())

    def move(self, progress: float, disturbance: float = 0.0) -> Iterator[None]:
        motion = self.motion
        motion["inertia"], motion["c1"], motion["c2"] = coefficients(self.settings, progress)
        motion["disturbance"] = disturbance
        for rows in self.batches:
            fly(self.worker.thread, motion, self.positions[rows], self.velocities[rows], self.bests[rows], self.leader)
            yield

    def reset_nds(self) -> None:
        if self.nds is not self.worker.archive:
            self.nds.state["count"] = 0

    def evaluate(self) -> Iterator[None]:
        known = set(self.nds.points())
        for rows in self.batches:
            self.values[rows] = self.scorer.score(self.positions[rows])
            self.report()
            yield
        for point in set(self.nds.points()) - known:
            for particle in np.flatnonzero((self.values == point).all(axis=1))[:1]:
                self.nds_keys[point] = self.positions[particle].copy()

    def report(self) -> None:
        """The result keeps every find, even where the set of leaders forgets them."""
        if self.nds is not self.worker.archive:
            merge(self.worker.archive, self.nds)

    def update_bests(self) -> None:
        costs = self.weights[0] * self.values[:, 0] + self.weights[1] * self.values[:, 1]
        better = costs < self.best_costs
        self.bests[better], self.best_costs[better] = self.positions[better], costs[better]

    def choose_leader(self) -> None:
        points = self.nds.points()
        self.nds_keys = {point: self.nds_keys[point] for point in points if point in self.nds_keys}
        chosen = int(self.worker.random.integers(len(points)))
        if points[chosen] in self.nds_keys:
            self.leader = self.nds_keys[points[chosen]]
        else:  # No particle has been there: local search found it, say.
            order = self.run.order_in(self.nds.order_of(chosen))
            self.leader = keys_of(self.scorer.decoder, order, self.settings.position_min, self.settings.position_max)


def search(run: Run, settings: MpsoSettings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        swarm = Swarm(run, worker, settings)  # Step 2, for t = 0
        for t, progress in swarm.iterations():  # Steps 1, 7 and 8
            if t > 0:
                yield from swarm.move(progress)  # Step 2
            swarm.reset_nds()  # Step 3
            yield from swarm.evaluate()  # Steps 4 to 6
            swarm.update_bests()  # Step 6.1
            swarm.choose_leader()  # Step 6.2

    return run.in_parallel(work)


MPSO = Algorithm(
    "mpso",
    "The paper's particle swarm. With a budget, its coefficients follow the share spent.",
    search,
    MpsoSettings,
    default_budget=Budget(),
    line_search=search,
)
