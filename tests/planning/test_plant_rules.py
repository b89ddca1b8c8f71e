"""Every rule of a plant, in any mix with those of a line, against the simulation in `plant_oracle`."""

import itertools
import json
import random
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.io.json import instance_json
from fmcsp.model import plant_checks
from fmcsp.planning.schedule.evaluation import allowed_timing, point_of, rescored
from fmcsp.planning.schedule.plant_timing import PlantTiming
from tests.building import dairy, instance_of, some_plant
from tests.line_oracle import OBJECTIVES
from tests.plant_oracle import Plant


@pytest.mark.parametrize("seed", range(60))
def test_first_plans_keep_every_rule_and_score_what_they_say(seed):
    plant, instance = some_plant(seed)
    timing = PlantTiming.of(instance, instance.plant.allowed)
    point = point_of(timing, timing.sequence())
    plant.check(point)
    assert allowed_timing(instance, point)
    assert rescored(instance, point) == point
    assert instance_of(json.loads(json.dumps(instance_json.to_document(instance)))) == instance


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 130))
def test_solved_plans_keep_every_rule_and_no_bound_is_above_a_value_found(seed):
    plant, instance = some_plant(seed)
    pairs = random.Random(seed).sample(list(itertools.combinations(OBJECTIVES, 2)), 2)
    results = [fmcsp.solve(instance, objectives=pair, evaluations=500, threads=1) for pair in pairs]
    points = [point for result in results for point in result.front]
    for point in points:
        plant.check(point)
        assert rescored(instance, point) == point
    for pair, result in zip(pairs, results, strict=True):
        for name, bound in zip(pair, result.lower_bounds, strict=True):
            assert bound <= min(getattr(point, name) for point in points)


def test_the_dairy_that_is_worked_by_hand():
    """B is mixed only when the tank will be free at once."""
    point = fmcsp.evaluate(dairy(), ["A", "B"])
    assert [(row.job, row.start, row.end) for row in point.operations] == [
        *[("A", 0, 30), ("A", 30, 150), ("A", 150, 210)],
        *[("B", 180, 210), ("B", 210, 330), ("B", 330, 390)],
    ]
    assert point.makespan == 390


def route(*steps):
    return {"route": [{"times": {"Mix": 30}} | step for step in steps]}


SHIFT = {"calendar": {"start": "2027-01-07T06:00", "shifts": [["06:00", "07:40"]]}}
CURE = [{"name": name, "machines": [name], "no_pause": True} for name in ("Mix", "Tank", "Fill")]
CREW = {"name": "Setters", "machines": ["Mix"], "needed_for": "changeover"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": route({"after": ["B"]}), "B": route({"after": ["A"]})}, "circle: '[AB]' waits for '[AB]' waits for"),
        ({"A": route({"after": ["A"]})}, "circle: 'A' waits for 'A'"),
        (SHIFT | {"stages": CURE}, "job 'A' takes 120 min at 'Tank', where work cannot pause.* longer than 100 min"),
        ({"B": route({"wait": 20, "max_wait": 10}, {})}, r"job 'B', step 1 .*\(10\) is shorter than .* \(20\)"),
        ({"A": route(*[{}] * 201)}, "201 steps in one route.* the limit is 200"),
        ({"resources": [CREW | {"name": f"Crew {number}"} for number in range(501)]}, "over 500 crews and tools"),
        ({"resources": [CREW | {"count": 1001}]}, "'Setters'.* count .*1,?000"),
    ],
)
def test_what_no_schedule_can_meet_is_refused_by_name(changes, message):
    with pytest.raises(fmcsp.InputError, match=message):
        dairy(**changes)


@pytest.mark.parametrize(("limit", "what"), [("MAX_STEPS", "steps"), ("MAX_CHOICES", "times of steps on machines")])
def test_too_many_steps_are_refused(monkeypatch, limit, what):
    monkeypatch.setattr(plant_checks, limit, 5)
    with pytest.raises(fmcsp.InputError, match=f"there are 6 {what}, .* the limit is 5"):
        dairy()


@pytest.mark.parametrize(
    ("rows", "fault"),
    [({3: (30, 60)}, "waited too long"), ({3: (120, 150), 4: (150, 270)}, "busy"), ({2: (150, 200)}, "should end")],
)
def test_the_oracle_finds_a_broken_rule(rows, fault):
    point = fmcsp.evaluate(dairy(), ["A", "B"])
    operations = list(point.operations)
    for number, (start, end) in rows.items():
        operations[number] = operations[number]._replace(start=start, end=end)
    with pytest.raises(AssertionError, match=fault):
        Plant(instance_json.to_document(dairy())).check(replace(point, operations=tuple(operations)))


def test_work_that_is_put_off_may_pause_if_no_shift_has_room_for_it_and_the_next_step():
    """Mix takes 30 of a shift's 100 minutes, and Fill, which cannot pause or be kept waiting, takes 99."""
    steps = [{"times": {"Mix": 30}, "max_wait": 0}, {"times": {"Fill": 99}}]
    shop = dairy(
        A={"route": steps}, B={"route": steps}, stages=[*CURE[1:], {"name": "Mix", "machines": ["Mix"]}], **SHIFT
    )
    point = fmcsp.solve(shop, evaluations=100, threads=1).front[0]
    assert [(row.start, row.end) for row in point.operations[:2]] == [(71, 1441), (1441, 1540)]
