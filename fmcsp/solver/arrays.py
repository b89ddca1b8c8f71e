"""Copying and reordering within kernels, which may not allocate."""

from typing import Any

from numpy.typing import NDArray

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.jit.compiling import inline, inner


@inline
def copy(source: NDArray[Any], target: NDArray[Any], count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inline
def reverse(order: Integers, start: int, stop: int) -> None:
    for step in range((stop - start) >> 1):
        order[start + step], order[stop - 1 - step] = order[stop - 1 - step], order[start + step]


@inner
def rotate(order: Integers, start: int, middle: int, stop: int) -> None:
    """Exchanges the neighbouring runs `order[start:middle]` and `order[middle:stop]`."""
    reverse(order, start, middle)
    reverse(order, middle, stop)
    reverse(order, start, stop)


@inner
def sort_by_key(items: Integers, keys: Floats) -> None:
    """Shell sort: numba's own sorts allocate, and these lists are short."""
    gap = 1
    while gap < len(items) // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(items)):
            item, place = items[index], index
            while place >= gap and (keys[items[place - gap]], items[place - gap]) > (keys[item], item):
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
        gap //= 3
