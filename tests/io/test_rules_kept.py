"""No way of passing an instance on drops a rule without saying so."""

import json
from dataclasses import replace
from datetime import date, time

import pytest
from typer.testing import CliRunner

import fmcsp
from fmcsp.cli import app
from fmcsp.io.json import instance_json
from fmcsp.io.source import Source
from fmcsp.io.workbooks import changeover_sheets
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.io.workbooks.template import made_up_week
from fmcsp.model.machine import Downtime, Stage
from fmcsp.model.time.calendar import OwnHours
from tests.building import read_text
from tests.io.tables import making

WEEK, MORNING = made_up_week(), (time(6), time(12))


def first_job(**changes):
    return {"jobs": (replace(WEEK.jobs[0], **changes), *WEEK.jobs[1:])}


RULES = {
    "families that may be split": {"split_families": True},
    "pinned jobs": {"pinned": ("A-101",)},
    "several machines a stage": {"stages": (Stage("Make", ("Cut", "Coat")), Stage("Pack", ("Pack",)))},
    "named stages": {"stages": tuple(Stage(name.upper(), (name,)) for name in WEEK.machines)},
    "machines that cannot do every job": first_job(times=(190, None, 120)),
    "overtaking": {"overtaking": True},
    "weights": first_job(weight=3),
    "waits": first_job(waits=(0, 30, 0)),
    "transfer batches": first_job(batches=2),
    "changeovers that need the job present": {"attached_setups": ("Coat",)},
    "downtime": {"downtime": (Downtime("Cut", 60, 90),)},
    "shifts for each machine": {"own_hours": (OwnHours("Pack", shifts=(MORNING,)),)},
    "hours that differ by weekday": {"calendar": replace(WEEK.calendar, weekday_shifts=((4, (MORNING,)),))},
    "overtime": {"calendar": replace(WEEK.calendar, overtime=((date(2027, 1, 9), MORNING),))},
}


def with_jobs(keep, *rows):
    text = "\n".join(["Job,Family,Cut,Coat,Pack", *rows])
    return fmcsp.read(Source("orders.csv", text.encode()), keep=keep)


@pytest.mark.parametrize("rule", RULES)
def test_a_workbook_keeps_a_rule(rule):
    instance = replace(WEEK, **RULES[rule])
    assert fmcsp.read(Source("week.xlsx", to_workbook(instance))) == instance


@pytest.mark.parametrize("flags", [[], ["--start", "2027-01-04 06:00"]])
@pytest.mark.parametrize("rule", RULES)
def test_convert_keeps_a_rule(rule, flags, tmp_path):
    instance, file = replace(WEEK, **RULES[rule]), tmp_path / "week.json"
    file.write_text(json.dumps(instance_json.to_document(instance)), encoding="utf-8")
    again = read_text(CliRunner().invoke(app, ["convert", str(file), *flags]).stdout, "again.json")
    assert replace(again, changeovers=instance.changeovers) == instance


@pytest.mark.parametrize("rule", RULES)
def test_the_same_jobs_read_again_keep_a_rule(rule):
    jobs = RULES[rule].get("jobs", WEEK.jobs)
    undated = tuple(replace(job, release=0, due=None, release_date=None, due_date=None) for job in jobs)
    keep = replace(WEEK, **RULES[rule] | {"jobs": undated, "name": "orders"})
    rows = (",".join([job.name, job.family, *(str(each or "") for each in job.times)]) for job in keep.jobs)
    assert with_jobs(keep, *rows) == keep


def test_what_does_not_carry_over_is_noted():
    keep = replace(WEEK, pinned=("A-103", "A-101"), **first_job(weight=3, waits=(0, 30, 0)))
    instance = with_jobs(keep, "New,White,1,2,3", "A-101,White,4,5,6", "A-103,Red,7,8,9")
    assert instance.pinned == ("A-101",)
    assert [(job.weight, job.waits) for job in instance.jobs] == [(1, ()), (3, (0, 30, 0)), (1, ())]
    notes = " ".join(instance.notes)
    assert "the same job: 'A-103'" in notes
    assert "'A-103': weights, waits. The table has no column for these" in notes


def test_among_several_machines_a_blank_time_is_not_the_fastest():
    instance = with_jobs(replace(WEEK, **RULES["several machines a stage"]), "A,Red,,50,5", "B,Red,9,9,0")
    assert [job.times for job in instance.jobs] == [(None, 50, 5), (9, 9, 0)]
    assert "A blank time means that the job does not use that machine: 'A'." in instance.notes


def test_on_a_plain_line_a_blank_time_skips_the_machine_too():
    assert with_jobs(WEEK, "A,Red,,50,5").jobs[0].times == (None, 50, 5)


def test_a_workbook_that_would_lack_the_rules_is_warned_of():
    instance = making.read("Job,Colour,Size,Coat\na,Red,1,5\nb,Blue,1,6\n", "Attribute,Time\nColour,20\nSize,5\n")
    assert not changeover_sheets.loss(instance)
    odd = replace(instance, changeovers=instance.changeovers.among([*instance.families, "Trial"]))
    assert "'Trial' is not written as Colour / Size" in changeover_sheets.loss(odd)
