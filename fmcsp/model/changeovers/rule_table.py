"""A list of changeover rules, and which of them holds for each change on a machine: the most specific."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError
from fmcsp.model.machine import Stage
from fmcsp.model.names import WILDCARD, fits, key

LOWER, HIGHER = "lower", "higher"
NO_RULE = -1
MAX_PATTERNS = 500
_NAMED, _PARTLY_NAMED, _FROM_START = 2, 1, 16
"""What a cell adds to its rule's rank. A rule from the start beats every rule from a wildcard."""
_NARROWER = 2**-11
"""Added for each other pattern that covers all that a pattern does. Only a tie is settled by it."""
_NUMBER = re.compile(r"(\D*?)((?:(?<!\w)-)?\d+(?:[.,]\d+)?)(\D*)")

Numbers = NDArray[np.intp]


class Rule(NamedTuple):
    machine: str
    """Or a stage. Here, in `before` and in `after`, * stands for any text."""
    before: str | None
    """None is the start."""
    after: str
    """Or LOWER or HIGHER, than the value before."""
    time: float
    """Infinite where it forbids the change."""


@dataclass(frozen=True)
class RuleTable:
    """Rules by column, since a matrix can make millions."""

    machines: Sequence[str] = ()
    before: Sequence[str | None] = ()
    after: Sequence[str] = ()
    times: Sequence[float] = ()

    @classmethod
    def of(cls, rules: Iterable[Rule]) -> "RuleTable":
        return cls(*zip(*rules, strict=True))

    def __iter__(self) -> Iterator[Rule]:
        return map(Rule, self.machines, self.before, self.after, self.times)

    def __len__(self) -> int:
        return len(self.times)


class Verdict(NamedTuple):
    """Two rules' numbers for each `[before, after, machine]`: of the most specific, the shortest and the longest."""

    shortest: NDArray[np.int32]
    longest: NDArray[np.int32]
    times: NDArray[np.float64]
    """NaN where no rule holds, or the two differ."""

    @property
    def disputed(self) -> NDArray[np.bool_]:
        return np.isnan(self.times) & (self.longest != NO_RULE)


def machines_meant(name: str, machines: Sequence[str], stages: Sequence[Stage]) -> list[str]:
    """A machine's own name comes first, then a stage's, then a pattern for either."""
    if own := [machine for machine in machines if key(machine) == key(name)]:
        return own
    named = [stage for stage in stages if key(stage.name) == key(name)]
    staged = {machine for stage in named or stages if fits(stage.name, name) for machine in stage.machines}
    return [machine for machine in machines if machine in staged or (not named and fits(machine, name))]


def decide(rules: RuleTable, values: Sequence[str], machines: Sequence[str], stages: Sequence[Stage]) -> Verdict:
    """For the changes among `values`, which are families or an attribute's values. The last row is the start."""
    sides = _Sides([*dict.fromkeys(rules.before), *dict.fromkeys(rules.after)], values)
    before, after, times = sides.codes(rules.before), sides.codes(rules.after), np.array(rules.times, dtype=float)
    names = {name: code for code, name in enumerate(dict.fromkeys(rules.machines))}
    scopes = np.array([names[name] for name in rules.machines], dtype=np.intp)
    meant = [set(machines_meant(name, machines, stages)) for name in names]
    specific = np.array([name != WILDCARD for name in names], dtype=bool)[scopes]
    ranks = sides.ranks[before] + sides.ranks[after] + _NAMED * specific
    changes = before * len(sides.ranks) + after
    shortest, longest = np.full((2, len(values) + 1, len(values), len(machines)), NO_RULE, dtype=np.int32)
    first_with: dict[bytes, int] = {}
    for column, machine in enumerate(machines):
        covering = np.array([machine in each for each in meant], dtype=bool)[scopes]
        own = np.array([key(name) == key(machine) for name in names], dtype=bool)[scopes]
        # A stage counts as much as a machine, but yields to the machine's own rule for the same change.
        shared = np.flatnonzero(covering & specific & ~own)
        covering[shared[np.isin(changes[shared], changes[own])]] = False
        chosen, alike = np.flatnonzero(covering), first_with.setdefault(np.packbits(covering).tobytes(), column)
        for found, sign in ((shortest, -1), (longest, 1)):
            if alike != column:
                found[:, :, column] = found[:, :, alike]
                continue
            order = chosen[np.lexsort((sign * times[chosen], ranks[chosen]))]
            found[:, :, column] = np.append(order, NO_RULE)[sides.last_to_cover(before[order], after[order])]
    itself = np.diag_indices(len(values))
    shortest[itself] = longest[itself] = NO_RULE
    times = np.append(times, np.nan)
    return Verdict(shortest, longest, np.where(times[shortest] == times[longest], times[longest], np.nan))


class _Sides:
    """The texts under From and To, numbered: first the values, then the start, then all that may cover several."""

    def __init__(self, texts: Sequence[str | None], values: Sequence[str]) -> None:
        self._start = len(values)
        numbers: dict[str | None, int] = {key(value): row for row, value in enumerate(values)} | {None: self._start}
        others = [text for text in dict.fromkeys(key(text) for text in texts if text) if text not in numbers]
        numbers |= {text: row for row, text in enumerate(others, self._start + 1)}
        self._codes = {text: numbers[text and key(text)] for text in texts}
        patterns = [text for text in others if WILDCARD in text and text != WILDCARD]
        if len(patterns) > MAX_PATTERNS:
            raise InputError(f"over {MAX_PATTERNS} names have a * in them, the limit. Join some, or spell them out.")
        ranks = {WILDCARD: 0.0, LOWER: _PARTLY_NAMED, HIGHER: _PARTLY_NAMED}
        ranks |= {text: _PARTLY_NAMED + _NARROWER * (sum(fits(text, by) for by in patterns) - 1) for text in patterns}
        self.ranks = np.array([*[_NAMED] * len(values), _FROM_START, *(ranks.get(text, _NAMED) for text in others)])
        self._covers = np.eye(len(self.ranks), len(values) + 1, dtype=bool)
        for text in ranks.keys() & others:
            self._covers[numbers[text]] = [*(fits(value, text) for value in values), text == WILDCARD]
        self._signs = np.array([0] * (self._start + 1) + [{LOWER: -1, HIGHER: 1}.get(text, 0) for text in others])
        if self._signs.any():
            sizes = np.array(_sizes(values))
            self._rise = np.sign(sizes - np.append(sizes, np.nan)[:, None])
            self._covers[self._signs != 0, :-1] = True

    def codes(self, texts: Sequence[str | None]) -> Numbers:
        return np.array([self._codes[text] for text in texts], dtype=np.intp)

    def last_to_cover(self, before: Numbers, after: Numbers) -> NDArray[np.int32]:
        """For each change, the position of the last of these rules that covers it."""
        last = np.full((self._start + 1, self._start), NO_RULE, dtype=np.int32)
        single = (before <= self._start) & (after < self._start)
        np.maximum.at(last, (before[single], after[single]), np.flatnonzero(single))
        # The others are taken a text under From at a time, since a few hundred patterns make very many rules.
        wide = np.flatnonzero(~single).astype(np.int32)
        signs = np.where(self._signs[after[wide]], self._signs[after[wide]], -self._signs[before[wide]])
        groups = before[wide] * 3 + signs
        order = np.argsort(groups, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if wide.size else ():
            rules, sign = wide[group], signs[group[0]]
            rows = self._covers[before[rules[0]]]
            latest = np.where(self._covers[after[rules], :-1], rules[:, None], NO_RULE).max(axis=0)
            last[rows] = np.maximum(last[rows], np.where(self._rise[rows] == sign, latest, NO_RULE) if sign else latest)
        return last


def _sizes(values: Sequence[str]) -> list[float]:
    """Each has one number, and the same words around it: '500 ml' is not more than '1 l'."""
    found = [_NUMBER.fullmatch(key(value)) for value in values]
    for value, match in zip(values, found, strict=True):
        if not (match and found[0] and (match[1] + match[3]).split() == (found[0][1] + found[0][3]).split()):
            other = f" than '{values[0]}'" if match else ""
            raise InputError(
                f"it cannot be told whether '{value}' is lower or higher{other}. Give the values as numbers in one "
                "unit, or name them in the rules."
            )
    return [float(match[2].replace(",", ".")) for match in found if match]
