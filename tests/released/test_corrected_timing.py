"""What a release stored with times that have been corrected since still opens, scored afresh and marked so.

The line is made up: a lot goes from a saw to an oven in ten batches, and the saw closes at 14:00.
"""

import json
import shutil
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import fmcsp
from fmcsp.cli import app
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.io.front_file import read_fronts
from fmcsp.io.json import result_json, work_json
from fmcsp.io.source import Source
from fmcsp.results.front import nondominated
from fmcsp.study.analysis import analyse
from fmcsp.study.folder import StudyFolder
from fmcsp.text import scores
from tests.released.freeze import HERE
from tests.released.test_formats import stored

FOLDER = HERE / "real-line" / "batches-over-a-pause"
RESULT = FOLDER / "result.json"


def plans():
    return [fmcsp.evaluate(fmcsp.read(RESULT), point["sequence"]) for point in stored(RESULT)["front"]]


def test_a_result_is_scored_afresh_and_claims_nothing():
    result = result_json.read_result(RESULT)
    assert stored(RESULT)["proven"]
    assert result.values == nondominated(plan.on(result.axes) for plan in plans())
    assert len(result.front) < len(plans())
    assert (result.rescored, result.proven, result.lower_bounds, result.history) == (True, False, None, ())
    assert "Scored afresh" in scores.standing(result)
    assert result_json.from_document(result_json.to_document(result)) == result
    assert read_fronts(Source.open(RESULT), result.axes)[0].points == result.values


def test_the_same_values_in_a_result_of_today_are_refused():
    with pytest.raises(fmcsp.InputError, match=r"front, point \d: \w+ is given as"):
        result_json.from_document(stored(RESULT) | {"version": result_json.VERSION})


@pytest.mark.parametrize("chosen", range(3))
def test_the_chosen_plan_stays_in_hand_whether_or_not_it_is_dropped(chosen):
    work = work_json.from_document(stored(FOLDER / "work.json") | {"chosen": chosen})
    assert work.point == plans()[chosen]
    assert bool(work.by_hand) == (work.point not in work.result.front)
    assert work_json.from_document(json.loads(work_json.to_bytes(work))) == work


def test_saved_work_opens_and_keeps_a_new_choice():
    shutil.copytree(FOLDER / "data", data_folder(), dirs_exist_ok=True)
    (entry,), _ = store.recent()
    saved = store.load(entry.id)
    assert (saved.work.result.rescored, saved.work.point) == (True, plans()[-1])
    store.save(replace(saved.work, chosen=0, by_hand=None), saved)
    assert store.load(entry.id).work.point == saved.work.result.front[0]


def test_a_command_says_so():
    assert "has been corrected since" in CliRunner().invoke(app, ["explain", str(RESULT), "--job", "Lot"]).output


def test_a_study_is_marked_trusts_no_proof_and_takes_no_more_runs():
    folder = StudyFolder(FOLDER / "study")
    study = folder.study()
    assert folder.proofs() == {"kiln": ()}
    assert "has been corrected since" in analyse(study, folder.records(), folder.proofs()).verdict
    folder.check(study)
    with pytest.raises(fmcsp.InputError, match="Choose another folder"):
        folder.check(replace(study, runs=3))
