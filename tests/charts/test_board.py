from dataclasses import replace
from datetime import UTC, datetime, time

import fmcsp
from fmcsp.charts.board import board
from fmcsp.charts.style import PAINTS, colours_of
from fmcsp.model.changeovers.rule_table import RuleTable
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.schedule.evaluation import schedule_of
from tests.planning.test_by_hand import PLAN, SHOP


def test_bars_marks_and_lateness_are_those_of_the_plan():
    drawn = board(schedule_of(SHOP, PLAN), at_risk=["A"])
    saw, one, _ = drawn["machines"]
    assert (saw["start"], one["order"], one["end"], one["late"]) == ([0, 10, 20, 30], [0, 2], [40, 50], [1])
    lateness = drawn["colourings"][-1]
    assert [lateness["key"][value]["label"] for value in lateness["of"]] == [
        "At risk",
        "On time",
        "Late",
        "No due date",
    ]


def test_a_revision_shows_what_has_begun_what_is_frozen_and_what_moved():
    shop = replace(SHOP, unit="min", overtaking=True)
    rest = fmcsp.replan(schedule_of(shop, PLAN), 5, freeze=0.1)
    saw, one, two = board(schedule_of(rest, fmcsp.evaluate(rest, "ABCD", {"Saw": "BCD", "One": "A", "Two": "BC"})))[
        "machines"
    ]
    assert (saw["begun"], saw["spans"]["Frozen hours"], one["moved"], two["moved"]) == (1, [[5, 20]], [], [1])


def test_the_axis_follows_closed_hours_and_the_change_of_the_clocks():
    nights = Calendar(datetime(2027, 3, 27, 22), shifts=((time(22), time(6)),), time_zone="Europe/Berlin")
    line = fmcsp.build([{"job": "A", "family": "F", "Oven": 600}], ["Oven"])
    drawn = board(fmcsp.timetable(replace(line, unit="min", calendar=nights), ["A"]))
    dates = [f"{datetime.fromtimestamp(60 * minutes, UTC):%d %H:%M}" for minutes in drawn["wall"]["clock"]]
    assert (drawn["wall"]["from"], dates) == ([0, 240, 420], ["27 22:00", "28 03:00", "28 22:00"])
    assert drawn["periods"] == {"Shift": [0, 420, 600], "Day": [0, 420, 600], "Week": [0, 600]}


def test_orders_are_coloured_by_each_attribute_and_column():
    orders = [{"job": name, "family": name, "Booth": 5} for name in ("Red / Matt", "White / Matt", "Red / Gloss")]
    line = fmcsp.build(orders, ["Booth"], 1)
    jobs = replace(line.jobs[0], details=(("Quantity", "4"), ("Customer", "Mill"))), *line.jobs[1:]
    rules = ChangeoverRules(by_attribute={"Colour": RuleTable(), "Finish": RuleTable()})
    schedule = fmcsp.timetable(replace(line, jobs=jobs, changeover_rules=rules), line.current_order)
    colourings = {each["name"]: [each["key"][n]["fill"] for n in each["of"]] for each in board(schedule)["colourings"]}
    assert list(colourings) == ["Family", "Colour", "Finish", "Customer"]
    assert colourings["Colour"] == [PAINTS["red"], PAINTS["white"], PAINTS["red"]]


def test_no_two_of_many_families_share_a_colour():
    assert len(set(colours_of(f"F{number}" for number in range(60)).values())) == 60
    assert colours_of(["Red", "Oat", "Rye"])["Red"] != PAINTS["red"]
