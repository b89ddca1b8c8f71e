"""Values that no schedule can beat.

Each machine, taken as if the others never held it up, gives a bound for any one order. So does a weighted mean of the
machines. That is much tighter where they disagree on the best order, since they must all run the same one.
"""

from collections.abc import Callable

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.results.front import Values
from fmcsp.solver.flowshop.assignment import cheapest_rows

EXACT_FLOATS = 2**52
WEIGHT_SUM = 1024
MAX_STEPS, MAX_WORK = 40, 30_000_000
"""In the search for good weights. Its work is counted in changeover times read."""

Relaxation = Callable[[Integers], tuple[int, Floats]]
"""From the machines' weights to the bound times their sum, and each machine's own value in the relaxed optimum."""


def lower_bounds(instance: Instance) -> Values:
    """On the makespan and on the total flow time."""
    ticks = instance.ticks
    makespan, flow = lower_bounds_in_ticks(ticks)
    return ticks.value(makespan), ticks.value(flow + ticks.flow_offset)


def lower_bounds_in_ticks(ticks: Ticks) -> tuple[int, int]:
    """On the makespan and on the sum of end times."""
    machines, alone = _Machines(ticks), ticks.release + ticks.times.sum(axis=1)
    return (
        max(int(alone.max()), machines.best(machines.makespan)),
        max(int(alone.sum()), machines.best(machines.flow)),
    )


class _Machines:
    def __init__(self, ticks: Ticks) -> None:
        self.ticks, self.count, times = ticks, len(ticks.family_order), ticks.times
        self.after = np.cumsum(times[:, ::-1], axis=1)[:, ::-1] - times
        # Each job's start on each machine if it went first; a job that goes later is charged a changeover instead.
        self.first_start, arrival = np.empty_like(times), ticks.release
        for machine, ready in enumerate(ticks.ready):
            self.first_start[:, machine] = np.maximum(arrival, ready + ticks.setups[START, ticks.family, machine])
            arrival = self.first_start[:, machine] + times[:, machine]
        self.barred = ticks.forbidden | np.eye(self.count + 1, dtype=bool)
        self.sizes = np.bincount(ticks.family)

    def best(self, relaxed: Relaxation) -> int:
        """Tries the busiest machines alone. Then it moves weight, from an even start, to those that are worst off."""
        ticks = self.ticks
        loads, steps = ticks.times.sum(axis=0), int(np.clip(MAX_WORK // ticks.setups.size, 2, MAX_STEPS))
        bound = max(relaxed(alone)[0] for alone in np.eye(len(loads), dtype=np.int64)[np.argsort(-loads)[:steps]])
        shares = np.ones(len(loads))
        for step in range(steps if ticks.horizon * len(ticks.times) * WEIGHT_SUM < EXACT_FLOATS else 0):
            weights = np.rint(shares / shares.sum() * WEIGHT_SUM).astype(np.int64)
            total, values = relaxed(weights)
            bound = max(bound, -(-total // int(weights.sum())))
            shares *= np.exp((values - values.max()) / max(np.ptp(values), 1) * 1.5 / (1 + step) ** 0.5)
            shares /= shares.max()
        return bound

    def makespan(self, weights: Integers) -> tuple[int, Floats]:
        """The assignment relaxation: every family has one before and one after it, but cycles are let pass."""
        ticks, (cost, first, last) = self.ticks, self._costs(weights)
        before, after = cheapest_rows(cost), np.arange(len(cost))
        loads, inner = ticks.times.sum(axis=0), (before < self.count) & (after < self.count)
        values = loads + ticks.setups[before[inner], after[inner]].sum(axis=0, dtype=float)
        values += self.first_start[first[after[(before == self.count) & (after < self.count)]]].sum(axis=0)
        values += self.after[last[before[(after == self.count) & (before < self.count)]]].sum(axis=0)
        return int(loads @ weights) + sum(cost[before, after].tolist()), values

    def flow(self, weights: Integers) -> tuple[int, Floats]:
        """As if each family had its cheapest changeover, whichever came before.

        That problem is solved by shortest jobs first within a family, and families by rising time a job (Smith's rule).
        """
        ticks, count, (cost, first, _) = self.ticks, self.count, self._costs(weights)
        source, times = cost[:, :count].argmin(axis=0), ticks.times @ weights
        entry = cost[source, np.arange(count)]
        work = entry.copy()
        np.add.at(work, ticks.family, times)
        # Unequal ratios differ by at least one over the square of the number of jobs, so this order is exact.
        turns = sorted(range(count), key=lambda family: work.item(family) * len(times) ** 2 // self.sizes.item(family))
        order = np.lexsort([times, np.argsort(turns)[ticks.family]])
        jobs_left, waiting = np.arange(len(order), 0, -1), np.cumsum(self.sizes[turns][::-1])[::-1]
        # The first family waits for the start, not for a changeover. The least extra that this costs delays every job.
        extra = int((cost[START, :count] - entry).min())
        total = extra * len(order) + int(jobs_left @ times[order]) + int(waiting @ entry[turns])
        entries = np.where((source == count)[:, None], self.first_start[first], ticks.setups[source, np.arange(count)])
        tails = self.after.sum(axis=0)
        values = jobs_left @ ticks.times[order] + waiting @ entries[turns] + tails
        return total + int(tails @ weights), values + len(order) * self.first_start[first[turns[0]]] * (extra > 0)

    def _costs(self, weights: Integers) -> tuple[Integers, Integers, Integers]:
        """From family to family, from the start and to the end. Then each family's best first job, and last."""
        cost, heads, tails = self.ticks.setups @ weights, self.first_start @ weights, self.after @ weights
        first, last = (
            np.lexsort([each, self.ticks.family])[self.sizes.cumsum() - self.sizes] for each in (heads, tails)
        )
        cost[START, : self.count], cost[: self.count, START] = heads[first], tails[last]
        cost[self.barred] = (self.ticks.horizon + 1) * int(weights.sum())
        return cost, first, last
