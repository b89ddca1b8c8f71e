"""What the release with the real line stored still opens and means the same."""

import json
import shutil
from datetime import datetime

import pytest

import fmcsp
from fmcsp.folders import data_folder
from fmcsp.io import draft_store, store
from fmcsp.io.json import instance_json, result_json, work_json
from fmcsp.io.source import Source
from fmcsp.model.objectives import OBJECTIVES
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study
from tests.released.freeze import HERE
from tests.released.test_formats import assert_holds, stored

FOLDER = HERE / "real-line"


@pytest.mark.parametrize("name", ["instance.json", "instance.xlsx", "result.json"])
def test_an_instance_opens_and_its_schedules_score_the_same(name):
    instance = fmcsp.read(FOLDER / name)
    assert_holds(instance_json.to_document(instance), stored(FOLDER / "instance.json"))
    for point in stored(FOLDER / "result.json")["front"]:
        scored = fmcsp.evaluate(instance, point["sequence"], point["queues"])
        assert [getattr(scored, each) for each in OBJECTIVES] == [point[each] for each in OBJECTIVES]


@pytest.mark.parametrize("name", ["replanned.json", "joined.json"])
def test_an_instance_keeps_its_past_or_its_routings_and_rules(name):
    assert_holds(instance_json.to_document(fmcsp.read(FOLDER / name)), stored(FOLDER / name))


def test_next_weeks_orders_need_no_answers():
    orders = Source("next.csv", b"Order,Part,Lot,Due (min)\nB1,Spelt,10,60\nB2,Rye,10,90\n")
    week = fmcsp.read(orders, keep=fmcsp.read(FOLDER / "joined.json"))
    assert [job.times for job in week.jobs] == [(30, 30), (10, 20)]
    assert fmcsp.evaluate(week, ["B1", "B2"]).changeover_time >= 15


def test_a_result_and_downloaded_work_open():
    result = result_json.read_result(FOLDER / "result.json")
    assert_holds(result_json.to_document(result), stored(FOLDER / "result.json"))
    work = work_json.read_work(Source.open(FOLDER / "work.json"))
    assert_holds(json.loads(work_json.to_bytes(work)), stored(FOLDER / "work.json"))


def test_the_data_folder_opens_with_its_drafts_and_can_be_undone():
    shutil.copytree(FOLDER / "data", data_folder(), dirs_exist_ok=True)
    (entry,), faults = store.recent()
    assert faults == {}
    assert_holds(json.loads(work_json.to_bytes(store.load(entry.id).work)), stored(FOLDER / "work.json"))
    assert draft_store.load(store.drafts_folder(entry.id))[0]["typed"].value == ("Rye", datetime(2027, 1, 5))
    assert store.undo(entry).work.by_hand is None


def test_a_study_opens_and_needs_no_run_again(tmp_path):
    folder, repeated = StudyFolder(shutil.copytree(FOLDER / "study", tmp_path / "study")), []
    run_study(folder.study(), folder, on_record=repeated.append)
    assert (repeated, len(folder.records()), folder.study().objectives) == ([], 2, ("makespan", "total_tardiness"))
