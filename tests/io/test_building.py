from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest

import fmcsp
from fmcsp.resources import sample_path
from tests.building import instance_of

RYE = {"job": "Rye", "family": "Bread", "Mix": 20, "Bake": 10}
LEMON = {"job": "Lemon", "family": "Cakes", "Mix": 5, "Bake": 40, "due": 50}
LINE = ["Mix", "Bake"]


def arguments_for(instance):
    """Takes an instance apart again. NaN stands for what is absent."""
    table, machines = instance.changeovers, instance.machines
    jobs = [
        {"job": job.name, "family": job.family, **dict(zip(machines, job.times, strict=True))} for job in instance.jobs
    ]
    matrices = {
        name: pd.DataFrame(table.times[:, :, number], [*table.families, None], table.families)
        for number, name in enumerate(machines)
    }
    return pd.DataFrame(jobs), machines, matrices


def test_dataframes_give_the_instance_that_its_file_gives():
    bakery = fmcsp.read(sample_path("Teaching case"))
    assert fmcsp.build(*arguments_for(bakery), name=bakery.name, unit="min") == bakery


def test_every_rule_means_what_it_does_in_the_file():
    monday = datetime(2027, 1, 4, 6)
    jobs = pd.DataFrame(
        {
            "job": [7, 8, 9],
            "family": ["A", "B", "A"],
            "Saw": [4, 2.5, None],
            "P1": [3, None, 1],
            "P2": np.array([5, 6, 2]),
            "release": [10, None, None],
            "due": [monday + timedelta(hours=1), None, None],
            "weight": [2, None, None],
            "batches": [None, 3, None],
            "waits": [{"Cut": 15}, None, None],
        }
    )
    built = fmcsp.build(
        jobs,
        {"Cut": ["Saw"], "Pack": ["P1", "P2"]},
        {"Saw": {("A", "B"): 6, (None, "A"): 1, (None, "B"): 2}, "P1": 4},
        name="All",
        forbidden=[("B", "A")],
        set_up_for={"P1": "A"},
        machine_ready={"P2": 30},
        split_families=True,
        overtaking=True,
        pinned=[7],
        attached_setups=["P1"],
        downtime={"Saw": [(60, 90)], "P2": [(monday, monday + timedelta(hours=2))]},
        calendar={
            "start": monday,
            "time_zone": None,
            "shifts": [(time(6), time(14))],
            "overtime": {date(2027, 1, 9): [("15:00", "16:00")]},
        },
        machine_calendars={"P1": {"days": ["Mon"]}},
    )
    seven = {"name": "7", "times": [4, 3, 5], "release": 10, "due_date": "2027-01-04T07:00", "weight": 2}
    assert built == instance_of(
        {
            "format": "fmcsp-instance",
            "version": 2,
            "name": "All",
            "machines": ["Saw", "P1", "P2"],
            "stages": [{"name": "Cut", "machines": ["Saw"]}, {"name": "Pack", "machines": ["P1", "P2"]}],
            "families": [
                {"name": "A", "jobs": [seven | {"waits": [15, 0]}, {"name": "9", "times": [None, 1, 2]}]},
                {"name": "B", "jobs": [{"name": "8", "times": [2.5, None, 6], "batches": 3}]},
            ],
            "current_order": ["7", "8", "9"],
            "initial_setups": {"A": [1, 0, 0], "B": [2, 0, 0]},
            "setups": {"A": {"B": [6, 4, 0]}, "B": {"A": [None, 4, 0]}},
            "forbidden": [["B", "A"]],
            "set_up_for": [None, "A", None],
            "machine_ready": [0, 0, 30],
            "split_families": True,
            "overtaking": True,
            "pinned": ["7"],
            "attached_setups": ["P1"],
            "downtime": {"Saw": [[60, 90]], "P2": [["2027-01-04T06:00", "2027-01-04T08:00"]]},
            "calendar": {
                "start": "2027-01-04T06:00",
                "shifts": [["06:00", "14:00"]],
                "overtime": {"2027-01-09": [["15:00", "16:00"]]},
            },
            "machine_calendars": {"P1": {"days": ["Mon"]}},
        }
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jobs": [RYE | {"Due": 5}]}, "'Due' is not known here. Did you mean 'due'"),
        ({"jobs": [RYE, {"job": "X", "Mix": 1}]}, "row 2: 'family' must be a name"),
        ({"jobs": [RYE | {"Mix": -1}]}, "job 'Rye'.*0 or more"),
        ({"jobs": [RYE | {"Mix": float("inf")}]}, "job 'Rye'.*a number"),
        ({"jobs": [RYE | {"Mix": timedelta(minutes=5)}]}, "row 1: .*Give a number"),
        ({"jobs": [RYE | {"waits": [1, 2]}]}, "waits: give a dict"),
        ({"jobs": [RYE | {"due": date(2027, 1, 4)}]}, "row 1: .*calendar"),
        ({"jobs": [RYE, RYE]}, "'Rye'"),
        ({"jobs": RYE}, "a dict for each job"),
        ({"jobs": []}, "no jobs"),
        ({"jobs": [RYE] * 20_001}, "20,000"),
        ({"jobs": pd.DataFrame([[1, 2]], columns=["Mix", "Mix"])}, "'Mix' stands twice"),
        ({"machines": "Mix"}, "machines: give a list"),
        ({"machines": {"Mix", "Bake"}}, "machines: give a list"),
        ({"machines": [*LINE, "due"]}, "means something else"),
        ({"machines": [*LINE, "Pack"]}, "no job has a time for 'Pack'"),
        ({"changeovers": {("Bread", "Cakes"): 5}}, "Cakes.*Bread"),
        ({"changeovers": {"Mixer": 5}}, "Did you mean 'Mix'"),
        ({"changeovers": {("Bread",): 5}}, "not a pair"),
        ({"changeovers": [[0, 1], [1, 0]]}, "changeovers: give a number"),
        ({"machine_ready": {"Oven": 3}}, "machine_ready: 'Oven'"),
        ({"pinned": "Rye"}, "pinned"),
    ],
)
def test_a_slip_is_refused_by_its_place(changes, words):
    with pytest.raises(fmcsp.InputError, match=words):
        fmcsp.build(**{"jobs": [RYE, LEMON], "machines": LINE} | changes)


def test_the_frames_hold_a_schedule_worked_by_hand():
    """The shift ends at minute 40, as Lemon leaves the mixer."""
    calendar = {"start": datetime(2027, 1, 4, 6), "shifts": [("06:00", "06:40")]}
    bakery = fmcsp.build([RYE, LEMON], LINE, 15, calendar=calendar)
    point = fmcsp.evaluate(bakery, ["Rye", "Lemon"])
    frame = fmcsp.schedule_frame(bakery, point).fillna({"changeover_start": -1})
    assert frame.iloc[:, :9].to_numpy().tolist() == [
        ["Rye", "Bread", "Mix", "Mix", 0, 20, -1, 0, 20],
        ["Rye", "Bread", "Bake", "Bake", 0, 10, -1, 20, 30],
        ["Lemon", "Cakes", "Mix", "Mix", 15, 5, 20, 35, 40],
        ["Lemon", "Cakes", "Bake", "Bake", 15, 40, 30, 45, 85],
    ]
    assert frame["end_date"].tolist()[2:] == [datetime(2027, 1, 4, 6, 40), datetime(2027, 1, 6, 6, 5)]
    assert frame["lateness"].tolist() == [0, 0, 24 * 60 - 5, 24 * 60 - 5]
    result = fmcsp.Result(bakery, (point,), False, 1, 0.0, "by hand", 1, 1)
    assert fmcsp.front_frame(result).to_numpy().tolist() == [[85, 115, 24 * 60 - 5, 1, 30, ("Rye", "Lemon")]]


def test_a_pandas_date_is_a_whole_day_as_in_a_table():
    days = pd.to_datetime(["2027-01-08", "2027-01-06"])
    jobs = pd.DataFrame([RYE, LEMON]).assign(due=days, release=days[1])
    calendar = {"start": pd.Timestamp("2027-01-04"), "days_off": days[1:], "overtime": {days[0]: [("06:00", "08:00")]}}
    instance = fmcsp.build(jobs, LINE, calendar=calendar, downtime={"Mix": [(days[1], days[0])]})
    assert instance.jobs[0].due_date == datetime(2027, 1, 8, 23, 59)
    assert instance.jobs[0].release_date == datetime(2027, 1, 6)
    assert instance.downtime[0].end == datetime(2027, 1, 8)
    assert tuple(instance.calendar.days_off) == (date(2027, 1, 6),)
    exact = fmcsp.build([RYE | {"due": datetime(2027, 1, 8)}], LINE, calendar=calendar | {"days_off": days.to_numpy()})
    assert exact.jobs[0].due_date == datetime(2027, 1, 8)
