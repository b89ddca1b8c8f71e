"""The formats of a study's folder, `fmcsp-study` and `fmcsp-run`. docs/studies.md describes them."""

import math
from dataclasses import asdict
from typing import Any

from fmcsp.errors import InputError, check_whole, located
from fmcsp.io.json import instance_json
from fmcsp.io.json.json_values import as_list, as_object, as_text, check_format
from fmcsp.results.front import Values
from fmcsp.results.result import Snapshot
from fmcsp.solver.budget import MAX_EVALUATIONS, Budget
from fmcsp.solver.registry import find
from fmcsp.study.design import MAX_RUNS, RunKey, RunRecord, Study

STUDY_FORMAT, RUN_FORMAT, VERSION = "fmcsp-study", "fmcsp-run", 1


def study_document(study: Study) -> dict[str, Any]:
    """Defaults are spelled out, so that a release with other defaults cannot mix its runs in unnoticed."""
    return {
        "format": STUDY_FORMAT,
        "version": VERSION,
        "runs": study.runs,
        "budget": asdict(study.budget),
        "algorithms": {name: asdict(find(name).settings(study.parameters.get(name, {}))) for name in study.algorithms},
        "instances": {label: instance_json.to_document(instance) for label, instance in study.instances.items()},
    }


def study_from(document: Any) -> Study:
    found = check_format(document, STUDY_FORMAT, VERSION)
    instances = {}
    for label, entry in as_object(found.get("instances"), "instances").items():
        with located(f"instance '{label}'"):
            instances[label] = instance_json.from_document(entry, label)
    budget = as_object(found.get("budget"), "budget")
    algorithms = as_object(found.get("algorithms"), "algorithms")
    return Study(
        instances,
        tuple(algorithms),
        _whole(found, "runs", 1, MAX_RUNS),
        Budget(budget.get("seconds"), budget.get("evaluations")),
        {name: as_object(values, f"algorithm '{name}'") for name, values in algorithms.items()},
    )


def run_document(record: RunRecord) -> dict[str, Any]:
    return {
        "format": RUN_FORMAT,
        "version": VERSION,
        **record.key._asdict(),
        "error": record.error,
        "proven": record.proven,
        "seconds": record.seconds,
        "evaluations": record.evaluations,
        "front": record.front,
        "history": [asdict(snapshot) for snapshot in record.history],
    }


def run_from(document: Any) -> RunRecord:
    found = check_format(document, RUN_FORMAT, VERSION)
    label, algorithm = (as_text(found.get(name), name) for name in ("instance", "algorithm"))
    key = RunKey(label, algorithm, _whole(found, "seed", 1, MAX_RUNS))
    if found.get("error"):
        return RunRecord(key, error=as_text(found["error"], "error"))
    last = _snapshot(found)
    if not last.front:
        raise InputError("front: it is empty, though the run did not fail.")
    with located("history"):
        history = tuple(_snapshot(as_object(each, "entry")) for each in as_list(found.get("history"), "entries"))
    return RunRecord(key, last.front, found.get("proven") is True, last.evaluations, last.seconds, history)


def _snapshot(found: dict[str, Any]) -> Snapshot:
    return Snapshot(
        _amount(found.get("seconds"), "seconds"),
        _whole(found, "evaluations", 0, 2 * MAX_EVALUATIONS),
        tuple(map(_point, as_list(found.get("front"), "front"))),
    )


def _point(entry: Any) -> Values:
    if len(as_list(entry, "front")) != 2:
        raise InputError("front: each point must be a makespan and a total flow time.")
    return _amount(entry[0], "front"), _amount(entry[1], "front")


def _amount(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise InputError(f"{place}: expected a number, 0 or more.")
    return value


def _whole(found: dict[str, Any], name: str, lowest: int, highest: int) -> int:
    check_whole(name, found.get(name), lowest, highest)
    return found[name]
