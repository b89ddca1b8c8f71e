import csv
import io
from dataclasses import replace
from datetime import datetime, time

import openpyxl
import pytest

from fmcsp.exports.exporting import export
from fmcsp.exports.schedule_tables import dispatch_list, operations, sequence
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Stage
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import timetable
from fmcsp.text import wording


def friday(hour, minute=0):
    return datetime(2027, 1, 8, hour, minute)


def monday(hour, minute=0):
    return datetime(2027, 1, 11, hour, minute)


def shop(**changes):
    """By hand, A then B: Cut 10-60 and 80-120, Coat 60-120 and 140-170. The weekend falls at 120."""
    changeovers = Changeovers.filled(["White", "Black"], 2, 20)
    changeovers.times[START] = 10
    jobs = (Job("B", "Black", (40, 30), due_date=friday(14)), Job("A", "White", (50, 60), due=120))
    calendar = Calendar(friday(12), tuple(range(5)), ((time(6), time(14)),))
    return replace(Instance("Paint", ("Cut", "Coat"), jobs, changeovers, calendar=calendar), **changes)


def plan(instance=None):
    instance = instance or shop()
    return timetable(instance, instance.current_order[::-1])


def rows(table, *headings):
    return list(zip(*(table[heading] for heading in headings), strict=True))


def workbook(schedule):
    return openpyxl.load_workbook(io.BytesIO(export(schedule, "Changed by hand", ".xlsx")))


def summary(schedule):
    return {row[0]: row[1:] for row in workbook(schedule)["Summary"].values}


def test_work_ends_before_a_pause_and_starts_after_it():
    assert rows(dispatch_list(plan(), 1), "Task", "Family", "Start", "End", "Takes (working min)", "Note") == [
        ("Changeover", "White", friday(12), friday(12, 10), 10, ""),
        ("A", "White", friday(13), friday(14), 60, ""),
        ("Changeover", "Black", monday(6), monday(6, 20), 20, ""),
        ("B", "Black", monday(6, 20), monday(6, 50), 30, "Late"),
    ]


@pytest.mark.parametrize(("release", "moment"), [(0, friday(14)), (120, monday(6))])
def test_work_of_no_length_at_a_pause_neither_ends_before_it_starts_nor_precedes_its_release(release, moment):
    jobs = (Job("Z", "White", (0, 0), release), Job("A", "White", (110, 0)))
    assert rows(operations(plan(shop(jobs=jobs))), "Start", "End")[1:] == [(friday(14),) * 2, *[(moment,) * 2] * 2]


def test_the_sequence_says_how_late_a_job_is_on_the_clock():
    table = sequence(plan()).fillna({"Late by (clock min)": 0})
    assert rows(table, "Job", "Start", "End", "Due", "Late by (clock min)") == [
        ("A", friday(12, 10), friday(14), friday(14), 0),
        ("B", friday(13, 20), monday(6, 50), friday(14), 64 * 60 + 50),
    ]


def test_without_a_calendar_times_are_numbers():
    assert rows(sequence(plan(shop(calendar=None))), "Start (min)", "End (min)") == [(10, 120), (80, 170)]


def test_a_replanned_schedule_is_whole():
    schedule = plan(replan(plan(), now=70, holds={"Coat": 100}))
    assert rows(sequence(schedule), "Job", "Note") == [("A", "Started, late"), ("B", "Late")]
    assert rows(dispatch_list(schedule, 0), "Task", "Start")[2] == ("Changeover", friday(13))
    assert rows(dispatch_list(schedule, 1), "Task", "Start", "End")[1:3] == [
        ("A", friday(13), monday(6, 30)),
        ("Down", friday(13, 10), friday(13, 40)),
    ]
    assert summary(schedule)["Replanned at"][0] == "Fri 8 Jan 13:10, when 1 job had started"
    assert b">Down<" in export(schedule, "", ".html")


def test_only_an_operation_that_has_begun_is_marked_as_started():
    """At minute 30, A is on Cut and has not reached Coat."""
    schedule = plan(replan(plan(), now=30))
    notes = [note for (note,) in rows(operations(schedule), "Note")]
    assert notes == ["Started", "", "Late", "Late"]
    assert rows(dispatch_list(schedule, 0), "Task", "Status")[:2] == [("Changeover", "Done"), ("A", "Running")]
    assert ("A", "To do") in rows(dispatch_list(schedule, 1), "Task", "Status")
    assert rows(sequence(schedule), "Job", "Note") == [("A", "Started"), ("B", "Late")]


def test_after_a_replan_the_summary_compares_with_the_old_queues():
    """All three were queued on Left, and would end at 30. Dispatched afresh, they end at 20."""
    jobs = tuple(Job(name, "White", (10, 10)) for name in "ABC")
    line = Instance(
        "Twins",
        ("Left", "Right"),
        jobs,
        Changeovers.filled(["White"], 2, 0),
        stages=(Stage("Both", ("Left", "Right")),),
    )
    rest = replan(timetable(line, "ABC", {"Left": "ABC"}), now=5)
    cells = summary(timetable(rest, rest.current_order))
    assert cells["Makespan"] == (20, 30, 10, 33.3)
    assert cells["Measure"][1] == "Carrying on"


def test_the_summary_compares_with_the_current_order():
    """By hand, B then A ends its jobs at 80 and 180."""
    cells = summary(plan())
    assert cells["Makespan (working min)"] == (170, 180, 10, 5.6)
    assert cells["Total flow time (working min)"] == (290, 260, -30, -11.5)
    assert cells["Changeover time (working min)"] == (60, 60, 0, 0)
    assert cells["Coat"][:3] == (90, 30, 52.9)
    assert (cells["Standing"][0], cells["Limits"][0]) == ("Changed by hand", wording.LIMITS)
    assert cells["Calendar"][0].startswith("Starts Fri 8 Jan 2027 12:00")


def test_a_forbidden_current_order_is_not_compared():
    changeovers = Changeovers.filled(["White", "Black"], 2)
    changeovers.forbidden[1, 0] = True
    cells = summary(plan(shop(changeovers=changeovers)))
    assert "from 'Black' to 'White'" in cells["Gain"][0]
    assert cells["Measure"][:2] == ("This schedule", None)


def test_a_dispatch_sheet_has_date_cells_and_headings_that_stay():
    sheet = workbook(plan())["Coat"]
    assert list(sheet.values)[-1] == (2, "B", "Black", monday(6, 20), monday(6, 50), 30, "To do", 3890, "Late")
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("A3", "$1:$2")


@pytest.mark.parametrize(
    ("machines", "sheets"),
    [
        (("summary", "History"), ["summary (2)", "History (2)"]),
        (("'A/B'", "A?B"), ["A_B", "A_B (2)"]),
        (("x" * 40, "X" * 41), ["x" * 31, "X" * 27 + " (2)"]),
        (("'", "🔧" * 20), ["Sheet", "🔧" * 15]),
    ],
)
def test_sheet_names_are_valid_and_unique(machines, sheets):
    assert workbook(plan(shop(machines=machines))).sheetnames == ["Summary", "Late jobs", "Sequence", *sheets]


def test_csv_has_iso_dates():
    lines = export(plan(), "", ".CSV").decode("utf-8-sig").splitlines()
    assert lines[0].startswith("Machine,Activity,Position,Job,Family,Start,End,Takes (working min),")
    assert lines[-1].startswith("Coat,Work,2,B,Black,2027-01-11 06:20:00,2027-01-11 06:50:00,30,")


def test_a_weight_changes_no_heading():
    first, second = shop().jobs
    weighted = shop(jobs=(replace(first, weight=3), second))
    assert len({export(plan(each), "", ".csv").splitlines()[0] for each in (shop(), weighted)}) == 1
    assert list(sequence(plan(weighted))) == list(sequence(plan()))


def named(name):
    return plan(Instance(name, (name,), (Job(name, name, (1,)),), Changeovers.filled([name], 1, 5)))


@pytest.mark.parametrize("name", ["007", "=1+1", "{=1+1}", "mailto:orders", "<r>&<t>x</t></r>", "It's <b>&P!"])
def test_names_stay_text_in_a_workbook(name):
    book = workbook(named(name))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []
    assert book["Summary"]["A1"].value == book["Sequence"]["B3"].value == book.worksheets[2]["C4"].value == name


def test_names_start_no_formula_in_csv():
    *_, work = csv.DictReader(export(named("=1+1"), "", ".csv").decode("utf-8-sig").splitlines())
    assert [work["Machine"], work["Job"], work["Family"]] == ["'=1+1"] * 3


def test_the_page_has_a_chart_and_a_sheet_a_machine_and_no_markup_from_names():
    body = export(named("</script><u>x"), "<u>", ".html").decode().split("</head>\n<body>")[1]
    assert "<u>" not in body
    assert (body.count("Plotly.newPlot"), body.count("<section>"), body.count("</script>")) == (1, 2, 1)
