from dataclasses import replace
from datetime import datetime

import pytest

import fmcsp
from fmcsp.errors import InputError
from fmcsp.io.json import instance_json, work_json
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.work.work import Work
from fmcsp.questions.new_order import with_order
from fmcsp.ui.instance.edit import detail_table, job_table

ROUTINGS = Source("routings.csv", b"Part,Step,Work centre,Run time (min/pc)\nP1,10,Saw,2\nP1,20,Drill,1\nP2,10,Saw,3\n")
START = Calendar(datetime(2027, 1, 4, 6))


def orders(*rows):
    return Source("orders.csv", "\n".join(["Order,Part,Qty,Customer", *rows]).encode())


def details(instance):
    return {job.name: dict(job.details) for job in instance.all_jobs}


def read(text, **arguments):
    return fmcsp.read(Source("jobs.csv", text.encode()), **arguments)


def shop(**described):
    return fmcsp.build([{"job": name, "family": "Oak", "Saw": 5, **described} for name in "AB"], ["Saw"])


def test_an_export_gives_the_part_the_quantity_and_the_columns_that_planning_leaves():
    instance = fmcsp.read(orders("A,P1,30,North depot", "B,P2,5,"), ROUTINGS)
    assert [job.details for job in instance.jobs] == [
        (("Part", "P1"), ("Quantity", "30"), ("Customer", "North depot")),
        (("Part", "P2"), ("Quantity", "5")),
    ]
    promised = with_order(instance, {"name": "C", "part": "P2", "quantity": 7})
    assert details(promised)["C"] == {"Part": "P2", "Quantity": "7"}
    assert details(with_order(instance, {"name": "C", "like": "A"}))["C"] == {"Part": "P1"}


def test_a_plain_table_gives_the_number_of_the_part_and_the_unit_of_the_quantity():
    text = f"Job,Family,Part description,Part no,Qty (kg),Saw (min/job),Note\nA,Oak,Leg,007,12.5,5,{'x' * 300}"
    expected = {"Part": "007", "Quantity": "12.5 kg", "Part description": "Leg", "Note": "x" * 199 + "…"}
    assert details(read(text)) == {"A": expected}


def test_a_column_that_differs_between_an_orders_operations_is_not_the_orders():
    text = "Job,Family,Machine,Time,Customer,Remark\nA,Oak,Saw,5,North,Rough\nA,Oak,Drill,3,,Fine\n"
    assert details(read(text)) == {"A": {"Customer": "North"}}


@pytest.mark.parametrize("route", [{}, {"route": [{"times": {"Saw": 1}}, {"times": {"Saw": 2}}], "Saw": None}])
def test_details_come_back_from_json_and_from_a_workbook_whatever_their_headings(route):
    odd = {"Status": "Cancelled", "Due": "2027-01-01", "Saw": "9", "Time (h)": "=1+1", "After": "B", "Family": "007"}
    instance = shop(part="P1", quantity=30, details=odd, **route)
    assert details(instance)["A"] == {"Part": "P1", "Quantity": "30", **odd}
    from_json = instance_json.from_document(instance_json.to_document(instance), "")
    for back in from_json, fmcsp.read(Source("line.xlsx", to_workbook(instance))):
        assert (back.jobs, back.details) == (instance.jobs, instance.details)


def test_a_detail_past_the_limit_is_refused_by_name():
    with pytest.raises(InputError, match="job 'A': its 'Part' has over 200 characters"):
        shop(part="x" * 201)


def test_a_typed_part_outlasts_a_table_that_has_no_column_for_it():
    again = read("Job,Family,Saw\nA,Oak,6\n", keep=shop(part="P1", details={"Customer": "North"}))
    assert details(again) == {"A": {"Part": "P1"}}


def test_typed_details_leave_the_plan_in_date_and_are_saved_with_the_ticks():
    instance = shop()
    table = detail_table.to_table(instance)
    table.iloc[0, 1:] = ["P1", "30"]
    work = Work(instance).solved(fmcsp.solve(instance, evaluations=10)).with_floor_columns(["Customer"])
    work = work.edited(detail_table.from_table(instance, table))
    for each in work, work_json.read_work(Source("work.json", work_json.to_bytes(work))):
        assert not each.out_of_date
        assert details(each.result.instance) == {"A": {"Part": "P1", "Quantity": "30"}, "B": {}}
        assert each.preferences.floor_columns == ("Customer",)


def test_a_job_that_is_renamed_in_the_editor_keeps_its_details():
    instance = shop(part="P1")
    table = job_table.to_table(instance)
    table.iloc[0, 0] = "Z"
    assert details(job_table.from_table(instance, table)) == {"Z": {"Part": "P1"}, "B": {"Part": "P1"}}


def test_an_update_refreshes_the_details_of_begun_orders_and_counts_no_change():
    instance = replace(fmcsp.read(orders("A,P2,30,North", "B,P2,50,South"), ROUTINGS), calendar=START)
    plan = fmcsp.solve(instance, evaluations=10)
    update = fmcsp.update(plan, orders("A,P2,30,East", "B,P2,50,West"), as_of=datetime(2027, 1, 4, 6, 30))
    assert update.instance.past.begun
    assert {job: own["Customer"] for job, own in details(update.instance).items()} == {"A": "East", "B": "West"}
    assert update.changes.in_words() == "1 part done"
    saved = instance_json.from_document(instance_json.to_document(update.instance), "")
    assert details(saved) == details(update.instance)
