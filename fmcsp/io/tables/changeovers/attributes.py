"""Families that are combinations of attributes, such as colour and pack size."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fmcsp.errors import InputError, listed
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.shop import LineLayout
from fmcsp.io.tables.orders.jobs import JobList
from fmcsp.model.changeovers.rules import BLANK, MAX_ATTRIBUTES, ChangeoverRules, family_of, value_name
from fmcsp.model.names import key

FAMILY = "Family"
"""The attribute of a rule that names none, among rules that do."""
COMBINATION = "Combination"
"""In place of an attribute: the rule names whole families, and beats those by attribute."""


def attributes_of(texts: Iterable[str]) -> list[str]:
    """From what rules have under Attribute. There are none unless some rule names one."""
    texts = [text for text in dict.fromkeys(texts) if key(text) != key(COMBINATION)]
    spellings: dict[str, str] = {}
    for text in texts if any(texts) else ():
        spellings.setdefault(key(text or FAMILY), text or FAMILY)
    if len(spellings) > MAX_ATTRIBUTES:
        raise InputError(f"the changeovers name {len(spellings):,} attributes; the limit is {MAX_ATTRIBUTES}.")
    return list(spellings.values())


def with_families(found: JobList, names: Sequence[str], place: str, inquiry: Inquiry) -> JobList:
    """Each job's family becomes its combination of the attributes. `place` is where the jobs are listed."""
    columns = []
    for name in names:
        texts = {job.name: job.family for job in found.jobs} if key(name) == key(FAMILY) else found.attributes.get(name)
        if texts is None:
            inquiry.problems.append(
                f"{place}: changeovers depend on '{name}', but no column is headed so. Add it, or correct the rules."
            )
            continue
        if blank := [job for job, text in texts.items() if not text]:
            inquiry.notes.append(f"'{name}' is blank for {listed(blank)}. That counts as a value, {BLANK}.")
        spellings: dict[str, str] = {}
        columns.append({job: spellings.setdefault(key(value_name(text)), text) for job, text in texts.items()})
    inquiry.refuse_problems()
    jobs = tuple(replace(job, family=family_of(column[job.name] for column in columns)) for job in found.jobs)
    places: dict[str, str] = {}
    for job in jobs:
        places.setdefault(job.family, f"{place}, job '{job.name}'")
    return replace(found, jobs=jobs, families=places)


def with_combine(
    rules: ChangeoverRules, families: Sequence[str], line: LineLayout, inquiry: Inquiry
) -> ChangeoverRules:
    """Asks how the times of several attributes count, if that makes a difference for these families."""
    text = "Where several attributes change at once, how do their times count?"
    if "combine" not in inquiry.answers:
        if rules.combine or len(rules.by_attribute) < 2:
            return rules
        longest = replace(rules, combine="longest").table(families, line.machines, line.stages)
        total = replace(rules, combine="sum").table(families, line.machines, line.stages)
        if not len(differing := np.argwhere(longest.times < total.times)):
            return rules
        before, after, machine = cell = tuple(differing[0])
        text += (
            f" On '{line.machines[machine]}', the changeover {total.pair_in_words(before, after)} would take "
            f"{longest.times[cell]:g} or {total.times[cell]:g} minutes."
        )
    choices = {"longest": "The longest: they are done at the same time", "sum": "The sum: one follows the other"}
    return replace(rules, combine="sum" if inquiry.ask(text, "combine", choices, ()) == "sum" else "longest")
