"""The real line's timing, held to the minute-by-minute simulation."""

import random
from datetime import datetime

import pytest

import fmcsp
from fmcsp.planning.schedule.evaluation import bent_rules, timetable
from tests import line_oracle
from tests.building import instance_of
from tests.line_oracle import OBJECTIVES, Shop

WORKED = {
    "format": "fmcsp-instance",
    "version": 2,
    "name": "Sauces, made up",
    "machines": ["Mix", "Pack"],
    "families": [
        {
            "name": "Sauce",
            "jobs": [
                {"name": "A", "times": [300, 240], "waits": [600, 0], "due_date": "2027-01-12T09:00"},
                {"name": "B", "times": [60, 300], "weight": 2, "due_date": "2027-01-12T12:00"},
            ],
        }
    ],
    "initial_setups": {},
    "setups": {},
    "calendar": {"start": "2027-01-11T06:00", "days": list(line_oracle.WEEKDAYS[:5]), "shifts": [["06:00", "22:00"]]},
    "machine_calendars": {"Pack": {"shifts": [["06:00", "14:00"]]}},
    "downtime": {"Mix": [["2027-01-11T08:00", "2027-01-11T10:00"]]},
}


def scores(point):
    return {name: getattr(point, name) for name in OBJECTIVES}


def test_the_example_worked_by_hand():
    schedule = timetable(instance_of(WORKED), "AB")
    by_hand = dict(zip(OBJECTIVES, (1980, 3180, 2340, 2, 0), strict=True))
    assert scores(schedule.point) == Shop(WORKED).scores({"Mix": "AB", "Pack": "AB"}) == by_hand
    calendar, table = schedule.instance.calendar, schedule.operations
    starts, ends = calendar.moments(table.start).tolist(), calendar.moments(table.end, ending=True).tolist()
    assert starts == [datetime(2027, 1, *when) for when in ((11, 6), (11, 13), (12, 6), (12, 10))]
    assert ends == [datetime(2027, 1, *when) for when in ((11, 13), (11, 14), (12, 10), (13, 7))]


@pytest.mark.parametrize("seed", range(60))
def test_scores_and_operations_are_those_of_the_simulation(seed):
    shop = line_oracle.solvable(seed)
    instance, schedules = instance_of(shop.document), shop.schedules()
    for order, queues in random.Random(seed).choices(schedules, k=5):
        schedule, (visits, completion) = timetable(instance, order, queues), shop.simulate(queues)
        assert scores(schedule.point) == shop.scores(queues)
        assert not bent_rules(instance, schedule.point)
        assert schedule.finished.tolist() == [completion[job.name] for job in schedule.jobs]
        table = schedule.operations
        for row, visit in zip((table[row] for row in range(len(table))), visits, strict=True):
            assert (schedule.jobs[row.job].name, instance.machines[row.machine], row.changeover) == visit[:3]
            assert (row.start, row.end) == (shop.working_time(visit.start), shop.working_time(visit.end))
            if visit.changeover:
                assert (row.setup_start, row.setup_end) == tuple(map(shop.working_time, visit[3:5]))


@pytest.mark.parametrize("seed", range(20))
def test_pauses_are_the_minutes_in_which_a_machine_stands_while_the_plant_works(seed):
    shop = line_oracle.solvable(seed, ("calendar", "own hours", "downtime"), jobs=3)
    schedule = timetable(instance_of(shop.document), *shop.schedules()[0])
    working = [t for t in range(int(schedule.finished.max())) if shop.working_time(t + 1) > shop.working_time(t)]
    for number, machine in enumerate(shop.machines):
        pauses = [range(int(each.start), int(each.end)) for each in schedule.pauses if each.machine == number]
        paused = sorted(minute for pause in pauses for minute in pause if minute < len(working))
        assert paused == [minute for minute, clock in enumerate(working) if not shop.is_open(machine, clock)]


@pytest.mark.parametrize("seed", range(20))
def test_a_sequence_alone_gives_each_job_the_machine_where_its_end_plus_its_changeover_is_least(seed):
    shop = line_oracle.solvable(seed, ("parallel", "split", "waits", "batches", "attached", "downtime", "releases"))
    order, queues = shop.document["current_order"], {machine: [] for machine in shop.machines}

    def cost(job, machine):
        visits, _ = shop.simulate(queues | {machine: [*queues[machine], job]})
        return next(each.end + each.changeover for each in visits if each[:2] == (job, machine))

    for stage in shop.stages:
        for job in order:
            queues[min(stage, key=lambda machine, job=job: cost(job, machine))].append(job)
    assert fmcsp.evaluate(instance_of(shop.document), order).queues == {m: tuple(q) for m, q in queues.items()}


@pytest.mark.parametrize("seed", range(10))
def test_decimals_are_exact_and_a_batch_is_rounded_up_at_the_last(seed):
    shop = line_oracle.solvable(seed, ("batches", "waits", "downtime", "releases", "weights", "ready", "split"))

    def tenths(value, key=None):
        if isinstance(value, dict):
            return {key: tenths(item, key) for key, item in value.items()}
        if isinstance(value, list):
            return [tenths(item) for item in value]
        return value / 10 if type(value) is int and key not in ("version", "batches", "weight") else value

    order, queues = shop.schedules()[0]
    expected = {name: value if name == "late_jobs" else value / 10 for name, value in shop.scores(queues).items()}
    assert scores(fmcsp.evaluate(instance_of(tenths(shop.document)), order)) == expected


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.slow
def test_an_instance_is_refused_only_if_it_has_no_schedule(seed):
    chance = random.Random(seed)
    rules = [rule for rule in ("split", "pins", "parallel", "skips", "overtaking", "ready") if chance.random() < 0.5]
    shop = Shop(line_oracle.make(seed, ["forbidden", *rules]))
    if shop.schedules():
        assert instance_of(shop.document).allowed_plan
    else:
        with pytest.raises(fmcsp.InputError, match=r"forbidden|pinned"):
            instance_of(shop.document)
