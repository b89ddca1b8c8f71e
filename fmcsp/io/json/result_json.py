"""The result format, `fmcsp-result`. It holds its instance, so it stands alone."""

import os
from itertools import pairwise
from typing import Any

from fmcsp.errors import InputError, located
from fmcsp.io.json import instance_json
from fmcsp.io.json.json_values import (
    as_flag,
    as_list,
    as_names,
    as_number,
    as_object,
    as_text,
    as_whole,
    check_format,
    parse_file,
)
from fmcsp.io.source import Source
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule import evaluate
from fmcsp.results.front import Point, Values
from fmcsp.results.result import Result, Snapshot

FORMAT, VERSION = "fmcsp-result", 1
WORK_FORMAT, WORK_VERSION = "fmcsp-work", 1
"""A downloaded piece of work, which may hold a result: see work_json."""
OBJECTIVES = ("makespan", "total_flow_time")
MAX_HISTORY_POINTS = 2_000


def to_document(result: Result) -> dict[str, Any]:
    return without_instance(result) | {"instance": instance_json.to_document(result.instance)}


def without_instance(result: Result) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "algorithm": result.algorithm,
        "parameters": dict(result.parameters),
        "seed": result.seed,
        "threads": result.threads,
        "proven": result.proven,
        "stopped": result.stopped,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
        "front": [
            {"makespan": point.makespan, "total_flow_time": point.total_flow_time, "sequence": list(point.sequence)}
            for point in result.front
        ],
    }
    if result.lower_bounds:
        document["lower_bounds"] = dict(zip(OBJECTIVES, result.lower_bounds, strict=True))
    if result.reason:
        document["reason"] = result.reason
    if 0 < sum(len(each.front) for each in result.history) <= MAX_HISTORY_POINTS:
        document["history"] = [
            {"seconds": round(each.seconds, 4), "evaluations": each.evaluations, "front": list(map(list, each.front))}
            for each in result.history
        ]
    return document


def read_result(source: str | os.PathLike[str] | Source) -> Result:
    """The result in a result file, or in a downloaded piece of work."""
    source = source if isinstance(source, Source) else Source.open(source)
    text = source.text()
    with located(source.name):
        document = parse_file(text)
        if _format(document) == WORK_FORMAT:
            work = check_format(document, WORK_FORMAT, WORK_VERSION)
            if work.get("result") is None:
                raise InputError("this work has not been solved, so it holds no result. Solve it first.")
            document = {"instance": work.get("instance")} | as_object(work["result"], "result")
        elif _format(document) == instance_json.FORMAT:
            raise InputError("this is an instance, not a result. Solve it first.")
        return from_document(document)


def instance_document(document: Any) -> Any:
    """The instance JSON inside a result or a piece of work. Any other document is returned as it is."""
    for name, version in ((FORMAT, VERSION), (WORK_FORMAT, WORK_VERSION)):
        if _format(document) == name:
            return check_format(document, name, version).get("instance")
    return document


def _format(document: Any) -> Any:
    return document.get("format") if isinstance(document, dict) else None


def from_document(document: Any, instance: Instance | None = None) -> Result:
    """`instance` stands in for that of a document that holds none."""
    found = check_format(document, FORMAT, VERSION)
    if instance is None or "instance" in found:
        with located("instance"):
            instance = instance_json.from_document(found.get("instance"), "Unnamed")
    points = enumerate(as_list(found.get("front"), "front"), 1)
    front = tuple(_point(entry, f"front, point {number}", instance) for number, entry in points)
    if not front:
        raise InputError("front: it holds no point. Solve the instance again.")
    if any(a.makespan >= b.makespan or a.total_flow_time <= b.total_flow_time for a, b in pairwise(front)):
        raise InputError("front: makespan must rise and total flow time fall, point by point. Solve it again.")
    return Result(
        instance=instance,
        front=front,
        proven=as_flag(found.get("proven"), "proven"),
        evaluations=as_whole(found.get("evaluations"), "evaluations"),
        seconds=as_number(found.get("seconds"), "seconds"),
        algorithm=as_text(found.get("algorithm"), "algorithm"),
        seed=as_whole(found.get("seed"), "seed"),
        threads=as_whole(found.get("threads"), "threads", 1),
        lower_bounds=_lower_bounds(found["lower_bounds"]) if "lower_bounds" in found else None,
        reason=as_text(found["reason"], "reason") if "reason" in found else "",
        parameters=as_object(found.get("parameters", {}), "parameters"),
        stopped=as_flag(found.get("stopped", False), "stopped"),
        history=tuple(map(_snapshot, as_list(found.get("history", []), "history"))),
    )


def _lower_bounds(entry: Any) -> tuple[float, float]:
    makespan, flow = (
        as_number(as_object(entry, "lower_bounds").get(key), f"lower_bounds, {key}") for key in OBJECTIVES
    )
    return makespan, flow


def _point(entry: Any, place: str, instance: Instance) -> Point:
    found = as_object(entry, place)
    with located(place):
        point = evaluate(instance, as_names(found.get("sequence"), "sequence"))
        for key, value in zip(("makespan", "total_flow_time"), point.objectives, strict=True):
            if as_number(found.get(key), key) != value:
                raise InputError(f"{key} is given as {found[key]}, but the sequence takes {value}. Solve it again.")
        return point


def _snapshot(entry: Any) -> Snapshot:
    found = as_object(entry, "history")
    with located("history"):
        return Snapshot(
            as_number(found.get("seconds"), "seconds"),
            as_whole(found.get("evaluations"), "evaluations"),
            tuple(map(_objectives, as_list(found.get("front"), "front"))),
        )


def _objectives(pair: Any) -> Values:
    if len(as_list(pair, "front")) != 2:
        raise InputError("front: expected pairs of makespan and total flow time.")
    return as_number(pair[0], "front"), as_number(pair[1], "front")
