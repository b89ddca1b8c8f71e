"""The exports of a line with rules of its own: right by hand, and the same in every format."""

import csv
import io
import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from typer.testing import CliRunner

import fmcsp
from fmcsp.cli import app
from fmcsp.exports.exporting import export
from fmcsp.io.json import result_json
from fmcsp.model.machine import Stage
from fmcsp.model.objectives import OBJECTIVES, axes_named
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import timetable
from fmcsp.text import wording
from tests.building import instance_of
from tests.docs.pages import ROOT, blocks
from tests.exports.printed import printed_tables
from tests.exports.test_exporting import plan, shop

TAKES, PAUSED, LATE = "Takes (working min)", "Paused (clock min)", "Late by (clock min)"


def by_hand(**a):
    """Mix is down on Monday from 08:00 to 10:00, and Pack closes at 14:00."""
    jobs = [
        {"name": "A", "times": [300, 240], "waits": [600, 0], "due_date": "2027-01-12T09:00"} | a,
        {"name": "B", "times": [60, 300], "weight": 2, "due_date": "2027-01-12T12:00"},
    ]
    hours = {"days": ["Mon", "Tue", "Wed", "Thu", "Fri"], "shifts": [["06:00", "22:00"]]}
    document = {"format": "fmcsp-instance", "version": 2, "machines": ["Mix", "Pack"]}
    document |= {"families": [{"name": "F", "jobs": jobs}], "calendar": {"start": "2027-01-11T06:00"} | hours}
    document["machine_calendars"] = {"Pack": {"shifts": [["06:00", "14:00"]]}}
    document["downtime"] = {"Mix": [["2027-01-11T08:00", "2027-01-11T10:00"]]}
    return as_listed(instance_of(document))


def as_listed(instance):
    return timetable(instance, instance.current_order)


def sample(name):
    return fmcsp.read(ROOT / "sample_instances" / f"{name}.json")


def at(day, hour):
    return datetime(2027, 1, {"Mon": 11, "Tue": 12, "Wed": 13}[day], hour)


def workbook(schedule, *axes):
    return openpyxl.load_workbook(io.BytesIO(export(schedule, "", ".xlsx", *axes)))


def records(sheet, *headings):
    _, head, *rows = sheet.values
    found = [dict(zip(head, row, strict=True)) for row in rows]
    return [tuple(row.get(heading) for heading in headings) for row in found] if headings else found


def csv_records(schedule, *axes):
    return list(csv.DictReader(io.StringIO(export(schedule, "", ".csv", *axes).decode("utf-8-sig"))))


def test_the_example_worked_by_hand():
    book = workbook(by_hand())
    assert records(book["Mix"], "Task", "Start", "End", TAKES, PAUSED, "Then waits (clock min)") == [
        ("A", at("Mon", 6), at("Mon", 13), 300, 120, 600),
        ("Down", at("Mon", 8), at("Mon", 10), None, None, None),
        ("B", at("Mon", 13), at("Mon", 14), 60, None, None),
    ]
    assert records(book["Pack"], "Task", "Start", "End", TAKES, PAUSED) == [
        ("Closed", at("Mon", 14), at("Tue", 6), None, None),
        ("A", at("Tue", 6), at("Tue", 10), 240, None),
        ("B", at("Tue", 10), at("Wed", 7), 300, 960),
        ("Closed", at("Tue", 14), at("Wed", 6), None, None),
    ]
    assert records(book["Late jobs"], "Job", "Weight", LATE) == [("B", 2, 1140), ("A", 1, 60)]
    cells = [row[:2] for row in book["Summary"].values]
    assert cells[1][0] == "2 jobs, done by Wed 13 Jan 07:00."
    assert {
        ("Late jobs", "2: B by 19 h; A by 1 h"),
        ("Hours of Pack", "Mon, Tue, Wed, Thu, Fri; 06:00–14:00"),
        ("Makespan (working min)", 1980),
        ("Total flow time (working min)", 3180),
        ("Total tardiness, weighted (clock min)", 2340),
        ("Late jobs", 2),
        ("Changeover time (working min)", 0),
    } <= set(cells)


def test_a_list_too_wide_for_upright_paper_is_turned():
    assert export(by_hand(), "", ".html").count(b'<section class="wide"><h2>Mix') == 1
    assert b'<section class="wide">' not in export(as_listed(sample("teaching_case")), "", ".html")


def test_a_wait_that_ends_at_night_ends_at_night():
    book = workbook(by_hand(waits=[600, 40 * 60]))
    assert records(book["Sequence"], "End", LATE)[0] == (datetime(2027, 1, 14, 2), 41 * 60)
    assert book["Summary"]["A2"].value == "2 jobs, done by Thu 14 Jan 02:00."


def test_a_visit_of_no_length_is_not_listed_before_the_job_has_come():
    assert ("A", at("Mon", 23), at("Mon", 23)) in records(
        workbook(by_hand(times=[300, 0]))["Pack"], "Task", "Start", "End"
    )


def test_waiting_for_batches_is_not_a_pause():
    """Half of A is there at 10:30 and the rest at 13:00, and each half takes 10 min."""
    book = workbook(by_hand(times=[300, 20], waits=[0, 0], batches=2))
    assert records(book["Pack"], "Task", TAKES, "Awaits batches (working min)", PAUSED)[0] == ("A", 20, 140, None)


def test_a_machine_without_work_has_an_empty_list():
    jobs = tuple(replace(job, times=(5, None)) for job in shop().jobs)
    schedule = plan(shop(jobs=jobs, stages=(Stage("Saw", ("Cut", "Coat")),)))
    book = workbook(schedule)
    assert (book["Coat"]["A1"].value, records(book["Coat"])) == ("Coat (Saw) · Paint", [])
    assert {(row["Machine"], row["Stage"]) for row in csv_records(schedule)} == {("Cut", "Saw")}
    assert b"Coat (Saw)" in export(schedule, "", ".html")


def without_calendar(instance):
    jobs = tuple(replace(job, due_date=None) for job in instance.jobs)
    return replace(instance, jobs=jobs, calendar=None, own_hours=(), downtime=())


PLANS = {
    "by hand": by_hand,
    "board line": lambda: as_listed(sample("board_line")),
    "filling line": lambda: as_listed(sample("filling_line")),
    "no calendar": lambda: as_listed(without_calendar(sample("board_line"))),
    "plain, replanned": lambda: plan(replan(plan(), now=70, holds={"Coat": 100})),
}
FOR_DUE_DATES = axes_named("total_tardiness,makespan")


def as_printed(cell):
    return "" if cell is None else wording.clock(cell) if isinstance(cell, datetime) else as_number(str(cell))


def as_number(text):
    try:
        return float(text.replace(",", ""))
    except ValueError:
        return text


def as_in_csv(cell):
    return "" if cell is None else as_number(str(cell))


@pytest.mark.parametrize("name", PLANS)
def test_excel_csv_and_print_hold_the_same_facts(name):
    schedule = PLANS[name]()
    book, rows = workbook(schedule, FOR_DUE_DATES), csv_records(schedule, FOR_DUE_DATES)
    gains, machines, *lists = printed_tables(export(schedule, "", ".html", FOR_DUE_DATES).decode())
    for sheet, table in zip(book.worksheets[1:], lists, strict=True):
        title, *cells = ([as_printed(cell) for cell in row] for row in sheet.values)
        assert [title[:1], *cells] == [list(map(as_number, row)) for row in table]

    summary = [tuple(as_printed(cell) for cell in row if cell is not None) for row in book["Summary"].values]
    assert {tuple(as_number(cell) for cell in row if cell != "n/a") for row in gains + machines} <= set(summary)
    measures = {f"Plan: {row[0]}": as_number(row[1]) for row in gains[1:]}
    assert list(measures.values()) == [getattr(schedule.point, each) for each in OBJECTIVES]
    assert {heading: float(rows[-1][heading]) for heading in measures} == measures

    for machine in schedule.instance.machines:
        own = [row | {"Task": row["Job"] or row["Activity"]} for row in rows if row["Machine"] == machine]
        for in_excel, in_csv in zip(records(book[machine]), own, strict=True):
            if "Note" in in_csv:  # A list says under Status what has started.
                in_csv["Note"] = "Late" * in_csv["Note"].lower().endswith("late")
            assert list(map(as_in_csv, in_excel.values())) == [as_number(in_csv[heading]) for heading in in_excel]
    late_by = next(heading for heading in rows[0] if heading.startswith("Late by"))
    late = {job.name: amount for job, amount in zip(schedule.jobs, schedule.lateness, strict=True) if amount}
    assert {row["Job"]: float(row[late_by]) for row in rows if row[late_by]} == late
    assert dict(records(book["Late jobs"], "Job", late_by) if late else ()) == late


@pytest.mark.parametrize("name", ["board_line", "filling_line"])
def test_every_minute_of_a_row_is_work_a_listed_pause_or_a_wait_for_batches(name):
    rows = csv_records(as_listed(sample(name)))
    for row in rows:
        row["from"], row["to"] = (datetime.fromisoformat(row[edge]).timestamp() / 60 for edge in ("Start", "End"))
    pauses = [row for row in rows if row["Activity"] in ("Down", "Closed")]
    assert {row["Activity"] for row in pauses} == {"Down", "Closed"}
    for row in (row for row in rows if row[TAKES]):
        own = [pause for pause in pauses if pause["Machine"] == row["Machine"]]
        paused = sum(max(0, min(pause["to"], row["to"]) - max(pause["from"], row["from"])) for pause in own)
        assert float(row[PAUSED] or 0) == paused
        assert row["to"] - row["from"] == float(row[TAKES]) + paused + float(row["Awaits batches (working min)"] or 0)


def test_the_command_exports_the_points_own_queues_and_objectives(tmp_path):
    instance = sample("board_line")
    queues = dict(fmcsp.evaluate(instance, instance.current_order).queues)
    queues["Coater"] = queues["Coater"][::-1]
    point = fmcsp.evaluate(instance, instance.current_order, queues)
    result = fmcsp.Result(instance, (point,), False, 1, 1.0, "auto", 1, 1, objectives=("late_jobs",))
    (tmp_path / "result.json").write_text(json.dumps(result_json.to_document(result)), encoding="utf-8")
    words = ["export", str(tmp_path / "result.json"), "--point", "1", "--out", str(tmp_path / "plan.xlsx")]
    assert CliRunner().invoke(app, words).exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    listed = {name: tuple(row["Task"] for row in records(book[name]) if row["Position"]) for name in queues}
    assert listed == queues
    assert 0 < len(listed["Coater"]) < len(instance.jobs)
    assert ("Planned for", "Late jobs") in [row[:2] for row in book["Summary"].values]


def test_the_example_in_the_manual_comes_out_as_it_says():
    (text,) = blocks(ROOT / "docs" / "reference" / "timing.md", "json")
    rows = csv_records(as_listed(instance_of(json.loads(text))))
    assert [(row["Machine"], row["Job"], row["Start"][11:16], row["End"][11:16]) for row in rows if row["Job"]] == [
        ("Saw", "Door", "06:00", "07:00"),
        ("Saw", "Shelf", "07:00", "08:00"),
        ("Saw", "Plinth", "08:00", "08:20"),
        ("Booth 1", "Door", "07:00", "09:00"),
        ("Booth 2", "Shelf", "08:00", "09:30"),
    ]
    assert [value for heading, value in rows[0].items() if heading.startswith("Plan")] == ["240", "590", "90", "1", "0"]
