"""New files for a kept line change only what they mention."""

import json
from dataclasses import replace
from datetime import datetime

import pytest

from fmcsp.errors import Question
from fmcsp.io.json import instance_json
from fmcsp.io.reading import read_with
from fmcsp.io.source import Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.machine import Downtime
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.editing import with_machines
from tests.io.tables.making import jobs_of, read, setups_of

JOBS = "Job,Family,Saw,Mill\na,Red,1,2\nb,Blue,3,4\n"
RULES = "Machine,From,To,Time\n"
ORDERS = "Order,Part,Qty\nA,Lid,10\nB,Box,1\n"
ROUTING = "Part,Op,Work centre,Run (min/pc)\n"
LID_AND_BOX = ROUTING + "Lid,10,Saw,1\nLid,20,Mill,2\nBox,10,Saw,3\nBox,20,Mill,4\n"
MONDAY = Calendar(datetime(2027, 1, 4, 6))


def stored(instance):
    return read(Source("week.json", json.dumps(instance_json.to_document(instance)).encode()))


def renamed(instance, *names):
    machines = [each._replace(name=name) for each, name in zip(instance.machine_records, names, strict=True)]
    return stored(with_machines(instance, machines))


@pytest.mark.parametrize("new", ["Saw,Red,Blue,99\nSaw,Blue,Red,99\n", "Saw,*,*,99\n"])
@pytest.mark.parametrize("old", ["*,Red,Blue,20\n*,Blue,Red,20\n", "*,*,*,20\n"])
def test_one_machines_changeovers_leave_the_others_alone(old, new):
    week = read(JOBS, RULES + new, keep=read(JOBS, RULES + "*,Start,*,5\n" + old))
    assert setups_of(week)["Red", "Blue"] == [99, 20]
    assert setups_of(week)["Start", "Red"][1] == 5
    assert not any("take no time" in note for note in week.notes)


def test_a_later_family_gets_the_old_rules_and_the_new():
    week = read(JOBS, RULES + "Saw,*,*,99\n", keep=read(JOBS, RULES + "*,*,*,20\n"))
    assert setups_of(read(JOBS + "c,Green,1,1\n", keep=stored(week)))["Red", "Green"] == [99, 20]


def test_one_machines_times_do_not_lift_a_ban():
    keep = read(JOBS, RULES + "*,Red,Blue,X\n*,Blue,Red,20\n")
    assert setups_of(read(JOBS, RULES + "Saw,*,*,99\n", keep=keep))["Red", "Blue"] == "X"


def test_one_attributes_rules_leave_the_others_alone():
    jobs, rules = "Job,Colour,Size,Saw,Mill\na,Red,S,1,2\nb,Blue,L,3,4\n", "Machine,Attribute,From,To,Time\n"
    keep = read(jobs, rules + "Saw,Colour,*,*,10\nMill,Size,*,*,20\n")
    assert setups_of(read(jobs, rules + "Saw,Colour,*,*,99\n", keep=keep))["Red / S", "Blue / L"] == [99, 20]


@pytest.mark.parametrize("names", [("Laser", "Mill"), ("Mill", "Saw")])
def test_kept_routings_find_renamed_machines_week_after_week(names):
    week = renamed(renamed(read(ORDERS, LID_AND_BOX), "One", "Two"), *names)
    for _ in range(2):
        week = stored(read("Order,Part,Qty\nC,Box,2\n", keep=week))
        assert (week.machines, jobs_of(week)) == (names, [("C", "Box", (6, 8))])


@pytest.mark.parametrize("name", ["Saw", "Laser"])
def test_new_files_may_use_either_name(name):
    files = JOBS, RULES + "Saw,*,*,9\n", "Machine,Free from\nSaw,30\n"
    week = read(*(each.replace("Saw", name) for each in files), keep=renamed(read(JOBS), "Laser", "Mill"))
    assert (week.jobs[0].times, setups_of(week)["Red", "Blue"], week.machine_ready) == ((1, 2), [9, 0], (30, 0))


def test_a_new_parts_routing_joins_those_that_are_kept():
    orders = "Order,Part,Qty\nC,Cap,1\nD,Lid,1\nE,Box,1\n"
    week = read(orders, ROUTING + "Cap,10,Saw,7\nCap,20,Mill,8\nBox,10,Saw,9\n", keep=read(ORDERS, LID_AND_BOX))
    expected = [("C", "Cap", (7, 8)), ("D", "Lid", (1, 2)), ("E", "Box", (9, None))]
    assert jobs_of(week) == jobs_of(read(orders, keep=stored(week))) == expected


@pytest.fixture
def held():
    return replace(read(JOBS, calendar=MONDAY), machine_ready=(240, 0), downtime=(Downtime("Mill", 60, 120),))


def test_a_new_start_leaves_last_weeks_stops_in_last_week(held):
    week = read(JOBS, keep=held, calendar=replace(MONDAY, start=datetime(2027, 1, 11, 6)))
    assert not any(week.machine_ready)
    assert week.downtime == (Downtime("Mill", datetime(2027, 1, 4, 7), datetime(2027, 1, 4, 8)),)


def test_from_the_same_start_a_planner_is_asked_about_last_weeks_stops(held):
    with pytest.raises(Question, match="Free from"):
        read_with(Inquiry({}, in_person=True), [Source("week.csv", JOBS.encode())], None, held)
    assert read(JOBS, keep=held).machine_ready == (240, 0)


def test_without_a_calendar_last_weeks_stops_are_asked_about(held):
    held = replace(held, calendar=None)
    with pytest.raises(Question, match="Free from"):
        read(JOBS, keep=held)
    kept, cleared = (read(JOBS, keep=held, held_machines=answer) for answer in ("keep", "clear"))
    assert (kept.machine_ready, kept.downtime) == (held.machine_ready, held.downtime)
    assert not (any(cleared.machine_ready) or cleared.downtime)
    with pytest.raises(Question, match="Free from"):
        read(JOBS, keep=kept)
