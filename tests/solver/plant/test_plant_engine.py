"""What the plant engine promises of a run. Its schedules are held to the rules in the plant's property tests."""

import itertools
import random

import numpy as np
import pytest

import fmcsp
from fmcsp.model.compiled.placing import after_work, before_work
from fmcsp.model.objectives import default_axes
from fmcsp.model.time.periods import closed_rows
from fmcsp.planning.schedule.evaluation import due_date_plan, rescored
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.plant.run import PlantRun
from fmcsp.solver.registry import find


@pytest.fixture(scope="module", params=["dairy", "sheet_metal"])
def plant(request):
    return fmcsp.read(f"sample_instances/{request.param}.json")


def test_a_run_on_two_threads_repeats_and_python_times_its_plans_alike(plant):
    first, second = (fmcsp.solve(plant, evaluations=6000, threads=2, seed=3) for _ in range(2))
    assert first.front == second.front
    assert [rescored(plant, point) for point in first.front] == list(first.front)
    assert first.front[0].total_tardiness <= due_date_plan(plant).total_tardiness


def test_the_search_beats_random_orders(plant):
    ours, chance = (fmcsp.solve(plant, name, evaluations=3000, threads=1).values for name in ("auto", "random"))
    assert min(map(sum, ours)) < min(map(sum, chance))


def test_a_run_never_loses_the_plans_that_it_starts_from(plant):
    known = fmcsp.solve(plant, evaluations=20_000, threads=1)
    later = fmcsp.solve(plant, evaluations=1, threads=1, start_from=known.front)
    assert all(any(a <= c and b <= d for a, b in later.values) for c, d in known.values)


def test_only_a_plant_gets_this_engine(plant):
    line = fmcsp.read("sample_instances/filling_line.json")
    assert [find("auto").engine_for(each, default_axes(each)) for each in (plant, line)] == [PlantRun, LineRun]


@pytest.mark.parametrize("seed", range(5))
def test_working_backwards_finds_the_earliest_start(seed):
    edges = sorted(random.Random(seed).sample(range(1, 60), 8))
    closed = closed_rows(np.reshape(edges, (-1, 2))).tolist()
    for end, time in itertools.product(range(20, 70), (1, 2, 7)):
        earliest = next(start for start in range(80) if after_work(closed, start, time) >= end)
        found = max(0, before_work(closed, end, time))
        assert after_work(closed, found, time) == after_work(closed, earliest, time)
