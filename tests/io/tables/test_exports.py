"""What plants' exports hold beside orders and times, and what is asked about it."""

import pytest

from fmcsp.errors import InputError, Question
from tests.io.tables.making import read, setups_of

ORDERS = "Order,Part,Quantity\nA,Lid,10\nB,Tub,20\n"
ROUTING = "Part,Step,Machine,Run (min/pc)\nLid,1,Cut,2\nLid,2,Sew,1\nTub,1,Cut,3\nTub,2,Sew,4\n"


def with_column(table, heading, *cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(table.splitlines(), (heading, *cells), strict=True))


def times(*files, **answers):
    return {job.name: job.times for job in read(*files, **answers).jobs}


def questions(*files, **answers):
    with pytest.raises(Question) as caught:
        read(*files, **answers)
    assert str(caught.value).splitlines() == list(map(str, caught.value.questions))
    assert caught.value.option == caught.value.questions[0].option
    return [each.option for each in caught.value.questions]


def stages(instance):
    return [stage.machines for stage in instance.stages]


def test_everything_is_asked_at_once_and_kept_for_the_next_file():
    orders = "Order,Part,Amount,Status,Priority,Finish\nA,Lid,10,FREI,1,2027-01-05\nB,Tub,20,TECO,2,2027-01-06\n"
    orders += "C,Tub,1,FREI,3,2027-01-06\n"
    routing = ROUTING.replace("Run (min/pc)", "Time")
    answers = {
        "column:Amount": "quantity",
        "column:Finish": "due",
        "status:FREI": "open",
        "status:TECO": "finished",
        "times_per": "piece",
        "urgent": "low",
    }
    assert questions(orders, routing) == list(answers)
    first = read(orders, routing, **answers)
    assert [(job.name, job.times, job.weight) for job in first.jobs] == [("A", (20, 10), 2), ("C", (3, 4), 1)]
    assert list(times(orders.replace("A,", "D,"), keep=first)) == ["D", "C"]


@pytest.mark.parametrize("status", ["Cancelled", "FINISHED", "On hold"])
def test_a_closed_order_is_not_planned_and_needs_no_routing(status):
    assert list(times(with_column(ORDERS.replace("Tub", "Old"), "Status", "Released", status), ROUTING)) == ["A"]


def test_only_what_is_left_is_planned():
    assert times(with_column(ORDERS, "Qty done", 4, 20), ROUTING) == {"A": (12, 6)}
    assert times(with_column(ORDERS, "Open quantity", 0, 5), ROUTING) == {"B": (15, 20)}
    assert times(with_column(ORDERS, "Actual end", "2027-01-04 09:00", ""), ROUTING) == {"B": (60, 80)}
    assert times(ORDERS.replace("10", "0"), ROUTING) == {"B": (60, 80)}
    with pytest.raises(InputError, match="every order is finished"):
        read(with_column(ORDERS, "Status", "Closed", "Done"), ROUTING)


def test_an_operation_that_is_running_has_spent_its_time_a_lot():
    operations = (
        "Order,Step,Machine,min/pc,Setup (min/lot),Status,Quantity done\n"
        "A,1,Cut,2,5,Finished,10\nA,2,Sew,1,7,Running,4\nB,1,Cut,3,5,Open,\nB,2,Sew,4,7,,\n"
    )
    assert times(ORDERS, operations, family_column="Part") == {"A": (None, 6), "B": (65, 87)}


def test_efficiency_and_scrap_lengthen_the_run_but_not_the_time_a_lot():
    routing = with_column(ROUTING, "Setup (min/lot)", 5, "", "", "")
    assert times(ORDERS, with_column(routing, "OEE", "80%", 50, 0.5, "")) == {"A": (30, 20), "B": (120, 80)}
    first = read(ORDERS, routing, "Work centre,Description,Efficiency\nCut,Shears,80\nSew,Needle,\n")
    assert first.jobs[0].times == times(ORDERS, keep=first)["A"] == (30, 10)
    scrap = with_column(ROUTING, "Scrap %", 20, 0, 0, 0)
    assert times(ORDERS, scrap, **dict.fromkeys(questions(ORDERS, scrap), "scrap"))["A"] == (25, 10)


def test_alternatives_make_a_stage():
    for files in (
        [with_column(ROUTING, "Alternate machine", "Axe", "", "", "")],
        [ROUTING + "Lid,1,Axe,2\n"],
        [
            "Part,Operation,Step,min/pc\nLid,Trim,1,2\nLid,Hem,2,1\nTub,Slit,1,3\nTub,Hem,2,4\n",
            "Operation,Resource\nTrim,Cut\nTrim,Axe\nSlit,Cut\nHem,Sew\n",
        ],
    ):
        instance = read(ORDERS, *files)
        assert stages(instance) == [("Cut", "Axe"), ("Sew",)]
        assert [job.times for job in instance.jobs] == [(20, 20, 10), (60, None, 80)]


def test_names_that_differ_in_a_number_are_asked_about():
    jobs = "Job,Mix,Oven 1,Oven 2\na,1,2,3\n"
    assert questions(jobs) == ["similar_machines"]
    assert stages(read(jobs, similar_machines="stage")) == [("Mix",), ("Oven 1", "Oven 2")]
    assert stages(read(jobs, similar_machines="series")) == stages(read("Job,M1,M2\na,1,2\n")) == []


def test_an_order_runs_only_on_its_line():
    assert times("Job,Line,Time\na,East,5\nb,West,6\n") == {"a": (5, None), "b": (None, 6)}
    assert times("Job,Line,East,West\na,East,5,7\nb,West,8,6\n") == {"a": (5, None), "b": (None, 6)}


def test_each_line_of_an_order_is_a_job():
    assert times("Order,Line,Part,Quantity\nA,1,Lid,10\nA,2,Tub,20\n", ROUTING) == {"A/1": (20, 10), "A/2": (60, 80)}


def test_each_time_has_the_unit_beside_it_and_waits_add_up():
    routing = (
        "Part,Machine,Setup per lot,Unit,Run/pc,Unit,Wait (h),Move time\nLid,Cut,1,h,30,s,1,5\nTub,Cut,2,min,1,min,,\n"
    )
    assert [(job.times, job.waits) for job in read(ORDERS, routing).jobs] == [((65,), (65,)), ((22,), ())]


def test_each_machine_changes_over_by_its_own_group():
    routing = with_column(ROUTING, "Setup group", "Fine", "Red", "Fine", "Blue")
    found = setups_of(read(ORDERS, routing, "Machine,From,To,Time\n*,*,*,9\nSew,Red,Blue,4\n"))
    assert (found["Fine / Red", "Fine / Blue"], found["Fine / Blue", "Fine / Red"]) == ([0, 4], [0, 9])


def test_changeovers_from_job_to_job_make_each_job_a_family():
    instance = read("Job,Recipe,Bake\n1,2,5\n2,2,6\n", "From job,To job,Time\n1,2,7\n2,1,8\n")
    assert instance.families == ("1", "2")


def route(instance, job):
    return instance.jobs[instance.job_index[job]].route(instance.stage_machines)


def test_a_job_may_stay_on_a_machine_or_return_to_it():
    steps = "Job,Step,Machine,Time,Maximum wait\na,1,Cut,1,\na,2,Cut,2,0\na,3,Sew,4,\na,4,Cut,8,\n"
    instance = read(steps)
    assert [(step.times, step.max_wait) for step in route(instance, "a")] == [
        ({0: 3}, 0),
        ({1: 4}, None),
        ({0: 8}, None),
    ]
    assert instance.overtaking
    assert not read(steps, "Setting,Value\nOvertaking,no\n").overtaking


def test_rows_in_another_order_are_asked_about_unless_the_steps_are_numbered():
    rows = "Job,Machine,Time\na,Cut,1\na,Sew,2\nb,Sew,3\nb,Cut,4\n"
    assert questions(rows) == ["row_order"]
    for answer, order in (("route", [1, 0]), ("line", [0, 1])):
        assert [step.stage for step in route(read(rows, row_order=answer), "b")] == order


def test_orders_wait_for_those_that_are_not_finished():
    jobs = "Job,Cut,Sew,Status,After,Max wait after Cut\na,1,1,Done,,\nb,1,1,,a,5\nc,1,1,,a;b,\n"
    instance = read(jobs)
    assert [route(instance, job)[0][-2:] for job in "bc"] == [(5, ()), (None, ("b",))]
    with pytest.raises(InputError, match="cell E4: 'z' is not among the orders"):
        read(jobs.replace("a;b", "z"))
    assert questions("Job,Cut,Needs\na,1,\nb,1,a\n", family_column="none") == ["column:Needs"]


@pytest.mark.parametrize(
    ("column", "left"),
    [
        (("Cancelled", "", "x"), {"A": (20, 10)}),
        (("Finished", "no", "yes"), {"A": (20, 10)}),
        (("% complete", 50, 100), {"A": (10, 5)}),
        (("Progress", 0.5, 1), {"A": (10, 5)}),
    ],
)
def test_progress_has_other_forms(column, left):
    assert times(with_column(ORDERS, *column), ROUTING) == left


def test_a_routing_in_any_language_takes_one_round():
    routing = ROUTING.replace("Step,Machine,Run (min/pc)", "Etape,Poste,Temps")
    answers = {"column:Poste": "machine", "column:Etape": "step", "column:Temps": "time", "times_per": "piece"}
    assert questions(ORDERS, routing) == list(answers)
    assert times(ORDERS, routing, **answers) == times(ORDERS, ROUTING)


def test_numbers_under_machine_are_not_taken_for_steps():
    routing = "Part,Work center,Machine,Labor\nLid,Cut,2,1\nTub,Cut,3,1\n"
    assert questions(ORDERS, routing)[:2] == ["column:Machine", "column:Labor"]


def test_a_factor_among_the_machines_is_asked_about():
    assert questions(ORDERS, ROUTING, "Machine,Count,Utilisation\nCut,1,80\nSew,2,90\n") == ["column:Utilisation"]
