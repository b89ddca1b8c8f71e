import json

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.model.operation import Operation
from fmcsp.planning.edit.by_hand import move
from fmcsp.planning.edit.moving import put_down
from fmcsp.planning.edit.picking import Pick
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.work import Work
from tests.plants_by_hand import DAIRY, IN_STEP, LIST, SHOP

PLAN = fmcsp.evaluate(SHOP, SHOP.current_order, operations=[Operation(*row) for row in LIST])
HOOD, RETURN, DOOR, FRAME = JobStep("Hood", 1), JobStep("Hood", 3), JobStep("Door", 1), JobStep("Frame", 1)


def starts(plan):
    return {(row.job, row.step): row.start for row in plan.operations}


def put(instance, plan, step, machine, after):
    return put_down(Pick(schedule_of(instance, plan), step), instance.machines.index(machine), after)


def test_a_step_moves_and_the_rest_keep_their_queues():
    plan = put(SHOP, PLAN, DOOR, "One", RETURN)
    assert plan.queues == PLAN.queues | {"One": ("Hood", "Hood", "Door")}
    assert (starts(plan)[DOOR], starts(plan)["Frame", 2]) == (65, 80)
    assert put(SHOP, PLAN, DOOR, "One", HOOD) == PLAN


def test_a_run_moves_to_another_machine_with_its_tool():
    plan = put_down(Pick(schedule_of(SHOP, PLAN), DOOR, run=True), SHOP.machines.index("Two"), FRAME)
    assert (plan.queues["One"], plan.queues["Two"]) == ((), ("Frame", "Hood", "Door", "Hood"))
    assert starts(plan)[HOOD] == 60


def test_a_batch_takes_along_the_steps_that_its_tank_ties_to_it():
    plan = put(DAIRY, fmcsp.evaluate(DAIRY, "AB"), JobStep("B", 3), "Fill", None)
    assert (plan.sequence, starts(plan)["B", 1], starts(plan)["A", 1]) == (("B", "A"), 0, 180)


@pytest.mark.parametrize(
    ("step", "machine", "after", "message"),
    [
        (DOOR, "Weld", None, "'Weld' cannot do this step of 'Door'"),
        (DOOR, "Two", FRAME, r"job 'Hood' would go on with a run whose tool \(Die\)"),
        (DOOR, "One", FRAME, "step 1 of 'Frame' is not among the other steps on 'One'"),
    ],
)
def test_what_a_rule_forbids_is_refused_by_name(step, machine, after, message):
    with pytest.raises(fmcsp.InputError, match=message):
        put(SHOP, PLAN, step, machine, after)


def test_an_assembly_cannot_go_before_its_component():
    with pytest.raises(fmcsp.InputError, match="'Frame' waits for 'Door'"):
        move(IN_STEP, fmcsp.evaluate(IN_STEP, IN_STEP.current_order), ["Frame"], None)


def test_a_pin_moves_its_job_and_a_move_back_leaves_nothing_by_hand():
    work = Work(SHOP, fmcsp.Result(SHOP, (PLAN,), False, 1, 0.0, "auto", 0, 1))
    pinned = work.pinning(["Door"]).by_hand
    assert pinned.queues == PLAN.queues | {"One": ("Door", "Hood", "Hood")}
    assert work.changed_by_hand(put(SHOP, pinned, DOOR, "One", HOOD)).by_hand is None
    assert work_json.from_document(json.loads(work_json.to_bytes(work.changed_by_hand(pinned)))).by_hand == pinned
