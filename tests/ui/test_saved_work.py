import threading
from dataclasses import replace

import pytest

from fmcsp import evaluate
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.io.json import work_json
from fmcsp.ui.session import runs
from tests.faults.busy import busy_server


@pytest.fixture(autouse=True)
def no_earlier_runs():
    runs._results.clear()


@pytest.fixture
def solved(visit):
    return visit(sample="Teaching case").solve()


def reloaded(visitor):
    return type(visitor)(**visitor.app.query_params)


def drop_a_job(visitor):
    visitor.session.edit(replace(visitor.session.instance, jobs=visitor.session.instance.jobs[1:]))
    return visitor.run()


def start_solving(visitor):
    return visitor.go("solve").set("radio", "Stop by", "Evaluations").press("Find the best")


def wait_for_deliveries():
    for thread in threading.enumerate():
        if thread.name.startswith("fmcsp-delivery"):
            thread.join(120)


def recent_tab(visitor):
    visitor.app.session_state["drafts"].set("instance.tab", "Recent")
    return visitor.go("instance")


def click(visitor, key):
    visitor.app.button(key=key).click()
    return recent_tab(visitor)


def test_looking_at_a_sample_saves_nothing_and_survives_a_reload(visit):
    visitor = visit().go("instance").press("Teaching case").go("solve")
    assert reloaded(visitor).session.instance == visitor.session.instance != visit().session.instance
    assert list(data_folder().iterdir()) == []


def test_a_restart_brings_back_the_result_and_the_choice(solved):
    solved.press("Shortest average").go("schedule")
    runs._results.clear()
    back = reloaded(solved).session
    assert (back.result.front, back.point) == (solved.session.result.front, solved.session.result.front[-1])


def test_a_sequence_changed_by_hand_is_kept_until_a_point_is_chosen(solved):
    order = solved.session.point.sequence[::-1]
    solved.session.by_hand = evaluate(solved.session.instance, order)
    assert reloaded(solved).session.point.sequence == order
    solved.session.chosen = solved.session.chosen
    assert reloaded(solved).session.by_hand is None


def test_a_reload_finds_the_run_and_makes_no_copy(visit):
    with busy_server():
        first = start_solving(visit(sample="Teaching case"))
        second = reloaded(first)
        assert second.session.run is first.session.run is not None
        drop_a_job(second)
    wait_for_deliveries()
    second.go("solve").session.chosen = 0
    assert [(entry.id, entry.chosen, entry.out_of_date) for entry in store.recent()[0]] == [(first.session.id, 0, True)]


def test_a_run_is_saved_though_no_page_is_open(visit):
    with busy_server():
        visitor = start_solving(visit(sample="Teaching case"))
    wait_for_deliveries()
    assert visitor.session.result is None
    assert store.load(visitor.session.id).work.result.front == visitor.session.run.outcome.front


def test_the_later_of_two_tabs_goes_on_in_a_copy(solved):
    other = reloaded(solved)
    drop_a_job(solved)
    other.go("solve").press("Shortest average")
    assert "working in a copy" in other.text()
    assert (reloaded(solved).session.out_of_date, reloaded(other).session.out_of_date) == (True, False)


def test_undoing_an_edit_brings_the_result_up_to_date(solved):
    instance = solved.session.instance
    assert drop_a_job(solved).session.out_of_date
    solved.session.edit(replace(instance, name="Week 2"))
    assert not solved.session.out_of_date
    assert not store.recent()[0][0].out_of_date


@pytest.mark.parametrize("work_id", ["0123456789ab", "../other"])
def test_an_unknown_address_gets_a_message(visit, work_id):
    assert "could not be opened" in visit(work=work_id).text()


def test_a_folder_that_cannot_be_written_loses_nothing_in_the_tab(visit):
    (obstacle := data_folder() / "work").write_bytes(b"")
    visitor = visit(sample="Teaching case").solve()
    assert "Your work is not saved" in visitor.text()
    obstacle.unlink()
    assert "not saved" not in visitor.press("Try saving again").text()
    assert reloaded(visitor).session.result.front == visitor.session.result.front


def test_recent_work_can_be_renamed_opened_and_deleted(solved, visit):
    work_id, visitor = solved.session.id, recent_tab(visit())
    visitor.widget("text_input", "New name").set_value("*Week* 2")
    assert "*Week* 2" in click(visitor, f"rename_to_{work_id}").text()
    assert click(visitor, f"open_{work_id}").session.result.instance.name == "*Week* 2"
    assert click(visitor, f"delete_{work_id}").session.result is None
    assert store.recent() == ([], {})


def test_downloaded_work_opens_as_new_work(solved, visit):
    data = work_json.to_bytes(solved.press("Shortest average").session.work)
    visitor = recent_tab(visit())
    visitor.app.file_uploader(key="recent_file").set_value(("week.json", data, "application/json"))
    assert reloaded(recent_tab(visitor)).session.point.sequence == solved.session.point.sequence
    assert len(store.recent()[0]) == 2


def test_recent_work_of_one_name_can_be_told_apart(visit):
    visitor = visit()
    for _ in range(2):
        store.save(visitor.session.work)
    rows = [line for line in recent_tab(visitor).text().splitlines() if "Not solved" in line]
    assert len(set(rows)) == 2
