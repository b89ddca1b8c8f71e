import io
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import fmcsp
from fmcsp.errors import InputError
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.io.workbooks.template import made_up_week, template
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Stage
from fmcsp.model.time.calendar import Calendar, OwnHours
from fmcsp.model.time.zones import computer_zone
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import timetable
from tests.building import dairy

NIGHTS = Calendar(datetime(2027, 1, 4, 22), (0, 2, 6), ((time(22), time(6)),), (), (date(2027, 1, 6),))


def read(workbook):
    return fmcsp.read(Source("saved.xlsx", workbook))


def shop(job="A", family="White", machine="Cut", **changes):
    """Its current order splits a family. Grey has no jobs, and one of its pairs is unknown."""
    changeovers = Changeovers.filled([family, "Black", "Grey"], 2)
    changeovers.times[:] = np.arange(24).reshape(4, 3, 2) / 8
    changeovers.times[range(3), range(3)] = 0
    changeovers.times[0, 2] = np.nan
    changeovers.forbidden[1, 2] = True
    jobs = (
        Job(job, family, (1.234, 0), release=12.5),
        Job("B", "Black", (3, 0.000001), due=0),
        Job("C", family, (1234, 2.5), due=90.25),
    )
    return replace(Instance("Shop", (machine, "Coat"), jobs, changeovers), **changes)


def test_the_template_reads_as_its_made_up_week_without_a_note():
    instance = read(template())
    week = made_up_week()
    week = replace(week, calendar=replace(week.calendar, time_zone=computer_zone()))
    assert (instance, instance.notes) == (week, ())
    assert openpyxl.load_workbook(io.BytesIO(template())).sheetnames[-1] == "Help"


@pytest.mark.parametrize(
    "instance",
    [
        shop(),
        shop(unit="min", machine_ready=(0, 7.5), set_up_for=("Grey", None)),
        shop(calendar=NIGHTS, machine_ready=(480, 0.001)),
        shop(calendar=NIGHTS, jobs=(*shop().jobs, Job("D", "Black", (1, 1), due_date=datetime(2027, 3, 4, 5, 6, 7)))),
        replace(made_up_week(), calendar=None),
        shop(stages=(Stage("1", ("Coat",)), Stage("2", ("Cut",))), downtime=(Downtime("Cut", 5, 46402.5),)),
        shop(stages=(Stage("2", ("Cut",)), Stage("1", ("Coat",)))),
        shop(calendar=NIGHTS, overtaking=True, jobs=(Job("D", "Black", (1, 1), due_date=datetime(2027, 3, 4)),)),
        shop(job='A, "1"', pinned=('A, "1"', "C")),
        shop(calendar=NIGHTS, own_hours=(OwnHours("Cut", days=(1,), days_off=()),), machine_ready=(500, 0)),
        fmcsp.generate("LSU", 4, 3),
        fmcsp.generate("SSU", 1, 1),
    ],
)
def test_a_workbook_reads_back_the_same(instance):
    assert read(to_workbook(instance)) == instance


@pytest.mark.parametrize("name", ["board_line.json", "filling_line.json"])
def test_a_real_line_reads_back_the_same(name):
    instance = fmcsp.read(Path(__file__).parents[3] / "sample_instances" / name)
    assert read(to_workbook(instance)) == instance


def test_a_plain_line_has_a_plain_workbook():
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(made_up_week())))
    assert {sheet.title: next(sheet.values) for sheet in book} == {
        "Jobs": ("Job", "Family", "Cut", "Coat", "Pack", "Release", "Due"),
        "Changeovers": ("From", "To", "Cut", "Coat", "Pack"),
        "Machines": ("Machine", "Set up for", "Free from"),
        "Plan": ("Setting", "Value"),
    }
    assert [cell.value for cell in book["Plan"]["A"]][-1] == "Days off"


@pytest.mark.parametrize("kind", ["job", "family", "machine", "name"])
@pytest.mark.parametrize("name", ["007", "NA", "=1+1", "1.50", "X", "M", "Weiß, <b>", "Oven (h)", "Quantity", "a  b"])
@pytest.mark.slow
def test_awkward_names_read_back_the_same(kind, name):
    instance = shop(**{kind: name})
    assert read(to_workbook(instance)) == instance


def test_after_a_replan_it_holds_what_is_left():
    week = made_up_week()
    left = replan(timetable(week, week.current_order), now=300, holds={"Coat": 400})
    rest = read(to_workbook(left))
    assert rest == replace(left, past=None, downtime=(), machine_ready=rest.machine_ready)
    ends = (timetable(each, left.current_order).completion[-len(left.jobs) :].tolist() for each in (rest, left))
    assert next(ends) == next(ends)


def test_after_a_replan_it_holds_no_visit_that_is_over_and_no_assembly_before_its_component():
    returning = [{"times": {name: time}} for name, time in (("Mix", 10), ("Fill", 20), ("Mix", 30))]
    plant = dairy(A={"route": returning}, B={"route": [{"times": {"Tank": 5}, "after": ["A"]}]})
    schedule = timetable(plant, ["A", "B"])
    rest = read(to_workbook(replan(schedule, 15)))
    assert [(job.name, job.times, job.release) for job in rest.jobs[:1]] == [("A", (30, None, None), 30)]
    assert timetable(rest, ["A", "B"]).completion.tolist() == [60, 65]
    rest = read(to_workbook(replan(schedule, 35)))
    assert [(job.name, job.components, job.release) for job in rest.jobs] == [("B", (), 60)]


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("family", "START"),
        ("family", "*"),
        ("family", "black"),
        ("machine", "coat"),
        ("job", " A"),
        ("job", "Total"),
        ("job", "#N/A"),
        ("machine", "From"),
    ],
)
def test_a_name_that_would_not_survive_is_refused(kind, name):
    with pytest.raises(InputError, match="Rename it") as refusal:
        to_workbook(shop(**{kind: name}))
    assert f"cannot hold the {kind}" in str(refusal.value)


def test_a_due_date_at_midnight_comes_back_and_a_day_typed_over_one_is_the_whole_day():
    week, midnight = made_up_week(), datetime(2027, 1, 7)
    week = replace(week, jobs=(week.jobs[0], replace(week.jobs[1], due_date=midnight), *week.jobs[2:]))
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(week)))
    book["Jobs"].cell(2, [cell.value for cell in book["Jobs"][1]].index("Due") + 1, midnight)
    book.save(file := io.BytesIO())
    jobs = fmcsp.read(Source("week.xlsx", file.getvalue())).jobs
    assert [job.due_date for job in jobs[:2]] == [datetime(2027, 1, 7, 23, 59), midnight]


def test_what_is_too_long_for_a_cell_is_refused_and_not_cut():
    names = [f"{number:0100}" for number in range(330)]
    instance = fmcsp.build([{"job": name, "family": "Red", "Saw": 1} for name in names], ["Saw"], pinned=names)
    with pytest.raises(InputError, match=r"'Pinned jobs' needs over 32,767 characters.*JSON"):
        to_workbook(instance)


def test_after_a_replan_a_machine_with_longer_hours_of_its_own_is_busy_until_its_work_ends():
    mornings = Calendar(datetime(2027, 1, 4, 6), shifts=((time(6), time(7)),))
    line = fmcsp.build([{"job": "A", "family": "F", "Oven": 180}, {"job": "B", "family": "F", "Oven": 10}], ["Oven"])
    line = replace(line, calendar=mornings, own_hours=(OwnHours("Oven", shifts=((time(6), time(14)),)),))
    rest = read(to_workbook(replan(timetable(line, ["A", "B"]), 30)))
    assert rest.machine_ready == (180,)
