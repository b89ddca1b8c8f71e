import random
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Stage
from fmcsp.planning.edit.by_hand import effects, machines_for, move, put_after, put_on
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.work import Work

JOBS = (
    Job("A", "Oak", (10, 30, None), due=40),
    Job("B", "Oak", (10, 20, 20), due=40),
    Job("C", "Ash", (10, 10, 10), due=45),
    Job("D", "Ash", (5, None, None)),
)
STAGES = Stage("Saw", ("Saw",)), Stage("Paint", ("One", "Two"))
SHOP = Instance("Joinery", ("Saw", "One", "Two"), JOBS, Changeovers.filled(["Oak", "Ash"], 3, 0), stages=STAGES)
PLAN = fmcsp.evaluate(SHOP, "ABCD", {"Saw": "ABCD", "One": "AC", "Two": "B"})
"""A and B are complete at 40, C at 50 and D at 35."""


def queues(plan):
    return ["".join(queue) for queue in plan.queues.values()]


def work(instance=SHOP):
    return Work(instance, fmcsp.Result(instance, (PLAN,), False, 1, 0.0, "random", 0, 1))


def test_a_job_that_is_moved_keeps_its_machines_and_says_whom_it_makes_late():
    plan = move(SHOP, PLAN, ["C"], None)
    assert (queues(plan), plan.makespan, plan.total_tardiness) == (["CABD", "CA", "B"], 50, 20)
    assert effects(schedule_of(SHOP, PLAN), schedule_of(SHOP, plan)) == (["A", "B"], ["C"], ["C"], ["A", "B"])


def test_a_job_takes_its_turn_on_another_machine():
    assert [machines_for(SHOP, job) for job in "ABD"] == [[], ["One", "Two"], []]
    plan = put_on(SHOP, PLAN, "B", "One")
    assert (queues(plan), plan.makespan) == (["ABCD", "ABC", ""], 70)
    with pytest.raises(fmcsp.InputError, match="'A' cannot change to 'Two'"):
        put_on(SHOP, PLAN, "A", "Two")


@pytest.mark.parametrize(("overtaking", "saw"), [(False, "CABD"), (True, "ABCD")])
def test_a_place_on_one_machine_holds_for_all_unless_jobs_may_overtake(overtaking, saw):
    plan = put_after(replace(SHOP, overtaking=overtaking), PLAN, "C", "Two", None)
    assert (queues(plan), "".join(plan.sequence)) == ([saw, "A", "CB"], saw)


@pytest.mark.parametrize("overtaking", [False, True])
def test_any_move_leaves_the_other_jobs_in_their_order_and_on_their_machines(overtaking):
    instance, plan, draw = replace(SHOP, overtaking=overtaking), PLAN, random.Random(1)
    for _ in range(150):
        job, before = draw.choice("ABCD"), plan
        machine = draw.choice([None, *machines_for(instance, job)])
        after = draw.choice([None, *(each for each in plan.queues.get(machine, plan.sequence) if each != job)])
        plan = put_after(instance, plan, job, machine, after) if machine else move(instance, plan, [job], after)
        assert [each.replace(job, "") for each in queues(plan)] == [each.replace(job, "") for each in queues(before)]
        order = [None, *plan.queues.get(machine, plan.sequence)]
        assert order[order.index(after) + 1] == job
        assert plan.sequence == plan.queues["Saw"]


def test_a_pin_moves_its_job_first_and_holds_in_the_next_search():
    pinned = work().pinning(["C"])
    assert (queues(pinned.point), pinned.out_of_date, pinned.only_pins_changed) == (["CABD", "CA", "B"], True, True)
    assert {point.sequence[0] for point in fmcsp.solve(pinned.instance, evaluations=2000).front} == {"C"}
    assert not pinned.pinning([]).out_of_date
    assert not pinned.edited(replace(pinned.instance, overtaking=True)).only_pins_changed
    assert work().pinning(["A", "B"]).by_hand is None


def test_a_pin_that_needs_the_rest_rearranged_waits_for_the_search():
    table = Changeovers.filled(["Oak", "Ash", "Elm"], 1, 0)
    table.forbidden[1, 0] = True
    line = Instance("Saw", ("Saw",), tuple(Job(name[0], name, (1,)) for name in table.families), table)
    result = fmcsp.Result(line, (fmcsp.evaluate(line, "OAE"),), False, 1, 0.0, "random", 0, 1)
    pinned = Work(line, result).pinning(["A"])
    assert (pinned.instance.pinned, pinned.by_hand) == (("A",), None)


def test_pins_that_no_plan_can_keep_are_refused():
    with pytest.raises(fmcsp.InputError, match="let families be split"):
        work().with_families_whole(True).pinning(["A", "C", "B"])
