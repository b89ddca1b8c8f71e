"""The line engine, held to brute force over the minute-by-minute simulation."""

import random
from itertools import combinations

import numpy as np
import pytest

import fmcsp
from fmcsp.model.objectives import DEFAULT_AXES
from fmcsp.planning.schedule.evaluation import bent_rules, current_plan, due_date_plan
from fmcsp.solver.archive import new_archive
from fmcsp.solver.line import tables as totals
from fmcsp.solver.line.plans import new_row, row_width
from fmcsp.solver.line.scoring import consider, new_scorer
from fmcsp.solver.registry import ALGORITHMS
from tests import line_oracle
from tests.building import instance_of
from tests.line_oracle import OBJECTIVES, Shop

pytestmark = pytest.mark.slow
CHOICES = [*combinations(OBJECTIVES, 2), *combinations(OBJECTIVES, 1)]
PLAIN_ONLY = [name for name, algorithm in ALGORITHMS.items() if not algorithm.line_search and algorithm.installed]


def solve(shop, algorithm, objectives, evaluations, threads=1):
    instance = instance_of(shop.document)
    result = fmcsp.solve(instance, algorithm, objectives=objectives, evaluations=evaluations, threads=threads)
    for point in result.front:
        shop.check(point)
    assert list(result.history[-1].front) == result.values
    return result


@pytest.mark.parametrize("seed", range(30))
def test_the_kernel_scores_any_queues_as_the_simulation_does(seed):
    shop = line_oracle.solvable(seed, [rule for rule in line_oracle.RULES[seed % 3 :] if rule != "weights"], jobs=3)
    instance = instance_of(shop.document)
    tables, machines = totals.new_tables(instance, (0, 1)), [name for stage in shop.stages for name in stage]
    scorer, archive = new_scorer(tables), new_archive(row_width(tables, True), 10, np.int16)
    releases = sum(shop.working_time(shop.release(job)) for job in shop.jobs)
    for _, queues in random.Random(seed).choices(shop.schedules(), k=10):
        routes, orders = tables.routes.copy(), []
        for number, stage in enumerate(shop.stages):
            visits = {instance.job_index[job]: machines.index(name) for name in stage for job in queues[name]}
            routes[list(visits), number] = list(visits.values())
            orders.append([*visits, *(job for job in range(len(routes)) if job not in visits)])
        consider(tables, scorer, archive, new_row(tables, np.array(orders), routes))
        expected = shop.ranks(queues)
        expected["total_flow_time"] += releases
        found = dict(zip(OBJECTIVES, scorer.totals.tolist(), strict=False))
        # The kernel leaves out lateness before the start, which no schedule can change.
        if instance.line.terms.due.min() < 0:
            del found["total_tardiness"], expected["total_tardiness"]
        assert (found, scorer.totals[totals.FAULTS]) == (expected, 0)


@pytest.mark.parametrize("seed", range(40))
def test_a_proof_finds_the_true_front_for_any_objectives(seed):
    shop = line_oracle.solvable(seed)
    for objectives in CHOICES:
        objectives = objectives[:: -1 if seed % 2 else 1]
        result = solve(shop, "exact", objectives, 10**8, threads=1 + seed % 4 // 3)
        assert (result.values, result.proven) == (shop.front(objectives), True), objectives


@pytest.mark.parametrize("seed", range(40, 70))
def test_a_run_cut_short_states_true_bounds_and_no_false_proof(seed):
    shop = line_oracle.solvable(seed)
    for number, objectives in enumerate(CHOICES):
        result, true = solve(shop, "auto", objectives, 3 ** (number % 8)), shop.front(objectives)
        assert result.lower_bounds[0] <= true[0][0], objectives
        assert result.lower_bounds[1] <= true[-1][1], objectives
        assert result.values == true or not result.proven, objectives


@pytest.mark.parametrize("seed", range(70, 100))
def test_the_search_alone_reaches_the_ends_of_a_tiny_front(seed):
    shop, objectives = line_oracle.solvable(seed), CHOICES[seed % len(CHOICES)]
    found, true = solve(shop, "line-sa", objectives, 100_000).values, shop.front(objectives)
    assert (found[0][0], found[-1][1]) == (true[0][0], true[-1][1])


@pytest.mark.parametrize("seed", range(10))
def test_the_search_keeps_pins_first_where_other_jobs_could_start_sooner(seed):
    shop = Shop(line_oracle.make(seed, ("pins", "overtaking", "skips", "parallel", "split", "releases"), jobs=8))
    solve(shop, "line-sa", CHOICES[seed], 50_000)


@pytest.mark.parametrize("seed", range(30))
def test_no_front_is_worse_than_the_current_order_or_a_sort_by_due_date(seed):
    chance = random.Random(seed)
    rules = [rule for rule in line_oracle.RULES if rule not in ("forbidden", "pins") and chance.random() < 0.5]
    shop = Shop(line_oracle.make(seed, ["split", *rules], jobs=25))
    result = solve(shop, "auto", CHOICES[seed % len(CHOICES)], evaluations=1)
    for plan in (current_plan(result.instance), due_date_plan(result.instance)):
        assert not bent_rules(result.instance, plan)
        first, second = plan.on(result.axes)
        assert any(a <= first and b <= second for a, b in result.values)


@pytest.mark.parametrize("changeover", [2**13, 2**15 - 1, 2**28, 2**31 - 1, 2**40])
def test_a_changeover_before_every_job_wraps_no_lane(changeover):
    """Only a schedule that changes over five times has no late job, and it ends past the width of a lane."""
    jobs = [{"name": f"J{n}", "times": [1, 1], "due": n * changeover + n + 2} for n in range(6)]
    document = line_oracle.make(0, ["split"]) | {
        "machines": ["M1", "M2"],
        "families": [{"name": "A", "jobs": jobs[::2]}, {"name": "B", "jobs": jobs[1::2]}],
        "initial_setups": {"A": [0, 0], "B": [changeover] * 2},
        "setups": {"A": {"B": [changeover] * 2}, "B": {"A": [changeover] * 2}},
        "current_order": None,
    }
    instance, objectives = instance_of(document), ("makespan", "changeover_time")
    worst = fmcsp.evaluate(instance, [job["name"] for job in jobs])
    assert (worst.makespan, worst.late_jobs) == (5 * changeover + 7, 0)
    assert worst.makespan <= instance.line.horizon
    for algorithm in ("line-sa", "exact"):
        result = fmcsp.solve(instance, algorithm, objectives=objectives, evaluations=50_000, threads=1)
        assert result.values == [(changeover + 7, 2 * changeover)]
        result = fmcsp.solve(instance, algorithm, objectives="late_jobs,makespan", evaluations=50_000, threads=1)
        assert (result.values[0][0], result.values[-1]) == (0, (1, changeover + 7))


@pytest.mark.parametrize("algorithm", PLAIN_ONLY)
@pytest.mark.parametrize(
    ("rule", "objectives", "named"),
    [
        ("split", DEFAULT_AXES.names, "families that may be split"),
        ("parallel", DEFAULT_AXES.names, "several machines a stage"),
        ("downtime", DEFAULT_AXES.names, "downtime"),
        ("releases", ("makespan", "late_jobs"), "late_jobs"),
    ],
)
def test_an_algorithm_names_the_rule_or_objective_that_it_cannot_honour(algorithm, rule, objectives, named):
    with pytest.raises(fmcsp.InputError, match=f"{algorithm} cannot .*{named}.*Choose auto"):
        fmcsp.solve(instance_of(line_oracle.make(1, [rule])), algorithm, objectives=objectives, evaluations=10)
