"""Replans on a plant: in any mix of its rules against `plant_oracle`, and cases worked by hand."""

import json
import random
from datetime import timedelta

import pytest

import fmcsp
from fmcsp.io.json import instance_json
from fmcsp.planning.replan import Report, replan
from fmcsp.planning.replan.broken_waits import broken_waits
from fmcsp.planning.schedule.evaluation import bent_rules, current_plan, point_of, schedule_of
from fmcsp.planning.schedule.plant_timing import PlantTiming
from tests.building import instance_of, some_plant
from tests.line_oracle import OBJECTIVES

SEEDS = range(40)


def some_plan(chance, instance):
    result = fmcsp.solve(instance, objectives=chance.sample(OBJECTIVES, 2), evaluations=300, threads=1)
    return chance.choice(result.front)


def allowed_plan(instance):
    timing = PlantTiming.of(instance, instance.plant.allowed)
    return point_of(timing, timing.sequence())


def some_minute(chance, point, since):
    """Often the very minute at which something starts or ends."""
    edges = [edge for row in point.operations for edge in row[3:] if edge is not None and edge >= since]
    return int(max(since, chance.choice(sorted(edges)[:14] or [since]) + chance.choice((0, 0, 1, -3, 12))))


def moment(plant, minute):
    return plant.start + timedelta(minutes=minute) if plant.calendar else minute


def stored(instance):
    return instance_of(json.loads(json.dumps(instance_json.to_document(instance))))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_without_news_every_time_of_the_plan_stays(seed):
    chance, (plant, instance) = random.Random(seed), some_plant(f"quiet {seed}")
    point = first = some_plan(chance, instance)
    now = 0
    for _ in range(3):
        now = some_minute(chance, point, now)
        instance = stored(replan(schedule_of(instance, point), moment(plant, now)))
        point = current_plan(instance)
        assert set(point.operations) ^ set(first.operations) == set()
        assert [getattr(point, name) for name in OBJECTIVES] == [getattr(first, name) for name in OBJECTIVES]
        assert not bent_rules(instance, point)
        assert not broken_waits(instance)
        assert all(task.start is not None for task in instance.past.tasks)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_after_breakdowns_and_new_jobs_every_rule_holds_and_the_past_stays(seed):
    chance, (plant, instance) = random.Random(seed), some_plant(f"news {seed}")
    point, now = some_plan(chance, instance), 0
    for revision in (1, 2):
        before, now = point, some_minute(chance, point, now)
        news = {"holds": {}, "finish_family": chance.random() < 0.5}
        for name in (name for name in plant.machines if chance.random() < 0.35 and plant.is_open(name, now)):
            until = now + chance.choice((1, 30, 300))
            news["holds"][name] = moment(plant, until)
            plant.down[name].append(range(now, until))
        if chance.random() < 0.4 and "forbidden" not in plant.document:
            like, name = chance.choice(instance.all_jobs), f"New {revision}"
            route = [step | {"after": []} for step in plant.route(like.name)]
            plant.jobs[name] = {"family": like.family, "route": route, "batches": like.batches}
            plant.jobs[name]["release"] = plant.working_time(now)
            news |= {"added": [like.repeated(name, like.family, like.times)], "rush": [name] * chance.randint(0, 1)}
        try:
            instance = replan(schedule_of(instance, point), moment(plant, now), **news)
        except fmcsp.InputError:
            # A new job may not fit among the pins, or into the runs for which tools stay mounted.
            has_tools = any(each.needed_for == "mounted" for each in instance.resources)
            if "added" in news and (news["rush"] or has_tools):
                return
            raise
        assert stored(instance) == instance
        plant.replanned_at = now
        plant.spoiled = {name for name in plant.jobs if any(f"'{name}'" in note for note in instance.notes)}
        for point in (allowed_plan(instance), some_plan(chance, instance)):
            plant.check(point)
            begun = [{row[:5] for row in each.operations if row.start < now} for each in (before, point)]
            assert begun[0] ^ begun[1] == set()
            assert {row for row in before.operations if row.end < now} <= set(point.operations)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_step_that_is_reported_late_or_not_started_holds_up_what_needs_its_crew_tool_or_tank(seed):
    chance, (plant, instance) = random.Random(seed), some_plant(f"late {seed}")
    before = some_plan(chance, instance)
    row = chance.choice([each for each in before.operations if each.end > each.start])
    now = int(row.end) + chance.choice((0, 5, 30))
    report = Report(row.job, "not started", step=row.step)
    if seed % 2 and plant.jobs[row.job].get("batches", 1) == 1:
        runs = plant.runs_at(row, "work")
        end = next(minute for minute in range(now + 10, now + 10_000) if runs(minute)) + 1
        report = Report(row.job, "running", at=moment(plant, end), step=row.step)
        plant.route(row.job)[row.step - 1]["times"][row.machine] = sum(map(runs, range(int(row.start), end)))
    instance = replan(schedule_of(instance, before), moment(plant, now), reports=[report])
    point = some_plan(chance, instance)
    (after,) = (each for each in point.operations if each[:2] == row[:2])
    assert after.start >= now if report.at is None else (after.start, after.end) == (row.start, end)
    plant.replanned_at = now
    plant.spoiled = {name for name in plant.jobs if any(f"'{name}'" in note for note in instance.notes)}
    plant.check(point, in_order=False)
