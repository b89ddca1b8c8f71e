"""From rules to a time for each pair and machine: the most specific rule wins."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import did_you_mean, listed, located
from fmcsp.io.tables.headings import START_WORDS, words
from fmcsp.io.tables.inquiry import MAX_PROBLEMS, Inquiry
from fmcsp.io.tables.rules import ANY, Rules
from fmcsp.io.tables.sheet import key
from fmcsp.model.changeovers import START, Changeovers
from fmcsp.model.instance import check_size

_WILD, _UNKNOWN = -2, -3
_ANY_WORDS = (ANY, "any", "all")
_START_RANK = 3
"""A rule that says Start beats every rule whose From is a wildcard."""


@dataclass(frozen=True)
class _Indexed:
    """All rules together. The rows of `axes` are before, after and machine, as in Changeovers.times."""

    sources: Sequence[Rules]
    numbers: NDArray[np.intp]
    axes: NDArray[np.intp]
    times: NDArray[np.float64]

    @property
    def ranks(self) -> NDArray[np.intp]:
        return (self.axes != _WILD).sum(axis=0) + _START_RANK * (self.axes[0] == START)

    def place(self, rule: int) -> str:
        number = int(self.numbers[rule])
        for rules in self.sources:
            if number < len(rules.times):
                break
            number -= len(rules.times)
        return rules.table.sheet.at(*rules.positions[number])


def resolve(
    sources: Sequence[Rules], machines: Sequence[str], needed: Mapping[str, str], inquiry: Inquiry
) -> Changeovers:
    """`needed` holds the families in use, each with the cell that names it."""
    named = Counter[str]()
    for source in sources:
        named.update(source.before)
        named.update(source.after)
    spellings = {key(name): name for name in needed}
    special = {**dict.fromkeys(_ANY_WORDS, _WILD), **dict.fromkeys(START_WORDS, START), "": _UNKNOWN}
    for name in named:
        if key(name) not in special:
            spellings.setdefault(key(name), name)
    families = list(spellings.values())
    with located(sources[0].table.sheet.place):
        check_size(0, len(families), len(machines))
    rules = _indexed(sources, special | {name: row for row, name in enumerate(spellings)}, machines, inquiry)
    table = Changeovers.filled(families, len(machines), np.nan)
    _apply(rules, table, machines, len(needed), inquiry)

    before, after, _ = rules.axes
    if not any(key(name) in START_WORDS and key(name) not in spellings for name in named):
        if np.isnan(table.times[START]).all():
            table.times[START] = 0
            inquiry.notes.append("No changeover is given from 'Start', so the first family needs no setup.")
        else:
            inquiry.notes.append("No changeover is given from 'Start', so the rules from * hold for the first family.")
    if ((before == after) & (before >= 0) & (rules.times > 0) & np.isfinite(rules.times)).any():
        inquiry.notes.append("Times from a family to itself were left out: its jobs follow without a changeover.")
    if idle := families[len(needed) :]:
        inquiry.notes.append(f"Families with changeovers but no jobs: {listed(idle)}.")
    if (rules.axes[:2] == _WILD).any():
        _refuse_slips(named, needed, idle, sources[0].table.sheet.place, inquiry)
    return table


def _indexed(
    sources: Sequence[Rules], families: Mapping[str, int], machines: Sequence[str], inquiry: Inquiry
) -> _Indexed:
    line = dict.fromkeys(_ANY_WORDS, _WILD) | {key(name): index for index, name in enumerate(machines)}
    blocks = []
    for rules in sources:
        for name in dict.fromkeys(rules.machines):
            if name and key(name) not in line:
                place = f"{rules.table.sheet.place}, row {rules.positions[rules.machines.index(name)][0]}"
                near = did_you_mean(name, [each for each in machines if _digits(each) == _digits(name)], 0.65)
                if near or not any(key(each) in line for each in set(rules.machines)):
                    inquiry.problems.append(f"{place}: '{name}' is not one of the machines, {listed(machines)}.{near}")
                inquiry.notes.append(f"{place}: no job uses '{name}', so its changeovers were left out.")
        lists = ((rules.before, families), (rules.after, families), (rules.machines, line))
        blocks.append(np.array([_indices(names, known) for names, known in lists], dtype=np.intp))
    axes, times = np.hstack(blocks), np.concatenate([rules.times for rules in sources])
    usable = ~np.isnan(times) & (axes != _UNKNOWN).all(axis=0) & (axes[1] != START)
    return _Indexed(sources, np.flatnonzero(usable), axes[:, usable], times[usable].round(9))


def _indices(names: Sequence[str], known: Mapping[str, int]) -> list[int]:
    index = {name: known.get(key(name), _UNKNOWN) for name in set(names)}
    return [index[name] for name in names]


def _apply(rules: _Indexed, table: Changeovers, machines: Sequence[str], needed: int, inquiry: Inquiry) -> None:
    ranks, times = rules.ranks, table.times
    patterns = np.array([4, 2, 1]) @ (rules.axes == _WILD)
    disputed = np.zeros(times.shape, dtype=bool)
    for rank in np.unique(ranks):
        lowest, highest = np.full(times.shape, np.nan), np.full(times.shape, np.nan)
        for pattern in np.unique(patterns[ranks == rank]):
            # Rules with wildcards in the same places fill a table that is flat there, and that is then broadcast.
            chosen = (ranks == rank) & (patterns == pattern)
            axes = rules.axes[:, chosen]
            shape = np.where(axes[:, 0] == _WILD, 1, times.shape)
            for bound, combine in ((lowest, np.fmin), (highest, np.fmax)):
                flat = np.full(shape, np.nan)
                combine.at(flat, tuple(np.where(axes == _WILD, 0, axes)), rules.times[chosen])
                combine(bound, flat, out=bound)
        covered = ~np.isnan(lowest)
        times[covered], disputed[covered] = lowest[covered], (lowest != highest)[covered]
    itself = np.diag_indices(len(table.families))
    times[itself], disputed[itself] = 0, False
    times[disputed] = np.nan
    table.forbidden[:] = np.isinf(times).any(axis=2)
    times[table.forbidden] = 0
    disputed[needed:START] = disputed[:, needed:] = False
    _report_disputes(rules, table, machines, np.argwhere(disputed)[:MAX_PROBLEMS], inquiry)


def _report_disputes(
    rules: _Indexed, table: Changeovers, machines: Sequence[str], disputes: NDArray[np.intp], inquiry: Inquiry
) -> None:
    ranks, reported = rules.ranks, set()
    for before, after, machine in disputes:
        wanted = np.array([[START if before == len(table.families) else before], [after], [machine]])
        matching = np.flatnonzero(((rules.axes == wanted) | (rules.axes == _WILD)).all(axis=0))
        first, *others = matching[ranks[matching] == ranks[matching].max()]
        other = next(each for each in others if rules.times[each] != rules.times[first])
        if (first, other) not in reported:
            reported.add((first, other))
            inquiry.problems.append(
                f"{rules.place(other)}: this and {rules.place(first)} are equally specific, but disagree "
                f"{table.pair_in_words(before, after)} on '{machines[machine]}'. Remove one, or add a rule for it."
            )


def _refuse_slips(
    named: Counter[str], needed: Mapping[str, str], idle: Sequence[str], place: str, inquiry: Inquiry
) -> None:
    """A wildcard would quietly stand in for the rule that a misspelt name misses."""
    keys = {key(name) for name in named}
    for family, cell in needed.items():
        if key(family) not in keys and (meant := next((each for each in named if _is_slip(family, each)), None)):
            inquiry.problems.append(
                f"{cell}: no changeover names '{family}'. Did you mean '{meant}'? If not, name it in a rule of its own."
            )
    for family in idle:
        meant = next((each for each in needed if key(each) in keys and _is_slip(family, each)), None)
        if meant and named[family] == 1:
            inquiry.problems.append(
                f"{place}: one rule names '{family}', which has no jobs. Did you mean '{meant}'? If not, remove it."
            )


def _digits(name: str) -> list[str]:
    return re.findall(r"\d+", name)


def _is_slip(one: str, other: str) -> bool:
    """Whether two names differ only in accents or punctuation, or by one letter of a long word."""
    if abs(len(one) - len(other)) > 2 or _digits(one) != _digits(other):
        return False
    first, second = words(one), words(other)
    if first and "".join(first) == "".join(second):
        return True
    differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    if len(first) != len(second) or len(differing) != 1 or max(map(len, differing[0])) < 5:
        return False
    shortened = [{word, *(word[:index] + word[index + 1 :] for index in range(len(word)))} for word in differing[0]]
    return bool(shortened[0] & shortened[1])
