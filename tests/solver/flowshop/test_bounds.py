import json
from itertools import permutations

import numpy as np
import pytest

import fmcsp
from fmcsp.solver.flowshop.assignment import cheapest_rows
from fmcsp.solver.flowshop.bounds import lower_bounds
from tests import oracle
from tests.building import instance_of


def optima(document):
    front = oracle.true_front(document)
    return front[0][0], front[-1][1]


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_the_bounds_never_exceed_the_optima(kind):
    for seed in range(20):
        document = oracle.awkward(kind, seed)
        (makespan, flow), (least_makespan, least_flow) = lower_bounds(instance_of(document)), optima(document)
        assert 0 <= makespan <= least_makespan, seed
        assert 0 <= flow <= least_flow, seed


@pytest.mark.parametrize("seed", range(10))
def test_the_bounds_are_the_optima_for_one_job_and_for_one_machine_without_setups(seed):
    for document in (oracle.awkward("one job", seed), oracle.make(seed, machines=1, setups=False)):
        assert lower_bounds(instance_of(document)) == optima(document)


def test_the_bounds_never_exceed_the_best_known_values(shared):
    files = sorted(shared.glob("*/*.front.json"))
    assert files
    for file in files:
        source = file.with_name(file.name.replace(".front.json", ".txt" if file.parent.name == "public" else ".json"))
        makespan, flow = lower_bounds(fmcsp.read(source))
        known = json.loads(file.read_text(encoding="utf-8"))["front"]
        assert 0 < makespan <= min(point["makespan"] for point in known), file.name
        assert 0 < flow <= min(point["total_flow_time"] for point in known), file.name


def test_the_bounds_know_that_all_machines_run_one_order():
    # Each machine has a free order, and pays 100 for the other's. Taken alone, neither needs any changeover.
    document = oracle.make(0, machines=2) | {
        "families": [{"name": name, "jobs": [{"name": name.lower(), "times": [1, 1]}]} for name in "AB"],
        "initial_setups": {"A": [0, 0], "B": [0, 0]},
        "setups": {"A": {"B": [0, 100]}, "B": {"A": [100, 0]}},
    }
    makespan, _ = lower_bounds(instance_of(document))
    assert makespan == 1 + 1 + 1 + 100 / 2
    assert optima(document)[0] == 103


@pytest.mark.parametrize("high", [3, 1000, 2**59])
@pytest.mark.parametrize("side", [1, 2, 6])
def test_the_assignment_is_the_cheapest_of_all(side, high):
    for seed in range(10):
        costs = np.random.default_rng(seed).integers(0, high, (side, side))
        rows = cheapest_rows(costs)
        totals = {each: sum(costs[each, range(side)].tolist()) for each in permutations(range(side))}
        assert totals[tuple(rows)] == min(totals.values())
