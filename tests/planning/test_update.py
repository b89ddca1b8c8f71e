"""Updates from an export, on cases worked by hand. Hours count from Monday 06:00."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import fmcsp
from fmcsp.errors import Question
from fmcsp.io.json import instance_json, json_values
from fmcsp.io.source import Source
from fmcsp.model.history import FinishedOrder, StageEnd
from fmcsp.planning.schedule.evaluation import current_plan
from fmcsp.results.result import Result

MONDAY = datetime(2027, 1, 4, 6)
SHOP = {
    "items": "Part,Family,Saw min/pc,Saw min/lot,Drill min/pc,Drill min/lot\nOak,Oak,1,0,1,20\nAsh,Ash,1,0,1,20",
    "changeovers": "Machine,From,To,Time\nSaw,Oak,Ash,30\nSaw,Ash,Oak,30\nDrill,Oak,Ash,0\nDrill,Ash,Oak,0",
    "settings": "Setting,Value\nStart,2027-01-04 06:00\nTime zone,Europe/Berlin\nDays,Mon-Fri\nShifts,06:00-14:00\n"
    "Split families,yes\nOvertaking,yes",
}
HEAD = "Order,Part,Quantity,Status"
ORDERS = "A,Oak,100,Open\nB,Oak,100,Open\nC,Ash,100,Open\nD,Ash,100,Open"
"""Saw: A 0-100, B to 200, C 230-330, D to 430. Drill: A 100-220, B to 340, C to 460, D to 580, which is on Tuesday."""


def table(text, name="orders"):
    return Source(f"{name}.csv", f"{text}\n".encode())


def at(minutes):
    return MONDAY + timedelta(minutes=minutes)


def carried_on(instance):
    return Result(instance, (current_plan(instance),), False, 0, 0, "none", 1, 1)


def monday(orders=f"{HEAD}\n{ORDERS}", shop=SHOP):
    return carried_on(fmcsp.read(table(orders), *(table(text, name) for name, text in shop.items())))


def update(export, minute, plan=None, **answers):
    return fmcsp.update(plan or monday(), table(export), as_of=at(minute), answers=answers)


def times(found):
    return {(row.job, row.machine): (row.start, row.end) for row in current_plan(found.instance).operations}


def test_finished_orders_are_put_away_and_running_work_goes_on():
    found = update(f"{HEAD}\n{ORDERS}".replace("A,Oak,100,Open", "A,Oak,100,Finished"), 250)
    assert found.changes.in_words() == "1 finished, 2 part done"
    assert times(found) == {
        ("B", "Saw"): (100, 200), ("C", "Saw"): (230, 330), ("D", "Saw"): (330, 430),
        ("B", "Drill"): (220, 340), ("C", "Drill"): (340, 460), ("D", "Drill"): (460, 1540),
    }  # fmt: skip
    stages = StageEnd("Saw", at(100), at(100)), StageEnd("Drill", at(220), at(220))
    assert found.instance.history == (FinishedOrder("A", None, at(220), at(220), stages),)
    stored = json_values.parse_file(json_values.dumps(instance_json.to_document(found.instance)))
    assert instance_json.from_document(stored, "") == found.instance


def test_edits_hold_from_then_on():
    export = "Order,Part,Quantity,Due,Priority,Status\nA,Oak,130,,,Open\nB,Oak,100,,,Cancelled\nC,Ash,100,,,On hold\n"
    found = update(export + "D,Ash,100,2027-01-08,high,Open\nE,Ash,10,,,Open", 50)
    assert found.changes._asdict() == {
        "finished": (), "part_done": ("A",), "cancelled": ("B",), "on_hold": ("C",), "new": ("E",),
        "quantities": ("A",), "dates": ("D",), "priorities": ("D",),
    }  # fmt: skip
    assert {step: span for step, span in times(found).items() if "Saw" in step} == {
        ("A", "Saw"): (0, 130), ("D", "Saw"): (160, 260), ("E", "Saw"): (260, 270)
    }  # fmt: skip


@pytest.mark.parametrize(("column", "value"), [("Done", 25), ("Remaining", 75)])
def test_a_quantity_done_is_that_share_of_the_work_and_a_running_lot_time_is_not_paid_twice(column, value):
    found = update(f"Order,Part,Quantity,{column}\nA,Oak,100,{value}\nB,Oak,100,\nC,Ash,100,\nD,Ash,100,{value}", 200)
    spans = times(found)
    assert spans["A", "Drill"] == (100, 275)
    assert (spans["D", "Saw"], spans["C", "Drill"]) == ((330, 405), (395, 1475))
    assert spans["D", "Drill"] == (1475, 1475 + 20 + 75)


def test_a_quantity_that_counts_down_is_what_is_left():
    plan = monday("Order,Part,Remaining\nA,Oak,100\nB,Oak,100")
    found = update("Order,Part,Remaining\nA,Oak,75\nB,Oak,100", 200, plan)
    assert (times(found)["A", "Drill"], found.changes.quantities) == ((100, 275), ())


def test_an_order_that_should_be_complete_but_is_open_is_not_lost():
    found = update(f"{HEAD}\n{ORDERS}\nE,Ash,10,Open", 225)
    assert times(found)["A", "Drill"] == (340, 460)
    assert "last step is planned again: 'A'" in found.instance.notes[0]


def test_the_export_corrects_what_a_replan_took_to_have_gone_as_planned():
    plan = carried_on(fmcsp.replan(fmcsp.timetable(monday().instance, list("ABCD")), at(225)))
    assert times(update(f"{HEAD}\n{ORDERS}", 226, plan))["A", "Drill"] == (340, 460)
    found = update(f"{HEAD}\n{ORDERS}".replace("B,Oak,100,Open", "B,Oak,100,In progress"), 226, plan)
    # The saw ends the changeover to ash that it had begun, and changes back.
    assert times(found)["A", "Saw"] == (260, 360)


def test_an_order_that_was_finished_out_of_turn_leaves_the_others_to_do():
    found = update(f"{HEAD}\n{ORDERS}".replace("D,Ash,100,Open", "D,Ash,100,Finished"), 50)
    assert (times(found)["A", "Saw"], times(found)["C", "Drill"]) == ((0, 100), (340, 460))
    assert found.instance.history[0][:4] == ("D", None, at(1540), at(50))


OPERATIONS = "Order,Family,Step,Machine,Time (min),Status,Actual start,Actual end\n"
OPEN = "A,Oak,10,Saw,100,Open,,\nA,Oak,20,Drill,60,Open,,\nB,Ash,10,Saw,100,Open,,\nB,Ash,20,Drill,60,Open,,"


def by_operation():
    return monday(OPERATIONS + OPEN, {name: text for name, text in SHOP.items() if name != "items"})


def test_operations_ran_when_the_export_says_and_in_its_order():
    export = OPEN.replace("B,Ash,10,Saw,100,Open,,", "B,Ash,10,Saw,100,Finished,2027-01-04 06:10,2027-01-04 08:10")
    export = export.replace("B,Ash,20,Drill,60,Open,,", "B,Ash,20,Drill,60,Running,2027-01-04 08:20,")
    found = update(OPERATIONS + export, 150, by_operation())
    assert times(found) == {
        ("B", "Saw"): (10, 130), ("B", "Drill"): (140, 200), ("A", "Saw"): (180, 280), ("A", "Drill"): (280, 340)
    }  # fmt: skip
    assert found.instance.begun_orders[0].stages == (StageEnd("Saw", at(230), at(130)),)
    with pytest.raises(fmcsp.InputError, match="order 'B' has an actual start after the moment of the update"):
        update(OPERATIONS + export, 135, by_operation())


def test_an_operation_that_has_left_the_head_of_its_route_is_done():
    found = update(OPERATIONS + OPEN.partition("\n")[2], 50, by_operation())
    assert (times(found)["A", "Saw"], times(found)["A", "Drill"]) == ((0, 50), (50, 110))


def test_an_order_that_comes_back_from_hold_does_not_repeat_its_steps():
    held = update(f"{HEAD}\n{ORDERS}".replace("B,Oak,100,Open", "B,Oak,100,On hold"), 210)
    back = update(f"{HEAD}\n{ORDERS}", 215, carried_on(held.instance))
    again = update(f"{HEAD}\n{ORDERS}", 216, carried_on(back.instance))
    assert back.changes.new == ("B",)
    assert [machine for job, machine in times(again) if job == "B"] == ["Drill"]


def test_machines_stay_set_up_over_the_weekend_and_old_weeks_go():
    plan = monday()
    plan = carried_on(fmcsp.replan(fmcsp.timetable(plan.instance, list("ABCD")), at(50), holds={"Drill": at(60)}))
    week = 7 * 1440
    found = update(f"{HEAD}\nE,Oak,100,Open", 13 * week, plan)
    assert (found.instance.set_up_for, found.instance.downtime) == (("Ash", "Ash"), ())
    # The clocks have gone forward since.
    calendar = found.instance.calendar
    assert calendar.start == at(12 * week)
    assert [calendar.date_at(each) for each in times(found)["E", "Saw"]] == [at(13 * week + 30), at(13 * week + 130)]


def test_a_machine_is_set_up_for_a_finished_order_that_it_ran_after_an_open_one():
    plan = monday(f"{HEAD}\nA,Oak,100,Open\nC,Ash,100,Open")
    found = update(f"{HEAD}\nA,Oak,100,Open\nC,Ash,100,Finished", 400, plan)
    later = update(f"{HEAD}\nA,Oak,100,Open\nE,Ash,50,Open", 410, carried_on(found.instance))
    assert times(later)["E", "Saw"] == (410, 460)


@pytest.mark.parametrize("status", ["Finished", "Cancelled"])
def test_nothing_waits_for_a_component_that_is_gone(status):
    orders = "Order,Part,Quantity,Status,Predecessor\nA,Oak,100,{},\nB,Oak,100,Open,A\nC,Oak,100,Open,B"
    found = update(orders.format(status), 50, monday(orders.format("Open")))
    assert (times(found)["B", "Saw"], times(found)["C", "Saw"]) == ((50, 150), (270, 370))


def test_an_order_without_a_row_is_asked_about_unless_the_plan_had_it_complete():
    export = f"{HEAD}\nB,Oak,100,Open\nC,Ash,100,Open"
    with pytest.raises(Question) as asked:
        update(export, 250)
    assert [each.option for each in asked.value.questions] == ["missing:D"]
    found = update(export, 250, **{"missing:D": "cancelled"})
    assert (found.changes.finished, found.changes.cancelled) == (("A",), ("D",))
    assert not any("missing" in option for option in found.instance.kept_reading.answers)
    assert times(update(export, 250, missing="keep"))["D", "Saw"] == (330, 430)


def test_a_status_word_is_asked_about_once():
    export = f"{HEAD}\n{ORDERS}".replace("A,Oak,100,Open", "A,Oak,100,TECO")
    with pytest.raises(Question, match="TECO"):
        update(export, 250)
    found = update(export, 250, **{"status:TECO": "finished"})
    later = update(export.replace("B,Oak,100,Open", "B,Oak,100,TECO"), 350, carried_on(found.instance))
    assert later.changes.finished == ("B",)


def test_an_export_without_statuses_goes_as_planned_and_nothing_is_planned_twice():
    export = "Order,Part,Quantity\n" + ORDERS.replace(",Open", "")
    found = update(export, 250, monday(export))
    later = update(export, 350, carried_on(found.instance))
    assert (found.changes.finished, later.changes.finished, later.changes.new) == (("A",), ("B",), ())


@pytest.mark.parametrize(
    ("export", "minute", "doubt"),
    [
        (f"{HEAD}\n{ORDERS}\n", 350, "older than the plan"),
        (f"{HEAD}\n{ORDERS}\n", -60, "older than the plan"),
        (f"{HEAD}\nX,Oak,5,Open\n", 50, "for another line"),
        ("Order,Family,Lathe,Mill\nX,Steel,5,7\n", 50, "for another line"),
        (f"{HEAD}\n{ORDERS}"[:-7], 50, "cut short"),
        (f"{HEAD}\n", 50, "export empty"),
        ("", 50, "export empty"),
    ],
)
def test_an_export_that_may_be_the_wrong_one_gets_a_question(export, minute, doubt):
    with pytest.raises(fmcsp.InputError, match=doubt) as refusal:
        fmcsp.update(monday(), Source("orders.csv", export.encode()), as_of=at(minute))
    assert "?" in str(refusal.value)


def test_yesterdays_export_does_not_bring_finished_orders_back():
    found = update(f"{HEAD}\n{ORDERS}".replace("A,Oak,100,Open", "A,Oak,100,Finished"), 250)
    plan = carried_on(found.instance)
    with pytest.raises(Question, match="had 'A' finished"):
        update(f"{HEAD}\n{ORDERS}", 260, plan)
    assert update(f"{HEAD}\n{ORDERS}", 260, plan, reopened="finished").changes.new == ()
    assert update(f"{HEAD}\n{ORDERS}", 260, plan, reopened="open").changes.new == ("A",)


def test_a_pin_holds_until_its_job_has_begun():
    plan = carried_on(replace(monday().instance, pinned=("A", "B")))
    assert update(f"{HEAD}\n{ORDERS}", 50, plan).instance.pinned == ("B",)
