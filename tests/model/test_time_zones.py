"""In Berlin the clocks go from 02:00 to 03:00 on 28 March 2027, and from 03:00 back to 02:00 on 31 October."""

import json
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from typer.testing import CliRunner

import fmcsp
from fmcsp.charts.time_axis import clock_ticks
from fmcsp.cli import app
from fmcsp.errors import InputError
from fmcsp.exports.exporting import export
from fmcsp.io.json import instance_json
from fmcsp.io.source import Source
from fmcsp.io.workbooks import instance_workbook
from fmcsp.model.time import zones
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.editing import with_calendar
from tests.io.tables.making import read

BERLIN = "Europe/Berlin"
SPRING, AUTUMN = datetime(2027, 3, 27, 20), datetime(2027, 10, 30, 20)
ORDERS = "Job,Family,Kiln,Due\nA,X,720,{}\n"


@pytest.fixture(autouse=True)
def computer_in_berlin(monkeypatch):
    monkeypatch.setattr(zones, "get_localzone_name", lambda: BERLIN)


def kiln(start, due=None, downtime=None, **calendar):
    job = {"job": "A", "family": "X", "Kiln": 720, "due": due}
    return fmcsp.build([job], ["Kiln"], calendar={"start": start, **calendar}, downtime=downtime)


def lateness(instance):
    return fmcsp.evaluate(instance, ["A"]).total_tardiness


@pytest.mark.parametrize("zone", [BERLIN, "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca", "Asia/Tokyo"])
def test_dates_agree_with_zoneinfo_for_a_year(zone):
    calendar = Calendar(datetime(2027, 1, 4, 6), time_zone=zone)
    origin, minutes = calendar.start.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC), np.arange(0, 530_000, 25.0)
    expected = [(origin + timedelta(minutes=each)).astimezone(ZoneInfo(zone)).replace(tzinfo=None) for each in minutes]
    assert calendar.dates_at(minutes).tolist() == expected
    near_a_change = np.flatnonzero(np.diff(expected) != timedelta(minutes=25))[:, None] + np.arange(-4, 6)
    for index in [0, -1, *near_a_change.ravel()]:
        date = calendar.date_at(minutes[index])
        assert (date, date.fold) == (expected[index], expected[index].fold)
        assert calendar.clock_minutes(date) == minutes[index]


@pytest.mark.parametrize(("start", "hours"), [(SPRING, 7), (AUTUMN, 9)])
def test_the_night_shift_is_an_hour_shorter_or_longer(start, hours):
    calendar = Calendar(start, shifts=((time(22), time(6)),), time_zone=BERLIN)
    assert calendar.minutes(start + timedelta(days=1)) == hours * 60


def test_a_break_in_the_skipped_hour_is_not_taken_and_one_in_the_repeated_hour_is_taken_once():
    worked = [
        Calendar(start, breaks=((time(2, 15), time(2, 45)),), time_zone=BERLIN).minutes(start + timedelta(hours=10))
        for start in (SPRING, AUTUMN)
    ]
    assert worked == [540, 630]


def test_a_new_plan_takes_the_computers_zone_and_a_stored_one_keeps_its_numbers():
    new = kiln(SPRING, "2027-03-28T08:30")
    document = instance_json.to_document(new)
    assert lateness(new) == lateness(instance_json.from_document(document, "")) == 30
    del document["calendar"]["time_zone"]
    stored = instance_json.from_document(document, "")
    saved = read(Source("stored.xlsx", instance_workbook.to_workbook(stored)))
    assert lateness(stored) == lateness(saved) == lateness(kiln(SPRING, "2027-03-28T08:30", time_zone=None)) == 0


@pytest.mark.parametrize(
    ("settings", "late"),
    [("", 30), ("Time zone,america/new york", 0), ("Time zone,none", 0), ("Format,fmcsp-workbook 2", 0)],
)
def test_the_zone_of_a_table_of_settings(settings, late):
    assert lateness(read(ORDERS.format("2027-03-28 08:30"), f"Setting,Value\nStart,{SPRING}\n{settings}\n")) == late


@pytest.mark.parametrize("due", ["2027-03-28T06:30:00Z", "2027-03-28T08:30+02:00", "2027-03-28 01:30:00.000-0500"])
def test_timestamps_with_an_offset_are_local_once_there_is_a_calendar(due):
    undated = read(ORDERS.format(due))
    later = with_calendar(
        read(Source("a.xlsx", instance_workbook.to_workbook(undated))), Calendar(SPRING, time_zone=BERLIN)
    )
    for instance in (later, kiln("2027-03-27T19:00Z", due)):
        assert (instance.calendar.start, instance.jobs[0].due_date) == (SPRING, datetime(2027, 3, 28, 8, 30))
    with pytest.raises(InputError, match="has no time zone"):
        with_calendar(undated, Calendar(SPRING))


def test_the_repeated_hour_survives_saving():
    instance = kiln(AUTUMN, "2027-10-31T01:30Z", {"Kiln": [("2027-10-31T00:45Z", "2027-10-31T01:15Z")]})
    as_json = instance_json.from_document(json.loads(json.dumps(instance_json.to_document(instance))), "")
    for each in (instance, as_json, read(Source("a.xlsx", instance_workbook.to_workbook(instance)))):
        assert lateness(each) == 720 + 30 - 450


def test_exports_and_the_time_axis_show_the_clock_on_the_wall():
    instance = kiln(SPRING)
    assert b"2027-03-28 09:00" in export(fmcsp.timetable(instance, ["A"]), "Proven", ".csv")
    hours = [instance.calendar.moment(tick).hour for tick in clock_ticks(instance.calendar, 240, 480, 5)]
    assert hours == [0, 1, 3, 4, 5]


@pytest.mark.parametrize(("flags", "zone"), [([], BERLIN), (["--time-zone", "Asia/Tokyo"], "Asia/Tokyo")])
def test_the_commands_take_a_zone(tmp_path, flags, zone):
    (orders := tmp_path / "orders.csv").write_text(ORDERS.format("2027-03-28 08:30"))
    printed = CliRunner().invoke(app, ["convert", str(orders), "--start", str(SPRING), *flags]).stdout
    assert json.loads(printed)["calendar"]["time_zone"] == zone


def test_a_start_with_an_offset_is_read_in_the_zone_of_the_flag(tmp_path):
    (orders := tmp_path / "orders.csv").write_text(ORDERS.format("2027-03-28 08:30"))
    (plan := tmp_path / "plan.csv").write_text("Setting,Value\nStart,2027-03-27T11:00Z\n")
    printed = CliRunner().invoke(app, ["convert", str(orders), str(plan), "--time-zone", "Asia/Tokyo"]).stdout
    assert json.loads(printed)["calendar"]["start"] == "2027-03-27T20:00"


def test_what_cannot_be_is_refused():
    with pytest.raises(InputError, match="Did you mean 'Europe/Berlin'"):
        kiln(SPRING, time_zone="Europe/Berlim")
    with pytest.raises(InputError, match="clocks skip"):
        kiln(datetime(2027, 3, 28, 2, 30))
    revision = fmcsp.replan(fmcsp.timetable(kiln(SPRING), ["A"]), now=600)
    with pytest.raises(InputError, match="would move finished jobs"):
        with_calendar(revision, replace(revision.calendar, time_zone="UTC"))
