"""The rules that a changeover table was made from. They are kept to give a new family its times."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import located
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.changeovers.rule_table import NO_RULE, RuleTable, decide
from fmcsp.model.machine import Stage
from fmcsp.model.names import key

SEPARATOR, BLANK = " / ", "(blank)"
MAX_ATTRIBUTES, MAX_RULES = 20, 50_000
Combine = Literal["longest", "sum"]


def value_name(text: str) -> str:
    """An attribute's value as it stands in a family's name."""
    return "/".join(part.strip() for part in text.split("/")) or BLANK


def family_of(values: Iterable[str]) -> str:
    return SEPARATOR.join(map(value_name, values))


@dataclass(frozen=True)
class ChangeoverRules:
    """With attributes, a family's name is its value of each, in order: "Egg / 250"."""

    by_family: RuleTable = field(default_factory=RuleTable)
    """Where one of these holds, the attributes do not count."""
    by_attribute: Mapping[str, RuleTable] = field(default_factory=dict)
    combine: Combine | None = None
    """How the times count where several attributes change. None leaves such a time unknown."""

    def values_of(self, family: str) -> list[str] | None:
        """None for a name that does not give one for each attribute."""
        values = family.split(SEPARATOR if SEPARATOR in family or len(self.by_attribute) == 1 else "/")
        return list(map(value_name, values)) if len(values) == len(self.by_attribute) else None

    def table(self, families: Sequence[str], machines: Sequence[str], stages: Sequence[Stage]) -> Changeovers:
        """A time that the rules leave open, or disagree on, is unknown."""
        verdict = decide(self.by_family, families, machines, stages)
        times = verdict.times
        if self.by_attribute:
            times = np.where(verdict.longest == NO_RULE, self._combined(families, machines, stages), times)
        return as_table(families, times)

    def completing(
        self, known: Changeovers, families: Iterable[str], machines: Sequence[str], stages: Sequence[Stage]
    ) -> Changeovers:
        """`known`, which may have been edited, with the changeovers of those `families` that it lacks."""
        table = self.table(list(dict.fromkeys([*known.families, *families])), machines, stages)
        old = range(len(known.families))
        cells = np.ix_([*old, START], old)
        table.times[cells], table.forbidden[cells] = known.times, known.forbidden
        return table

    def _combined(
        self, families: Sequence[str], machines: Sequence[str], stages: Sequence[Stage]
    ) -> NDArray[np.float64]:
        described = {row: found for row, family in enumerate(families) if (found := self.values_of(family))}
        longest, total = np.zeros((2, len(described) + 1, len(described), len(machines)))
        for place, (attribute, rules) in enumerate(self.by_attribute.items()):
            values = {key(each[place]): each[place] for each in described.values()}
            with located(attribute):
                verdict = decide(rules, list(values.values()), machines, stages)
            own = np.where(verdict.longest == NO_RULE, 0, verdict.times)
            # Nothing changes before the first family, so only a rule that names the start holds there.
            from_start = np.array([*(before is None for before in rules.before), False])
            own[START][~from_start[verdict.longest[START]]] = 0
            numbers = {value: number for number, value in enumerate(values)}
            rows = [numbers[key(each[place])] for each in described.values()]
            spread = own[np.ix_([*rows, START], rows)]
            longest, total = np.maximum(longest, spread), total + spread
        combined = {"longest": longest, "sum": total, None: np.where(longest == total, total, np.nan)}[self.combine]
        times = np.full((len(families) + 1, len(families), len(machines)), np.nan)
        times[np.ix_([*described, START], list(described))] = combined.round(9)
        return times


def as_table(families: Sequence[str], times: NDArray[np.float64]) -> Changeovers:
    """An infinite time on any machine forbids the pair."""
    times[np.diag_indices(len(families))] = 0
    forbidden = np.asarray(np.isinf(times).any(axis=2))
    times[forbidden] = 0
    return Changeovers(tuple(families), times, forbidden)
