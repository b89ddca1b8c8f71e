"""Sets of periods, and the time that a machine has between those in which it is closed."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers

Periods = NDArray[Any]
"""A row a period: from and to."""


def united(periods: Periods) -> Periods:
    """Sorted, with those that touch or overlap joined, and without empty ones."""
    periods = periods[periods[:, 0] < periods[:, 1]]
    starts, ends = periods[np.argsort(periods[:, 0], kind="stable")].T
    reach = np.maximum.accumulate(ends)
    apart = starts[1:] > reach[:-1]
    return np.column_stack([np.append(starts[:1], starts[1:][apart]), np.append(reach[:-1][apart], reach[-1:])])


def gaps(periods: Periods, low: float, high: float) -> Periods:
    """What `periods` leave of the time from `low` to `high`."""
    edges = np.concatenate([[low], united(periods.clip(low, high)).ravel(), [high]]).reshape(-1, 2)
    return edges[edges[:, 0] < edges[:, 1]]


def without(periods: Periods, removed: Periods, low: float, high: float) -> Periods:
    return gaps(np.vstack([gaps(periods, low, high), removed]), low, high)


class Closures:
    """Maps between the clock and open time, which stands still during the closed periods. Both are in ticks."""

    def __init__(self, periods: Periods) -> None:
        self.periods: Integers = united(periods)
        shut, reopen = self.periods.T
        self._lost = np.append(0, np.cumsum(reopen - shut))
        self._shut, self._reopen, self._shut_in_open_time = shut.copy(), np.append(0, reopen), shut - self._lost[:-1]

    def open_time(self, clock: Any) -> Any:
        if not len(self._shut):
            return clock
        begun = self._shut.searchsorted(clock, "right")
        return clock - self._lost[begun] + np.maximum(self._reopen[begun] - clock, 0)

    def clock(self, open_time: Any, *, ending: bool) -> Any:
        """Where it falls on a closed period, what is `ending` ends before that, and anything else starts after it."""
        if not len(self._shut):
            return open_time
        return open_time + self._lost[self._shut_in_open_time.searchsorted(open_time, "left" if ending else "right")]

    def longest_opening(self, until: int) -> int:
        return int(np.diff(gaps(self.periods, 0, until)).max(initial=0))

    @cached_property
    def rows(self) -> list[list[int]]:
        """As `place` takes them. For one value at a time, NumPy is many times slower."""
        return closed_rows(self.periods).tolist()


def closed_rows(periods: Periods, never: int = 2**62) -> Integers:
    """From, to, and the closed time before. They stand between two periods that are never reached."""
    shut, reopen = np.vstack([[-1, -1], united(periods), [never, never]]).T
    return np.column_stack([shut, reopen, np.cumsum(reopen - shut) - (reopen - shut)])
