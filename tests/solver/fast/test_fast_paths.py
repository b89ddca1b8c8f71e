"""The fast paths for one order of the jobs, against their rules written out in plain Python."""

import random

import numpy as np
import pytest

import fmcsp
from fmcsp.model.objectives import axes_named
from fmcsp.solver.fast import blocking, gap_annealing, gaps
from fmcsp.solver.fast.choosing import fast_path_for
from fmcsp.solver.thread_state import new_thread_state
from fmcsp.solver.totals.run import CHANGEOVER, MAKESPAN, TARDINESS, TOTALS
from tests.building import instance_of

JOBS = range(14)


def line_of(seed, machines, changeovers=True, **rule):
    """Each job is a family. `rule` is that of every stage but the last."""
    chance, names = random.Random(seed), [f"M{number}" for number in range(machines)]

    def times(most):
        return [chance.randint(1, most) for _ in names]

    jobs = [
        {"name": f"J{job}", "times": times(60), "due": chance.randint(50, 600), "weight": 1 + job % 3} for job in JOBS
    ]
    document = {
        "format": "fmcsp-instance",
        "version": 3,
        "machines": names,
        "stages": [{"name": name, "machines": [name]} | (rule if name != names[-1] else {}) for name in names],
        "families": [{"name": f"F{job}", "jobs": [jobs[job]]} for job in JOBS],
        "setups": {f"F{a}": {f"F{b}": times(30) for b in JOBS if b != a} for a in JOBS if changeovers},
    }
    return instance_of(document)


def ends_without_waiting(instance, order):
    """Each job starts at the first minute from which it finds every machine free and set up."""
    free, before, ends, changeovers = [0] * len(instance.machines), None, {}, 0
    for job in (instance.jobs[number] for number in order):
        setups = [instance.changeovers.between(before, job.family, machine) for machine in range(len(free))]
        start = 0
        while any(start + sum(job.times[:k]) < free[k] + setups[k] for k in range(len(free))):
            start += 1
        free, before = [start + sum(job.times[: k + 1]) for k in range(len(free))], job.family
        ends[job], changeovers = free[-1], changeovers + sum(setups)
    return ends, changeovers


@pytest.mark.parametrize(("seed", "machines"), [(1, 1), (2, 1), (3, 3), (4, 4)])
def test_the_cost_that_moves_add_up_to_is_that_of_their_order(seed, machines):
    instance, weights = line_of(seed, machines, max_wait=0), np.zeros(TOTALS)
    weights[[MAKESPAN, TARDINESS, CHANGEOVER]] = 2, 1, 3
    order = gaps._new_order(np.array(JOBS))
    order.state["has_dues"], order.state["temperature"] = True, 200
    gap_annealing.anneal(gaps._new_gaps(instance, weights)[0], order, new_thread_state(seed, 10**6), 3000)
    ends, changeovers = ends_without_waiting(instance, order.jobs[1:-1] - 1)
    lateness = sum(job.weight * max(0, end - job.due) for job, end in ends.items())
    assert sorted(order.jobs[1:-1]) != list(order.jobs[1:-1])
    assert order.state["cost"] == 2 * max(ends.values()) + lateness + 3 * changeovers


@pytest.mark.parametrize("seed", range(4))
def test_the_makespan_that_a_blocking_scan_finds_is_that_of_its_order(seed):
    instance = line_of(seed, 2 + seed, changeovers=False, held_until="next_start")
    scan = blocking._new_scan(instance.line.times, np.array(JOBS))
    blocking.anneal(scan, new_thread_state(seed, 10**6), 50)
    left = [0] * (len(instance.machines) + 1)
    for job in scan.best:
        clock = left[0]
        for machine, time in enumerate(instance.jobs[job].times):
            left[machine] = clock = max(clock + time, left[machine + 1])
    assert scan.state["least"] == clock


@pytest.mark.parametrize(
    ("instance", "objectives", "path"),
    [
        (line_of(1, 1), "total_tardiness,changeover_time", gaps.GapSearch),
        (line_of(1, 3, max_wait=0), "makespan", gaps.GapSearch),
        (line_of(1, 3, changeovers=False, held_until="next_start"), "makespan", blocking.BlockingSearch),
        (line_of(1, 3, held_until="next_start"), "makespan", None),
        (line_of(1, 3, max_wait=5), "makespan", None),
        (line_of(1, 3), "total_tardiness", None),
        (line_of(1, 1), "late_jobs", None),
    ],
)
def test_a_line_takes_the_path_that_its_structure_allows_and_its_runs_repeat(instance, objectives, path):
    assert fast_path_for(instance, axes_named(objectives)) is path
    first, second = (fmcsp.solve(instance, "line-sa", objectives=objectives, evaluations=20_000) for _ in range(2))
    assert first.front == second.front
