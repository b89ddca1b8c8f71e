"""Finds an order of the families that avoids the forbidden changeovers (a Hamiltonian path), or shows there is none."""

import random
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError, listed
from fmcsp.model.changeovers.matrix import START, Changeovers

STEP_LIMIT = 3_000_000
"""The problem is NP-complete, so the search gives up after visiting this many families: a few seconds."""
REMEDY = "Allow at least one more changeover."


def allowed_order(table: Changeovers, step_limit: int | None = None) -> tuple[int, ...]:
    count = len(table.families)
    if not table.forbidden[[START, *range(count - 1)], range(count)].any():
        return tuple(range(count))
    allowed = ~table.forbidden
    allowed[range(count), range(count)] = False
    _refuse_plain_dead_ends(allowed, np.array(table.families))
    order = _PathSearch(allowed).run(step_limit or STEP_LIMIT)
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


Matching = dict[int, int]
"""Gives each family still to run a predecessor of its own, and is keyed by that predecessor."""


class _PathSearch:
    """Depth-first search over sets of families held as bits. It remembers dead ends across its restarts.

    A path goes on only while the families left can all be reached, and while they have a Matching.
    """

    def __init__(self, allowed: NDArray[np.bool_]) -> None:
        self.count = allowed.shape[1]
        self.followers = [_bits(row) for row in allowed]
        self.leaders = [_bits(column) for column in allowed.T]
        self.dead: set[tuple[int, int]] = set()
        self.steps = 0
        self.random = random.Random(0)

    def run(self, step_limit: int) -> tuple[int, ...] | None:
        start, everything = self.count, (1 << self.count) - 1
        patience = 2 * self.count
        while (start, everything) not in self.dead:
            if self.steps > step_limit:
                raise InputError(
                    f"so many changeovers are forbidden that no order was found, though one may exist. {REMEDY}"
                )
            matching: Matching = {}
            families = self.random.sample(range(self.count), self.count)
            if not all(self._match(family, everything | 1 << start, matching) for family in families):
                return None
            if order := self._descend(start, everything, matching, patience):
                return order
            patience += self.count
        return None

    def _descend(self, start: int, left: int, matching: Matching, patience: int) -> tuple[int, ...] | None:
        path = [(start, self._ways_forward(start, left, matching))]
        while path and left and patience:
            patience -= 1
            last, ways = path[-1]
            if way := next(ways, None):
                family, matching = way
                left ^= 1 << family
                path.append((family, self._ways_forward(family, left, matching)))
            else:
                self.dead.add((last, left))
                left |= 1 << path.pop()[0]
        return None if left else tuple(family for family, _ in path[1:])

    def _ways_forward(self, last: int, left: int, matching: Matching) -> Iterator[tuple[int, Matching]]:
        """The families worth running after `last`, each with a Matching for the rest."""
        options = list(_members(self.followers[last] & left))
        self.steps += len(options) + 1
        matched = matching.get(last)
        # After the matched family, the one with the fewest ways on goes first: it is the likeliest to be stranded.
        options.sort(key=lambda family: (family != matched, self._ways_on(family, left) + 1.5 * self.random.random()))
        for family in options:
            rest = left ^ 1 << family
            if (family, rest) not in self.dead and self._all_reachable(family, rest):
                kept = {before: after for before, after in matching.items() if before != last and after != family}
                self.steps += len(kept) // 8
                if matched is None or matched == family or self._match(matched, left, kept):
                    yield family, kept

    def _match(self, family: int, unseen: int, matching: Matching) -> bool:
        """Finds `family` a predecessor among `unseen`, moving other families to other predecessors if need be."""
        wanted_by: dict[int, tuple[int, int | None]] = {}
        queue: list[tuple[int, int | None]] = [(family, None)]
        for seeker, held in queue:
            for leader in _members(self.leaders[seeker] & unseen):
                self.steps += 1
                wanted_by[leader] = seeker, held
                if leader not in matching:
                    freed: int | None = leader
                    while freed is not None:
                        matching[freed], freed = wanted_by[freed]
                    return True
                queue.append((matching[leader], leader))
            unseen &= ~self.leaders[seeker]
        return False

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


def _bits(flags: NDArray[np.bool_]) -> int:
    return sum(1 << int(index) for index in np.flatnonzero(flags))
