import json
from dataclasses import replace

import pytest

from fmcsp import InputError, generate
from fmcsp.io.json.instance_json import to_document
from fmcsp.results.result import Snapshot
from fmcsp.solver.budget import Budget
from fmcsp.study.design import RunKey, RunRecord, Study
from fmcsp.study.folder import StudyFolder

LABEL = "../Weiß: <1>"
SHOP, OTHER = generate("MSU", 3, 2), generate("MSU", 3, 2, seed=2)
STUDY = Study({LABEL: SHOP}, ("ig-pls", "random"), 2, Budget(evaluations=100), {"ig-pls": {"temperature": 2}})
FRONT = ((10, 42.5), (11.1, 40))
RECORD = RunRecord(RunKey(LABEL, "random", 1), FRONT, True, 100, 0.25, (Snapshot(0.25, 100, FRONT),))


@pytest.fixture
def folder(tmp_path):
    folder = StudyFolder(tmp_path / "new" / "study")
    folder.start(STUDY)
    folder.add(RECORD)
    return folder


def contents(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


def test_a_study_and_its_runs_come_back_as_they_were_stored(folder):
    failed = RunRecord(RunKey(LABEL, "ig-pls", 1), error="out of memory")
    folder.add(failed)
    stored = folder.study()
    assert (stored.run_keys(), stored.budget) == (STUDY.run_keys(), STUDY.budget)
    assert stored.parameters["ig-pls"]["temperature"] == 2
    assert to_document(stored.instances[LABEL]) == to_document(SHOP)
    assert folder.records() == [failed, RECORD]


def test_a_second_try_replaces_the_first(folder):
    folder.add(replace(RECORD, seconds=9.0))
    assert [record.seconds for record in folder.records()] == [9.0]


def test_runs_instances_and_algorithms_may_be_added(folder):
    folder.start(
        replace(STUDY, instances={"other": OTHER, LABEL: SHOP}, algorithms=("auto", *STUDY.algorithms), runs=3)
    )
    assert len(folder.study().run_keys()) == 2 * 3 * 3
    assert folder.records() == [RECORD]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"budget": Budget(seconds=1)}, "another budget: 100 evaluations"),
        ({"parameters": {}}, "ig-pls has temperature = 2"),
        ({"instances": {LABEL: OTHER}}, "has other data"),
        ({"instances": {"other": OTHER}}, "instances also include"),
        ({"algorithms": ("ig-pls",)}, "algorithms also include 'random'"),
        ({"runs": 1}, "more runs: 2"),
    ],
)
def test_another_study_is_refused_and_nothing_changes(folder, change, message):
    before = contents(folder.path)
    with pytest.raises(InputError, match=message):
        folder.start(replace(STUDY, **change))
    assert contents(folder.path) == before


def test_a_folder_of_other_files_is_refused_and_so_is_a_file(tmp_path):
    (tmp_path / "runs.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match="holds other files"):
        StudyFolder(tmp_path).start(STUDY)
    with pytest.raises(InputError, match="cannot be used"):
        StudyFolder(tmp_path / "runs.csv").start(STUDY)
    with pytest.raises(InputError, match="no study here"):
        StudyFolder(tmp_path).records()
    assert contents(tmp_path) == {tmp_path / "runs.csv": b"mine"}


@pytest.mark.parametrize("pattern", ["study.json", "runs/*.json"])
def test_a_damaged_or_newer_file_is_reported_by_name(folder, pattern):
    [path] = folder.path.glob(pattern)
    whole = path.read_bytes()
    document = json.loads(whole)
    wrong_values = [{**document, key: [["x", None]]} for key in document if key != "proven"]
    altered = [json.dumps(each).encode() for each in (*wrong_values, {**document, "version": 3})]
    for data in (b"", b"\xff\xfe", whole[:80], *altered):
        path.write_bytes(data)
        with pytest.raises(InputError, match=path.name) as refusal:
            folder.records()
    assert "Upgrade fmcsp" in str(refusal.value)


def test_objectives_are_stored(tmp_path):
    plain = Study({LABEL: SHOP}, ("auto",), 2)
    other = replace(plain, objectives="changeover_time,makespan")
    StudyFolder(tmp_path / "other").start(other)
    assert StudyFolder(tmp_path / "other").study().objectives == ("changeover_time", "makespan")
    with pytest.raises(InputError, match="other objectives: changeover_time,makespan"):
        StudyFolder(tmp_path / "other").start(plain)
