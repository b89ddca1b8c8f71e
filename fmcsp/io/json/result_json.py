"""The result format, `fmcsp-result`. It holds its instance, so it stands alone."""

import os
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from fmcsp.errors import InputError, located
from fmcsp.io.json import instance_json
from fmcsp.io.json.json_values import parse_file
from fmcsp.io.json.shapes import Flag, List, Shape, Text, Whole, check_format, number, pair, read, whole
from fmcsp.io.source import Source
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule import evaluate
from fmcsp.results.front import Point, Values
from fmcsp.results.result import Result, Snapshot
from fmcsp.solver.budget import MAX_EVALUATIONS

FORMAT, VERSION = "fmcsp-result", 1
WORK_FORMAT, WORK_VERSION = "fmcsp-work", 1
"""A downloaded piece of work, which may hold a result: see work_json."""
OBJECTIVES = ("makespan", "total_flow_time")
MAX_HISTORY_POINTS = 2_000
_Value = Annotated[float, number("a number, 0 or more", ge=0, lt=2**64)]


class _Values(Shape):
    makespan: _Value
    total_flow_time: _Value


class _Front(Shape):
    front: List[_Values]


class _Point(_Values):
    sequence: List[Text]


class SnapshotShape(Shape):
    seconds: _Value
    evaluations: Annotated[int, whole(0, 2 * MAX_EVALUATIONS)]
    front: List[Annotated[tuple[_Value, _Value], pair("a makespan and a total flow time")]]


class _Result(Shape):
    front: List[_Point]
    proven: Flag
    evaluations: Whole
    seconds: _Value
    algorithm: Text
    seed: Whole
    threads: Annotated[int, whole(1)]
    lower_bounds: _Values | None = None
    reason: Text = ""
    parameters: dict[str, Any] = Field(default_factory=dict)
    stopped: Flag = False
    history: List[SnapshotShape] = ()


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
            with located("result"):
                document = {"instance": work.get("instance")} | read(dict, work["result"])
        elif _format(document) == instance_json.FORMAT:
            raise InputError("this is an instance, not a result. Solve it first.")
        return from_document(document)


def front_values(document: Any) -> list[Values]:
    """Only the `front` is needed, so that another program's will do."""
    return [(point.makespan, point.total_flow_time) for point in read(_Front, document).front]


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
    check_format(document, FORMAT, VERSION)
    if instance is None or "instance" in document:
        with located("instance"):
            instance = instance_json.from_document(document.get("instance"), "Unnamed")
    found = read(_Result, document)
    front = tuple(_point(entry, position, instance) for position, entry in enumerate(found.front, 1))
    if not front:
        raise InputError("front: it holds no point. Solve the instance again.")
    if any(a.makespan >= b.makespan or a.total_flow_time <= b.total_flow_time for a, b in pairwise(front)):
        raise InputError("front: makespan must rise and total flow time fall, point by point. Solve it again.")
    bounds = tuple(vars(found.lower_bounds).values()) if found.lower_bounds else None
    history = tuple(Snapshot(**vars(each)) for each in found.history)
    return Result(**found.arguments(instance=instance, front=front, lower_bounds=bounds, history=history))


def _point(found: _Point, position: int, instance: Instance) -> Point:
    with located(f"front, point {position}"):
        point = evaluate(instance, found.sequence)
        for key, value in zip(OBJECTIVES, point.objectives, strict=True):
            if (given := getattr(found, key)) != value:
                raise InputError(f"{key} is given as {given}, but the sequence takes {value}. Solve it again.")
        return point
