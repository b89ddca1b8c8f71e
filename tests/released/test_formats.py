"""What the first release stored still opens and means the same, and no key that it wrote is dropped."""

import csv
import json
import shutil
from datetime import datetime

import pytest

import fmcsp
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.io.json import instance_json, result_json, work_json
from fmcsp.io.source import Source
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study
from tests.released.freeze import HERE


@pytest.fixture
def release():
    return HERE / "0.1.0"


def stored(path):
    return json.loads(path.read_bytes())


def assert_holds(new, old, place="file"):
    """`new` may have more keys, and a later version."""
    if isinstance(old, dict):
        if "pauses" in old.get("past", ()):
            assert_holds_first_past(new, old.pop("past"), old.pop("machine_ready"))
        for key in old.keys() - {"version"}:
            assert key in new, f"{place}.{key}"
            assert_holds(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert new == old, place


def assert_holds_first_past(document, old, free_from):
    """Version 1 has the past job by job and in working time. It is written task by task and on the clock."""
    instance = instance_json.from_document(document, "")
    past, worked = instance.past, instance.calendar.working_time
    assert (past.now, set(past.unfinished)) == (old["now"], {old["running_family"]})
    assert_holds(document["past"]["started"], [{key: job[key] for key in ("family", "job")} for job in old["started"]])
    spans = {(task.job, task.machine): (worked(task.start), worked(task.end)) for task in past.tasks}
    for started in old["started"]:
        for machine, span in enumerate(zip(started["start"], started["end"], strict=True)):
            assert spans[started["job"]["name"], machine] == span
    assert (instance.ticks.ready / instance.ticks.scale).tolist() == free_from
    downtime = [(each.machine, each.start, each.end) for each in instance.downtime]
    assert downtime == [(each["machine"], each["start"], each["end"]) for each in old["pauses"] if not each["family"]]


@pytest.mark.parametrize("name", ["instance.json", "instance.xlsx", "result.json"])
def test_an_instance_opens_and_its_schedules_score_the_same(release, name):
    instance = fmcsp.read(release / name)
    assert_holds(instance_json.to_document(instance), stored(release / "instance.json"))
    assert instance.calendar.start == datetime(2027, 1, 4, 6)
    for point in stored(release / "result.json")["front"]:
        assert fmcsp.evaluate(instance, point["sequence"]).objectives == (point["makespan"], point["total_flow_time"])


def test_a_replanned_instance_keeps_its_past(release):
    instance = fmcsp.read(release / "replanned.json")
    assert instance.past.now == 400
    assert_holds(instance_json.to_document(instance), stored(release / "replanned.json"))


def test_a_result_opens(release):
    result = result_json.read_result(release / "result.json")
    assert_holds(result_json.to_document(result), stored(release / "result.json"))


def test_downloaded_work_opens(release):
    work = work_json.read_work(Source.open(release / "work.json"))
    assert_holds(json.loads(work_json.to_bytes(work)), stored(release / "work.json"))


def test_the_data_folder_opens(release):
    shutil.copytree(release / "data", data_folder(), dirs_exist_ok=True)
    (entry,), faults = store.recent()
    assert (entry.name, entry.out_of_date, faults) == ("Made-up week", True, {})
    assert_holds(json.loads(work_json.to_bytes(store.load(entry.id).work)), stored(release / "work.json"))


def test_a_study_opens_and_needs_no_run_again(release, tmp_path):
    def rows(folder):
        with (folder / "runs.csv").open(encoding="utf-8-sig", newline="") as table:
            return list(csv.DictReader(table))

    folder, repeated = StudyFolder(shutil.copytree(release / "study", tmp_path / "study")), []
    folder.table_path.unlink()
    run_study(folder.study(), folder, on_record=repeated.append)
    assert (repeated, len(folder.records())) == ([], 4)
    front = stored(release / "result.json")["front"]
    assert folder.proofs() == {"week": tuple((point["makespan"], point["total_flow_time"]) for point in front)}
    for new, old in zip(rows(folder.path), rows(release / "study"), strict=True):
        assert new.keys() >= old.keys()
        assert float(new["hypervolume"]) == pytest.approx(float(old["hypervolume"]))
