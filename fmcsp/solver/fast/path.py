"""What a fast path is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.run import Worker
from fmcsp.solver.thread_state import new_thread_state
from fmcsp.solver.totals.run import TotalsRun

PACE_SLICES = 3
"""After so many, a search knows its pace."""


class FastPath(ABC):
    """One thread's search. It takes the main passes of a run, and leaves the first and the last to the engine."""

    def __init__(self, run: TotalsRun, worker: Worker) -> None:
        self.run, self.worker = run, worker
        self._score = run.order_scorer(worker.archive, new_thread_state(0, 0))

    @staticmethod
    @abstractmethod
    def applies(instance: Instance, axes: Axes) -> bool: ...

    @staticmethod
    @abstractmethod
    def rehearse() -> None:
        """Calls its kernels, so that they are compiled before a run's clock starts."""

    @abstractmethod
    def slices(self, order: Integers, weights: Floats, progress: Iterator[float]) -> Iterator[None]:
        """Goes on from `order`, with a slice at each share of its pass that `progress` gives. `weights` go by total."""

    def coolings(self, progress: Iterator[float], evaluations: float) -> Iterator[tuple[int, float]]:
        """Cuts the pass into coolings of about so many evaluations: for each slice, which it is in, and how far."""
        made, turn, begun, span = self.worker.evaluations, 0, 0.0, 1.0
        for number, share in enumerate(progress):
            pace = (self.worker.evaluations - made) / share if share > 0 else 0
            if share >= begun + span:
                turn, begun = turn + 1, share
            if share == begun or number == PACE_SLICES:
                span = (1 - begun) / max(1, round(pace * (1 - begun) / evaluations))
            yield turn, (share - begun) / span

    def offer(self, order: Integers) -> None:
        self._score(np.array([order], np.int64), np.empty((1, 3), np.int64))


def is_one_order(instance: Instance) -> bool:
    """Whether any order of the jobs is a schedule, in which each passes every machine from the start on."""
    line = instance.line
    free_order = instance.split_families or len(instance.families) in (1, len(instance.jobs))
    in_step = len(line.stages) == len(instance.machines) and (line.times >= 0).all() and line.batches.max() == 1
    others = instance.past or instance.pinned or instance.resources or instance.downtime or line.has_forbidden
    routes = {"orders that wait for others", "routes of their own", "work that cannot pause"} & {*instance.plant_rules}
    return bool(free_order and in_step and not (others or routes or line.first.any()))
