"""An instance's changeovers as tables: its rules, and the pairs that those do not give."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fmcsp.errors import listed
from fmcsp.io.tables.changeovers.attributes import COMBINATION
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.changeovers.rule_table import Rule
from fmcsp.model.changeovers.rules import SEPARATOR, ChangeoverRules, family_of
from fmcsp.model.instance import Instance
from fmcsp.model.names import WILDCARD


def rules_to_write(instance: Instance) -> ChangeoverRules | None:
    """None also where some family is no combination of the attributes, so that every pair must be listed."""
    return None if _without_attributes(instance) else instance.changeover_rules


def loss(instance: Instance) -> str:
    """A warning, if a workbook would lack the instance's rules."""
    if not (families := _without_attributes(instance)) or not instance.changeover_rules:
        return ""
    return (
        f"The workbook has every changeover time, but not the rules for new families: {listed(families)} is not "
        f"written as {SEPARATOR.join(instance.changeover_rules.by_attribute)}. JSON keeps the rules."
    )


def _without_attributes(instance: Instance) -> list[str]:
    rules = instance.changeover_rules
    if not rules or not rules.by_attribute:
        return []
    return [family for family in instance.changeovers.families if family_of(rules.values_of(family) or ()) != family]


def rules_table(rules: ChangeoverRules) -> pd.DataFrame:
    groups = [(COMBINATION if rules.by_attribute else "", list(rules.by_family))]
    groups += [
        (name, list(table) or [Rule(WILDCARD, WILDCARD, WILDCARD, 0)]) for name, table in rules.by_attribute.items()
    ]
    rows = [
        (machine, attribute, before or "Start", after, "X" if math.isinf(time) else time)
        for attribute, own in groups
        for machine, before, after, time in own
    ]
    return pd.DataFrame(rows, columns=["Machine", "Attribute", "From", "To", "Time"])


def listed_pairs(instance: Instance) -> NDArray[np.bool_]:
    table = instance.changeovers
    needed = table.forbidden | ~np.isnan(table.times).all(axis=2)
    if rules := rules_to_write(instance):
        ruled = rules.table(table.families, instance.machines, instance.stages)
        same = np.isclose(table.times, ruled.times, rtol=0, atol=0, equal_nan=True).all(axis=2) | table.forbidden
        needed &= ~same | (table.forbidden != ruled.forbidden)
        # A family without jobs is known only by its rows.
        named = {*instance.families, *instance.set_up_for, *rules.by_family.before, *rules.by_family.after}
        needed[START] |= [family not in named for family in table.families]
    np.fill_diagonal(needed, False)
    return needed


def pairs_table(instance: Instance, headings: Sequence[str]) -> pd.DataFrame:
    """`headings` stand over the machines' times."""
    table, needed, rules = instance.changeovers, listed_pairs(instance), rules_to_write(instance)
    crosses, sources = ["X"] * len(instance.machines), (*table.families, "Start")
    rows = [
        (
            sources[before],
            table.families[after],
            *(crosses if table.forbidden[before, after] else table.times[before, after].tolist()),
        )
        for before in (START, *range(len(table.families)))
        for after in np.flatnonzero(needed[before])
    ]
    pairs = pd.DataFrame(rows, columns=["From", "To", *headings])
    if rules and rules.by_attribute:
        pairs["Attribute"] = COMBINATION
    return pairs
