"""What the algorithms that search over orders promise on real lines and plants, held to the simulations."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import combinations, permutations

import moocore
import numpy as np
import pytest

import fmcsp
from fmcsp.planning.schedule.evaluation import bent_rules, rescored
from fmcsp.solver.registry import ALGORITHMS
from tests import line_oracle, oracle
from tests.building import due_line, instance_of, some_plant
from tests.line_oracle import OBJECTIVES, Shop

PAPER = ["mpso", "mosa", "impso-ta"]
CHOICES = [*permutations(OBJECTIVES, 2), *combinations(OBJECTIVES, 1)]
SMALL = {"mpso": {"swarm_size": 8}, "mosa": {"population": 3}, "impso-ta": {"swarm_size": 4, "trials": 6}}
SMALL["nsga2"] = {"population": 30}
"""So that a short run gets past its random start."""
every_algorithm = pytest.mark.parametrize("algorithm", [name for name in SMALL if ALGORITHMS[name].installed])


def solve(instance, algorithm, evaluations=90, threads=1, parameters=None, **options):
    parameters = SMALL[algorithm] | (parameters or {})
    result = fmcsp.solve(
        instance, algorithm, evaluations=evaluations, threads=threads, parameters=parameters, **options
    )
    assert result.front
    assert result.evaluations == evaluations
    return result


def check_all(shop, instance, chance, **options):
    for algorithm in every_algorithm.args[1]:
        choices = [each for each in ALGORITHMS[algorithm].settings_class.parameters() if each.choices]
        parameters = {each.name: chance.choice(each.choices) for each in choices}
        result = solve(instance, algorithm, parameters=parameters, objectives=chance.choice(CHOICES), **options)
        ranks = [point.rank(result.axes) for point in result.front]
        assert ranks == oracle.nondominated(ranks)
        assert list(result.history[-1].front) == result.values
        for point in result.front:
            shop.check(point)
    return result


@pytest.mark.parametrize("seed", range(12))
def test_fronts_keep_every_rule_of_a_line_also_when_they_start_from_any_queues(seed):
    shop, chance = line_oracle.solvable(seed, line_oracle.RULES if seed < 2 else None, jobs=4), random.Random(seed)
    instance = instance_of(shop.document)
    known = fmcsp.solve(instance, "line-sa", evaluations=500, threads=1, objectives=CHOICES[seed]).front
    check_all(shop, instance, chance, start_from=known * (seed % 2))


@pytest.mark.parametrize("seed", range(6))
def test_fronts_keep_every_rule_of_a_plant_and_of_its_revision(seed):
    (plant, instance), chance = some_plant(f"orders {seed}"), random.Random(seed)
    point = check_all(plant, instance, chance).front[0]
    plant.replanned_at = now = max(1, int(sorted(row.start for row in point.operations)[2]))
    moment = plant.start + timedelta(minutes=now) if plant.calendar else now
    check_all(
        plant, fmcsp.replan(fmcsp.timetable(instance, point.sequence, operations=point.operations), moment), chance
    )


@every_algorithm
@pytest.mark.parametrize("freeze", [None, 2])
def test_a_revision_of_a_line_gets_plans_that_keep_its_past(algorithm, freeze):
    line = fmcsp.read("sample_instances/filling_line.json")
    schedule = fmcsp.timetable(line, line.current_order)
    revision = fmcsp.replan(schedule, line.calendar.start + timedelta(days=1, hours=3), freeze=freeze)
    for point in solve(revision, algorithm, 40).front:
        assert not bent_rules(revision, point)
        assert rescored(revision, point) == point


@pytest.mark.parametrize("rules", [[], ["split"], ["split", "parallel", "skips"], ["parallel", "overtaking"]])
def test_where_families_must_follow_one_chain_a_front_is_still_found(rules):
    document, names = line_oracle.make(3, rules, jobs=14), [f"C{number}" for number in range(7)]
    jobs, minutes = [job for each in document["families"] for job in each["jobs"]], [5] * len(document["machines"])
    document |= {
        "families": [{"name": name, "jobs": jobs[place::7]} for place, name in enumerate(names)],
        "initial_setups": dict.fromkeys(names, minutes),
        "setups": {a: {b: minutes for b in names if b != a} for a in names},
        "forbidden": [[a, b] for a, b in permutations(names, 2) if names.index(a) - names.index(b) != 1],
    }
    for evaluations in (1, 90):
        check_all(Shop(document), instance_of(document), random.Random(1), evaluations=evaluations)


@every_algorithm
def test_a_split_is_found_where_it_pays_and_pins_may_leave_nothing_to_move(algorithm):
    line, objectives = replace(due_line(), split_families=True), "makespan,total_tardiness"
    assert solve(line, algorithm, objectives=objectives).values == [(70, 20), (100, 0)]
    assert solve(replace(line, pinned=("A1", "B1", "A2")), algorithm, objectives=objectives).values == [(100, 0)]


@every_algorithm
@pytest.mark.parametrize("sample", ["filling_line", "sheet_metal"])
def test_seeds_repeat_and_budgets_hold(algorithm, sample):
    instance = fmcsp.read(f"sample_instances/{sample}.json")
    first, second = (solve(instance, algorithm, 151, threads=2, seed=5) for _ in range(2))
    assert first.front == second.front
    assert fmcsp.solve(instance, algorithm, seconds=1e-9, threads=1).front


@pytest.mark.parametrize("sample", ["filling_line", "dairy"])
def test_the_papers_three_beat_random_orders(sample):
    instance = fmcsp.read(f"sample_instances/{sample}.json")
    fronts = {name: fmcsp.solve(instance, name, evaluations=1500, threads=1).values for name in ("random", *PAPER)}
    corner = 1.1 * np.concatenate(list(fronts.values())).max(axis=0)
    areas = {name: moocore.hypervolume(front, ref=corner) for name, front in fronts.items()}
    assert min(areas, key=areas.get) == "random"
