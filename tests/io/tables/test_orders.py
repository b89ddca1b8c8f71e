"""Orders with routings or items beside them, units column by column, told roles, and next week's orders."""

import json
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from typer.testing import CliRunner

from fmcsp.cli import app
from fmcsp.errors import InputError, Question
from fmcsp.io.json import instance_json
from fmcsp.io.source import Source
from fmcsp.io.tables.columns.headings import heading
from tests.building import read_text
from tests.io.tables.making import JOBS, RULES, jobs_of, read, rows_of, setups_of, xlsx

ORDERS = "Order,Part,Quantity\nA,Lid,10\nB,Tub,20\nC,lid,5\n"
ROUTING = (
    "Part,Operation,Work centre,Run (s/pc),Setup (min/lot),Setup group\n"
    "Tub,30,Pack,6,,Big\nTub,20,Print,30,2,Big\nTub,10,Press,60,5,Big\nLid,10,Press,12,5,Small\nLid,30,Pack,6,,Small\n"
    "Cup,10,Press,oops,,Small\n"
)
ITEMS = "Part,Family,Press s/pc,Press min/lot,Print min/100,Print (min per batch),Pack pcs/h\n"
ITEMS += "Lid,Small,12,5,,,600\nTub,Big,60,5,50,2,600\n"
PLANNED = [("A", "Small", (7, None, 1)), ("B", "Big", (25, 12, 2)), ("C", "Small", (6, None, 0.5))]
UNIT_COLUMN = "Part,Step,Machine,Time,Unit,Family\nLid,1,Press,120,pcs/h,Small\n,2,Pack,3,min/lot,\n"
UNIT_COLUMN += "Tub,1,Press,1,h/100,Big\nTub,2,Pack,30,s/pc,Big\n"


def told(**columns):
    return {f"column:{name.replace('_', ' ')}": role for name, role in columns.items()}


def asked(*files, **answers):
    with pytest.raises(Question) as caught:
        read(*files, **answers)
    return caught.value


@pytest.mark.parametrize("master", [ROUTING, ITEMS])
def test_orders_take_their_times_from_routings_or_items(master):
    workbook = xlsx(Master=rows_of(master), Orders=rows_of(ORDERS))
    for files in ((ORDERS, master), (master, ORDERS), (workbook,), (f"{ORDERS}\n{master}",)):
        instance = read(*files)
        assert (instance.machines, jobs_of(instance)) == (("Press", "Print", "Pack"), PLANNED)


def test_each_operation_may_have_its_own_unit():
    assert [job.times for job in read(ORDERS, UNIT_COLUMN).jobs] == [(5, 3), (12, 10), (2.5, 3)]


def test_each_operation_may_have_its_own_quantity():
    table = "Job,Machine,min/pc,Qty\na,Cut,1,10\na,Sew,2,9\na,Pack,1,\n"
    assert read(table).jobs[0].times == (10, 18, 9)


def test_operations_are_joined_by_order_number_and_are_not_kept():
    instance = read("Order,Due\nA,30\nB,40\n", "Order,Machine,Time\nB,Cut,3\nB,Sew,4\nA,Sew,2\nZ,Cut,9\n")
    assert [(job.name, job.times, job.due) for job in instance.jobs] == [("A", (None, 2), 30), ("B", (3, 4), 40)]
    assert instance.kept_reading is None


@pytest.mark.parametrize(
    ("orders", "master", "message"),
    [
        (ORDERS + "D,Tubs,1\n", ROUTING, r"cell B5: 'Tubs', of order 'D', has no times.*Did you mean 'Tub'"),
        (ORDERS + "D,,1\n", ROUTING, "order 'D' has no 'Part'"),
        (ORDERS + "D,Tub,\n", ITEMS, "cell C5: the quantity is missing"),
        (ORDERS, ROUTING.replace("Setup group", "Family").replace("6,,Small", "6,,Big"), "'Lid' differ in 'Family'"),
        (ORDERS, ROUTING.replace("Press,12", "Press,"), "cell D5: there is a time a lot, but no time to run"),
        (ORDERS, ROUTING.replace("Press,12", "Press.,12"), "may be one machine"),
        (ORDERS, ROUTING.replace("Tub,20", "Tub.,20"), "row 3: 'Tub.' has no order. Did you mean 'Tub'"),
        (ORDERS, ITEMS + "Tub,Big,1,1,1,1,1\n", "'Tub' has a second row"),
        (ORDERS, ITEMS.replace("600", "0"), "cell G2: a rate is a number above 0"),
        ("Order,Part\nA,Lid\n", ITEMS, "'Pack pcs/h' is a rate, so each job needs a quantity"),
    ],
)
def test_what_cannot_be_joined_is_refused_by_name(orders, master, message):
    with pytest.raises(InputError, match=message):
        read(orders, master)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *((each, 25) for each in ("Saw units/h", "Saw (pcs/hr)", "Saw [bottles per hour]", "Saw per hour")),
        *((each, 25) for each in ("Saw rate (Stück/h)", "Saw, pieces / h")),
        ("Saw pcs/min", 50 / 120),
        ("Saw (1000 pcs/h)", 0.025),
        *((each, 100) for each in ("Saw s/pc", "Saw (seconds per piece)", "Saw [sec/unit]", "Saw \uff08s/pc\uff09")),
        *((each, 60) for each in ("Saw per 100", "Saw (min/100)", "Saw (min per 100 pcs)")),
        ("Saw h/1,000", 360),
        *((each, 120) for each in ("Saw min/batch", "Saw per lot", "Saw (min/order)")),
    ],
)
def test_a_headings_own_unit_wins_over_any_answer(text, minutes):
    for answers in ({}, {"times_per": "job", "unit": "min"}, {"times_per": "piece"}):
        instance = read(f"Job;Qty;{text}\na;50;120\n", **answers)
        assert (instance.machines, instance.jobs[0].times) == (("Saw",), pytest.approx((minutes,)))


@pytest.mark.parametrize("text", ["Saw/h", "Band saw / min", "Press/h", "Line 1/2", "Lot/Batch", "Cost/h", "EUR/h"])
def test_not_every_slash_is_a_rate_or_a_count(text):
    assert (heading(text).rate, heading(text).per) == (False, None)


@pytest.mark.parametrize("text", ["Flaschen/h", "Filler speed"])
def test_what_may_be_a_rate_is_asked(text):
    table = f"Job,Qty,{text}\na,50,100\n"
    question = asked(table)
    assert f'--column "{text}=pcs/h"' in str(question)
    assert read(table, **{question.option: "pcs/h"}).jobs[0].times == (30,)


def test_only_the_columns_that_do_not_say_follow_the_answer():
    table = "Job,Qty,Saw (min/pc),Oven\na,10,2,30\n"
    assert [read(table, times_per=each).jobs[0].times for each in ("job", "piece")] == [(20, 30), (20, 300)]
    assert read("Job,Qty,Saw,Oven\n-,pcs,pcs/h,h/lot\na,10,20,2\n").jobs[0].times == (30, 120)


def test_an_answer_about_the_jobs_unit_leaves_other_sheets_alone():
    workbook = xlsx(**{"Jobs": rows_of(JOBS), "Changeover hours": rows_of(RULES)})
    question = asked(workbook, unit="s")
    instance = read(workbook, unit="s", **{question.option: "h"})
    assert (instance.jobs[1].times, setups_of(instance)["Red", "Green"]) == ((0.05, 0.1), [600, 600])


def test_headings_in_any_language_are_read_once_their_roles_are_told():
    orders = "Zlecenie,Wyrób,Sztuk,Wysyłka\nA,Lid,10,2027-01-08\nB,Tub,20,2027-01-09\n"
    routing = "Indeks,Gniazdo,Takt\nLid,Press,12\nLid,Pack,6\nTub,Press,60\n"
    answers = told(Zlecenie="job", Wyrób="part", Sztuk="quantity", Wysyłka="due")
    instance = read(orders, routing, **answers, **told(Indeks="part", Gniazdo="machine", Takt="s/pc"))
    assert jobs_of(instance) == [("A", "Lid", (2, 1)), ("B", "Tub", (20, None))]
    assert instance.jobs[0].due_date == datetime(2027, 1, 8, 23, 59)


@pytest.mark.parametrize("word", ["Stück", "Anzahl", "Order size"])
def test_a_quantity_under_an_unknown_heading_is_asked_for(word):
    for files in ((ORDERS.replace("Quantity", word), ROUTING), (f"Job,{word},Saw (min/pc)\nA,7,1\n",)):
        assert asked(*files).option == f"column:{word}"
        assert read(*files, **{f"column:{word}": "quantity"}).jobs[0].times[0] == 7


def test_a_told_role_is_taken_from_the_column_that_had_it():
    table = "Job,Saw,Due,Ship date\na,1,5,9\n"
    assert read(table, **told(Ship_date="due")).jobs[0].due == 9
    with pytest.raises(InputError, match=r"no column 'Shipdate'. Did you mean 'Ship date'"):
        read(table, **told(Shipdate="due"))
    with pytest.raises(InputError, match=r"'duee' is neither a role nor a unit. Did you mean 'due'"):
        read(table, **told(Ship_date="duee"))


def test_priorities_become_weights_once_the_urgent_end_is_known():
    table = "Job,Saw,Due,Priority\na,1,5,10\nb,1,5,999\nc,1,5,20\nd,1,5,\n"
    weights = {end: [job.weight for job in read(table, urgent=end).jobs] for end in ("low", "high", "none")}
    assert weights == {"low": [3, 1, 2, 1], "high": [1, 3, 2, 1], "none": [1] * 4}
    assert asked(table).option == "urgent"
    worded = table.replace("10", "High").replace("999", "low").replace("20", "Normal")
    assert [job.weight for job in read(worded).jobs] == [3, 1, 2, 1]


@pytest.mark.parametrize("word", ["Importance", "Weight", "Penalty"])
def test_a_column_of_weights_is_no_machine(word):
    table = f"job,M1,M2,{word},due\na,4,5,3,9\n"
    without = read(table, **{asked(table).option: "ignore"})
    assert (without.machines, without.jobs[0].weight) == (("M1", "M2"), 1)
    assert read(table, **{f"column:{word}": "weight"}).jobs[0].weight == 3


def test_a_lone_letter_among_machines_is_asked_about():
    assert asked("job,M1,M2,w\na,4,5,3\n").option == "machines"
    assert list(asked("job,M1,M2,QC\na,4,5,3\n").choices) == ["M1,M2", "M1,M2,QC"]


@pytest.mark.parametrize("text", ["Speed (m/min)", "Rate (pcs/h)", "Cost per hour", "Price per 100", "Weight (kg)"])
def test_other_figures_change_nothing_beside_a_jobs_own_times(text):
    wide = f"Job,Family,Part,Cut,Sew,{text}\na,Red,Lid,4,5,3\n"
    long = f"Job,Family,Machine,Time,{text}\na,Red,Cut,4,3\na,Red,Sew,5,3\n"
    routing = "Part,Machine,min/pc\nLid,Cut,9\nLid,Sew,9\n"
    for files in ((wide,), (long,), (wide, f"Part,Name,{text}\nLid,A lid,3\n"), (wide, routing)):
        assert jobs_of(read(*files)) == [("a", "Red", (4, 5))]


def test_hours_in_the_orders_do_not_hide_the_routing():
    orders = "Order,Part,Quantity,Planned hours\nA,Lid,10,3\n"
    assert jobs_of(read(orders, ROUTING, **{asked(orders, ROUTING).option: "ignore"})) == PLANNED[:1]


def test_material_dates_waits_and_transfer_quantities():
    table = "Job,Qty,Saw/pc,Wait after Saw (h),Glue/pc,Transfer quantity,Release,Material date\n"
    first, second = read(table + "a,100,1,2,1,30,2027-01-05,2027-01-06\nb,10,1,,1,,2027-01-07,2027-01-04\n").jobs
    assert (first.waits, first.batches, first.release_date) == ((120, 0), 4, datetime(2027, 1, 6))
    assert (second.waits, second.batches, second.release_date) == ((), 1, datetime(2027, 1, 7))
    routing = "Part,Machine,min/pc,Wait (min),Batches\nLid,Press,1,15,2\nLid,Pack,1,,\nTub,Pack,1,5,\n"
    assert [(job.waits, job.batches) for job in read(ORDERS, routing).jobs[:2]] == [((15, 0), 2), ((0, 5), 1)]
    with pytest.raises(InputError, match=r"'Sow' is no machine or stage.*Did you mean 'Saw'"):
        read("Job,Saw,Wait after Sow\na,1,2\n")


def test_jobs_need_no_names_and_blanks_may_skip():
    table = "Mix,Bake\n7,\n5,0\n"
    assert "none" in asked(table).choices
    assert jobs_of(read(table, job_column="none")) == [("J1", "J1", (7, None)), ("J2", "J2", (5, 0))]
    assert [job.times for job in read(table, job_column="none", blank_times="zero").jobs] == [(7, 0), (5, 0)]
    assert jobs_of(read(",Mix,Bake\nbun,7,8\n")) == [("bun", "bun", (7, 8))]


def test_a_table_of_machines_below_the_jobs_does_not_make_them_a_matrix():
    assert read("Job,Cut,Sew\na,1,2\n\nMachine,Free from\nCut,0\nSew,9\n").machine_ready == (0, 9)


def through_json(instance):
    return read_text(json.dumps(instance_json.to_document(instance)), "again.json")


def test_next_week_needs_only_the_orders_and_no_answers():
    routing = rows_of(ROUTING)
    routing[4][4] = timedelta(minutes=5)
    week = read(xlsx(Orders=rows_of(ORDERS.replace("Quantity", "Anzahl")), Routing=routing), **told(Anzahl="quantity"))
    for name in ("D", "E"):
        week = read(f"Order,Part,Anzahl\n{name},Lid,10\n", keep=through_json(week))
        assert jobs_of(week) == [(name, "Small", (7, None, 1))]
    faster = ROUTING.replace("Press,12", "Press,6")
    assert read("Order,Part,Anzahl\nF,Lid,10\n", faster, keep=week).jobs[0].times == (6, None, 1)


def test_on_a_line_without_changeovers_a_new_part_needs_none():
    week = read("Order,Part,Qty\nA,Lid,1\n", "Part,Machine,min/pc\nLid,Press,2\nTub,Press,3\nCup,Press,4\n")
    later = read("Order,Part,Qty\nB,Tub,1\nC,Cup,1\n", keep=week)
    assert (jobs_of(later), later.changeovers.times.any()) == ([("B", "Tub", (3,)), ("C", "Cup", (4,))], False)


def test_answers_do_not_carry_over_to_other_headings():
    week = read("Job,Family,Qty,Saw\na,Red,3,2\n", times_per="piece")
    assert read("Job,Family,Qty,Saw\nb,Red,4,2\n", keep=week).jobs[0].times == (8,)
    assert asked("Job,Family,Pieces,Saw\nb,Red,4,2\n", keep=week).option == "times_per"


def test_kept_routings_reach_each_of_several_identical_machines():
    week = read(ORDERS, ROUTING, "Machine,Stage,Count\nPress,Forming,2\nPrint,Printing,1\nPack,Packing,1\n")
    assert jobs_of(read(ORDERS, keep=week)) == jobs_of(week)


def test_a_newer_format_of_what_is_kept_is_refused():
    document = instance_json.to_document(read(ORDERS, ROUTING))
    document["reading"]["version"] = 3
    with pytest.raises(InputError, match="version 3 of fmcsp-reading"):
        read_text(json.dumps(document), "week.json")


def test_changeovers_that_come_with_new_jobs_count():
    week = read(JOBS, RULES)
    jobs = "Job,Family,Saw,Paint\na,Red,1,1\nb,Blue,1,1\nc,Green,1,1\n"
    more = "From,To,Time\nRed,Blue,7\nBlue,Red,7\nGreen,Blue,8\nBlue,Green,8\nRed,Green,99\n"
    setups = setups_of(read(jobs, more, keep=week))
    assert (setups["Red", "Blue"], setups["Red", "Green"], setups["Green", "Red"]) == ([7, 7], [99, 99], [20, 30])


def test_how_the_machines_were_set_up_is_kept_with_a_note_or_cleared():
    week = replace(read(JOBS, RULES), set_up_for=("Red", None))
    assert "--set-up-for clear" in " ".join(read(JOBS, keep=week).notes)
    assert read(JOBS, keep=week, set_up_for="clear").set_up_for == (None, None)


def test_the_command_line_tells_roles_and_keeps_them(tmp_path):
    def convert(*arguments):
        return CliRunner().invoke(app, ["convert", *map(str, arguments)]).stdout

    orders, routing, week = (tmp_path / name for name in ("orders.csv", "routing.csv", "week.json"))
    orders.write_text(ORDERS.replace("Quantity", "Order size"))
    routing.write_text(ROUTING.replace("Run (s/pc)", "Takt"))
    week.write_text(convert(orders, routing, "--column", "Order size=quantity", "--column", "routing!Takt=s/pc"))
    again = read(Source("next.json", convert(orders, "--keep", week, "--start", "2027-01-11 06:00").encode()))
    assert (jobs_of(again), again.calendar.start) == (PLANNED, datetime(2027, 1, 11, 6))
