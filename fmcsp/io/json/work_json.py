"""A piece of work as one file, `fmcsp-work`, to take to another machine."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from fmcsp.errors import located
from fmcsp.io.json import instance_json, plant_json, result_json, scenario_json
from fmcsp.io.json.instance_shape import OperationShape
from fmcsp.io.json.json_values import dumps, parse_file
from fmcsp.io.json.result_json import WORK_FORMAT, WORK_VERSION, Margin
from fmcsp.io.json.shapes import Flag, List, Shape, Text, When, Whole, check_format, read
from fmcsp.io.source import Source
from fmcsp.model.objectives import axes_named
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.planning.work.preferences import Preferences
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.results.front import best_within

_EARLIER_DEFAULT = ("makespan", "total_tardiness")
"""What earlier releases searched for unasked. Work that was planned so keeps these aims."""


class _Preferences(Shape):
    objectives: List[Text] = ()
    keep_families_whole: Flag = False
    deadline: When | None = None
    margin: Margin = 0
    floor_columns: List[Text] = ()


class _Work(Shape):
    instance: Any
    notes: List[Text] = ()
    result: Any = None
    chosen: Whole = 0
    by_hand: List[Text] | None = None
    by_hand_queues: dict[Text, List[Text]] | None = None
    by_hand_operations: List[OperationShape] | None = None
    preferences: Any = None
    scenarios: Any = None


def hand_made(work: Work) -> dict[str, Any]:
    """The keys that hold the plan changed by hand."""
    if not work.by_hand:
        return {}
    plan = work.by_hand
    details = {"by_hand_queues": plan.queues, "by_hand_operations": plant_json.operation_entries(plan.operations or ())}
    return {"by_hand": plan.sequence} | {key: value for key, value in details.items() if value}


def preferences_document(preferences: Preferences) -> dict[str, Any]:
    """Only what the planner has said."""
    deadline = preferences.deadline
    document = {
        "objectives": list(preferences.objectives) or None,
        "keep_families_whole": preferences.keep_families_whole or None,
        "deadline": deadline.isoformat() if isinstance(deadline, datetime) else deadline,
        "margin": preferences.margin or None,
        "floor_columns": list(preferences.floor_columns) or None,
    }
    return {key: value for key, value in document.items() if value is not None}


def to_bytes(work: Work) -> bytes:
    scenarios = {"scenarios": scenario_json.to_document(work.scenarios)} if work.scenarios.changes else {}
    write_result = result_json.without_instance if work.shares_instance else result_json.to_document
    document = {
        "format": WORK_FORMAT,
        "version": WORK_VERSION,
        "notes": list(work.instance.notes),
        "chosen": work.chosen,
        "by_hand": None,
        **hand_made(work),
        "preferences": preferences_document(work.preferences),
        "instance": instance_json.to_document(work.instance),
        "result": work.result and write_result(work.result),
        **scenarios,
    }
    return f"{dumps(document)}\n".encode()


def read_work(source: Source) -> Work:
    """A result file is work too."""
    text = source.text()
    with located(source.name):
        document = parse_file(text)
        if isinstance(document, dict) and document.get("format") == result_json.FORMAT:
            result = result_json.from_document(document)
            return Work(result.instance).with_objectives(result.objectives).with_margin(result.margin).solved(result)
        return from_document(document)


def from_document(document: Any) -> Work:
    found = read(_Work, check_format(document, WORK_FORMAT, WORK_VERSION))
    with located("instance"):
        instance = instance_json.from_document(found.instance, "Unnamed")
    if found.notes != instance.notes:
        instance = replace(instance, notes=found.notes)
    with located("preferences"):
        preferences = Preferences(**read(_Preferences, found.preferences or {}).arguments())
        if preferences.objectives:
            axes_named(preferences.objectives)
    with located("scenarios"):
        scenarios = Scenarios() if found.scenarios is None else scenario_json.from_document(found.scenarios)
    if found.result is None:
        return Work(instance, preferences=preferences, scenarios=scenarios)
    with located("result"):
        result = result_json.from_document(found.result, instance)
    if not preferences.objectives and result.objectives == _EARLIER_DEFAULT:
        preferences = replace(preferences, objectives=_EARLIER_DEFAULT)
    with located("chosen"):
        plan = result_json.stored_plan(found.result, found.chosen, result)
    with located("by_hand"):
        details = found.by_hand_queues, plant_json.operations_of(found.by_hand_operations or ()) or None
        by_hand = None if found.by_hand is None else evaluate(result.instance, found.by_hand, *details)
    # The chosen plan may be on the floor, so it stays in hand even where a correction has dropped it from the front.
    chosen = best_within(result.values, plan.on(result.axes)[0]) or 0
    if not by_hand and plan != result.front[chosen]:
        by_hand = plan
    return Work(instance, result, chosen, by_hand, preferences, scenarios)
