"""Replans on a plant: in any mix of its rules against `plant_oracle`, and cases worked by hand."""

import json
import random
from datetime import timedelta

import pytest

import fmcsp
from fmcsp.cli.arguments import read_instance
from fmcsp.io.json import instance_json
from fmcsp.planning.replan import Report, progress, replan
from fmcsp.planning.replan.broken_waits import broken_waits
from fmcsp.planning.schedule.evaluation import bent_rules, current_plan, point_of, schedule_of
from fmcsp.planning.schedule.plant_timing import PlantTiming
from tests.building import dairy, instance_of, some_plant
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


def plan_of(instance):
    return schedule_of(instance, current_plan(instance))


def times(instance):
    return {row[:2]: (row.start, row.end) for row in current_plan(instance).operations}


@pytest.mark.parametrize("overtaking", [False, True])
def test_a_breakdown_of_the_filler_keeps_the_tank_full_and_puts_off_the_next_batch(overtaking):
    rest = replan(plan_of(dairy(overtaking=overtaking)), 170, holds={"Fill": 270})
    assert [times(rest)[step] for step in [("A", 3), ("B", 1), ("B", 2)]] == [(150, 310), (280, 310), (310, 430)]
    assert rest.notes == ()


@pytest.mark.parametrize(("now", "verb"), [(190, "will wait"), (250, "has waited")])
def test_a_batch_that_was_mixed_for_a_tank_that_stays_full_is_named_and_the_rest_is_planned(now, verb):
    rest = replan(plan_of(dairy()), now, holds={"Fill": (170, 270)})
    (note,) = rest.notes
    assert note.startswith(f"Job 'B' {verb} too long after 'Mix': it had to start at 'Tank' by ")
    assert "210" in note
    assert times(rest)["B", 2] == (310, 430)
    later = replan(plan_of(rest), 320)
    assert "Job 'B' has waited too long" in later.notes[0]


def test_the_command_names_the_batch(tmp_path, capsys):
    rest = replan(plan_of(dairy()), 250, holds={"Fill": (170, 270)})
    (file := tmp_path / "revision.json").write_text(json.dumps(instance_json.to_document(rest)))
    read_instance([str(file)])
    assert "Job 'B' has waited too long" in "".join(capsys.readouterr())


def test_a_batch_that_is_reported_in_the_tank_early_has_found_it_empty():
    reports = [Report("B", "running", "Tank", at=310)]
    assert Report("A", "done", "Fill", 190) in progress(plan_of(dairy()), 200, reports=reports)


def test_a_report_names_one_visit_of_a_route_that_returns():
    steps = [{"times": {name: 10}} for name in ("Mix", "Fill", "Mix", "Fill")]
    schedule = plan_of(dairy(A={"route": steps}))
    for report in (Report("A", "running", "Mix", 45), Report("A", "running", at=45, step=3)):
        rest = replan(schedule, 25, reports=[report])
        assert [times(rest)["A", step] for step in (1, 3, 4)] == [(0, 10), (20, 45), (45, 55)]
    rest = replan(schedule, 25, reports=[Report("A", "running", "Mix", 45, step=1)])
    assert times(rest)["A", 3] == (55, 65)
    with pytest.raises(fmcsp.InputError, match="'Fill' cannot do step 3 of job 'A'"):
        replan(schedule, 25, reports=[Report("A", "done", "Fill", step=3)])
    with pytest.raises(fmcsp.InputError, match=r"job 'A'.* its step"):
        replan(schedule, 25, reports=[Report("A", "done", step=5)])


def assembly():
    """B is put together once A is made."""
    door, frame = {"times": {"Mix": 100}}, {"times": {"Fill": 10}, "after": ["A"]}
    return plan_of(dairy(A={"route": [door]}, B={"route": [frame]}))


def test_a_dropped_or_finished_component_no_longer_holds_up_its_assembly():
    assert times(replan(assembly(), 20))["B", 1] == (100, 110)
    assert times(replan(assembly(), 0, dropped=["A"])) == {("B", 1): (0, 10)}
    assert times(replan(assembly(), 20, reports=[Report("A", "done")]))["B", 1] == (20, 30)


def test_an_assembly_that_has_begun_had_its_component_and_a_rush_job_takes_its_component_along():
    assert times(replan(assembly(), 50, reports=[Report("B", "running", at=60)]))["A", 1] == (0, 50)
    assert replan(assembly(), 0, rush=["B"]).pinned == ("A", "B")


def test_a_plan_that_is_all_done_can_be_replanned_and_solved():
    rest = replan(plan_of(dairy()), 1000)
    assert fmcsp.solve(rest, evaluations=50, threads=1).front[0].makespan == 390


def test_a_tool_leaves_a_run_that_is_under_way_if_a_new_job_cannot_be_planned_otherwise():
    """A has the only die on Fill until 40. B must fetch it to Mix, and bring it back."""
    route = [{"times": {"Mix": 10}}, {"times": {"Fill": 30}}]
    die = {"name": "Die", "count": 1, "machines": ["Mix", "Fill"], "needed_for": "mounted"}
    plant = dairy(families=[{"name": "Plain", "jobs": [{"name": "A", "route": route}]}], resources=[die])
    first = plant.jobs[0]
    rest = replan(plan_of(plant), 20, added=[first.repeated("B", "Plain", first.times)])
    assert [times(rest)["B", step] for step in (1, 2)] == [(40, 50), (50, 80)]
