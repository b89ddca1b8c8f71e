"""New changeovers for a line that is kept. Whatever they do not mention stays as it was."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import listed
from fmcsp.io.tables.carry_over import keeping
from fmcsp.io.tables.carry_over.kept_tables import former_names
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.changeovers import attributes, resolving
from fmcsp.io.tables.changeovers.rules import ANY_WORDS, Rules, attributes_named, read_rules
from fmcsp.io.tables.columns.headings import START_WORDS
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.shop import LineLayout
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.changeovers.rule_table import RuleTable, machines_meant
from fmcsp.model.changeovers.rules import ChangeoverRules, family_of
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.names import WILDCARD, key

_OF_TABLES_ALONE = ("No rule mentions", "No changeover is given from", "A family is a combination")


def read(
    keep: Instance, tables: Sequence[Table], needed: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    """`needed` holds the families in use, each with the cell that names it."""
    line, former = LineLayout(keep.machines, keep.stages), former_names(keep)
    if not (given := read_rules(tables, list(dict.fromkeys([*line.names, *former.values()])), inquiry)):
        return keep.changeovers, keep.changeover_rules
    now = {key(old): name for name, old in former.items()}
    given = [replace(each, machines=[now.get(key(name), name) for name in each.machines]) for each in given]
    labels = listed(dict.fromkeys(table.label for table in tables))
    inquiry.notes.append(f"The line is that of '{keep.name}'. Its changeovers hold only where {labels} gives none.")
    # What the tables alone would imply, such as no time on another machine, does not hold here.
    aside = replace(inquiry, notes=[])
    if named := attributes.attributes_of(attributes_named(tables)):
        found = _by_attribute(keep, given, named, needed, aside)
    else:
        found = _by_family(keep, given, needed, aside)
    inquiry.notes += [note for note in aside.notes if not note.startswith(_OF_TABLES_ALONE)]
    return found


def _meant(name: str, keep: Instance) -> set[str]:
    return set(machines_meant(name, keep.machines, keep.stages) or keep.machines * (key(name) in ANY_WORDS))


def _unmentioned(keep: Instance, given: Sequence[Rules]) -> tuple[list[int], list[int]]:
    """The machines that no new rule means, and those of them that have changeovers."""
    mentioned = {machine for each in given for name in set(each.machines) for machine in _meant(name, keep)}
    others = [at for at, name in enumerate(keep.machines) if name not in mentioned]
    return others, [at for at in others if np.nansum(keep.changeovers.times[..., at])]


def _by_family(
    keep: Instance, given: Sequence[Rules], needed: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    new, rules = resolving.by_family(given, LineLayout(keep.machines, keep.stages), needed, inquiry)
    names_start = any(key(name) in START_WORDS for each in given for name in set(each.before))
    spellings = {key(family): family for family in keep.changeovers.families}
    named = set(map(key, new.families))
    families = [*new.families, *(each for each in keep.changeovers.families if key(each) not in named)]
    check_size(0, len(families), len(keep.machines))
    as_before = [spellings.get(key(family), family) for family in families]
    old, earlier = keep.changeovers, keep.changeover_rules
    if earlier:
        old = earlier.completing(old, as_before, keep.machines, keep.stages)
    new = rules.completing(new, families, keep.machines, keep.stages) if rules else new.among(families)
    old = old.among(as_before)

    # A machine that has no changeovers at all needs none for a new family.
    others, timed = _unmentioned(keep, given)
    new.times[..., others] = 0
    new.times[..., timed] = np.nan
    if not names_start:
        new.times[START][(new.times[START] == 0) & (old.times[START] > 0)] = np.nan
    is_open = np.isnan(new.times) & ~new.forbidden[..., None]
    # A ban holds for the whole line, so only times for the whole line lift it.
    new.forbidden[...] |= old.forbidden & (bool(others) | is_open.any(axis=2))
    new.times[np.isnan(new.times)] = old.times[np.isnan(new.times)]

    if not rules:
        return new, earlier
    if earlier and earlier.by_attribute:
        earlier = None  # The families are no longer combinations.
    keeps_start = earlier and not names_start and None in earlier.by_family.before
    implied = {keep.machines[at] for at in timed}
    stated = (rule for rule in rules.by_family if rule.machine not in implied and (rule.before or not keeps_start))
    return new, ChangeoverRules(_laid_over(earlier.by_family if earlier else RuleTable(), RuleTable.of(stated), keep))


def _laid_over(old: RuleTable, new: RuleTable, keep: Instance) -> RuleTable:
    """A new rule takes the place of an old one for the same change, on the machines that it means."""
    meant = {name: _meant(name, keep) for name in {*old.machines, *new.machines}}
    covered: dict[tuple[str | None, str], set[str]] = {}
    for rule in new:
        covered.setdefault((rule.before and key(rule.before), key(rule.after)), set()).update(meant[rule.machine])
    left = []
    for rule in old:
        taken = covered.get((rule.before and key(rule.before), key(rule.after)), set())
        rest = [name for name in keep.machines if name in meant[rule.machine] - taken]
        is_whole = len(rest) == len(meant[rule.machine]) or (rest and rule.machine == WILDCARD)
        left += [rule] if is_whole else [rule._replace(machine=name) for name in rest]
    return RuleTable.of([*left, *new])


def _by_attribute(
    keep: Instance, given: Sequence[Rules], named: Sequence[str], needed: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    """The new rules join the old ones, and a time that was edited stays unless they change it."""
    line, earlier = LineLayout(keep.machines, keep.stages), keep.changeover_rules
    if not (earlier and earlier.by_attribute):
        table, rules = resolving.by_attribute(given, line, needed, inquiry)
        if lost := [keep.machines[at] for at in _unmentioned(keep, given)[1]]:
            inquiry.problems.append(
                f"{given[0].table.sheet.place}: these rules go by {listed(named)}, so the changeovers by family on "
                f"{listed(lost)} cannot be kept. Add rules for them too."
            )
        return table, rules
    every = keeping.attributes_with(keep, named)
    rules = ChangeoverRules(earlier.by_family, dict.fromkeys(every, RuleTable()), earlier.combine)
    places = [list(map(key, every)).index(key(name)) for name in named]
    # As the new tables see them, families have only the attributes that they name.
    seen = {
        family_of(values[at] for at in places) if (values := rules.values_of(family)) else family: place
        for family, place in needed.items()
    }
    table, new = resolving.by_attribute(given, line, seen, inquiry)
    if not new:
        return table, None
    before, after = ({key(name): own for name, own in each.by_attribute.items()} for each in (earlier, new))
    joined = {
        name: _laid_over(before.get(key(name), RuleTable()), after.get(key(name), RuleTable()), keep) for name in every
    }
    rules = ChangeoverRules(_laid_over(earlier.by_family, new.by_family, keep), joined, new.combine or earlier.combine)
    families = list(needed)
    rules = attributes.with_combine(rules, families, line, inquiry)
    result, by_old_rules = (each.table(families, keep.machines, keep.stages) for each in (rules, earlier))
    _take_exceptions(result, keep.changeovers.among(families), by_old_rules, result.times == by_old_rules.times)
    if places == list(range(len(every))):
        by_new_rules = new.table(families, keep.machines, keep.stages)
        _take_exceptions(result, table.among(families), by_new_rules, np.ones_like(result.times, dtype=bool))
    return result, rules


def _take_exceptions(into: Changeovers, table: Changeovers, by_rules: Changeovers, where: NDArray[np.bool_]) -> None:
    """What a `table` says of single pairs, against its own rules."""
    differs = where & ~np.isnan(table.times) & (table.times != by_rules.times)
    into.times[differs] = table.times[differs]
    into.forbidden[...] |= table.forbidden & ~by_rules.forbidden
