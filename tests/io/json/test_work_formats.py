import json
from dataclasses import replace
from datetime import date, datetime, time

import numpy as np
import pytest

import fmcsp
from fmcsp.io.json import instance_json, result_json, work_json
from fmcsp.io.json.json_values import dumps
from fmcsp.io.source import Source
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import timetable
from fmcsp.planning.work.work import Work

NIGHTS = Calendar(
    datetime(2027, 1, 4, 22), (0, 1, 4), ((time(22), time(6)),), ((time(2), time(2, 30, 15)),), (date(2027, 1, 5),)
)


def shop():
    """Red has no jobs, and is known only as far as Cut, which is set up for it, needs."""
    table = Changeovers.filled(["White", "Black", "Red"], 2, np.nan)
    table.times[0, 1], table.times[1, 0], table.times[2, :2, 0], table.times[START, :2, 1] = (9, 2.5), (7, 8), 6, 3
    table.forbidden[0, 2] = True
    jobs = (
        Job("007", "White", (4, 20), due_date=datetime(2027, 1, 5, 3)),
        Job("Crème", "Black", (3, 6.25), release_date=datetime(2027, 1, 4, 22, 10)),
        Job("C", "White", (30, 1), due=-2),
    )
    return Instance("Shop", ("Cut", "Coat"), jobs, table, set_up_for=("Red", None), calendar=NIGHTS)


def replanned():
    return replan(timetable(shop(), ["007", "C", "Crème"]), 41, {"Coat": 90})


def without_initial_setups():
    table = Changeovers.filled(["White"], 1, np.nan)
    return Instance("One", ("Cut",), (Job("A", "White", (1,)),), table, set_up_for=("White",))


def as_file(document):
    return Source("week.json", dumps(document).encode())


def solved():
    return fmcsp.solve(replanned(), "random", evaluations=20)


@pytest.mark.parametrize("make", [shop, replanned, without_initial_setups, lambda: replace(shop(), calendar=None)])
def test_every_part_of_an_instance_survives(make):
    assert fmcsp.read(as_file(instance_json.to_document(make()))) == make()


def test_dates_are_written_beside_the_times_that_follow_from_them():
    job = instance_json.to_document(shop())["families"][1]["jobs"][0]
    assert (job["release_date"], job["release"]) == ("2027-01-04T22:10", 10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"calendar": {"start": "Monday"}}, "calendar: start: expected the form"),
        ({"calendar": {"start": "2027-01-04T06:00Z"}}, "calendar: .*has no time zone"),
        ({"calendar": {"start": "2027-01-04", "days": ["Mo"]}}, "calendar: days: 'Mo'"),
        ({"calendar": {"start": "2027-01-04", "shifts": ["06:00"]}}, "calendar: shifts: expected pairs"),
        ({"set_up_for": ["red", None]}, "set_up_for: .*Did you mean 'Red'"),
        ({"set_up_for": [None, None]}, "there is no changeover time from the start to 'White' on 'Cut'"),
        ({"past": {"now": 1, "pauses": [{"machine": "Oven"}]}}, "past: pause 1: machine: 'Oven' is not a machine"),
        ({"calendar": {"start": 1798761600}}, "calendar: start: expected the form"),
        (
            {"past": {"now": 1, "started": [{"family": "Red", "job": {"name": "A", "times": [1]}}]}},
            "past: started, entry 1: job 'A': times: there are 1 times",
        ),
    ],
)
def test_a_refusal_names_the_place(change, words):
    with pytest.raises(fmcsp.InputError, match=f"^week.json: {words}"):
        fmcsp.read(as_file(instance_json.to_document(shop()) | change))


def test_a_result_reads_back_with_its_history():
    result = solved()
    back = result_json.read_result(as_file(result_json.to_document(result)))
    assert replace(back, seconds=result.seconds, history=result.history) == result
    assert [each.front for each in back.history] == [each.front for each in result.history]


@pytest.mark.parametrize(
    ("change", "words"), [({"makespan": 1}, "makespan is given as 1"), ({"sequence": []}, "the sequence lacks")]
)
def test_a_point_that_does_not_add_up_is_refused(change, words):
    document = result_json.to_document(solved())
    document["front"][0] |= change
    with pytest.raises(fmcsp.InputError, match=f"^week.json: front, point 1: {words}"):
        result_json.read_result(as_file(document))


@pytest.mark.parametrize("make", [shop, replanned])
def test_downloaded_work_opens_as_work_as_an_instance_and_as_a_result(make):
    work = Work(make(), solved(), 0, solved().front[0])
    file = Source("week.json", work_json.to_bytes(work))
    back = work_json.read_work(file)
    assert (back.instance, back.by_hand.sequence, back.out_of_date) == (make(), ("Crème",), make is shop)
    assert fmcsp.read(file) == make()
    assert result_json.read_result(file).instance == replanned()


def test_unsolved_work_is_no_result():
    with pytest.raises(fmcsp.InputError, match="not been solved"):
        result_json.read_result(as_file(json.loads(work_json.to_bytes(Work(shop())))))
