import random
from dataclasses import replace
from datetime import datetime, time
from itertools import pairwise

import numpy as np
import pytest

import fmcsp
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.model.job import Job
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.by_hand import moved
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import bent_rules, timetable
from fmcsp.planning.schedule.measures import measures
from tests import oracle
from tests.building import grid, instance_of

LINE = Instance(
    "Line",
    ("Cut", "Coat"),
    (Job("a", "A", (10, 20)), Job("b", "A", (10, 20)), Job("c", "B", (10, 5))),
    Changeovers.filled("AB", 2, 5),
)


def as_listed(instance):
    return timetable(instance, instance.current_order)


def solved(instance):
    return timetable(instance, fmcsp.solve(instance, "ig-pls", evaluations=2000, threads=1).front[0].sequence)


def test_a_breakdown_pauses_the_running_job_and_delays_those_behind_it():
    # As planned, Cut ends at 15, 25 and 40, and Coat at 35, 55 and 65. Coat is down from 27 to 57.
    after = as_listed(replan(as_listed(LINE), 27, {"Coat": 57}))
    assert grid(after, "end").tolist() == [[15, 65], [25, 85], [40, 95]]
    assert after.point.objectives == (95, 65 + 85 + 95)
    assert after.instance.set_up_for == ("B", "A")
    assert measures(after).changeover_time.tolist() == [10, 10]


def test_holding_a_machine_again_counts_the_overlap_once():
    first = as_listed(replan(as_listed(LINE), 27, {"Coat": 57}))
    assert grid(as_listed(replan(first, 29, {"Coat": 67})), "end")[:, 1].tolist() == [75, 95, 105]


def test_jobs_can_be_added_and_dropped_unless_they_have_started():
    rest = replan(as_listed(LINE), 12, dropped=["b"], added=[Job("rush", "B", (1, 1))])
    assert [(job.name, job.release) for job in rest.jobs] == [("c", 0), ("rush", 12)]
    with pytest.raises(fmcsp.InputError, match="'a' cannot be dropped"):
        replan(as_listed(LINE), 12, dropped=["a"])


@pytest.mark.parametrize("seed", range(40))
def test_replanning_with_no_news_changes_nothing(seed):
    before = solved(instance_of(oracle.make(seed, low=0, decimals=seed % 2, extras=("release", "machine_ready"))))
    after = as_listed(replan(before, round(random.Random(seed).uniform(0, grid(before, "start")[-1, 0]), 1)))
    assert after.point.objectives == before.point.objectives
    assert np.allclose(grid(after, "end"), grid(before, "end"))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_a_schedule_stays_possible_through_several_replans(seed):
    chance = random.Random(seed)
    schedule, now = solved(instance_of(oracle.make(seed, (3, 3, 2), extras=("release", "machine_ready")))), 0
    for _ in range(3):
        now = chance.randint(now, max(now, int(grid(schedule, "start")[-1, 0] + now) // 2))
        holds = {chance.choice(schedule.instance.machines): now + chance.randint(1, 40)}
        before, schedule = schedule, solved(replan(schedule, now, holds))
        begun = grid(before, "start") < now
        assert (grid(schedule, "start")[begun] == grid(before, "start")[begun]).all()
        assert (grid(schedule, "start")[~begun] >= now).all()
        assert (grid(schedule, "start")[:, 1:] >= grid(schedule, "end")[:, :-1]).all()
        assert schedule.point.total_flow_time == sum(grid(schedule, "end")[:, -1]) - sum(
            job.release for job in schedule.jobs
        )
        assert not bent_rules(schedule.instance, schedule.point)
        for machine in range(len(schedule.instance.machines)):
            check_machine(schedule, machine)


def check_machine(schedule, machine):
    """Nothing overlaps, each job finds the machine set up for it, and no work is done during a hold."""
    pauses = [pause for pause in schedule.pauses if pause.machine == machine]
    events = [(pause.start, pause.end, pause.family, None) for pause in pauses if pause.family]
    for position, job in enumerate(schedule.jobs):
        setup = grid(schedule, "setup_start")[position, machine], grid(schedule, "setup_end")[position, machine]
        events += [(*setup, job.family, None)] if setup[1] > setup[0] else []
        events.append(
            (grid(schedule, "start")[position, machine], grid(schedule, "end")[position, machine], job.family, job)
        )
    events.sort(key=lambda event: event[:2])
    for earlier, (start, end, family, job) in pairwise(events):
        assert earlier[1] <= start
        if job:
            assert earlier[2] == family
            held = sum(max(0, min(end, each.end) - max(start, each.start)) for each in pauses if not each.family)
            assert end - start - held == job.times[machine]


def test_a_machine_that_is_set_up_needs_no_initial_setup():
    assert grid(as_listed(replace(LINE, set_up_for=("A", "B"))), "setup_end")[0].tolist() == [0, 5]


def test_a_missing_changeover_from_the_present_setup_can_be_filled_in():
    with pytest.raises(MissingChangeovers, match="from 'Old' to 'A' on 'Cut'") as raised:
        replace(LINE, set_up_for=("Old", None))
    assert grid(as_listed(raised.value.completed([7, None])), "setup_end")[0].tolist() == [7, 5]


def test_lateness_is_counted_on_the_clock():
    mornings = Calendar(datetime(2027, 1, 4), shifts=((time(6), time(7)),))
    jobs = tuple(replace(job, due_date=datetime(2027, 1, 4, 12)) for job in LINE.jobs)
    # Job c ends 65 working minutes in: at 06:05 on the next day.
    assert measures(as_listed(replace(LINE, jobs=jobs, calendar=mornings))).lateness.tolist() == [0, 0, 18 * 60 + 5]


def test_jobs_move_as_a_block():
    assert moved("abcde", "de", "a") == tuple("adebc")
    assert moved("abcde", "c", None) == tuple("cabde")
