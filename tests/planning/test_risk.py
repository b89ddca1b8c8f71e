from dataclasses import replace

import pytest

import fmcsp
from fmcsp.exports.exporting import export
from fmcsp.model.objectives import DEFAULT_AXES
from fmcsp.planning.schedule.evaluation import current_plan, schedule_of
from fmcsp.planning.schedule.risk import slower
from tests.building import dairy, some_plant


def oven(*dues):
    jobs = [{"job": name, "family": name, "Oven": 100, "due": due} for name, due in zip("ABC", dues, strict=True)]
    return fmcsp.timetable(fmcsp.build(jobs, ["Oven"], 10), list("ABC"))


def as_listed(instance):
    return schedule_of(instance, current_plan(instance))


def test_only_jobs_on_time_are_at_risk_and_changeovers_do_not_grow():
    ends = oven(0, 0, 0).finished.tolist()
    assert fmcsp.at_risk(oven(ends[0] - 1, ends[1] + 20, ends[2] + 29)) == {"C": 1}
    assert list(fmcsp.at_risk(oven(*ends)).items()) == [("C", 30), ("B", 20), ("A", 10)]
    assert b"3 on time, but late if all work took 10% longer: C, B, A" in export(oven(*ends), "", ".html", DEFAULT_AXES)


def test_after_a_replan_only_what_is_left_takes_longer():
    ends = oven(0, 0, 0).finished.tolist()
    revision = fmcsp.replan(oven(*ends), ends[1] - 40)
    assert fmcsp.at_risk(as_listed(revision)) == {"C": 14, "B": 4}


def test_a_delay_passes_through_a_held_tank():
    plant = dairy()
    plant = replace(plant, jobs=(plant.jobs[0], plant.jobs[1].due_at(400)))
    assert as_listed(plant).finished.tolist() == [210, 390]
    assert fmcsp.at_risk(as_listed(plant)) == {"B": 29}


@pytest.mark.parametrize("seed", range(25))
def test_any_plant_and_its_revision_can_be_timed_slower(seed):
    _, plant = some_plant(seed)
    plant = replace(plant, jobs=tuple(job.due_at(100 * number) for number, job in enumerate(plant.jobs)))
    schedule = schedule_of(plant, fmcsp.solve(plant, evaluations=1, threads=1).front[0])
    revision = fmcsp.replan(schedule, schedule.span / 8)
    for each in schedule, schedule_of(revision, fmcsp.solve(revision, evaluations=1, threads=1).front[0]):
        on_time = {job.name for job, late in zip(each.jobs, each.lateness, strict=True) if not late}
        assert set(fmcsp.at_risk(each)) <= on_time
    for route, slow in zip(plant.routes, slower(plant, may_pause=True).routes, strict=True):
        assert [step.times for step in slow] == [
            pytest.approx({on: 1.1 * minutes for on, minutes in step.times.items()}) for step in route
        ]
