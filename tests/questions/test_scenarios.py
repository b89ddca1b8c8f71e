import json
import threading

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.model.objectives import OBJECTIVES
from fmcsp.planning.edit.changes import Overtime
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.questions.remedies import spare_hours
from fmcsp.questions.scenarios import adopted, together, trials_of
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
        assert figures(opened.point, "finish") == figures(trial.plan)


def figures(plan, finish="makespan"):
    return getattr(plan, finish), plan.total_tardiness, plan.late_jobs, plan.changeover_time


def test_scenarios_and_remedies_agree_and_a_remedy_keeps_its_plan():
    result = fmcsp.solve(fmcsp.read("sample_instances/board_line.json"), evaluations=50, threads=1)
    remedies = fmcsp.remedies(result, evaluations=3000)
    trials = together(fmcsp.what_if(result, [remedies[1].changes], evaluations=2), remedies)
    rows = [figures(each.plan) for each in trials]
    assert rows == [figures(each.plan) for each in together(remedies, trials)[:2]]
    assert trials[1].plan.total_tardiness <= remedies[1].plan.total_tardiness
    assert figures(adopted(Work(result.instance, result), trials[1]).point, "finish") == rows[1]


def test_no_remedy_buys_an_earlier_finish_with_lateness():
    """With A first the line is through at 21, but B is then late."""
    jobs = [{"name": "A", "times": [1, 10]}, {"name": "B", "times": [10, 1], "due": 11}]
    trials = fmcsp.remedies(fmcsp.solve(instance_of(shop_of(["M1", "M2"], {"F": jobs}))))
    assert (trials[0].plan.sequence, {each.plan.late_jobs for each in trials}) == (("B", "A"), {0})


def test_adopting_takes_its_changes_out_of_the_scenarios_that_stay():
    result = fmcsp.solve(due_line())
    machine, drop = {"change": "machine", "stage": result.instance.stage_names[0]}, {"change": "drop", "job": "A1"}
    due, shorter = {"change": "due", "job": "A1", "due": 5}, {"change": "changeovers", "percent": 10}
    _, *trials = fmcsp.what_if(result, [[machine, drop], [machine, drop, shorter], [machine, machine], due])
    work = Work(result.instance, result, scenarios=Scenarios(tuple(each.changes for each in trials)))
    assert adopted(work, trials[0]).scenarios.changes == (trials[1].changes[2:], trials[2].changes[1:])


@pytest.mark.parametrize(
    ("days", "spare"),
    [(5, ["Sat 09 06:00", "Sun 10 06:00", "Sat 16 06:00"]), (6, ["Sun 10 06:00"]), (7, ["Mon 04 14:00"])],
)
def test_the_overtime_that_is_suggested_is_not_worked_yet(days, spare):
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][:days]
    calendar = {"start": "2027-01-04T06:00", "days": days, "shifts": [["06:00", "14:00"]]}
    instance = instance_of(shop_of(["M"], {"F": [{"name": "A", "times": [10]}]}, calendar=calendar))
    for expected in spare:
        day, span = spare_hours(instance)
        assert f"{day:%a %d} {span[0]:%H:%M}" == expected
        instance = Overtime(((day, span),)).made_to(instance)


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
