"""Changes as Python callers give them, and the scenarios of a piece of work, `fmcsp-scenarios`."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from datetime import datetime
from typing import Any

from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.io.calendar_text import overtime_text, parse_overtime
from fmcsp.io.json.instance_shape import OperationShape
from fmcsp.io.json.json_values import when_text
from fmcsp.io.json.plant_json import operations_of
from fmcsp.io.json.result_json import point_entry
from fmcsp.io.json.shapes import Amount, List, Shape, Text, When, Whole, check_format, read
from fmcsp.planning.edit import changes
from fmcsp.planning.edit.changes import Change
from fmcsp.planning.work.scenarios import Found, Scenarios
from fmcsp.results.front import Point

FORMAT, VERSION = "fmcsp-scenarios", 2
KINDS: dict[str, type[Change]] = {
    "overtime": changes.Overtime,
    "machine": changes.AnotherMachine,
    "changeovers": changes.ShorterChangeovers,
    "down": changes.MachineDown,
    "due": changes.NewDueDate,
    "drop": changes.DroppedJob,
    "resource": changes.AnotherUnit,
}
NOT_TEXT: dict[str, Any] = {"percent": Amount, "start": When, "end": When, "due": When}


class _Plan(Shape):
    makespan: Amount
    total_flow_time: Amount
    total_tardiness: Amount
    late_jobs: Whole
    changeover_time: Amount
    sequence: List[Text]
    queues: dict[Text, List[Text]] | None = None
    operations: List[OperationShape] | None = None


class _Found(Shape):
    plans: List[_Plan]
    evaluations: Whole
    seconds: Amount
    now: When | None = None


class _Scenarios(Shape):
    changes: List[List[dict[str, Any]]]
    found: List[_Found] = ()


def read_change(entry: Mapping[str, Any]) -> Change:
    given = {
        key: when_text(value) if isinstance(value, datetime) else value for key, value in read(dict, entry).items()
    }
    name = given.pop("change", None)
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"change: expected one of {listed(KINDS)}, but found {name!r}.")
    keys, values = {each.name: each.default for each in fields(KINDS[name])}, dict[str, Any]()
    for key in given.keys() - keys.keys():
        raise InputError(f"'{name}' has no '{key}'.{did_you_mean(str(key), keys) or f' It takes {listed(keys)}.'}")
    for key in (key for key, default in keys.items() if default is MISSING or given.get(key) is not None):
        with located(key):
            values[key] = read(NOT_TEXT.get(key, Text), given.get(key))
            if key == "hours":
                values[key] = parse_overtime(values[key])
    return KINDS[name](**values)


def change_entry(change: Change) -> dict[str, Any]:
    entry: dict[str, Any] = {"change": next(name for name, kind in KINDS.items() if isinstance(change, kind))}
    for key, value in vars(change).items():
        if value is not None:
            entry[key] = (
                overtime_text(value) if key == "hours" else when_text(value) if isinstance(value, datetime) else value
            )
    return entry


def to_document(scenarios: Scenarios) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "changes": [list(map(change_entry, each)) for each in scenarios.changes],
        "found": list(map(_found_entry, scenarios.found)),
    }


def _found_entry(found: Found) -> dict[str, Any]:
    now = when_text(found.now) if isinstance(found.now, datetime) else found.now
    return found._asdict() | {"plans": list(map(point_entry, found.plans)), "now": now}


def _point(plan: _Plan) -> Point:
    return Point(**plan.arguments(operations=operations_of(plan.operations) if plan.operations else None))


def from_document(document: Any) -> Scenarios:
    stored = read(_Scenarios, check_format(document, FORMAT, VERSION))
    if len(stored.found) > len(stored.changes) + 1 or not all(stored.changes):
        raise InputError("changes: a scenario has none. Remove the scenarios from the file.")
    return Scenarios(
        tuple(tuple(map(read_change, each)) for each in stored.changes),
        tuple(Found(**each.arguments(plans=tuple(map(_point, each.plans)))) for each in stored.found),
    )
