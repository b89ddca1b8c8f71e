"""Version 2 of the instance format: the real line."""

import json

import pytest

import fmcsp
from fmcsp.io.json import instance_json, result_json
from fmcsp.io.json.json_values import dumps
from fmcsp.results.result import Result
from tests import line_oracle
from tests.building import instance_of

CALENDAR = {"start": "2027-01-11T06:00", "days": ["Mon", "Tue"], "shifts": [["06:00", "14:00"]]}
A_MINUTE_A_DAY = {"shifts": [["06:00", "06:01"]]}


def line(job=None, **changes):
    jobs = [{"name": "W1", "times": [5, 6, None]} | (job or {}), {"name": "W2", "times": [3, 4, 5]}]
    return {
        "format": "fmcsp-instance",
        "version": 2,
        "machines": ["Mix", "Fill 1", "Fill 2"],
        "stages": [{"name": "Mix", "machines": ["Mix"]}, {"name": "Fill", "machines": ["Fill 1", "Fill 2"]}],
        "families": [{"name": "White", "jobs": jobs}, {"name": "Black", "jobs": [{"name": "B1", "times": [1, 2, 3]}]}],
    } | changes


@pytest.mark.parametrize("seed", range(30))
def test_an_instance_and_its_result_come_back_as_they_were(seed):
    shop = line_oracle.solvable(seed, jobs=3)
    instance = instance_of(shop.document)
    assert not instance.notes
    point = fmcsp.evaluate(instance, *shop.schedules()[0])
    result = Result(instance, (point,), False, 1, 0.5, "auto", 1, 1, objectives=("late_jobs", "makespan"))
    written = json.loads(dumps(result_json.to_document(result)))
    assert result_json.from_document(written) == result
    assert line_oracle.Shop(written["instance"]).scores(shop.queues_of(point)) == shop.scores(shop.queues_of(point))


def test_an_instance_that_uses_no_new_key_is_written_in_the_newest_version_too():
    document = line_oracle.make(1, ("releases", "ready")) | {"overtaking": False, "pinned": [], "downtime": {}}
    assert instance_json.to_document(instance_of(document))["version"] == 3


def test_a_new_key_in_version_1_is_not_passed_over_in_silence():
    document = line_oracle.make(1, ["overtaking"]) | {"version": 1}
    assert instance_of(document).notes == ("The key 'overtaking' was left out. It counts only from \"version\" 2 on.",)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (line({"times": [None] * 3}), "no machine can do job 'W1'"),
        (line({"waits": [1, 2, 3]}), "job 'W1' has 3 waits for 2 stages"),
        (line({"waits": [1, -2]}), "job 'W1': waits: expected a number, 0 or more"),
        (line({"batches": 0}), "job 'W1': batches: expected a whole number, 1 or more"),
        (line({"batches": 10**30}), "job 'W1': batches"),
        (line({"weight": 1e-9}), "job 'W1': its weight must be"),
        (line({"due_date": "2207-01-11T06:00"}, calendar=CALENDAR), r"job 'W1': its due date \(2207-01-11\) is over"),
        (line({"due": 10**9}, calendar=CALENDAR), "job 'W1': its due date .* is over 44 years"),
        (line({"release_date": "9999-01-11T06:00"}, calendar=CALENDAR), "job 'W1': its release"),
        (line({"waits": [10**9, 0]}, calendar=CALENDAR), "job 'W1': its wait"),
        (line(pinned=["W3"]), "pinned: 'W3' is not a job"),
        (line(pinned=["W1", "W1"]), "pinned: 'W1' is named 2 times"),
        (line(pinned=["W1", "B1"]), "the pinned job 'B1' would split the family 'White' on 'Mix'"),
        (
            line(pinned=["B1", "W1"], forbidden=[["Black", "White"]]),
            "the pinned job 'W1' needs a changeover from 'Black' to 'White' on 'Mix', which is forbidden",
        ),
        (line(pinned=["B1"], forbidden=[["Black", "White"]]), "after the pinned job 'B1', the forbidden changeovers"),
        (line(stages=[{"name": "Mix", "machines": ["Mix"]}]), "'Fill 1'.* in no stage"),
        (line(stages=[{"name": "All", "machines": ["Mix", "Mix"]}]), "stages: 'Mix' is named 2 times"),
        (line(attached_setups=["Fil 1"]), "attached_setups: 'Fil 1' is not a machine. Did you mean 'Fill 1'"),
        (line(downtime={"Mix": [[9, 3]]}), "downtime of 'Mix': the period from 9 to 3 ends before it begins"),
        (line(downtime={"Mix": [3, 9]}), "downtime of 'Mix' period 1: expected pairs"),
        (line(downtime={"Mix": [["2027-01-11T08:00", "2027-01-11T09:00"]]}), "dates count only once the plan has a"),
        (line(downtime={"Mix": [["2027-01-11T08:00", 9]]}, calendar=CALENDAR), "mixes a date and a number"),
        (
            line(downtime={"Mix": [["2027-01-01T00:00", "2999-01-01T00:00"]]}, calendar=CALENDAR),
            "downtime of 'Mix': .* If it never opens",
        ),
        (line(machine_calendars={"Mix": {"days": ["Mon"]}}), "'Mix' has shifts of its own, but the plan has no cal"),
        (line(machine_calendars={"Mix": {"days": []}}, calendar=CALENDAR), "machine 'Mix': .* no working day"),
        (
            line(machine_calendars={"Mix": {"breaks": [["05:00", "15:00"]]}}, calendar=CALENDAR),
            "machine 'Mix': the breaks cover every shift",
        ),
        (
            line({"times": [10**5, 1, 1]}, machine_calendars={"Mix": A_MINUTE_A_DAY}, calendar=CALENDAR),
            "machine 'Mix' is open too seldom",
        ),
        (line(calendar=CALENDAR | {"weekday_shifts": {"Fri": [["06:00", "09:00"]]}}), "Fri has shifts, but is no work"),
        (line(calendar=CALENDAR | {"overtime": {"Sat": [["06:00", "09:00"]]}}), 'overtime: expected the form "2027'),
        (line(overtaking="yes"), "overtaking: expected true or false"),
        (line(overtakeing=True), "Did you mean 'overtaking'"),
        (line(version=1), "job 'W1': times: a time is missing. .* set \"version\" to 2"),
    ],
)
def test_a_bad_line_is_refused_by_name(document, message):
    with pytest.raises(fmcsp.InputError, match=message):
        instance_of(document)
