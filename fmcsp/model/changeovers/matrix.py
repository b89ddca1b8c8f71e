"""What it costs to go from one family to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

START = -1
"""The row of a changeover table that holds the initial setups."""


@dataclass(frozen=True, eq=False)
class Changeovers:
    """Setup times as `times[before, after, machine]`, and the pairs that may not follow each other.

    Both arrays have one more row than there are families, for `START`. An unknown time is NaN.
    The table may hold families that have no jobs at present.
    """

    families: tuple[str, ...]
    times: NDArray[np.float64]
    forbidden: NDArray[np.bool_]

    @classmethod
    def filled(cls, families: Sequence[str], machines: int, time: float = 0.0) -> "Changeovers":
        """A table in which every changeover takes `time`, for a reader to write into."""
        count = len(families)
        times = np.full((count + 1, count, machines), time, dtype=float)
        times[range(count), range(count)] = 0
        return cls(tuple(families), times, np.zeros((count + 1, count), dtype=bool))

    @cached_property
    def index(self) -> dict[str, int]:
        return {family: row for row, family in enumerate(self.families)}

    def among(self, families: Sequence[str]) -> "Changeovers":
        """The table for `families`, in their order. The times of a family that it does not hold are unknown."""
        if tuple(families) == self.families:
            return Changeovers(self.families, self.times.copy(), self.forbidden.copy())
        table = Changeovers.filled(families, self.times.shape[2], np.nan)
        new = [row for row, family in enumerate(families) if family in self.index]
        old = [self.index[families[row]] for row in new]
        table.times[np.ix_([*new, START], new)] = self.times[np.ix_([*old, START], old)]
        table.forbidden[np.ix_([*new, START], new)] = self.forbidden[np.ix_([*old, START], old)]
        return table

    def between(self, before: str | None, after: str, machine: int) -> float | None:
        """None where it is forbidden or not known. None for `before` is the start."""
        if before == after:
            return 0
        if after not in self.index or (before is not None and before not in self.index):
            return None
        pair = START if before is None else self.index[before], self.index[after]
        time = self.times[pair].item(machine)
        return None if self.forbidden[pair] or np.isnan(time) else time

    def pair_in_words(self, before: int, after: int) -> str:
        source = "the start" if before in (START, len(self.families)) else f"'{self.families[before]}'"
        return f"from {source} to '{self.families[after]}'"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Changeovers) or set(self.families) != set(other.families):
            return False
        other = other.among(self.families)
        allowed = ~self.forbidden
        return np.array_equal(self.forbidden, other.forbidden) and np.array_equal(
            self.times[allowed], other.times[allowed], equal_nan=True
        )

    def __hash__(self) -> int:
        return hash(frozenset(self.families))
