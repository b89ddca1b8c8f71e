"""Finds an order of the families that avoids the forbidden changeovers (a Hamiltonian path), or shows there is none."""

import random
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fmcsp.changeovers import START, Changeovers
from fmcsp.errors import InputError, listed

STEP_LIMIT = 3_000_000
"""The problem is NP-complete, so the search gives up after visiting this many families: a few seconds."""
REMEDY = "Allow at least one more changeover."


def allowed_order(table: Changeovers) -> tuple[int, ...]:
    count = len(table.families)
    if not table.forbidden[[START, *range(count - 1)], range(count)].any():
        return tuple(range(count))
    allowed = ~table.forbidden
    allowed[range(count), range(count)] = False
    _refuse_plain_dead_ends(allowed, np.array(table.families))
    order = _PathSearch(allowed).run()
    if order is None:
        raise InputError(f"the forbidden changeovers leave no order that runs every family. {REMEDY}")
    return order


def _refuse_plain_dead_ends(allowed: NDArray[np.bool_], names: NDArray[np.str_]) -> None:
    """The commonest causes, which can be named."""
    no_order = "the forbidden changeovers leave no order"
    if len(only_last := names[~allowed[:START].any(axis=1)]) > 1:
        raise InputError(f"{no_order}: nothing may follow {listed(only_last)}, and only one can be last. {REMEDY}")
    if len(only_first := names[~allowed[:START].any(axis=0)]) > 1:
        raise InputError(f"{no_order}: nothing may precede {listed(only_first)}, and only one can be first. {REMEDY}")


class _PathSearch:
    """Depth-first search over sets of families held as bits. It remembers dead ends across its restarts."""

    def __init__(self, allowed: NDArray[np.bool_]) -> None:
        self.count = allowed.shape[1]
        self.followers = [sum(1 << int(after) for after in np.flatnonzero(row)) for row in allowed]
        self.dead: set[tuple[int, int]] = set()
        self.steps = 0
        self.random = random.Random(0)

    def run(self) -> tuple[int, ...] | None:
        patience = 2 * self.count
        everything = (1 << self.count) - 1
        while (START, everything) not in self.dead:
            if self.steps > STEP_LIMIT:
                raise InputError(
                    f"so many changeovers are forbidden that no order was found, though one may exist. {REMEDY}"
                )
            if order := self._descend(everything, patience):
                return order
            patience += self.count
        return None

    def _descend(self, left: int, patience: int) -> tuple[int, ...] | None:
        path = [START]
        while path and left and patience:
            patience -= 1
            last = path[-1]
            options = [f for f in _members(self.followers[last] & left) if (f, left ^ 1 << f) not in self.dead]
            if options and self._all_reachable(last, left):
                # The family with the fewest ways on is the likeliest to be stranded, so it goes first.
                chosen = min(options, key=lambda f: self._ways_on(f, left) + 1.5 * self.random.random())
                path.append(chosen)
                left ^= 1 << chosen
            else:
                self.dead.add((last, left))
                left |= 1 << last if path.pop() != START else 0
            self.steps += len(options) + 1
        return None if left else tuple(path[1:])

    def _ways_on(self, family: int, left: int) -> int:
        return (self.followers[family] & left).bit_count()

    def _all_reachable(self, last: int, left: int) -> bool:
        reached = fresh = self.followers[last] & left
        while fresh and reached != left:
            found = 0
            for family in _members(fresh):
                found |= self.followers[family]
                self.steps += 1
            fresh = found & left & ~reached
            reached |= fresh
        return reached == left


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
