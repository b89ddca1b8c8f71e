import io
from dataclasses import replace
from datetime import datetime

import openpyxl

import fmcsp
from fmcsp.exports import differences, schedule_tables
from fmcsp.exports.exporting import export
from fmcsp.exports.layout import Layout
from fmcsp.model.job import Job
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.schedule.evaluation import current_plan, schedule_of


def revision(**news):
    """A, B and C take three hours each on one saw, from 06:00. It is 07:00."""
    line = fmcsp.build([{"job": name, "family": "Oak", "Saw": 180} for name in "ABC"], ["Saw"], unit="min")
    line = replace(line, calendar=Calendar(datetime(2027, 1, 4, 6)))
    return fmcsp.replan(fmcsp.timetable(line, list("ABC")), datetime(2027, 1, 4, 7), freeze=0, **news)


def marks(schedule):
    table = schedule_tables.dispatch_list(schedule, 0)
    return table.set_index("Task")["Changed"].dropna().to_dict() if "Changed" in table else {}


def test_with_no_news_nothing_is_marked():
    rest = revision()
    assert marks(schedule_of(rest, current_plan(rest))) == {}


def test_what_slips_or_is_new_is_marked_in_every_list_though_carrying_on_moves_nothing():
    rest = revision(holds={"Saw": datetime(2027, 1, 4, 10)}, added=[Job("D", "Oak", (10,))])
    schedule = schedule_of(rest, current_plan(rest))
    assert marks(schedule) == {"B": "Was Mon 4 Jan 09:00", "C": "Was Mon 4 Jan 12:00", "D": "New"}
    assert differences.moves(Layout(schedule)).empty
    assert export(schedule, "", ".html").count(b'<tr class="marked">') == 3
    sheet = openpyxl.load_workbook(io.BytesIO(export(schedule, "", ".xlsx")))["Saw"]
    assert [cell.fill.fgColor.rgb for row in sheet.rows for cell in row if cell.value == "New"] == ["FFFFF3C4"]


def test_an_option_lists_what_it_moves():
    moves = differences.moves(Layout(fmcsp.timetable(revision(), ["C", "B"])))
    assert [(row.Job, row.From.hour, row.To.hour) for row in moves.itertuples()] == [("B", 9, 12), ("C", 12, 9)]


def test_a_list_begins_with_the_day_of_the_update():
    def statuses(now):
        plan = fmcsp.timetable(revision(added=[Job("D", "Oak", (1200,))]), ["B", "C", "D"])
        rest = fmcsp.replan(plan, now, freeze=8, added=[Job("E", "Oak", (10,))])
        table = schedule_tables.dispatch_list(schedule_of(rest, current_plan(rest)), 0)
        return dict(zip(table["Task"], table["Status"], strict=True))

    assert statuses(datetime(2027, 1, 4, 10)) == {"A": "Done", "B": "Running", "C": "To do", "D": "To do", "E": "To do"}
    assert statuses(datetime(2027, 1, 5, 10)) == {"D": "Running", "E": "To do"}
