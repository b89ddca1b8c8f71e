import csv
import io
from dataclasses import replace
from datetime import datetime, time

import openpyxl
import pytest

import fmcsp
from fmcsp.charts.gantt import gantt
from fmcsp.charts.job_gantt import job_gantt
from fmcsp.cli.terminal import say_queues
from fmcsp.exports.exporting import export
from fmcsp.exports.layout import Layout
from fmcsp.exports.resource_lists import resource_list
from fmcsp.exports.schedule_tables import dispatch_list, operations
from fmcsp.model.operation import Operation
from fmcsp.model.resource import CrewShift, Resource
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.schedule.bottleneck import stage_loads
from fmcsp.planning.schedule.measures import by_urgency, measures
from fmcsp.planning.schedule.resource_use import bookings
from tests.plants_by_hand import DAIRY, LIST, SHOP, routed, shop

PLAN = fmcsp.timetable(SHOP, SHOP.current_order, operations=[Operation(*row) for row in LIST])
BATCHES = fmcsp.timetable(DAIRY, "AB")


def rows(table, *columns):
    return list(table[list(columns)].itertuples(index=False, name=None))


def spans(figure, name):
    (trace,) = figure.select_traces({"name": name})
    return [(start, start + length) for start, length in zip(trace.base, trace.x, strict=True)]


def test_a_crew_has_a_list_of_its_own_and_a_tool_has_a_row_a_run():
    columns = "Machine", "Job", "Start", "End"
    assert rows(resource_list(Layout(PLAN), 0), *columns) == [("One", "Hood", 0, 10), ("Two", "Frame", 10, 20)]
    assert rows(resource_list(Layout(PLAN), 1), *columns) == [("One", "Hood, Door", 0, 65)]


def test_a_crews_list_shows_the_pause_of_a_breakdown_and_what_is_done():
    staffed = replace(DAIRY, resources=(Resource("Operator", 1, ("Fill",), "work"),))
    rest = fmcsp.replan(fmcsp.timetable(staffed, ["A", "B"]), 170, holds={"Fill": 270})
    table = resource_list(Layout(fmcsp.timetable(rest, rest.current_order)), 0).fillna(0)
    assert rows(table, "Job", "Start", "End", "Paused", "Status") == [
        ("A", 150, 310, 100, "Running"),
        ("B", 430, 490, 0, "To do"),
    ]


def test_the_list_of_the_machine_that_gets_a_spoilt_batch_says_so():
    rest = fmcsp.replan(fmcsp.timetable(DAIRY, ["A", "B"]), 250, holds={"Fill": (170, 270)})
    plan = fmcsp.timetable(rest, rest.current_order)
    assert rows(dispatch_list(plan, 1).dropna(subset="Maximum wait"), "Task", "Maximum wait") == [
        ("B", "Exceeded. Check the batch.")
    ]
    assert "Maximum wait" not in dispatch_list(plan, 0)


def test_a_machine_list_numbers_steps_and_says_what_each_needs(capsys):
    assert rows(dispatch_list(PLAN, 0)[1:], "Task", "Step", "Needs") == [
        ("Hood", 1, "Die"),
        ("Door", 1, "Die"),
        ("Hood", 3, "Die"),
    ]
    assert rows(dispatch_list(PLAN, 2), "Task", "Needs") == [("Hood", ""), ("Frame", "Door")]
    assert "Step" not in operations(BATCHES)
    say_queues(PLAN.point)
    assert "One: Hood (step 1),Door,Hood (step 3)" in capsys.readouterr().out


def test_a_held_tank_is_listed_drawn_and_counted():
    assert rows(dispatch_list(BATCHES, 1), "End", "Held until") == [(150, 210), (330, 390)]
    assert "Held until" not in dispatch_list(BATCHES, 0)
    assert spans(gantt(BATCHES), "Held") == spans(job_gantt(BATCHES, by_urgency(BATCHES)), "Held")
    assert [end / start for start, end in spans(gantt(BATCHES), "Held")] == pytest.approx([210 / 150, 390 / 330])
    assert (measures(BATCHES).held.tolist(), measures(BATCHES).use[1]) == ([0, 120, 0], 360 / 390)


def test_the_bottleneck_counts_returns_and_the_least_hold():
    assert [load.work for load in stage_loads(DAIRY)] == [60, 360, 120]
    assert [load.work for load in stage_loads(SHOP)] == [40, 40]


def test_the_chart_has_a_row_for_each_resource_and_names_the_steps_of_a_return():
    figure = gantt(PLAN)
    assert figure.layout.yaxis.ticktext[-2:] == ("<i>Setter</i>", "<i>Die</i>")
    assert spans(figure, "Crews and tools") == [(0, 10), (10, 20), (0, 65)]
    assert {"Hood (1)", "Hood", "Hood (3)"} < set(next(figure.select_traces({"name": "Jobs"})).text)


def test_work_pauses_while_its_crew_is_off_shift():
    shifts = CrewShift((time(6), time(7)), 2), CrewShift((time(8), time(10)), 2)
    crew = Resource("Benders", 2, ("One", "Two"), "work", shifts=shifts)
    calendar = Calendar(datetime(2027, 1, 11, 6), (0, 1, 2, 3, 4), ((time(6), time(14)),))
    jobs = (routed(name, "Thin", (0, 80)) for name in "AB")
    plan = fmcsp.timetable(shop(*jobs, resources=(crew,), calendar=calendar), "AB")
    assert [(each.start, each.end, each.unit) for each in bookings(plan)[0]] == [(10, 150, 0), (10, 150, 1)]
    assert rows(dispatch_list(plan, 0), "Task", "End")[1:] == [
        ("A", datetime(2027, 1, 11, 8, 30)),
        ("No crew", datetime(2027, 1, 11, 8)),
    ]
    assert spans(gantt(plan), "No crew") == spans(gantt(plan), "Off shift") * 2


def test_every_format_holds_the_resources_even_one_that_is_never_needed():
    spare = Resource("Spare", 2, ("Weld",), "changeover")
    plan = fmcsp.timetable(
        replace(SHOP, resources=(*SHOP.resources, spare)), SHOP.current_order, None, PLAN.point.operations
    )
    assert openpyxl.load_workbook(io.BytesIO(export(plan, "", ".xlsx"))).sheetnames[-3:] == ["Setter", "Die", "Spare"]
    assert "<h2>Die · Shop</h2>" in export(plan, "", ".html").decode()
    table = csv.DictReader(io.StringIO(export(plan, "", ".csv").decode("utf-8-sig")))
    booked = [(row["Crew or tool"], row["Machine"], row["End"]) for row in table if row["Activity"] == "Booked"]
    assert booked == [("Setter", "One", "10"), ("Setter", "Two", "20"), ("Die", "One", "65")]
