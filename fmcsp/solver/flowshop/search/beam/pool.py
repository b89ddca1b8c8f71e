"""Keeps the candidates with the least keys. Cutting a pile back now and then is much quicker than a heap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import Record, inline, inner, record, scratch
from fmcsp.solver.jit.lanes import WIDTH, Lanes, below_bits, lowest_bit, rows_of

WORST = 2**31 - 1
ITEM_BITS = 32
ITEM_MASK = 2**ITEM_BITS - 1


class Pool(NamedTuple):
    entries: Integers
    """A key in the high half and an item in the low, so no two are equal."""
    keys: NDArray[np.int32]
    state: Record
    """The `count` of entries, the `width` that a cut leaves, and the `limit` that a key must be below to matter."""


def new_pool(width: int) -> Pool:
    state = record(count=np.int64, width=np.int64, limit=np.int64)
    state["width"], state["limit"] = width, WORST
    return Pool(scratch(2 * width + WIDTH), scratch(WIDTH, np.int32), state)


@inline
def empty(pool: Pool) -> None:
    pool.state.count, pool.state.limit = 0, WORST


@inline
def add(pool: Pool, keys: Lanes, lanes: int, first_item: int) -> None:
    """The items of `lanes`, as bits, are numbered on from `first_item`."""
    state = pool.state
    lanes &= below_bits(keys, state.limit)
    rows_of(pool.keys, np.int32, 0)[0] = keys
    while lanes:
        lane = lowest_bit(lanes)
        pool.entries[state.count] = np.int64(pool.keys[lane]) << ITEM_BITS | first_item + lane
        state.count += 1
        lanes &= lanes - 1
    if state.count > 2 * state.width:
        cut(pool)


@inner
def cut(pool: Pool) -> None:
    """Quickselect, with a partition that has no branch to mispredict."""
    entries, width, low, high = pool.entries, pool.state.width, 0, pool.state.count
    if high <= width:
        return
    while high - low > 1:
        middle, border = (low + high) >> 1, low
        pivot, entries[middle] = entries[middle], entries[high - 1]
        for index in range(low, high - 1):
            entry, entries[index] = entries[index], entries[border]
            entries[border] = entry
            border += entry < pivot
        entries[high - 1], entries[border] = entries[border], pivot
        low = border + 1 if border <= width else low
        high = border if border >= width else high
    pool.state.count, pool.state.limit = width, entries[width] >> ITEM_BITS
