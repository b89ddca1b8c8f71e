"""The `changeover_rules` of an instance. They have their own version, since the instance is whole without them."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field

from fmcsp.errors import InputError
from fmcsp.io.json.instance_shape import Time
from fmcsp.io.json.json_values import plain
from fmcsp.io.json.shapes import Flag, List, Shape, Text, check_format, read, unchecked_list
from fmcsp.model.changeovers.rule_table import Rule, RuleTable
from fmcsp.model.changeovers.rules import MAX_ATTRIBUTES, MAX_RULES, ChangeoverRules

FORMAT, VERSION = "fmcsp-changeover-rules", 1


class RuleShape(Shape):
    machine: Text
    attribute: Text | None = None
    before: Annotated[Text | None, Field(alias="from")]
    to: Text
    time: Time | None = None
    forbidden: Flag = False


class RulesShape(Shape):
    attributes: List[Text] = ()
    combine: Literal["longest", "sum"] | None = None
    rules: List[RuleShape]


def from_entry(entry: Any) -> ChangeoverRules:
    if len(unchecked_list(entry, "rules")) > MAX_RULES or len(unchecked_list(entry, "attributes")) > MAX_ATTRIBUTES:
        raise InputError(f"the limits are {MAX_RULES:,} rules and {MAX_ATTRIBUTES} attributes. Remove some.")
    found = read(RulesShape, check_format(entry, FORMAT, VERSION))
    rules: dict[str | None, list[Rule]] = {attribute: [] for attribute in (None, *found.attributes)}
    for number, rule in enumerate(found.rules, 1):
        if rule.attribute not in rules:
            raise InputError(f"rule {number}: '{rule.attribute}' is not among the attributes. List it there.")
        if rule.forbidden == (rule.time is not None):
            raise InputError(f'rule {number}: give either a time, or "forbidden": true.')
        time = math.inf if rule.time is None else rule.time
        rules[rule.attribute].append(Rule(rule.machine, rule.before, rule.to, time))
    by_attribute = {attribute: RuleTable.of(rules[attribute]) for attribute in found.attributes}
    return ChangeoverRules(RuleTable.of(rules[None]), by_attribute, found.combine)


def to_entry(rules: ChangeoverRules) -> dict[str, Any]:
    entries = _entries(rules.by_family)
    for attribute, table in rules.by_attribute.items():
        entries += _entries(table, attribute=attribute)
    optional = {"attributes": list(rules.by_attribute), "combine": rules.combine}
    given = {key: value for key, value in optional.items() if value}
    return {"format": FORMAT, "version": VERSION, **given, "rules": entries}


def _entries(rules: Iterable[Rule], **attribute: str) -> list[dict[str, Any]]:
    return [
        {"machine": machine, **attribute, "from": before, "to": after}
        | ({"forbidden": True} if math.isinf(time) else {"time": plain([time])[0]})
        for machine, before, after, time in rules
    ]
