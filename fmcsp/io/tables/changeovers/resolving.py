"""From the rules in a planner's tables to a time for each pair and machine, and to the rules worth keeping."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, islice

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import did_you_mean, listed, located
from fmcsp.io.tables.changeovers import attributes
from fmcsp.io.tables.changeovers.rules import ANY_WORDS, Rules
from fmcsp.io.tables.columns.headings import START_WORDS, words
from fmcsp.io.tables.inquiry import MAX_PROBLEMS, Inquiry
from fmcsp.io.tables.machines.shop import LineLayout
from fmcsp.io.tables.misspellings import digits, refuse_slips
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.changeovers.rule_table import HIGHER, LOWER, NO_RULE, Rule, RuleTable, Verdict, decide, machines_meant
from fmcsp.model.changeovers.rules import MAX_RULES, ChangeoverRules, as_table, value_name
from fmcsp.model.instance import check_size
from fmcsp.model.names import WILDCARD, fits, key

_RELATIONS = {
    **dict.fromkeys((LOWER, "smaller", "narrower", "thinner", "decrease"), LOWER),
    **dict.fromkeys((HIGHER, "larger", "bigger", "wider", "thicker", "increase"), HIGHER),
    **dict.fromkeys(("other", "another", "different"), WILDCARD),
}
_COMPARISON = re.compile(rf"(?:to |from )?(?:a |any )?({'|'.join(_RELATIONS)})(?: \w+)?")
_UNCLEAR_COMPARISON = re.compile(r"[<>≤≥].*|(?:to |from )?(?:a |any )?(?:lighter|darker)(?: \w+)?")


@dataclass(frozen=True)
class _Gathered:
    """The rules that have a time, of all tables together."""

    rules: RuleTable
    sources: Sequence[Rules]
    numbers: NDArray[np.intp]
    """Each rule's place among those of the sources."""
    named: Counter[str]
    """How often each name stands under From or To, with a time or without."""
    names_start: bool

    def place(self, rule: int) -> str:
        number = int(self.numbers[rule])
        for rules in self.sources:
            if number < len(rules.times):
                break
            number -= len(rules.times)
        return rules.table.sheet.at(*rules.positions[number])


def by_family(
    sources: Sequence[Rules], line: LineLayout, needed: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    """`needed` holds the families in use, each with the cell that names it."""
    place, unmentioned = sources[0].table.sheet.place, _unmentioned(sources, line, inquiry)
    given = _gather(sources, line, needed)
    families = _families(given, needed)
    with located(place):
        check_size(0, len(families), len(line.machines))
        verdict = decide(given.rules, families, line.machines, line.stages)
    _report_disputes(given, verdict, families, len(needed), line, inquiry)
    implied = [Rule(machine, WILDCARD, WILDCARD, 0) for machine in unmentioned]
    if not given.names_start:
        unset = (verdict.longest[START] == NO_RULE).all(axis=0)
        verdict.times[START][:, unset] = 0
        free = [WILDCARD] if unset.all() else list(compress(line.machines, unset))
        implied += [Rule(machine, None, WILDCARD, 0) for machine in free]
        outcome = "the first family needs no setup" if unset.all() else "the rules from * hold for the first family"
        inquiry.notes.append(f"No changeover is given from 'Start', so {outcome}.")
    verdict.times[:, :, [line.machines.index(machine) for machine in unmentioned]] = 0

    rules, known = given.rules, set(map(key, families))
    wild = {name for name in {*rules.before, *rules.after} if name and key(name) not in known}
    same = (
        time
        for one, other, time in zip(rules.before, rules.after, rules.times, strict=True)
        if one == other and one not in wild
    )
    if any(0 < time < np.inf for time in same):
        inquiry.notes.append("Times from a family to itself were left out: its jobs follow without a changeover.")
    if idle := families[len(needed) :]:
        inquiry.notes.append(f"Families with changeovers but no jobs: {listed(idle)}.")
    if unused := [name for name in sorted(wild) if not any(fits(family, name) for family in families)]:
        inquiry.notes.append(f"{place}: no family fits {listed(unused)}.")
    if not wild:
        return as_table(families, verdict.times), None
    refuse_slips(given.named, needed, place, inquiry)
    # A rule between two named families tells nothing about a new one.
    general = (rule for rule in rules if rule.before in wild or rule.after in wild)
    kept = ChangeoverRules(RuleTable.of(islice(chain(general, implied), MAX_RULES + 1)))
    return as_table(families, verdict.times), _within_limit(kept, inquiry)


def by_attribute(
    sources: Sequence[Rules], line: LineLayout, needed: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    """As `by_family`, where each family is a combination of the attributes that the rules name."""
    _unmentioned(sources, line, inquiry)
    place, names = sources[0].table.sheet.place, attributes.attributes_of(each.attribute for each in sources)
    whole = _gather([each for each in sources if key(each.attribute) == key(attributes.COMBINATION)], line, needed)
    families = _families(whole, needed)
    rules = ChangeoverRules(whole.rules, dict.fromkeys(names, RuleTable()))
    with located(place):
        check_size(0, len(families), len(line.machines))
        verdict = decide(whole.rules, families, line.machines, line.stages)
    _report_disputes(whole, verdict, families, len(needed), line, inquiry)
    described = [(rules.values_of(family), needed.get(family, place)) for family in families]
    for family, (values, cell) in zip(families, described, strict=True):
        if not values:
            inquiry.problems.append(f"{cell}: '{family}' is not a family here. Write it as {' / '.join(names)}.")
    tables = {}
    for position, name in enumerate(names):
        cells = {key(values[position]): (values[position], cell) for values, cell in described[::-1] if values}
        own = [each for each in sources if key(each.attribute or attributes.FAMILY) == key(name)]
        tables[name] = _of_attribute(name, own, line, dict(reversed(cells.values())), inquiry)
    inquiry.refuse_problems()
    inquiry.notes.append(
        f"A family is a combination of {listed(names)}. The first setup takes no time, unless a rule is from 'Start'."
    )
    rules = attributes.with_combine(replace(rules, by_attribute=tables), families, line, inquiry)
    # The table holds what is said of single pairs, and may be edited.
    general = RuleTable.of(rule for rule in whole.rules if WILDCARD in f"{rule.before}{rule.after}")
    return rules.table(families, line.machines, line.stages), _within_limit(replace(rules, by_family=general), inquiry)


def _of_attribute(
    name: str, sources: Sequence[Rules], line: LineLayout, values: Mapping[str, str], inquiry: Inquiry
) -> RuleTable:
    sources = [
        replace(each, before=list(map(value_name, each.before)), after=list(map(value_name, each.after)))
        for each in sources
    ]
    given, place = _gather(sources, line, values, ordered=True), sources[0].table.sheet.place
    for source in sources:
        inquiry.problems += [
            f"{source.table.sheet.at(*source.positions[number])}: the rule has no time. Give one, or 0."
            for number in np.flatnonzero(np.isnan(source.times) & (source.table.kind == "rules")).tolist()
            if key(source.before[number]) != key(source.after[number]) or WILDCARD in source.after[number]
        ]
    with located(f"{place}: {name}"):
        verdict = decide(given.rules, list(values), line.machines, line.stages)
    _report_disputes(given, verdict, list(values), len(values), line, inquiry)
    refuse_slips(given.named, values, place, inquiry)
    if unused := [text for text in given.named if not any(fits(value, text) for value in values)]:
        inquiry.notes.append(f"{place}: no job has {listed(unused)} under '{name}'.")
    inquiry.problems += [
        f"{place}: '{text}' is no value of '{name}'. Name a value or, where the values are numbers, write "
        f"'{LOWER}' or '{HIGHER}' under To."
        for text in unused
        if _UNCLEAR_COMPARISON.fullmatch(key(text))
    ]
    return RuleTable.of([*given.rules, *_for_uncovered(name, given, verdict, list(values), line, inquiry)])


def _for_uncovered(
    name: str, given: _Gathered, verdict: Verdict, values: Sequence[str], line: LineLayout, inquiry: Inquiry
) -> list[Rule]:
    """Where a machine has times for some changes, another may have been forgotten. A rule for 'lower' is complete."""
    covered, times = verdict.longest[:START] != NO_RULE, verdict.times[:START]
    is_change = ~np.eye(len(values), dtype=bool)[..., None]
    gaps = ~covered & is_change & (covered & is_change).any(axis=(0, 1))
    if inquiry.problems or not gaps.any() or {LOWER, HIGHER} & {*given.rules.after, *given.rules.before}:
        return []
    before, after, machine = np.argwhere(gaps)[0]
    text = (
        f"{given.sources[0].table.sheet.place}: on '{line.machines[machine]}', no rule covers the change of '{name}' "
        f"from '{values[before]}' to '{values[after]}'. How long does such a change take?"
    )
    choices = {"zero": "No time", "longest": "As long as the longest that has a rule"}
    if inquiry.ask(text, "uncovered_changes", choices, ()) == "zero":
        return []
    longest = np.where(np.isfinite(times) & is_change, times, 0).max(axis=(0, 1))
    return [
        Rule(line.machines[at], WILDCARD, WILDCARD, longest[at].item()) for at in np.flatnonzero(gaps.any(axis=(0, 1)))
    ]


def _gather(sources: Sequence[Rules], line: LineLayout, values: Collection[str], ordered: bool = False) -> _Gathered:
    """Words such as 'any' become the model's own, unless one of the `values` is called so."""
    machines = list(chain.from_iterable(source.machines for source in sources))
    before = list(chain.from_iterable(source.before for source in sources))
    after = list(chain.from_iterable(source.after for source in sources))
    times = np.concatenate([[], *(source.times for source in sources)]).round(9)
    named, spellings = Counter(chain(before, after)), {key(value): value for value in values}
    meanings: dict[str, str | None] = {}
    for name in list(named):
        comparison = _COMPARISON.fullmatch(key(name)) if ordered else None
        if key(name) in spellings or not (comparison or key(name) in {*ANY_WORDS, *START_WORDS, ""}):
            meanings[name] = spellings.setdefault(key(name), name)
        else:
            plain = None if key(name) in START_WORDS else name and WILDCARD
            meanings[name] = _RELATIONS[comparison[1]] if comparison else plain
            del named[name]
    scopes = {name: _scopes(name, line) for name in set(machines)}
    usable = {name for name, meaning in meanings.items() if meaning}
    holds = (times >= 0) & np.fromiter(map(bool, before), bool) & np.fromiter(map(usable.__contains__, after), bool)
    own = list(map(scopes.__getitem__, machines))
    numbers = np.repeat(np.arange(len(times)), holds * np.fromiter(map(len, own), int))
    sides = (
        np.array(list(map(meanings.__getitem__, side)), dtype=object)[numbers].tolist() for side in (before, after)
    )
    meant = list(chain.from_iterable(compress(own, holds.tolist())))
    rules = RuleTable(meant, next(sides), next(sides), times[numbers].tolist())
    return _Gathered(rules, sources, numbers, named, None in meanings.values())


def _scopes(name: str, line: LineLayout) -> Sequence[str]:
    """What stands for the machines that `name` means; nothing where it means none."""
    if machines_meant(name, line.machines, line.stages):
        return [name]
    return line.copies.get(key(name), [WILDCARD] * (key(name) in ANY_WORDS))


def _families(given: _Gathered, needed: Collection[str]) -> list[str]:
    """Those in use, then those that only the rules name. Where a family is called 'M8*20', a * is just a letter."""
    spellings, literal = {key(name): name for name in needed}, any(WILDCARD in name for name in needed)
    for name in given.named:
        if literal or WILDCARD not in name:
            spellings.setdefault(key(name), name)
    return list(spellings.values())


def _unmentioned(sources: Sequence[Rules], line: LineLayout, inquiry: Inquiry) -> list[str]:
    """The machines that no rule means. A rule that means no machine is refused if it may be misspelt."""
    mentioned: set[str] = set()
    for rules in sources:
        names = [name for name in dict.fromkeys(rules.machines) if name]
        for name in names:
            scopes = _scopes(name, line)
            mentioned.update(*(machines_meant(scope, line.machines, line.stages) for scope in scopes))
            if not scopes:
                place = f"{rules.table.sheet.place}, row {rules.positions[rules.machines.index(name)][0]}"
                near = did_you_mean(name, [each for each in line.names if digits(each) == digits(name)], 0.65)
                alike = (each for each in line.names if words(each) == words(name))
                near = near or next((f" Did you mean '{each}'?" for each in alike), "")
                if near or not any(_scopes(each, line) for each in names):
                    inquiry.problems.append(
                        f"{place}: '{name}' is not one of the machines, {listed(line.names)}.{near}"
                    )
                inquiry.notes.append(f"{place}: no job uses '{name}', so its changeovers were left out.")
    if others := [machine for machine in line.machines if machine not in mentioned]:
        inquiry.notes.append(f"No rule mentions {listed(others)}, so changeovers take no time there.")
    return others


def _report_disputes(
    given: _Gathered, verdict: Verdict, values: Sequence[str], needed: int, line: LineLayout, inquiry: Inquiry
) -> None:
    disputed = verdict.disputed
    disputed[needed:START] = disputed[:, needed:] = False
    messages: dict[tuple[int, int], str] = {}
    for cell in map(tuple, np.argwhere(disputed)[:MAX_PROBLEMS]):
        first, other = sorted((verdict.shortest[cell], verdict.longest[cell]))
        source = "the start" if cell[0] == len(values) else f"'{values[cell[0]]}'"
        messages.setdefault(
            (first, other),
            f"{given.place(other)}: this and {given.place(first)} are equally specific, but disagree from {source} "
            f"to '{values[cell[1]]}' on '{line.machines[cell[2]]}'. Remove one, or add a rule for it.",
        )
    inquiry.problems += messages.values()


def _within_limit(rules: ChangeoverRules, inquiry: Inquiry) -> ChangeoverRules | None:
    if sum(map(len, [rules.by_family, *rules.by_attribute.values()])) <= MAX_RULES:
        return rules
    inquiry.notes.append(f"There are over {MAX_RULES:,} rules, so they are not kept for new families.")
    return None
