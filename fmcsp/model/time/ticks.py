"""Times as whole numbers, so that decimals are exact and overflow is ruled out before any sum is made."""

from collections.abc import Iterable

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
