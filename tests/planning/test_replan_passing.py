"""A breakdown holds up only the jobs that it must, and a change of shifts moves nothing that has happened."""

from dataclasses import replace
from datetime import datetime, time

import pytest

import fmcsp
from fmcsp.planning.edit.editing import with_calendar
from fmcsp.planning.schedule.evaluation import current_plan

X = {"job": "X", "family": "A", "Saw": 10, "Pack": 10, "due": 900}
Y = {"job": "Y", "family": "A", "Drill": 20, "Pack": 10, "due": 50}
Z = {"job": "Z", "family": "A", "Drill": 20, "Pack": 10, "due": 60}
W = {"job": "W", "family": "A", "Saw": 10, "Pack": 10, "due": 900}


def after_breakdown(jobs, until=500, **more):
    shop = fmcsp.build(jobs, ["Saw", "Drill", "Pack"])
    return fmcsp.replan(fmcsp.timetable(shop, shop.current_order), now=5, holds={"Saw": until}, **more)


def order_of(revision):
    return [job.name for job in fmcsp.timetable(revision, revision.current_order).jobs]


@pytest.mark.parametrize("family", ["A", "B"])
@pytest.mark.parametrize(("jobs", "order"), [([Y], "YX"), ([Y, Z], "YZX"), ([W, Y, Z], "YZXW")])
def test_jobs_that_never_meet_the_broken_machine_go_first(jobs, order, family):
    revision = after_breakdown([X, *(job if job is W else job | {"family": family} for job in jobs)])
    assert order_of(revision) == list(order)
    assert current_plan(revision).total_tardiness == 0


def test_a_new_order_goes_first_too():
    rush = replace(fmcsp.build([X, Y], ["Saw", "Drill", "Pack"]).jobs[1], name="Rush")
    assert order_of(after_breakdown([X, Y | {"due": 900}], added=[rush], rush=["Rush"])) == ["Y", "Rush", "X"]


def test_a_short_stop_leaves_the_order_alone():
    assert order_of(after_breakdown([X, Y, Z], until=6)) == ["X", "Y", "Z"]


def test_a_job_that_follows_on_a_machine_does_not_overtake():
    jobs = [X | {"Saw": 2, "Drill": 30}, {"job": "Y", "family": "A", "Saw": 2, "Pack": 10, "due": 50}]
    shop = fmcsp.build(jobs, ["Saw", "Drill", "Pack"])
    assert order_of(fmcsp.replan(fmcsp.timetable(shop, ["X", "Y"]), now=5, holds={"Drill": 500})) == ["X", "Y"]


def test_a_second_replan_keeps_the_new_order():
    first = after_breakdown([X, W, Y, Z])
    second = fmcsp.replan(fmcsp.timetable(first, first.current_order), now=25)
    assert order_of(second) == ["Y", "Z", "X", "W"]


@pytest.mark.parametrize("edit", [with_calendar, lambda shop, calendar: replace(shop, calendar=calendar)])
def test_new_shifts_move_neither_past_downtime_nor_the_time_at_which_a_machine_is_free(edit):
    jobs = [{"job": "Done", "family": "A", "Saw": 120}, {"job": "Next", "family": "A", "Saw": 900, "Pack": 5}]
    hours = {"start": "2027-01-04T06:00", "shifts": [["06:00", "14:00"]]}
    shop = fmcsp.build(
        jobs, ["Saw", "Pack"], calendar=hours, downtime={"Saw": [(60, 120)]}, machine_ready={"Pack": 720}
    )
    edited = edit(shop, replace(shop.calendar, shifts=((time(8), time(16)),)))
    plan, noon = fmcsp.timetable(shop, ["Done", "Next"]), datetime(2027, 1, 4, 12)
    revision = fmcsp.replan(plan, noon, edited=edited)
    assert fmcsp.progress(plan, noon, edited=edited)[0].at == datetime(2027, 1, 4, 9)
    assert [(each.start.hour, each.end.hour) for each in revision.downtime] == [(7, 8)]
    assert revision.calendar.moment(revision.machine_ready[1]) == datetime(2027, 1, 5, 10)


@pytest.mark.parametrize(("finish_family", "order"), [(True, "VXY"), (False, "VYX")])
def test_a_machine_that_is_to_finish_its_family_lets_no_other_pass(finish_family, order):
    first = {"job": "V", "family": "A", "Pack": 3}
    assert order_of(after_breakdown([first, X, Y | {"family": "B"}], finish_family=finish_family)) == list(order)


def test_passing_splits_no_family():
    assert order_of(after_breakdown([X, Y, Z | {"family": "B"}])) == ["Y", "X", "Z"]
