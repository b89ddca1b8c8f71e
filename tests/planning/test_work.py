from dataclasses import replace
from datetime import datetime

import pytest

import fmcsp
from fmcsp.errors import InputError
from fmcsp.io import store
from fmcsp.io.json import instance_json, work_json
from fmcsp.io.source import Source
from fmcsp.model.objectives import CHANGEOVER_TIME
from fmcsp.planning.work.choosing import first_choice, option_names, overrun
from fmcsp.planning.work.work import Work
from fmcsp.results.front import balanced
from tests.building import due_line, instance_of


def found(instance, **arguments):
    """Without what a file rounds."""
    return replace(fmcsp.solve(instance, evaluations=20_000, threads=1, **arguments), seconds=1, history=())


def searched(work):
    problem = work.preferences.problem(work.instance)
    return work.solved(found(problem, objectives=work.axes.names))


@pytest.fixture(scope="module")
def one_click():
    return searched(Work(due_line()))


def reopened(work):
    saved = store.save(work)
    assert saved.entry.out_of_date == work.out_of_date
    assert store.load(saved.entry.id).work == work
    assert work_json.read_work(Source("work.json", work_json.to_bytes(work))) == work
    return work


def test_one_click_splits_families_to_be_on_time_and_leaves_the_instance_alone(one_click):
    assert one_click.result.values == [(0, 60), (20, 30)]
    assert one_click.point.sequence == ("A1", "B1", "A2")
    assert option_names(one_click.result) == {0: ["Least lateness", "Fewest late"], 1: [CHANGEOVER_TIME.best]}
    assert one_click.instance == due_line()
    assert one_click.solved_as_preferred
    assert not reopened(one_click).out_of_date
    assert not reopened(one_click.edited(replace(due_line(), name="Renamed"))).out_of_date
    assert reopened(one_click.edited(replace(due_line(), machine_ready=(5,)))).out_of_date


def test_without_due_dates_one_click_is_the_plain_search():
    work = Work(fmcsp.generate("SSU", 3, 2))
    assert work.axes.names == ("makespan", "total_flow_time")
    assert work.preferences.problem(work.instance) is work.instance
    assert work.with_objectives(["late_jobs"]).axes == work.axes


def test_keeping_families_whole_is_remembered_and_outdates_a_result_that_splits(one_click):
    whole = reopened(one_click.with_families_whole(True))
    assert whole.out_of_date
    assert whole.with_families_whole(False) == one_click
    assert searched(whole).result.values == [(20, 30)]
    allowed = one_click.edited(replace(due_line(), split_families=True))
    assert not allowed.out_of_date
    assert allowed.edited(due_line()) == whole


def test_a_result_with_whole_families_as_the_release_found_is_up_to_date():
    work = Work(due_line()).solved(found(due_line(), objectives="makespan,total_flow_time"))
    assert not reopened(work).out_of_date
    assert not work.solved_as_preferred
    assert work.with_objectives(["makespan", "total_flow_time"]).solved_as_preferred


def test_a_deadline_outlasts_a_search_and_spares_a_plan_made_by_hand(one_click):
    in_time = searched(reopened(one_click.with_deadline(80)))
    assert (in_time.result.objectives, in_time.point.makespan) == (("total_tardiness", "makespan"), 70)
    by_hand = replace(one_click, by_hand=fmcsp.evaluate(due_line(), ["B1", "A1", "A2"]))
    assert by_hand.with_deadline(80).point == by_hand.point


def test_a_deadline_that_is_made_changes_neither_the_aims_nor_a_picked_option(one_click):
    picked = replace(one_click, chosen=1).with_deadline(100)
    assert (picked.chosen, picked.axes) == (1, one_click.axes)
    in_time = searched(one_click.with_deadline(80))
    assert in_time.solved_as_preferred
    assert in_time.with_deadline(None).axes == one_click.axes


def test_a_wait_that_runs_past_closing_time_counts_against_a_deadline():
    document = instance_json.to_document(due_line()) | {"version": 2}
    document["calendar"] = {"start": "2027-01-04T06:00", "shifts": [["06:00", "08:00"]]}
    document["families"][1]["jobs"][0]["waits"] = [300]
    instance = instance_of(document)
    point = fmcsp.evaluate(instance, ["A1", "A2", "B1"])  # B1 ends at 07:10, and is dry at 12:10.
    assert overrun(instance, point, datetime(2027, 1, 4, 12)) == 10
    reopened(Work(instance).with_deadline(datetime(2027, 1, 4, 12)))


def test_where_every_option_is_late_the_first_choice_is_the_least_late(one_click):
    values = (20, 900), (21, 40), (900, 30)
    front = tuple(
        replace(one_click.point, late_jobs=1, total_tardiness=late, changeover_time=lost) for late, lost in values
    )
    result = replace(one_click.result, front=front)
    assert balanced(result.values) == 1
    assert first_choice(result, None) == first_choice(result, deadline=1000) == 0


def test_work_that_was_stored_under_the_earlier_default_keeps_its_aims():
    work = Work(due_line()).solved(
        found(replace(due_line(), split_families=True), objectives="makespan,total_tardiness")
    )
    for opened in (
        store.load(store.save(work).entry.id).work,
        work_json.read_work(Source("a", work_json.to_bytes(work))),
    ):
        assert opened.axes.names == ("makespan", "total_tardiness")
        assert opened.solved_as_preferred


def test_pins_may_split_a_family_where_a_search_may(one_click):
    pinned = reopened(one_click.pinning(["A2"]).pinning(["A2", "B1"]))
    assert pinned.only_pins_changed
    assert pinned.point.sequence == searched(pinned).point.sequence == ("A2", "B1", "A1")
    assert not one_click.pinning(["A2"]).instance.split_families
    with pytest.raises(InputError, match="B1"):
        one_click.with_families_whole(True).pinning(["A2", "B1"])


def test_searching_again_stays_with_the_option_that_was_picked(one_click):
    assert (searched(one_click).chosen, searched(replace(one_click, chosen=1)).chosen) == (0, 1)
