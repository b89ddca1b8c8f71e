import json
from dataclasses import replace

import pytest

from fmcsp.io import store
from fmcsp.io.front_file import read_fronts
from fmcsp.io.json import result_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.planning.work.work import Work
from tests.ui.test_saved_work import drop_a_job, reloaded


@pytest.fixture
def solved(visit):
    return visit(sample="Teaching case").solve()


def test_an_edit_of_a_sample_is_undone_and_redone_across_reloads(visit):
    visitor = visit(sample="Teaching case").go("instance")
    whole = visitor.session.instance
    edited = drop_a_job(visitor).session.instance
    visitor = reloaded(visitor).go("instance").press("Undo the edit")
    assert (visitor.session.instance, visitor.session.to_undo) == (whole, "")
    assert reloaded(visitor).go("instance").press("Redo the edit").session.instance == edited != whole


def test_looking_through_options_is_one_step(solved):
    first = solved.session.chosen
    for index in (0, len(solved.session.result.front) - 1, 0):
        solved.session.chosen = index
    solved.run().press("Undo the choice of option")
    assert (solved.session.chosen, solved.session.to_undo) == (first, "")


def test_a_search_is_undone_to_the_result_before(solved):
    before = drop_a_job(solved).session.work
    assert not solved.solve().session.out_of_date
    after = reloaded(solved).go("solve").press("Undo the search").session
    assert after.out_of_date
    assert after.result.front == before.result.front


def test_undoing_a_new_piece_of_work_opens_the_one_before_and_deletes_nothing(solved):
    before = solved.session.id
    solved.session.adopt(Work(replace(solved.session.instance, name="Rest")), "the upload")
    assert solved.solve().press("Undo the upload").session.id == before
    assert len(store.recent()[0]) == 2


def test_a_tab_does_not_undo_what_it_has_not_seen(solved):
    other = reloaded(drop_a_job(solved).go("instance")).go("instance")
    latest = drop_a_job(solved).session.instance
    assert "Nothing was undone: this work was changed in another tab" in other.press("Undo the edit").text()
    assert store.load(solved.session.id).work.instance == latest


def test_searching_again_keeps_the_front_and_the_plan_made_by_hand(solved):
    session, values = solved.session, solved.session.result.values
    session.by_hand = plan = evaluate(session.instance, session.instance.current_order)
    solved.set("selectbox", "Algorithm", "random").set("radio", "Stop by", "Evaluations")
    after = reloaded(solved.set("number_input", "Evaluations", 1).solve()).session
    assert (after.result.algorithm, after.result.values, after.by_hand) == ("random", values, plan)
    assert any("went on from an earlier front" in each.help for each in solved.app.markdown)
    (front,) = read_fronts(Source("mine.json", json.dumps(result_json.to_document(after.result)).encode()))
    assert after.result.continued
    assert "another algorithm's" in front.notes[0]


def test_a_search_that_can_use_no_earlier_plan_is_its_algorithms_own(solved):
    assert not solved.session.result.continued
    assert not drop_a_job(solved).solve().session.result.continued


def test_a_choice_that_drops_moves_by_hand_says_so_and_is_undone(solved):
    session = solved.session
    session.by_hand = plan = evaluate(session.instance, session.instance.current_order)
    session.chosen = 0
    assert reloaded(solved).go("schedule").press("Undo dropping the moves by hand").session.by_hand == plan
