"""The three questions where machines share crews and tools, tanks are held and orders wait for others."""

import json
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.io.json import scenario_json
from fmcsp.planning.schedule.evaluation import evaluate, rescored
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.questions.new_order import with_order
from fmcsp.questions.offers import latest_first
from fmcsp.questions.promising import accepted
from fmcsp.questions.scenarios import adopted, trials_of
from tests.building import instance_of
from tests.questions.cases import shop_of


def job(name, *steps, **more):
    """A step is (machine, time), perhaps with its other keys."""
    return {"name": name, "route": [{"times": {m: time}, **dict(*keys)} for m, time, *keys in steps], **more}


def plant(stages, jobs, setup=0, **more):
    stages = [{"name": each, "machines": [each]} if isinstance(each, str) else each for each in stages]
    machines = [machine for stage in stages for machine in stage["machines"]]
    return instance_of(shop_of(machines, jobs, setup, version=3, stages=stages, overtaking=True, **more))


def presses(use, setup=0, **more):
    """Two presses share one unit. Each has an hour's job, and then another of the other family."""
    jobs = {
        "F": [job("a", ("P1", 60), due=60), job("b", ("P2", 60), due=60)],
        "G": [job("c", ("P1", 10), due=100), job("d", ("P2", 10), due=100)],
    }
    resource = {"name": "Unit", "count": 1, "needed_for": use, "machines": ["P1", "P2"], **more}
    shift = {"calendar": {"start": "2090-01-02T06:00"}} if "shifts" in more else {}
    return plant([{"name": "Press", "machines": ["P1", "P2"]}], jobs, setup, resources=[resource], **shift)


def parts(instance, name):
    why = fmcsp.explain(instance, evaluate(instance, instance.current_order), name)
    assert sum(part.time for part in why.parts) == why.completion
    return why, {(part.cause, part.machine, part.resource): (part.time, part.jobs) for part in why.parts}


def test_a_wait_for_a_tool_names_it_and_who_had_it():
    why, found = parts(presses("mounted", families=["F"]), "b")
    assert found == {("resource", "P2", "Unit"): (60, ("a",)), ("work", "P2", None): (60, ("b",))}
    assert "It waits 1 h for Unit at P2 (in use for a)." in why.text
    assert (why.if_first, why.unavoidable) == (60, False)


def test_a_wait_for_the_setter_is_no_changeover():
    _, found = parts(presses("changeover", 30), "d")
    assert found["resource", "P2", "Unit"] == (30, ("c",)) and found["changeover", "P2", None][0] == 30


def test_a_crew_with_shifts_is_waited_for_and_one_more_of_it_works_them_too():
    instance = presses("work", shifts=[{"hours": ["07:00", "15:00"], "count": 1}])
    _, found = parts(instance, "b")
    assert found["off_shift", "P2", "Unit"] == (60, ()) and found["resource", "P2", "Unit"] == (60, ("a",))
    result = fmcsp.solve(instance, evaluations=500, threads=1)
    trials = fmcsp.what_if(result, [{"change": "resource", "resource": "Unit"}], evaluations=500)
    assert [each.best("makespan") for each in trials] == [200, 130]


def test_a_wait_for_a_component_says_what_held_that_up():
    jobs = [job("x", ("Saw", 50)), job("leg", ("Saw", 20)), job("table", ("Bench", 10, {"after": ["leg"]}), due=25)]
    why, found = parts(plant(["Saw", "Bench"], {"F": jobs}), "table")
    assert found["component", "Bench", None] == (70, ("leg",))
    assert "until leg is complete" in why.text and "queueing, 50 min (at Saw)" in why.text
    assert (why.if_first, why.unavoidable) == (30, True)


@pytest.mark.parametrize("limit", [{}, {"max_wait": 0}])
def test_a_tank_that_another_batch_holds_is_named_even_where_the_batch_is_put_off_for_it(limit):
    jobs = [job(name, ("Mix", 10, limit), ("Tank", 20), ("Fill", 100)) for name in "ab"]
    tank = {"name": "Tank", "machines": ["Tank"], "held_until": "next_end"}
    why, found = parts(plant(["Mix", tank, "Fill"], {"F": jobs}), "b")
    if limit:
        assert found["put_off", "Mix", None] == (110, ("b",))
        assert "at Tank: waiting for a machine that another batch holds (a)" in why.text
    else:
        assert found["held", "Tank", None] == (100, ("a",))


def test_a_cure_waits_for_a_stretch_that_is_long_enough():
    oven = {"name": "Oven", "machines": ["Oven"], "no_pause": True}
    _, found = parts(plant([oven], {"F": [job("a", ("Oven", 60))]}, downtime={"Oven": [[40, 50]]}), "a")
    assert {cause: time for (cause, *_), (time, _) in found.items()} == {"shift": 40, "down": 10, "work": 60}


def test_a_route_that_returns_is_followed_and_an_order_like_it_takes_all_of_it():
    instance = plant(["A", "B"], {"F": [job("a", ("B", 5, {"max_wait": 3}), ("A", 7), ("B", 11), due=20)]})
    why, found = parts(instance, "a")
    assert found == {("work", "B", None): (16, ("a",)), ("work", "A", None): (7, ("a",))} and why.unavoidable
    route = with_order(instance, {"like": "a", "factor": 2}).routes[-1]
    assert [(step.times, step.max_wait) for step in route] == [({1: 10}, 3), ({0: 14}, None), ({1: 22}, None)]


def test_an_order_with_its_own_times_gets_the_shortest_maximum_wait_of_its_family():
    jobs = [job(name, ("A", 5, {"max_wait": limit}), ("B", 7)) for name, limit in (("a", 9), ("b", 3))]
    assert with_order(plant(["A", "B"], {"F": jobs}), {"family": "F", "times": [1, 1]}).routes[-1][0].max_wait == 3


def test_a_second_tool_is_the_best_remedy_and_is_stored_and_adopted_with_its_very_plan():
    instance = presses("mounted", families=["F"])
    result = fmcsp.solve(instance, evaluations=2000, threads=1)
    plain, best, *_ = fmcsp.remedies(result, evaluations=500)
    assert (best.name, best.plan.total_tardiness) == ("One more of Unit", 0) and plain.plan.total_tardiness
    saved = Scenarios((best.changes,), (plain.found, best.found))
    stored = scenario_json.from_document(json.loads(json.dumps(scenario_json.to_document(saved))))
    assert stored == saved
    work = replace(Work(instance).solved(result), scenarios=stored)
    taken = adopted(work, trials_of(work)[1])
    assert taken.instance.resources[0].count == 2 and taken.point.operations == best.plan.operations


def test_an_order_that_is_dropped_is_no_longer_waited_for():
    jobs = [job("x", ("Saw", 50)), job("leg", ("Saw", 20)), job("table", ("Saw", 10, {"after": ["leg"]}))]
    result = fmcsp.solve(plant(["Saw"], {"F": jobs}), evaluations=100, threads=1)
    leg, table = ({"change": "drop", "job": name} for name in ("leg", "table"))
    trials = fmcsp.what_if(result, [leg, [leg, table]], evaluations=100)
    assert [each.plan.makespan for each in trials] == [80, 60, 50]


@pytest.mark.parametrize("sample", ["dairy", "sheet_metal"])
def test_the_offer_that_leaves_a_plant_alone_keeps_every_row(sample):
    instance = fmcsp.read(f"sample_instances/{sample}.json")
    result = fmcsp.solve(instance, evaluations=2000, threads=1)
    work = Work(instance).solved(result)
    offers = latest_first(fmcsp.promise(instance, work.point, {"like": instance.jobs[0].name}, now=0, seconds=0.5))
    assert not offers[0].moved and set(work.point.operations) < set(offers[0].point.operations)
    for offer in offers:
        assert accepted(work, offer).point.operations == rescored(offer.instance, offer.point).operations


@pytest.mark.parametrize("sample", ["dairy", "sheet_metal"])
def test_midweek_a_scenario_keeps_what_has_begun_and_a_promise_can_keep_everything(sample):
    instance = fmcsp.read(f"sample_instances/{sample}.json")
    work = Work(instance).solved(fmcsp.solve(instance, evaluations=2000, threads=1))
    now, rows = instance.calendar.date_at(1700), work.point.operations
    change = {"change": "resource", "resource": instance.resources[0].name}
    taken = adopted(work, fmcsp.what_if(work.result, [change], plan=work.point, now=now, evaluations=500)[1])
    assert {row for row in rows if row.start < 1700} <= set(taken.point.operations)
    for each in instance.jobs[::4]:
        why = fmcsp.explain(taken.result.instance, taken.point, each.name)
        assert sum(part.time for part in why.parts) == pytest.approx(why.completion)
    offer = latest_first(fmcsp.promise(instance, work.point, {"like": instance.jobs[0].name}, now=now, seconds=0.5))[0]
    assert not offer.moved and set(rows) < set(offer.point.operations)
