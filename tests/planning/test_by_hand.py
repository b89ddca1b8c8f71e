from dataclasses import replace

import pytest

import fmcsp
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Stage
from fmcsp.planning.edit.by_hand import effects, move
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


def test_a_dropped_job_leaves_the_plan_in_hand_as_it_was():
    dropped = work().changed_by_hand(move(SHOP, PLAN, ["C"], None)).dropping("A")
    assert (queues(dropped.point), dropped.point.makespan, dropped.out_of_date) == (["CBD", "C", "B"], 40, False)
    assert queues(dropped.result.front[0]) == ["BCD", "C", "B"]
    assert work().dropping("A").by_hand is None


def test_a_job_that_kept_two_families_apart_is_dropped_for_the_next_search():
    table = Changeovers.filled(["Oak", "Ash", "Elm"], 1, 0)
    table.forbidden[0, 2] = True
    line = Instance("Saw", ("Saw",), tuple(Job(name[0], name, (1,)) for name in table.families), table)
    result = fmcsp.Result(line, (fmcsp.evaluate(line, "OAE"),), True, 1, 0.0, "exact", 0, 1)
    assert Work(line, result).dropping("A").out_of_date
    assert not Work(line, result).dropping("O").result.proven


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
