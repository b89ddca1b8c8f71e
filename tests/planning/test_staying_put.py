"""Steady revisions: frozen hours, and the jobs that a plan moves."""

import random
from datetime import timedelta

import pytest

import fmcsp
from fmcsp.io.json import result_json
from fmcsp.model.job import Job
from fmcsp.planning.replan.moves import Move, moves_of
from fmcsp.planning.schedule.evaluation import current_plan, schedule_of
from fmcsp.planning.work.choosing import first_choice, option_names
from tests import line_oracle
from tests.building import instance_of, some_plant


def saw_plan():
    """Five jobs of 200 minutes each, none of them late."""
    jobs = [{"job": name, "family": "Oak", "Saw": 200, "due": 2000} for name in "ABCDE"]
    return fmcsp.timetable(fmcsp.build(jobs, ["Saw"]), list("ABCDE"))


def solved(revision):
    return fmcsp.solve(revision, evaluations=20_000, threads=1)


def order_of(point):
    return "".join(row.job for row in sorted(point.operations, key=lambda row: row.start))


def test_a_new_order_is_on_time_for_as_few_moves_as_that_takes():
    revision = fmcsp.replan(saw_plan(), 50, added=[Job("N", "Oak", (200,), due=1000)], freeze=0)
    result = solved(revision)
    assert [(point.total_tardiness, point.moved_jobs, order_of(point)) for point in result.front] == [
        (0, 1, "ABCDNE"),
        (200, 0, "ABCDEN"),
    ]
    assert moves_of(revision, result.front[0]) == [Move("E", 1, "Saw", 800, "Saw", 1000)]
    assert option_names(result) == {0: ["Fewest late", "Moves 1 order, saves 1"], 1: ["Carry on as planned"]}
    assert first_choice(result, None) == 0
    assert result_json.from_document(result_json.to_document(result)).values == result.values


@pytest.mark.parametrize(
    ("news", "first"),
    [({}, "ABCN"), ({"rush": ["N"]}, "AN"), ({"holds": {"Saw": 60}}, "AN")],
    ids=["frozen", "a rush job", "a breakdown"],
)
def test_only_a_rush_job_or_a_breakdown_breaks_into_the_frozen_hours(news, first):
    revision = fmcsp.replan(saw_plan(), 50, added=[Job("N", "Oak", (200,), due=400)], freeze=8, **news)
    assert order_of(solved(revision).front[0]).startswith(first)


def test_moved_jobs_are_refused_where_nothing_is_to_stay_put():
    with pytest.raises(fmcsp.InputError, match="replan with frozen hours"):
        fmcsp.solve(saw_plan().instance, objectives="moved_jobs")


def some_shop(seed):
    if seed % 2:
        return some_plant(f"steady {seed}")[1]
    return instance_of(line_oracle.solvable(seed).document)


def moment(instance, minutes):
    return instance.calendar.start + timedelta(minutes=minutes) if instance.calendar else minutes


def times_of(schedule):
    rows = schedule.operations
    names = (schedule.jobs[job].name for job in rows.job)
    return set(zip(names, rows.step.tolist(), rows.machine.tolist(), rows.ended.tolist(), strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_frozen_steps_stay_and_moves_are_counted_as_by_hand(seed):
    chance, instance = random.Random(seed), some_shop(seed)
    plan = schedule_of(instance, fmcsp.solve(instance, "random", evaluations=1, threads=1).front[0])
    now, hours = chance.randrange(int(plan.finished.max()) // 2 + 1), chance.choice((0, 1, 3))
    revision = fmcsp.replan(plan, moment(instance, now), freeze=hours)
    carried_on = current_plan(revision)
    assert times_of(schedule_of(revision, carried_on)) == times_of(plan)

    old = {row[:2]: row for row in carried_on.operations}
    soon = [step for step, row in old.items() if now <= row.start < now + 60 * hours and row.end > row.start]
    result = fmcsp.solve(revision, objectives="total_flow_time,moved_jobs", evaluations=2000, threads=1)
    assert result.front[-1].moved_jobs == 0
    for point in result.front:
        new = {row[:2]: row for row in point.operations}
        moved = {job for (job, step), row in new.items() if _differs(row, old[job, step])}
        assert point.moved_jobs == len(moved)
        for machine in instance.machines:
            kept = [step for step in soon if old[step].machine == machine]
            ahead = [step for step, row in new.items() if row.machine == machine and row.end > row.start >= now]
            assert ahead[: len(kept)] == kept


def _differs(row, old):
    return row.machine != old.machine or abs(row.start - old.start) > 120
