"""A plain flow line in whole numbers. The flowshop engine works from this."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.changeovers.family_order import allowed_order
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.compiled.line import Line
from fmcsp.model.data import InstanceData
from fmcsp.model.time.ticks import (
    MAX_SUM,
    MAX_TICKS,
    Floats,
    Integers,
    extremes_and_fractions,
    from_ticks,
    scale_for,
    too_large,
)


@dataclass(frozen=True, eq=False)
class Ticks:
    """A plain flow line in working time, multiplied by `scale`. Jobs and families are numbered as in the instance.

    `setups` and `forbidden` have a last row for the start and a last column, of zeros, for the end.
    """

    scale: int
    family: Integers
    times: Integers
    setups: Integers
    release: Integers
    ready: Integers
    forbidden: NDArray[np.bool_]
    family_order: tuple[int, ...]
    """One order of the families that has no forbidden changeover."""
    horizon: int
    """No schedule ends later."""
    rounded: bool
    """Whether some time had more than MAX_DECIMALS decimals."""
    flow_offset: int
    """What to add to the sum of end times to get the total flow time."""

    def value(self, ticks: float) -> float:
        return from_ticks(ticks, self.scale)


def to_ticks(instance: InstanceData, times: Floats, table: Changeovers, replanned: Line | None) -> Ticks:
    """After a replan, the machines' first free moments and the past's flow time come from the `replanned` line."""
    family_order, setups = allowed_order(table), table.times
    release = np.array([job.release for job in instance.jobs], dtype=float)
    ready, past_flow = np.array(instance.machine_ready, dtype=float), 0.0
    if line := replanned:
        ready = line.plant.open_time(line.ready) / line.scale
        spent = line.plant.open_time(line.past_completion) - line.terms.release[: len(line.past_completion)]
        past_flow = sum(spent.tolist()) / line.scale
    values = extremes_and_fractions([times, setups, release, ready, [past_flow]])
    scale, rounded = scale_for(values)

    def whole(array: Floats) -> Integers:
        return np.rint(array * scale).astype(np.int64)

    to_the_end = ((0, 0), (0, 1))
    whole_setups = np.pad(whole(setups), (*to_the_end, (0, 0)))
    horizon = _horizon(whole(times), whole_setups, int(max(whole(release).max(), whole(ready).max())))
    # An order that splits families, as the current one may, can have a setup before every job.
    largest_flow = (horizon + len(times) * int(whole_setups.max())) * len(times)
    # A result with decimals is reported as a float, which must hold all its digits if the times were exact.
    if largest_flow > (MAX_TICKS if scale > 1 and not rounded else MAX_SUM):
        raise too_large(values[-1])
    return Ticks(
        scale=scale,
        family=np.array([table.index[job.family] for job in instance.jobs], dtype=np.int64),
        times=whole(times),
        setups=whole_setups,
        release=whole(release),
        ready=whole(ready),
        forbidden=np.pad(table.forbidden, to_the_end),
        family_order=family_order,
        horizon=horizon,
        rounded=rounded,
        flow_offset=round(past_flow * scale) - int(whole(release).sum()),
    )


def _horizon(times: Integers, setups: Integers, latest_start: int) -> int:
    """Bounds every critical path: it enters each job once, each machine once and each family's setup once."""
    longest = (times.max(axis=1), times.max(axis=0), setups.max(axis=(0, 2)))
    return latest_start + sum(sum(part.tolist()) for part in longest)
