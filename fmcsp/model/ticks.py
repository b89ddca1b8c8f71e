"""An instance in whole numbers, so that decimals are exact and overflow is ruled out before any sum is made."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmcsp.errors import InputError

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

MAX_DECIMALS = 6
MAX_TICKS = 10**15
"""Up to here a float holds every whole number, so no digit of an input is lost."""
MAX_SUM = 2**61
"""Leaves room to add two flow times in 64 bits."""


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


def to_ticks(
    family: Integers,
    times: Floats,
    setups: Floats,
    release: Floats,
    ready: Floats,
    past_flow: float,
    forbidden: NDArray[np.bool_],
    family_order: tuple[int, ...],
) -> Ticks:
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
        family=family.astype(np.int64),
        times=whole(times),
        setups=whole_setups,
        release=whole(release),
        ready=whole(ready),
        forbidden=np.pad(forbidden, to_the_end),
        family_order=family_order,
        horizon=horizon,
        rounded=rounded,
        flow_offset=round(past_flow * scale) - int(whole(release).sum()),
    )


def _horizon(times: Integers, setups: Integers, latest_start: int) -> int:
    """Bounds every critical path: it enters each job once, each machine once and each family's setup once."""
    longest = (times.max(axis=1), times.max(axis=0), setups.max(axis=(0, 2)))
    return latest_start + sum(sum(part.tolist()) for part in longest)


def extremes_and_fractions(groups: Iterable[ArrayLike]) -> Floats:
    """All that `scale_for` needs, sorted. Leaving out the other whole numbers spares sorting millions."""
    arrays = (np.asarray(group, dtype=float) for group in groups)
    parts = [part for each in arrays if each.size for part in ([each.min(), each.max()], each[each != np.floor(each)])]
    return np.unique(np.concatenate(parts))


def scale_for(values: Floats) -> tuple[int, bool]:
    """The power of ten that makes the sorted `values` whole, and whether they had to be rounded for it."""
    if not (np.isfinite(values).all() and values[0] >= 0):
        raise InputError("a time is negative or not a number. Times must be 0 or more.")
    if values[-1] > MAX_TICKS:
        raise too_large(values[-1])
    fractions = values[values != np.floor(values)]
    # Rounding a time that has no room for so many decimals would only add float noise to it.
    kept = np.where(fractions < MAX_TICKS / 10**MAX_DECIMALS, np.round(fractions, MAX_DECIMALS), fractions)
    rounded = bool((abs(kept - fractions) > 1e-11).any())
    enough = (places for places in range(MAX_DECIMALS) if (np.round(kept, places) == kept).all())
    scale = 10 ** next(enough, MAX_DECIMALS)
    if values[-1] * scale > MAX_TICKS:
        raise too_large(values[-1])
    return scale, rounded


def too_large(largest: float) -> InputError:
    return InputError(
        f"the times are too large to add up exactly (the largest is {largest:g}). "
        f"The limit is {MAX_TICKS:g} steps of the last decimal. Use a larger unit, or fewer decimals."
    )


def from_ticks(ticks: float, scale: int) -> float:
    """An int where it is whole."""
    whole, rest = divmod(int(ticks), scale)
    return int(ticks) / scale if rest else whole
