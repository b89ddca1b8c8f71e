"""The fast path for stages of equal machines, against the oracle's brute force."""

import random
from contextlib import closing

import numpy as np
import pytest

import fmcsp
from fmcsp.model.objectives import OBJECTIVES, Axes
from fmcsp.solver.budget import Budget
from fmcsp.solver.fast.hybrid import HybridFlowshop
from fmcsp.solver.line.run import LineRun
from tests.building import instance_of
from tests.line_oracle import Shop

MAKESPAN = Axes(OBJECTIVES["makespan"], OBJECTIVES["makespan"])


def hybrid_line(seed, widths, jobs, unit=1):
    chance = random.Random(seed)
    stages = [[f"M{stage}.{number}" for number in range(width)] for stage, width in enumerate(widths)]

    def job(number):
        times = [time for width in widths for time in [unit * chance.randint(0, 30)] * width]
        return {"name": f"J{number}", "times": times, "release": chance.choice((0, 0, 12))}

    machines = [machine for stage in stages for machine in stage]
    return {
        "format": "fmcsp-instance",
        "version": 3,
        "name": "Made up",
        "machines": machines,
        "stages": [{"name": f"S{number}", "machines": stage} for number, stage in enumerate(stages)],
        "families": [{"name": "A", "jobs": [job(number) for number in range(jobs)]}],
        "initial_setups": {"A": [0] * len(machines)},
        "setups": {},
        "overtaking": True,
    }


@pytest.mark.parametrize(
    ("seed", "widths", "jobs"), [(1, (2, 1), 4), (2, (1, 2), 4), (3, (2, 1, 1), 3), (4, (4, 1), 3)]
)
def test_alone_it_finds_the_least_makespan(seed, widths, jobs):
    document = hybrid_line(seed, widths, jobs)
    instance, shop = instance_of(document), Shop(document)
    assert HybridFlowshop.applies(instance, MAKESPAN)
    with closing(LineRun(instance, Budget(), seed, 1, axes=MAKESPAN)) as run:
        worker = run.workers[0]
        list(HybridFlowshop(run, worker).slices(np.arange(jobs), np.ones(1), iter(np.arange(20) / 20)))
        point = run.point(worker.archive.order_of(0))
    shop.check(point)
    assert point.makespan == shop.front(["makespan"])[0][0]


@pytest.mark.parametrize("unit", [1, 10_000])
def test_a_run_repeats_and_keeps_its_budget(unit):
    instance = instance_of(hybrid_line(5, (3, 2, 3), 20, unit))
    first, second = (
        fmcsp.solve(instance, "line-sa", objectives="makespan", evaluations=50_001, threads=2) for _ in "12"
    )
    assert first.front == second.front
    assert first.evaluations <= 50_001


@pytest.mark.parametrize(
    "change", [{"overtaking": False}, {"downtime": {"M0.0": [[5, 9]]}}, {"initial_setups": {"A": [5, 5, 5]}}]
)
def test_it_leaves_other_lines_to_the_engine(change):
    assert not HybridFlowshop.applies(instance_of(hybrid_line(1, (2, 1), 4) | change), MAKESPAN)
