"""A study on disk. Each file is written whole or not at all, so a kill loses only the runs under way."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from fmcsp.errors import InputError, listed, located, using
from fmcsp.io.atomic import write_atomically
from fmcsp.io.json import json_values
from fmcsp.model.instance import Instance
from fmcsp.results.front import Values
from fmcsp.study import documents
from fmcsp.study.design import RunKey, RunRecord, Study

Content = TypeVar("Content")
PROOF = "proof", 1
"""The algorithm and seed under which an instance's proven front is filed among the runs."""
_using = partial(using, remedy="Choose another folder.")


class StudyFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.table_path = self.path / "runs.csv"
        self.report_path = self.path / "report.html"
        self.paper_path = self.path / "paper"
        self._study_path = self.path / "study.json"
        self._runs_path = self.path / "runs"

    def holds_study(self) -> bool:
        with _using(self.path):
            return self._study_path.exists()

    def check(self, study: Study) -> None:
        """Raises the InputError that `start` would, and changes nothing."""
        with _using(self.path):
            if self.holds_study():
                if change := _first_change(self.study(), study):
                    raise InputError(
                        f"{self.path}: this folder holds a study {change}. "
                        "Ask for the same again to go on with it, or choose another folder."
                    )
                self._check_code(study)
                self._check_timing(study)
            # Hidden files do not count: file managers leave them, and so does a kill during the first write.
            elif self.path.exists() and any(not entry.name.startswith(".") for entry in self.path.iterdir()):
                raise InputError(f"{self.path}: this folder holds other files. Choose a new or empty one.")

    def _check_code(self, asked: Study) -> None:
        """Code that has only ever failed may be mended."""
        digests = {name: script.digest for name, script in asked.scripts.items()}
        for name, script in self.study().scripts.items():
            if script.digest != digests.get(name) and any(
                record.front and record.key.algorithm == name for record in self.records()
            ):
                raise InputError(
                    f"{self.path}: this folder holds runs of {name}, whose code has changed since. "
                    "Choose another folder, or put the code back as it was."
                )

    def _check_timing(self, asked: Study) -> None:
        """Runs that were timed in different ways cannot be compared."""
        records = [record for record in self.records() if not record.error]
        outdated = {record.key.instance for record in records if record.outdated}
        for key in sorted(set(asked.run_keys()) - {record.key for record in records}):
            if key.instance in outdated:
                raise InputError(
                    f"{self.path}: the timing of '{key.instance}' has been corrected since its runs were made, so no "
                    "more can be added to them. Choose another folder."
                )

    def start(self, study: Study) -> None:
        """Begins `study` here, or widens the one that is here to it."""
        self.check(study)
        with _using(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
        write_atomically(self._study_path, f"{json_values.dumps(documents.study_document(study))}\n".encode())

    def study(self) -> Study:
        if not self.holds_study():
            raise InputError(f"{self.path}: there is no study here. Give a folder that holds a study.json.")
        return _read(self._study_path, documents.study_from)

    def records(self) -> list[RunRecord]:
        """The runs that have ended, failed ones included, in the study's order."""
        study = self.study()
        keys = (key for key in study.run_keys() if self._run_path(key).exists())
        return [self._record(key, study.instances[key.instance]) for key in keys]

    def add(self, record: RunRecord) -> None:
        """A run has one file, so a second try replaces the first and no run can count twice."""
        with _using(self._runs_path):
            self._runs_path.mkdir(exist_ok=True)
        write_atomically(self._run_path(record.key), f"{json.dumps(documents.run_document(record))}\n".encode())

    def proofs(self) -> dict[str, tuple[Values, ...]]:
        """By label, for each instance on which a proof was tried: its true front, or nothing."""
        instances = self.study().instances
        keys = (RunKey(label, *PROOF) for label in instances)
        tried = (self._record(key, instances[key.instance]) for key in keys if self._run_path(key).exists())
        return {record.key.instance: () if record.outdated else record.front for record in tried}

    def add_proof(self, label: str, front: tuple[Values, ...]) -> None:
        self.add(RunRecord(RunKey(label, *PROOF), front, proven=bool(front), error="" if front else "no proof"))

    def _record(self, key: RunKey, instance: Instance) -> RunRecord:
        path, remedy = self._run_path(key), "Without this file, the run is done again."
        try:
            record, version = _read(path, lambda document: (documents.run_from(document), document["version"]))
        except InputError as error:
            raise InputError(f"{error} {remedy}") from None
        if record.key != key:
            raise InputError(f"{path}: it holds another run than its name says. {remedy}")
        if record.front and documents.timing_corrected(instance, version):
            return replace(record, proven=False, outdated=True)
        return record

    def _run_path(self, key: RunKey) -> Path:
        # A label or the name of a user's algorithm may hold anything, and a file name may not.
        algorithm = key.algorithm if re.fullmatch(r"[a-z0-9-]{1,40}", key.algorithm) else _digest(key.algorithm)
        return self._runs_path / f"{_digest(key.instance)}-{algorithm}-{key.seed}.json"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _first_change(stored: Study, asked: Study) -> str:
    """How `stored` has something that `asked` alters or drops, to follow "a study"; empty if it has nothing."""
    if stored.axes != asked.axes:
        return f"with other objectives: {','.join(stored.axes.names)}"
    if stored.budget != asked.budget:
        return f"with another budget: {stored.budget_in_words()}"
    if stored.runs > asked.runs:
        return f"with more runs: {stored.runs}"
    old, new = documents.study_document(stored), documents.study_document(asked)
    for part in ("algorithms", "instances"):
        if dropped := [name for name in old[part] if name not in new[part]]:
            return f"whose {part} also include {listed(dropped)}"
    for algorithm, settings in old["algorithms"].items():
        for name, value in settings.items():
            if new["algorithms"][algorithm][name] != value:
                return f"in which {algorithm} has {name} = {value}"
    for label, instance in old["instances"].items():
        if new["instances"][label] != instance:
            return f"in which the instance '{label}' has other data"
    return ""


def _read(path: Path, interpret: Callable[[Any], Content]) -> Content:
    with _using(path):
        data = path.read_bytes()
    with located(str(path)):
        try:
            return interpret(json_values.parse(data.decode("utf-8-sig")))
        except UnicodeDecodeError:
            raise InputError("the file is damaged: it is not UTF-8 text.") from None
