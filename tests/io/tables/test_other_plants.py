"""The same facts as different plants lay them out. Each value is worked by hand."""

from datetime import datetime

import pytest

from fmcsp import InputError
from tests.io.tables.making import read, rows_of, setups_of, xlsx

ORDERS = "Order,Part,Qty\nA,Lid,100\nB,Cup,50\n"
JOBS = "Job,Family,Mix,Fill\nA,Red,5,6\nB,Blue,4,3\n"
ROLLS = "Order,Colour,Width (mm),Coat\nA,White,100,5\nB,Black,200,6\n"
PLAN = "Setting,Value\nStart,2027-01-11 06:00\n"


def times_of(instance, job=0):
    return dict(zip(instance.machines, instance.jobs[job].times, strict=True))


@pytest.mark.parametrize(
    ("heading", "minutes"),
    [
        ("Saw_units_per_hour", 1800),
        ("SawSecPerPiece", 2),
        ("Saw UPH", 1800),
        ("Saw (bpm)", 30),
        ("Saw h per 1.000", 7.2),
        ("Saw min/1k", 0.12),
        ("Saw min per dozen", 10),
        ("Saw min/ea", 120),
        ("Saw (min/100 Stk)", 1.2),
    ],
)
def test_a_unit_may_be_spelt_in_many_ways(heading, minutes):
    assert times_of(read(f"Order,Qty,{heading}\nA,60,2\n")) == {"Saw": pytest.approx(minutes)}


@pytest.mark.parametrize(
    ("quantity", "heading", "minutes"),
    [("Quantity (kg)", "Mix t/h", 0.6), ("Qty (1000 pcs)", "Mix s/pc", 2000 / 3), ("Qty (t)", "Mix min/100 kg", 400)],
)
def test_a_quantity_is_converted_to_what_the_time_counts(quantity, heading, minutes):
    assert times_of(read(f"Order,{quantity},{heading}\nA,20,2\n")) == {"Mix": pytest.approx(minutes)}


def test_litres_are_not_kilograms():
    with pytest.raises(InputError, match="Give both in one unit"):
        read("Order,Quantity (kg),Mix l/h\nA,20,2\n")


@pytest.mark.parametrize(
    "routing",
    [
        "Part,Op,Resource,Base quantity,Time\nLid,10,Saw,100,60\nLid,20,Drill,10,3\nCup,10,Saw,1,1",
        "Part,Op,Resource,Time (h),Per\nLid,10,Saw,10,1000\nLid,20,Drill,0.5,100\nCup,10,Saw,1,1",
        "Part,Operation,Resource,s/pc\nLid,OP20,Drill,18\nLid,OP10,Saw,36\nCup,OP10,Saw,1",
        "Part,Op,Resource,pcs/h,s/pc\nLid,10,Saw,100,\nLid,20,Drill,,18\nCup,10,Saw,1,",
        "Part,Saw setup (min/lot),Saw run (s/pc),Drill s/pc\nLid,10,30,18\nCup,1,1,1",
    ],
)
@pytest.mark.parametrize("stacked", [False, True])
def test_routings_and_items_give_the_same_times(routing, stacked):
    instance = read(f"{ORDERS}\n{routing}") if stacked else read(ORDERS, routing)
    assert list(times_of(instance).items()) == [("Saw", 60), ("Drill", 30)]


def test_a_time_a_batch_is_spent_on_each_load():
    instance = read(ORDERS, "Part,Batch size,Mix min/batch\nLid,50,30\nCup,50,20\n")
    assert times_of(instance) == {"Mix": 60}


def test_waits_may_stand_between_the_machines_and_dates_are_no_families():
    instance = read(
        "Job,Paint,Wait after Paint (h),Bake,Pack,Ship date\nA,5,2,6,1,2027-01-12\nB,4,1,3,2,2027-01-13\n",
        **{"column:Ship date": "ignore"},
    )
    assert (instance.jobs[0].times, instance.jobs[0].waits) == ((5, 6, 1), (120, 0, 0))


@pytest.mark.parametrize("sides", ["sku_from,sku_to", "Previous grade,Next grade", "Old product,New product"])
def test_the_sides_of_a_changeover_have_many_names_and_a_machine_may_have_none(sides):
    instance = read(JOBS, f"Machine,{sides},Minutes\nMix,Red,Blue,11\nMix,Blue,Red,17\n")
    assert (setups_of(instance)["Red", "Blue"], setups_of(instance)["Blue", "Red"]) == ([11, 0], [17, 0])


def test_rules_may_name_a_stage_beside_the_machine():
    machines = "Machine,Stage\nMix,Mix\nF1,Fill\nF2,Fill\n"
    rules = "Stage,Machine,From,To,Time\nFill,*,*,*,7\nFill,F2,*,*,9\nMix,,*,*,3\n"
    assert setups_of(read(JOBS, machines, rules))["Red", "Blue"] == [3, 7, 9]


@pytest.mark.parametrize(
    ("rules", "there", "back"),
    [
        ("Attribute,Time\nColour,20\nWidth,5\n", 25, 25),
        ("Attribute,From,To,Time\nColour,any,other,20\nWidth,*,narrower,5\n", 20, 25),
    ],
)
def test_rules_by_attribute_in_other_words(rules, there, back):
    setups = setups_of(read(ROLLS, rules, combine="sum"))
    assert (setups["White / 100", "Black / 200"], setups["Black / 200", "White / 100"]) == ([there], [back])


@pytest.mark.parametrize("word", [">", "darker"])
def test_a_comparison_that_is_not_understood_does_not_cost_nothing(word):
    with pytest.raises(InputError, match="'lower' or 'higher'"):
        read(ROLLS, f"Attribute,From,To,Time\nColour,*,{word},20\n")


@pytest.mark.parametrize("sides", ["From,To", "Start,End"])
def test_a_sheet_of_maintenance_is_downtime(sides):
    down = f"Machine,{sides}\nMix,2027-01-12 08:00,2027-01-12 10:00"
    (period,) = read(xlsx(Jobs=rows_of(JOBS), Maintenance=rows_of(down)), PLAN).downtime
    assert (period.machine, period.start, period.end) == ("Mix", datetime(2027, 1, 12, 8), datetime(2027, 1, 12, 10))


def test_a_column_of_the_machines_can_be_given_its_role():
    told = {"column:Anlage": "machine", "column:Anzahl": "count", "column:Frei": "free from"}
    instance = read(JOBS, "Anlage,Anzahl,Frei\nMix,1,0\nFill,2,30\n", **told)
    assert (instance.machines, instance.machine_ready) == (("Mix", "Fill 1", "Fill 2"), (0, 30, 30))


@pytest.fixture
def last_week():
    machines = (
        "Machine,Count,Set up for,Shifts,Down from,Down until\n"
        "Mix,1,Red,06:00-12:00,2027-01-19 08:00,2027-01-19 09:00\nFill,2,Red,,,\n"
    )
    return read(JOBS, machines, "From,To,Time\n*,*,9\n", PLAN + "Shifts,06:00-14:00\nOvertaking,yes\n")


def test_new_machines_and_settings_replace_only_what_they_give(last_week):
    machines = "Machine,Set up for,Free from,Down from,Down until\nFill 2,Green,2027-01-18 07:00,100,200\n"
    instance = read(JOBS, machines, "Setting,Value\nStart,2027-01-18 06:00\nSplit families,yes\n", keep=last_week)
    assert (instance.calendar.start, instance.calendar.shifts) == (datetime(2027, 1, 18, 6), last_week.calendar.shifts)
    assert (instance.set_up_for, instance.machine_ready) == (("Red", "Red", "Green"), (0, 0, 60))
    assert sorted(each.machine for each in instance.downtime) == ["Fill 2", "Mix"]
    assert (instance.own_hours, instance.overtaking, instance.split_families) == (last_week.own_hours, True, True)
    assert setups_of(instance)["Green", "Red"] == [9, 9, 9]


def test_a_blank_in_the_new_machines_clears_what_was_kept(last_week):
    instance = read(JOBS, "Machine,Set up for,Shifts\nMix,,\nFill,blue,\n", keep=last_week)
    assert (instance.set_up_for, instance.own_hours) == ((None, "Blue", "Blue"), ())


@pytest.mark.parametrize("table", ["Count\nFill,3", "Count\nFill,1", "Free from\nOven,5", "Stage\nMix,Fill"])
def test_a_kept_line_is_not_changed_by_halves(last_week, table):
    with pytest.raises(InputError, match="cell A2: the line that is kept has no such"):
        read(JOBS, f"Machine,{table}\n", keep=last_week)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Machine,Stage\nMix,Wet\nFill,Wet.\n", "cell B3: 'Wet.' and 'Wet' may be one stage"),
        ("Machine,From,To,Time\n*,*,*,5\n\uff2d\uff49\uff58,*,*,9\n", "Did you mean 'Mix'"),
    ],
)
def test_a_name_that_differs_only_in_its_look_is_pointed_at(table, message):
    with pytest.raises(InputError, match=message):
        read(JOBS, table)


def test_a_rule_without_a_time_is_noted():
    notes = read(JOBS, "Machine,From,To,Time\n*,*,*,5\nMix,Red,Blue,\n").notes
    assert "table1.csv: rules without a time were left out, in rows '3'." in notes


def test_the_routing_orders_a_line_whose_machines_are_sorted_by_name():
    routing = (
        "Part,Op,Resource,min/pc,Wait,From lot size,To lot size\n"
        "Lid,10,Saw,1,45,1,999\nLid,20,Drill,2,,1,999\nCup,10,Saw,3,,1,999\n"
    )
    unused = {"column:From lot size": "ignore", "column:To lot size": "ignore"}
    instance = read(ORDERS, routing, "Machine,Stage\nD1,Drill\nS1,Saw\nS2,Saw\n", **unused)
    assert list(times_of(instance).items()) == [("S1", 100), ("S2", 100), ("D1", 200)]
    assert (list(instance.stage_names), instance.jobs[0].waits) == (["Saw", "Drill"], (45, 0))
    assert read(ORDERS, routing, "Machine,Stage,Step\nD1,Drill,1\nS1,Saw,2\n", **unused).overtaking
