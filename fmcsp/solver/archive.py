"""The best trade-offs found so far, sorted by the first objective."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.solver.thread_state import ThreadState, new_thread_state

CAPACITY, NOTED_FINDS = 2000, 4096
FIRST, SECOND, ROW, EXPLORED = range(4)
_NO_FINDS, _NO_THREAD = np.empty((0, 3), np.int64), new_thread_state(0, 0)


class Archive(NamedTuple):
    entries: Integers
    """A line a point: FIRST, SECOND, its ROW of `orders`, and whether its neighbours were EXPLORED.

    The ROW column is always a permutation, so the lines past the last point name the free rows.
    """
    orders: Integers
    state: Record
    finds: Integers
    """For the run's history, a line for each point taken in: the evaluations of `thread` by then, and its values."""
    thread: ThreadState

    def noting_finds(self, thread: ThreadState) -> "Archive":
        return self._replace(finds=scratch((NOTED_FINDS, 3)), thread=thread)

    def count(self) -> int:  # type: ignore[override]
        return int(self.state["count"])

    def lines(self) -> Integers:
        return self.entries[: self.count()]

    def points(self) -> list[tuple[int, int]]:
        return [(first, second) for first, second in self.lines()[:, :ROW].tolist()]

    def order_of(self, point: int) -> Integers:
        return self.orders[self.entries[point, ROW]].copy()

    def orders_found(self) -> Integers:
        return self.orders[self.lines()[:, ROW]]


def new_archive(width: int, capacity: int = CAPACITY, dtype: type = np.int64) -> Archive:
    """A schedule takes `width` numbers."""
    entries = scratch((capacity + 1, 4))
    entries[:, ROW] = np.arange(capacity + 1)
    state = record(count=np.int64, noted=np.int64, thinned=np.bool_)
    return Archive(entries, scratch((capacity + 1, width), dtype), state, _NO_FINDS, _NO_THREAD)


@inline
def last_within(archive: Archive, first: int) -> int:
    """The last point whose first value is at most `first`: the best on the second among those; -1 if there is none."""
    low, high = 0, archive.state["count"]
    while low < high:
        middle = (low + high) >> 1
        if archive.entries[middle, FIRST] <= first:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inline
def covers(archive: Archive, first: int, second: int) -> bool:
    """Whether some point is at least as good on both counts."""
    index = last_within(archive, first)
    return index >= 0 and archive.entries[index, SECOND] <= second


@inner
def offer(archive: Archive, first: int, second: int, order: NDArray[Any]) -> bool:
    """Takes the schedule in unless it is covered, and drops what it beats."""
    if covers(archive, first, second):
        return False
    entries = archive.entries
    index = last_within(archive, first - 1) + 1
    while index < archive.state["count"] and entries[index, SECOND] >= second:
        _drop(archive, index)
    count = archive.state["count"]
    for line in range(count, index, -1):
        _exchange(entries, line, line - 1)
    entries[index, FIRST], entries[index, SECOND], entries[index, EXPLORED] = first, second, 0
    copy(order, archive.orders[entries[index, ROW]], len(order))
    archive.state["count"], noted = count + 1, archive.state["noted"]
    if noted < len(archive.finds):
        archive.finds[noted, 0] = archive.thread["evaluations"]
        archive.finds[noted, 1], archive.finds[noted, 2], archive.state["noted"] = first, second, noted + 1
    if count + 1 == len(entries):
        _drop(archive, _most_crowded(entries))
        archive.state["thinned"] = True
    return True


def offer_or_replace(archive: Archive, first: int, second: int, order: NDArray[Any]) -> None:
    """Like `offer`, but it also takes the place of a schedule that scores the same."""
    single = new_archive(len(order), 1, order.dtype.type)
    single.entries[0, :ROW], single.orders[0], single.state["count"] = (first, second), order, 1
    merge(archive, single)
    lines = archive.lines()
    archive.orders[lines[(lines[:, :ROW] == (first, second)).all(axis=1), ROW]] = order


@kernel
def merge(archive: Archive, other: Archive) -> None:
    """Offers every point of `other`. A point that either side has explored stays explored."""
    for line in other.entries[: other.state["count"]]:
        offer(archive, line[FIRST], line[SECOND], other.orders[line[ROW]])
        same = archive.entries[max(0, last_within(archive, line[FIRST]))]
        if same[FIRST] == line[FIRST] and same[SECOND] == line[SECOND]:
            same[EXPLORED] |= line[EXPLORED]


@inline
def _exchange(entries: Integers, line: int, other: int) -> None:
    for column in range(4):
        entries[line, column], entries[other, column] = entries[other, column], entries[line, column]


@inline
def _drop(archive: Archive, index: int) -> None:
    archive.state["count"] -= 1
    for line in range(index, archive.state["count"]):
        _exchange(archive.entries, line, line + 1)


@inline
def _most_crowded(entries: Integers) -> int:
    """The inner point that adds the least area to a full archive."""
    chosen, least = 1, np.inf
    for line in range(1, len(entries) - 1):
        width = entries[line + 1, FIRST] - entries[line, FIRST]
        area = float(width) * (entries[line - 1, SECOND] - entries[line, SECOND])
        if area < least:
            chosen, least = line, area
    return chosen
