"""One worker's means to search over whole orders, on any line: draw one, score some, read the front."""

import math
import random
from itertools import chain

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.time.ticks import Integers
from fmcsp.results.front import Values
from fmcsp.solver.archive import Archive
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.own.arranging import arrange, new_arranger
from fmcsp.solver.run import Worker
from fmcsp.solver.totals.run import TotalsRun

SLICE_OPERATIONS = 100_000
DRAWS = 10
"""How often a draw may end with only forbidden changeovers left, before the order known to be allowed stands in."""


class Orders:
    def __init__(self, run: FlowshopRun | TotalsRun, worker: Worker, archive: Archive) -> None:
        instance = run.instance
        self.run, self.worker, self._archive = run, worker, archive
        self.random = random.Random(int(worker.random.integers(2**63)))
        self.a_slice = 1 + SLICE_OPERATIONS // instance.line.times.size
        self._consider = run.order_scorer(archive, worker.thread)
        self._arranger = new_arranger(instance)
        self._family = instance.line.family.tolist()
        self._pinned = self._arranger.pinned.tolist()
        blocks: dict[int, list[int]] = {}
        for job in np.setdiff1d(range(len(self._family)), self._pinned).tolist():
            blocks.setdefault(job if instance.split_families else self._family[job], []).append(job)
        self._blocks = list(blocks.values())
        """The jobs that are free to move, in lots that stay together."""
        self._forbidden = (
            np.logical_or.reduce(instance.line.setups.forbidden, axis=2) if instance.line.has_forbidden else None
        )

    def drawn(self) -> list[int]:
        for _ in range(DRAWS):
            self.random.shuffle(self._blocks)
            if self._avoid_forbidden():
                for block in self._blocks:
                    self.random.shuffle(block)
                return [*self._pinned, *chain(*self._blocks)]
        return self.run.instance.allowed_plan.orders[0].tolist()

    def _avoid_forbidden(self) -> bool:
        """Where the next block may not follow, the first one that may takes its place. False at a dead end."""
        if self._forbidden is None:
            return True
        blocks, family = self._blocks, self._family
        before = family[self._pinned[-1]] if self._pinned else START
        for place in range(len(blocks)):
            for other in range(place, len(blocks)):
                after = family[blocks[other][0]]
                if after == before or not self._forbidden[before, after]:
                    blocks[place], blocks[other], before = blocks[other], blocks[place], after
                    break
            else:
                return False
        return True

    def score(self, orders: Integers) -> list[Values]:
        """Of as many of `orders` as fit in a slice and in the budget."""
        thread = self.worker.thread
        orders = orders[: min(self.a_slice, int(thread["allowance"]) - self.worker.evaluations)]
        arranged, outcomes = np.empty_like(orders), np.empty((len(orders), 3), np.int64)
        if (sound := arrange(self._arranger, orders, arranged)) < len(orders):
            last = orders.shape[1] - 1
            missing = np.setdiff1d(range(last + 1), orders[sound])[0]
            raise InputError(f"evaluate got an order that lacks job {missing}. Give each of 0 to {last} once.")
        self._consider(arranged, outcomes)
        return [(math.inf, math.inf) if faults else self.run.in_units((a, b)) for a, b, faults in outcomes.tolist()]

    def front(self) -> dict[Values, list[int]]:
        run, rows = self.run, self._archive.orders_found()
        orders = [run.order_in(row).tolist() for row in rows]
        return dict(sorted(zip(map(run.in_units, self._archive.points()), orders, strict=True)))
