"""The result format, `fmcsp-result`. It holds its instance, so it stands alone."""

import os
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from fmcsp.errors import InputError, located
from fmcsp.io.json import instance_json, plant_json
from fmcsp.io.json.instance_shape import OperationShape
from fmcsp.io.json.json_values import parse_file
from fmcsp.io.json.shapes import Flag, List, Shape, Text, Whole, check_format, number, pair, read, whole
from fmcsp.io.source import Source
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import ALL_OBJECTIVES, DEFAULT_AXES, OBJECTIVES, Axes, axes_named, objectives_of
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.results.front import Point, Values
from fmcsp.results.result import Result, Snapshot
from fmcsp.solver.budget import MAX_EVALUATIONS
from fmcsp.solver.margin import MAX_HOURS

FORMAT, VERSION = "fmcsp-result", 3
WORK_FORMAT, WORK_VERSION = "fmcsp-work", 4
"""A downloaded piece of work, which may hold a result: see work_json."""
TIMED_AS_NOW = 3
"""Results of an earlier version may state other values than their plans now take. A correction of timing raises it."""
MAX_HISTORY_POINTS = 2_000
_Value = Annotated[float, number("a number, 0 or more", ge=0, lt=2**64)]
Margin = Annotated[float, number(f"hours, from 0 to {MAX_HOURS:,}", ge=0, le=MAX_HOURS)]


class _Values(Shape):
    makespan: _Value | None = None
    total_flow_time: _Value | None = None
    total_tardiness: _Value | None = None
    late_jobs: _Value | None = None
    changeover_time: _Value | None = None
    moved_jobs: _Value | None = None

    def on(self, axes: Axes) -> Values:
        for name in axes.names:
            if getattr(self, name) is None:
                raise InputError(f"{name}: it is missing. Add it.")
        return getattr(self, axes.first.name), getattr(self, axes.second.name)


class _Front(Shape):
    front: List[_Values]


class _Point(_Values):
    sequence: List[Text]
    queues: dict[Text, List[Text]] | None = None
    operations: List[OperationShape] | None = None


class SnapshotShape(Shape):
    seconds: _Value
    evaluations: Annotated[int, whole(0, 2 * MAX_EVALUATIONS)]
    front: List[Annotated[tuple[_Value, _Value], pair("a value for each objective")]]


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
    continued: Flag = False
    rescored: Flag = False
    margin: Margin = 0
    dropped: List[Text] = ()
    history: List[SnapshotShape] = ()
    objectives: List[Text] = DEFAULT_AXES.names


def to_document(result: Result) -> dict[str, Any]:
    return without_instance(result) | {"instance": instance_json.to_document(result.instance)}


def without_instance(result: Result) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "objectives": list(result.objectives),
        "algorithm": result.algorithm,
        "parameters": dict(result.parameters),
        "seed": result.seed,
        "threads": result.threads,
        "proven": result.proven,
        "stopped": result.stopped,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
        "front": [point_entry(point, objectives_of(result.instance)) for point in result.front],
    }
    if result.lower_bounds:
        document["lower_bounds"] = dict(zip(result.objectives, result.lower_bounds, strict=False))
    if result.continued:
        document["continued"] = True
    if result.rescored:
        document["rescored"] = True
    if result.margin:
        document["margin"] = result.margin
    if result.dropped:
        document["dropped"] = list(result.dropped)
    if result.reason:
        document["reason"] = result.reason
    if 0 < sum(len(each.front) for each in result.history) <= MAX_HISTORY_POINTS:
        document["history"] = [
            {"seconds": round(each.seconds, 4), "evaluations": each.evaluations, "front": list(map(list, each.front))}
            for each in result.history
        ]
    return document


def point_entry(point: Point, measures: Iterable[str] = OBJECTIVES) -> dict[str, Any]:
    entry = {name: getattr(point, name) for name in measures} | {"sequence": list(point.sequence)}
    if point.queues:
        entry["queues"] = {name: list(jobs) for name, jobs in point.queues.items()}
    return entry | ({"operations": plant_json.operation_entries(point.operations)} if point.operations else {})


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


def front_values(document: Any, axes: Axes = DEFAULT_AXES) -> list[Values]:
    """Only the `front` is needed, so that another program's will do."""
    values = []
    for position, point in enumerate(read(_Front, document).front, 1):
        with located(f"front, point {position}"):
            values.append(point.on(axes))
    return values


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
    with located("objectives"):
        axes = axes_named(found.objectives)
    front = tuple(_point(entry, position, instance, axes) for position, entry in enumerate(found.front, 1))
    if not front:
        raise InputError("front: it holds no point. Solve the instance again.")
    disagreement = _disagreement(found.front, front)
    if disagreement and document["version"] >= TIMED_AS_NOW:
        raise InputError(f"{disagreement}. Solve it again.")
    ranks = [entry.on(axes) for entry in found.front] if disagreement else [point.rank(axes) for point in front]
    if any(a[0] >= b[0] or a[1] <= b[1] for a, b in pairwise(ranks)):
        first, second = (each.title.lower() for each in axes)
        order = "it must hold one point" if first == second else f"{first} must rise and {second} fall, point by point"
        raise InputError(f"front: {order}. Solve it again.")
    with located("lower_bounds"):
        bounds = found.lower_bounds.on(axes) if found.lower_bounds else None
    history = tuple(Snapshot(**vars(each)) for each in found.history)
    result = Result(**found.arguments(instance=instance, front=front, lower_bounds=bounds, history=history))
    # Earlier releases took every finish in closed hours for the same, so their proofs do not hold there.
    outdated = disagreement or (document["version"] < TIMED_AS_NOW and result.proven and result.finishes_after_hours)
    return result.after_correction() if outdated else result


def stored_plan(document: Any, index: int, result: Result) -> Point:
    """The plan at `index` of the document's front. `result` may hold it elsewhere or not at all, if it is rescored."""
    entries = read(_Result, document).front
    if index >= len(entries):
        raise InputError(f"expected a whole number from 0 to {len(entries) - 1}, but found {index}.")
    if not result.rescored:
        return result.front[index]
    return _point(entries[index], index + 1, result.instance, result.axes)


def _point(found: _Point, position: int, instance: Instance, axes: Axes) -> Point:
    with located(f"front, point {position}"):
        found.on(axes)
        if instance.plant_rules:
            if found.operations is None:
                raise InputError("operations: it is missing, and on this line queues are no schedule. Add it.")
            return evaluate(instance, found.sequence, operations=plant_json.operations_of(found.operations))
        if instance.needs_queues and found.queues is None:
            raise InputError("queues: it is missing, and on this line the sequence alone is no schedule. Add it.")
        return evaluate(instance, found.sequence, found.queues)


def _disagreement(entries: Sequence[_Point], front: Sequence[Point]) -> str:
    """The first stated value that its plan does not take; empty if there is none."""
    for position, (entry, point) in enumerate(zip(entries, front, strict=True), 1):
        for name in ALL_OBJECTIVES:
            if (given := getattr(entry, name)) not in (None, value := getattr(point, name)):
                return f"front, point {position}: {name} is given as {given}, but the sequence takes {value}"
    return ""
