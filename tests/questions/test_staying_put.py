"""The questions once a plan is under way: they keep the frozen hours, and move little."""

from datetime import timedelta
from functools import cache

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import bent_rules, current_plan, evaluate, schedule_of
from fmcsp.planning.work.preferences import Preferences
from fmcsp.planning.work.work import Work
from fmcsp.questions.promising import accepted
from fmcsp.questions.scenarios import adopted
from tests.docs.pages import ROOT

QUICK = {"evaluations": 3000, "threads": 1}
samples = pytest.mark.parametrize("sample", ["filling_line", "sheet_metal"])


@cache
def under_way(sample, steady):
    instance = Preferences().problem(fmcsp.read(ROOT / "sample_instances" / f"{sample}.json"))
    work, now = Work(instance).solved(fmcsp.solve(instance, **QUICK)), instance.calendar.start + timedelta(hours=3)
    if steady:
        instance = fmcsp.replan(schedule_of(instance, work.point), now, freeze=8)
        work = Work(instance).solved(fmcsp.solve(instance, **QUICK))
    return work, now


def next_hours(work, until):
    """By machine, the steps that start before then."""
    schedule = schedule_of(work.result.instance, work.point)
    rows = schedule.operations[schedule.operations.start < schedule.instance.calendar.minutes(until)]
    machines = range(len(schedule.instance.machines))
    return [[schedule.jobs[job].name for job in rows.on(machine).job] for machine in machines]


def keeps_next_hours(before, after, now):
    old, new = next_hours(before, now + timedelta(hours=7)), next_hours(after, now + timedelta(days=30))
    reopened = work_json.read_work(Source("work.json", work_json.to_bytes(after)))
    assert reopened.point == after.point and "moved_jobs" in reopened.result.objectives
    return any(old) and all(ours[: len(theirs)] == theirs for theirs, ours in zip(old, new, strict=False))


@samples
@pytest.mark.parametrize("steady", [False, True])
def test_no_offer_breaks_into_the_frozen_hours(sample, steady):
    work, now = under_way(sample, steady)
    offers = fmcsp.promise(work.instance, work.point, {"like": work.instance.jobs[-1].name}, now=now, seconds=0.5)
    assert not offers[0].hurt
    assert all(keeps_next_hours(work, accepted(work, offer), now) for offer in offers)


@samples
@pytest.mark.parametrize("steady", [False, True])
def test_an_adopted_scenario_keeps_them_and_moves_jobs_only_to_save_lateness(sample, steady):
    work, now = under_way(sample, steady)
    changes = [{"change": "machine", "stage": work.instance.stage_names[0]}, {"change": "changeovers", "percent": 50}]
    for trial in fmcsp.what_if(work.result, changes, plan=work.point, now=now, evaluations=2000):
        after, carrying_on = adopted(work, trial), current_plan(trial.instance)
        assert keeps_next_hours(work, after, now)
        assert not after.point.moved_jobs or after.point.total_tardiness < carrying_on.total_tardiness


@samples
def test_a_breakdown_frees_its_machine_and_the_other_questions_have_answers(sample):
    work, now = under_way(sample, True)
    instance, past = work.instance, work.instance.past
    row = next(row for row in past.operations if (row.job, row.step) == past.frozen[0])
    down = {"change": "down", "machine": row.machine, "start": str(now), "end": str(now + timedelta(hours=9))}
    untouched = next(job for job, _ in past.frozen if instance.job_index[job] not in instance.steps_done)
    _, broken, dropped = fmcsp.what_if(
        work.result, [down, {"change": "drop", "job": untouched}], now=now, evaluations=500
    )
    assert past.frozen[0] not in broken.instance.past.frozen
    assert untouched not in adopted(work, dropped).point.sequence
    assert len(fmcsp.remedies(work.result, now=now, evaluations=50)) > 1
    assert all(fmcsp.explain(instance, work.point, job.name).text for job in instance.all_jobs[::4])

    reordered = sorted(work.point.operations, key=lambda row: row.job == untouched)
    assert not bent_rules(instance, work.point)
    assert "changes the frozen hours" in bent_rules(instance, evaluate(instance, work.point.sequence, None, reordered))


def test_a_late_job_is_not_advised_to_pass_a_frozen_one():
    jobs = [{"job": job, "family": "F", "M": 60, "due": due} for job, due in (("A", 999), ("B", 999), ("C", 120))]
    schedule = fmcsp.timetable(fmcsp.build(jobs, ["M"], unit="min"), list("ABC"))
    for freeze, advised in (0, True), (1, False):
        revision = fmcsp.replan(schedule, 30, freeze=freeze)
        assert ("Moved ahead of B" in fmcsp.explain(revision, current_plan(revision), "C").text) == advised
