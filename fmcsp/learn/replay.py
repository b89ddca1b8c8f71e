"""Short runs of the paper's algorithms, recorded after every evaluation."""

import functools
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass

from fmcsp.model.instance import Instance
from fmcsp.results.front import Values
from fmcsp.solver.algorithm import Slices
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.registry import find
from fmcsp.solver.run import Worker
from fmcsp.solver.solving import prepare

EVALUATIONS = 200
PARAMETERS = {"mpso": {"swarm_size": 10}, "mosa": {"population": 10}, "impso-ta": {"swarm_size": 10}}
"""With the usual 50, the random start alone would find much of a small case's front."""

Front = tuple[Values, ...]


@dataclass(frozen=True)
class Recording:
    """The front that a run held, from each count of evaluations at which it changed."""

    evaluations: tuple[int, ...]
    fronts: tuple[Front, ...]

    def after(self, evaluations: int) -> Front:
        changes = bisect_right(self.evaluations, evaluations)
        return self.fronts[changes - 1] if changes else ()


class _WatchedRun(FlowshopRun):
    """Pauses after every evaluation. The history of `solve` has only round counts, and is too coarse to replay.

    Nor would shorter runs do: a swarm's coefficients follow the share of its budget spent, so a short run is not
    the beginning of a long one.
    """

    def __init__(self, instance: Instance, seed: int) -> None:
        super().__init__(instance, Budget(evaluations=EVALUATIONS), seed, threads=1)
        self.orders_a_slice = 1

    def in_parallel(self, work: Callable[[Worker], Iterator[None]], *, share: bool = False) -> Slices:
        for _ in work(self.workers[0]):
            yield
            if self.over():
                return


@functools.lru_cache(maxsize=60)
def record_run(instance: Instance, name: str, seed: int) -> Recording:
    """The run that `solve` makes on one thread with this seed, EVALUATIONS and the algorithm's PARAMETERS."""
    prepare(name)
    algorithm, ticks = find(name), instance.ticks
    first_held: dict[Front, int] = {}
    with closing(_WatchedRun(instance, seed)) as run:
        for _ in algorithm.start(run, algorithm.settings(PARAMETERS[name])):
            points = run.workers[0].archive.points()
            front = tuple((ticks.value(makespan), ticks.value(flow + ticks.flow_offset)) for makespan, flow in points)
            first_held.setdefault(front, run.evaluations)
    return Recording(tuple(first_held.values()), tuple(first_held))
