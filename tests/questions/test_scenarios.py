import json
import threading

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.model.objectives import OBJECTIVES
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.questions.scenarios import adopted, trials_of
from tests.building import due_line, instance_of
from tests.line_oracle import Shop
from tests.questions.cases import drawn, replanned, shop_of

SUNDAY = {"change": "overtime", "hours": "2027-01-07 14:00-20:00; 2027-01-10 06:00-12:00"}


def jobs_in(document):
    return [job for family in document["families"] for job in family["jobs"]]


def edited_by_hand(document, kind):
    """A change, and the same made to the document."""
    document = json.loads(json.dumps(document))
    job, machine = jobs_in(document)[0], document["machines"][0]
    if kind == "changeovers":
        for row in (document["initial_setups"], *document["setups"].values()):
            row |= {family: [round(time * 0.2) for time in times] for family, times in row.items()}
        return {"percent": 80}, document
    if kind == "down":
        document["downtime"] = {machine: [[20, 90]]}
        return {"machine": machine, "start": 20, "end": 90}, document
    if kind == "due":
        job["due"] = 15
        return {"job": job["name"], "due": 15}, document
    if kind == "drop":
        document["families"][0]["jobs"].remove(job)
        return {"job": job["name"]}, document
    document["stages"] = [
        {"name": name, "machines": [name, "New"][: 1 + (name == machine)]} for name in document["machines"]
    ]
    document["machines"].append("New")
    rows = (document["initial_setups"], *document["setups"].values())
    of_jobs = (job[key] for job in jobs_in(document) for key in job.keys() & {"times", "lot_times"})
    for times in (*of_jobs, *(times for row in rows for times in row.values())):
        times.append(times[0])
    return {"stage": machine}, document


@pytest.mark.parametrize("kind", ["changeovers", "down", "due", "drop", "machine"])
@pytest.mark.parametrize("seed", range(2))
def test_a_scenario_has_the_front_of_brute_force(kind, seed):
    shop, instance, _ = drawn(seed, ["split", "waits", "batches", "weights", "releases"], jobs=4)
    keys, document = edited_by_hand(shop.document, kind)
    axes = "makespan", "total_tardiness"
    result = fmcsp.solve(instance, objectives=axes)
    trials = fmcsp.what_if(result, [{"change": kind, **keys}], seconds=30)
    assert [[point.on(result.axes) for point in each.front] for each in trials] == [
        shop.front(axes),
        Shop(document).front(axes),
    ]


def test_a_saturday_by_hand_moves_no_due_date_that_was_given_in_working_time():
    """Eight hours of work, due after five of the usual hours: Monday 07:00. Friday and Saturday have four each."""
    calendar = {"start": "2027-01-08T06:00", "days": ["Mon", "Fri"], "shifts": [["06:00", "10:00"]]}
    instance = instance_of(shop_of(["M"], {"F": [{"name": "A", "times": [480], "due": 300}]}, calendar=calendar))
    plain, saturday = fmcsp.what_if(fmcsp.solve(instance), [{"change": "overtime", "hours": "2027-01-09 06:00-10:00"}])
    assert saturday.name == "Overtime, 06:00–10:00 on Sat 9 Jan"
    assert [(each.best("makespan"), each.best("total_tardiness")) for each in (plain, saturday)] == [
        (76 * 60, 180),
        (28 * 60, 0),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_more_capacity_never_looks_worse_and_can_become_the_plan(seed):
    _, instance, plan = drawn(seed, jobs=3)
    if seed % 2:
        instance, plan = replanned(instance, plan, seed), None
    objectives = list(OBJECTIVES)[seed % 4 :][:2]
    result, stage = fmcsp.solve(instance, objectives=objectives, evaluations=3, threads=1), instance.stage_names[-1]
    changes = [{"change": "machine", "stage": stage}, {"change": "changeovers", "percent": 30}]
    changes += [SUNDAY, SUNDAY | {"stage": stage}] * bool(instance.calendar)
    plain, *trials = fmcsp.what_if(result, changes, plan=plan, evaluations=3)
    for trial in trials:
        for option in plain.options:
            same_queues = trial.carried(option)
            assert all(getattr(same_queues, name) <= getattr(option, name) for name in OBJECTIVES)
        for x, y in (point.on(result.axes) for point in plain.front):
            assert any(a <= x and b <= y for a, b in (point.on(result.axes) for point in trial.front))
        work = adopted(Work(instance, result), trial)
        opened = work_json.read_work(Source("work.json", work_json.to_bytes(work)))
        assert (opened.instance, opened.result.front) == (trial.instance, work.result.front)
        assert not work.out_of_date


def test_a_plan_by_hand_that_splits_a_family_counts_in_every_scenario():
    instance = due_line()
    result, plan = fmcsp.solve(instance, objectives="total_tardiness"), fmcsp.evaluate(instance, ["A1", "B1", "A2"])
    trials = fmcsp.what_if(result, [{"change": "changeovers", "percent": 10}], plan=plan)
    assert [result.values, [each.best("total_tardiness") for each in trials]] == [[(20, 20)], [0, 0]]
    assert adopted(Work(instance, result, by_hand=plan), trials[1]).point.sequence == plan.sequence


def test_scenarios_are_saved_in_version_3_and_a_new_search_keeps_only_their_changes():
    result = fmcsp.solve(due_line())
    trials = fmcsp.what_if(result, [[{"change": "drop", "job": "A1"}, {"change": "due", "job": "B1", "due": 5}]])
    work = Work(
        result.instance, result, scenarios=Scenarios((trials[1].changes,), tuple(each.found for each in trials))
    )
    data = work_json.to_bytes(work)
    opened = work_json.read_work(Source("work.json", data))
    assert opened.scenarios == work.scenarios
    assert [each.front for each in trials_of(opened)] == [each.front for each in trials]
    assert work.solved(result).scenarios == Scenarios(work.scenarios.changes)


def test_remedies_are_ranked_by_hand_and_a_stop_keeps_those_that_are_finished():
    """A and B are due at 45. They leave the oven at 45 and, after a changeover of 20, at 105."""
    jobs = {name: [{"name": name, "times": [5, 40], "due": 45}] for name in "AB"}
    result = fmcsp.solve(instance_of(shop_of(["Mix", "Oven"], jobs, 20)))
    assert [(each.name, each.best("total_tardiness")) for each in fmcsp.remedies(result)] == [
        ("As it is", 60),
        ("Another machine at Oven", 25),
        ("Changeovers 50% shorter at Oven", 50),
        ("Another machine at Mix", 60),
        ("Changeovers 50% shorter at Mix", 60),
    ]
    stop = threading.Event()
    tried = fmcsp.remedies(result, stop=stop, on_progress=lambda _, name: "shorter" in name and stop.set())
    assert [each.name for each in tried] == ["As it is", "Another machine at Mix"]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([{"change": "drop", "job": "A1"}] * 5, "at most 4"),
        ([{"change": "luck"}], "scenario 1: change: expected one of"),
        ([{"change": "drop", "jobs": "A1"}], "Did you mean 'job'"),
        ([{"change": "changeovers", "percent": 120}], "cannot be 120% shorter"),
        ([{"change": "due", "job": "A1", "due": "2027-01-01T10:00"}], "once the plan has a start"),
        ([SUNDAY], "has no shifts"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(scenarios, message):
    with pytest.raises(fmcsp.InputError, match=message):
        fmcsp.what_if(fmcsp.solve(due_line()), scenarios)
