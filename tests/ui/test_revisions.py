"""One plan is one entry, with its revisions under it."""

from dataclasses import replace

import pytest

import fmcsp
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.planning.work.work import Work
from tests.planning.test_replan_cases import day, fri, plan
from tests.ui.test_choosing import on_tab
from tests.ui.test_saved_work import recent_tab, reloaded


@pytest.fixture
def replanned(visit):
    visitor = visit()
    visitor.session.adopt(Work(day(), replace(fmcsp.solve(day(), evaluations=100, threads=1), front=(plan().point,))))
    visitor.go("solve").set("radio", "Stop by", "Evaluations").set("number_input", "Evaluations", 100)
    on_tab(visitor.go("schedule"), "Update").set("date_time_input", "Keep what has started by", fri("07:30"))
    visitor.set("multiselect", "Jobs to drop", ["R2"]).press("Replan the rest")
    assert not visitor.session.run or visitor.session.run.done.wait(120)
    return visitor.go("schedule")


def test_a_replan_and_its_search_are_undone_as_one_and_the_form_comes_back(replanned):
    assert replanned.session.result
    assert replanned.session.drafts.names("replan.") == []
    session = reloaded(replanned).go("schedule").press("Undo the replan").session
    assert (session.instance, session.drafts.get("replan.dropped")) == (day(), ["R2"])
    (entry,), _ = store.recent()
    assert entry.revisions == []


def test_going_back_to_a_revision_keeps_the_later_one(replanned):
    later = replanned.session.instance
    assert recent_tab(replanned).press("Go back to it").session.instance == day()
    assert recent_tab(replanned).press("Go back to it").session.instance == later
    (entry,), _ = store.recent()
    assert [each.name for each in entry.revisions] == [day().name]


def test_the_dashboard_opens_on_the_plan_in_use_and_not_on_a_sample_tried_since(replanned, visit):
    visit(sample="Teaching case").solve()
    assert visit().session.id == replanned.session.id


def test_daily_revisions_keep_the_store_flat():
    first, counts = fmcsp.replan(plan(), fri("07:30")), []
    saved = store.save(Work(day()))
    for number in range(1, 2 * store.MAX_STEPS):
        saved = store.save(Work(replace(first, past=replace(first.past, revision=number))), saved, "the update")
        counts.append(len(list(data_folder().rglob("*.json"))))
    assert len(set(counts[store.MAX_STEPS :])) == 1
    kept = [store.load_revision(saved.entry.id, each).revision for each in store.load(saved.entry.id).entry.revisions]
    assert kept == list(range(number - 1, number - 1 - store.MAX_REVISIONS, -1))
