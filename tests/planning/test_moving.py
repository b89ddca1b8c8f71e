import random
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Stage
from fmcsp.planning.edit.moving import put_down
from fmcsp.planning.edit.obstacles import obstacles
from fmcsp.planning.edit.picking import Pick, movable
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.resources import sample_path
from tests.planning.test_by_hand import PLAN, SHOP, queues

SAW, ONE, TWO = range(3)


def picked(job, step, instance=SHOP, plan=PLAN, **how):
    return Pick(schedule_of(instance, plan), JobStep(job, step), **how)


@pytest.mark.parametrize("overtaking", [False, True])
def test_a_job_that_is_dragged_earlier_takes_its_other_steps_along(overtaking):
    shop = replace(SHOP, overtaking=overtaking)
    for step, machine in (1, SAW), (2, ONE):
        plan = put_down(picked("C", step, shop), machine, None)
        assert (queues(plan), "".join(plan.sequence)) == (["CABD", "CA", "B"], "CABD")


@pytest.mark.parametrize("overtaking", [False, True])
def test_a_job_that_is_dragged_later_leaves_no_machine_waiting_for_it(overtaking):
    plan = put_down(picked("A", 1, replace(SHOP, overtaking=overtaking)), SAW, JobStep("D", 1))
    assert queues(plan) == ["BCDA", "CA", "B"]


@pytest.mark.parametrize("overtaking", [False, True])
def test_a_change_of_machine_at_the_same_time_moves_nothing_else(overtaking):
    plan = put_down(picked("C", 2, replace(SHOP, overtaking=overtaking)), TWO, JobStep("B", 2))
    assert (queues(plan), plan.makespan) == (["ABCD", "A", "BC"], 50)


def test_a_run_moves_as_one():
    assert queues(put_down(picked("D", 1, run=True), SAW, None)) == ["CDAB", "CA", "B"]
    assert put_down(picked("B", 1, run=True), SAW, None) == PLAN


def test_machines_pins_and_releases_forbid_places():
    assert obstacles(picked("A", 2), TWO) == ["'Two' cannot do this step of 'A'"] * 2
    assert [bool(each) for each in obstacles(picked("D", 1, pins=["A", "B"]), SAW)] == [True, True, False, False]
    with pytest.raises(fmcsp.InputError, match="'A' is pinned, and keeps its place"):
        put_down(picked("A", 1, pins=["A"]), SAW, JobStep("B", 1))
    later = replace(SHOP, jobs=(*SHOP.jobs[:3], SHOP.jobs[3].released_at(15)))
    assert obstacles(picked("D", 1, later), SAW) == ["'D' cannot start before 15", "", "", ""]


def test_a_step_that_has_begun_stays():
    rest = fmcsp.replan(schedule_of(SHOP, PLAN), 15)
    plan = fmcsp.evaluate(rest, rest.current_order)
    with pytest.raises(fmcsp.InputError, match="step 1 of 'B' has begun"):
        picked("B", 1, rest, plan)
    assert put_down(picked("D", 1, rest, plan), SAW, None).queues["Saw"] == ("D", "C")


def with_forbidden_changeovers(seed, overtaking):
    draw, families = random.Random(seed), "PQRS"
    table = Changeovers.filled(list(families), 4, 2)
    for before, after in draw.sample([(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)], 2):
        table.forbidden[before, after] = True
    times = [
        (draw.randint(1, 9), draw.randint(1, 9), draw.choice([None, 7]), draw.choice([None, 3])) for _ in range(10)
    ]
    jobs = sorted(
        (Job(f"J{n}", draw.choice(families), each) for n, each in enumerate(times)), key=lambda job: job.family
    )
    stages = Stage("A", ("A",)), Stage("B", ("B1", "B2")), Stage("C", ("C",))
    machines = "A", "B1", "B2", "C"
    return Instance("Line", machines, tuple(jobs), table, stages=stages, split_families=True, overtaking=overtaking)


def random_move(instance, plan, draw):
    """What is picked, a machine of its stage, a place there, and the step before that."""
    schedule = schedule_of(instance, plan)
    table, row = schedule.operations, draw.choice(movable(schedule).nonzero()[0])
    step = JobStep(schedule.jobs[table.job[row]].name, int(table.step[row]) + 1)
    pick, machine = (
        Pick(schedule, step, run=draw.random() < 0.3),
        draw.choice(instance.stage_machines[table.stage[row]]),
    )
    return pick, machine, *draw.choice(list(enumerate([None, *map(pick.step_at, pick.queue(machine))])))


def assert_landed(pick, machine, after, plan):
    instance, before = pick.instance, pick.schedule.point
    queue = [None, *plan.queues[instance.machines[machine]]]
    if not pick.schedule.numbers_steps:
        assert queue[queue.index(after and after.job) + 1 :][: len(pick.jobs)] == pick.jobs
    linked = {name for job in instance.jobs if job.components for name in (job.name, *job.components)}
    free = {*pick.jobs, *(linked if linked & set(pick.jobs) else ())}
    for name, jobs in before.queues.items():
        assert [job for job in plan.queues[name] if job not in free] == [job for job in jobs if job not in free]


@pytest.mark.parametrize("overtaking", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_place_is_shown_as_forbidden_exactly_if_the_plan_could_not_be_run(seed, overtaking, monkeypatch):
    monkeypatch.setattr("fmcsp.planning.edit.moving.obstacles", lambda pick, machine: [""] * 20)
    instance, draw = with_forbidden_changeovers(seed, overtaking), random.Random(seed)
    plan = fmcsp.evaluate(instance, instance.current_order)
    for _ in range(30):
        pick, machine, place, after = random_move(instance, plan, draw)
        if not (obstacle := obstacles(pick, machine)[place]):
            assert_landed(pick, machine, after, plan := put_down(pick, machine, after))
        elif "cannot do" not in obstacle:
            with pytest.raises(fmcsp.InputError, match="forbidden"):
                put_down(pick, machine, after)


@pytest.mark.parametrize("overtaking", [True, False])
@pytest.mark.parametrize("title", ["Dairy", "Sheet-metal shop"])
def test_on_a_plant_only_a_tool_refuses_a_place_that_was_shown_as_free(title, overtaking):
    instance, draw = replace(fmcsp.read(sample_path(title)), overtaking=overtaking), random.Random(1)
    plan, refusals = fmcsp.evaluate(instance, instance.current_order), []
    for _ in range(25):
        pick, machine, place, after = random_move(instance, plan, draw)
        try:
            if not obstacles(pick, machine)[place]:
                assert_landed(pick, machine, after, plan := put_down(pick, machine, after))
        except fmcsp.InputError as error:
            refusals.append(str(error))
    assert len(refusals) <= 2
    assert all("whose tool" in each for each in refusals)
