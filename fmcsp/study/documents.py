"""The formats of a study's folder, `fmcsp-study` and `fmcsp-run`. docs/research/studies.md describes them."""

from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from fmcsp.errors import InputError, located
from fmcsp.io.json import instance_json
from fmcsp.io.json.result_json import SnapshotShape
from fmcsp.io.json.shapes import List, OrBlank, Shape, Text, check_format, read, whole
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, axes_named
from fmcsp.results.result import Snapshot
from fmcsp.solver.budget import Budget
from fmcsp.solver.own.script import Script
from fmcsp.study.design import MAX_RUNS, RunKey, RunRecord, Study

STUDY_FORMAT, STUDY_VERSION = "fmcsp-study", 2
RUN_FORMAT, RUN_VERSION = "fmcsp-run", 2


class _Study(Shape):
    instances: dict[str, Any]
    algorithms: dict[str, dict[str, Any]]
    runs: Annotated[int, whole(1, MAX_RUNS)]
    budget: dict[str, Any]
    objectives: List[Text] = DEFAULT_AXES.names
    own_algorithms: dict[str, Text] = Field(default_factory=dict)


class _Run(Shape):
    instance: Text
    algorithm: Text
    seed: Annotated[int, whole(1, MAX_RUNS)]
    error: OrBlank[Text] = None


class _Outcome(SnapshotShape):
    history: List[SnapshotShape]


def study_document(study: Study) -> dict[str, Any]:
    """Defaults are spelled out, so that a release with other defaults cannot mix its runs in unnoticed."""
    digests = {name: script.digest for name, script in study.scripts.items()}
    settings = {name: study.record(name).settings(study.parameters.get(name, {})) for name in study.algorithms}
    return {
        "format": STUDY_FORMAT,
        "version": STUDY_VERSION,
        "objectives": list(study.axes.names),
        "runs": study.runs,
        "budget": asdict(study.budget),
        "algorithms": {name: asdict(values) for name, values in settings.items()},
        **({"own_algorithms": digests} if digests else {}),
        "instances": {label: instance_json.to_document(instance) for label, instance in study.instances.items()},
    }


def study_from(document: Any) -> Study:
    found = read(_Study, check_format(document, STUDY_FORMAT, STUDY_VERSION))
    instances = {}
    for label, entry in found.instances.items():
        with located(f"instance '{label}'"):
            instances[label] = instance_json.from_document(entry, label)
    budget = Budget(found.budget.get("seconds"), found.budget.get("evaluations"))
    with located("objectives"):
        axes = axes_named(found.objectives)
    scripts = {name: Script(name, digest) for name, digest in found.own_algorithms.items()}
    return Study(instances, tuple(found.algorithms), found.runs, budget, found.algorithms, axes.names, scripts)


def run_document(record: RunRecord) -> dict[str, Any]:
    return {
        "format": RUN_FORMAT,
        "version": RUN_VERSION,
        **record.key._asdict(),
        "error": record.error,
        "proven": record.proven,
        "seconds": record.seconds,
        "evaluations": record.evaluations,
        "front": record.front,
        "history": [asdict(snapshot) for snapshot in record.history],
    }


def timing_corrected(instance: Instance, version: int) -> bool:
    """Whether a plan of `instance` may take other times now than it did in a run of that `version`."""
    pauses = instance.calendar or instance.downtime
    return version < 2 and bool(pauses) and any(job.batches > 1 for job in instance.all_jobs)


def run_from(document: Any) -> RunRecord:
    run = read(_Run, check_format(document, RUN_FORMAT, RUN_VERSION))
    key = RunKey(run.instance, run.algorithm, run.seed)
    if run.error:
        return RunRecord(key, error=run.error)
    last = read(_Outcome, document)
    if not last.front:
        raise InputError("front: it is empty, though the run did not fail.")
    history = tuple(Snapshot(**vars(each)) for each in last.history)
    return RunRecord(key, last.front, document.get("proven") is True, last.evaluations, last.seconds, history)
