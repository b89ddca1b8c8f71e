"""The instance as kernels see it, and the recurrence that schedules one job.

In every kernel, "flow" is the sum of the jobs' end times. It differs from total flow time by a constant.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import FIRST, SECOND
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import inline, inner

MAKESPAN, FLOW = FIRST, SECOND
"""The columns of an archive."""


class Shop(NamedTuple):
    times: Integers
    setups: Integers
    """`[before, after, machine]`. The last family, `outside(shop)`, stands for the start and for the end."""
    family: Integers
    release: Integers
    ready: Integers
    forbidden: NDArray[np.bool_]


def new_shop(ticks: Ticks) -> Shop:
    arrays = (ticks.times, ticks.setups, ticks.family, ticks.release, ticks.ready, ticks.forbidden)
    return Shop._make(np.ascontiguousarray(array) for array in arrays)


@inline
def outside(shop: Shop) -> int:
    """The number of families, which is also the index of the start and the end."""
    return shop.setups.shape[0] - 1


@inline
def family_at(shop: Shop, order: Integers, position: int) -> int:
    return shop.family[order[position]] if position >= 0 else outside(shop)


@inline
def schedule_job(shop: Shop, before: int, job: int, clocks: Integers, new_clocks: Integers) -> int:
    """Runs `job` after family `before` on machines that are free at `clocks`. Returns its end."""
    family, ready = shop.family[job], shop.release[job]
    for machine in range(len(clocks)):
        ready = max(ready, clocks[machine] + shop.setups[before, family, machine]) + shop.times[job, machine]
        new_clocks[machine] = ready
    return ready


@inner
def score(shop: Shop, order: Integers, clocks: Integers) -> tuple[int, int]:
    """The makespan and flow of `order`, from scratch."""
    copy(shop.ready, clocks, len(clocks))
    before, end, flow = outside(shop), 0, 0
    for job in order:
        end = schedule_job(shop, before, job, clocks, clocks)
        flow += end
        before = shop.family[job]
    return end, flow


@inline
def violations(shop: Shop, order: Integers) -> int:
    """How many forbidden changeovers `order` makes."""
    before, count = outside(shop), 0
    for job in order:
        family = shop.family[job]
        count += shop.forbidden[before, family]
        before = family
    return count
