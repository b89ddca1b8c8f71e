"""Every rule of a plant, in any mix with those of a line, against the simulation in `plant_oracle`."""

import itertools
import json
import random

import pytest

import fmcsp
from fmcsp.io.json import instance_json
from fmcsp.planning.schedule.evaluation import allowed_timing, point_of, rescored
from fmcsp.planning.schedule.plant_timing import PlantTiming
from tests.building import instance_of, some_plant
from tests.line_oracle import OBJECTIVES


@pytest.mark.parametrize("seed", range(60))
def test_first_plans_keep_every_rule_and_score_what_they_say(seed):
    plant, instance = some_plant(seed)
    timing = PlantTiming.of(instance, instance.plant.allowed)
    point = point_of(timing, timing.sequence())
    plant.check(point)
    assert allowed_timing(instance, point)
    assert rescored(instance, point) == point
    assert instance_of(json.loads(json.dumps(instance_json.to_document(instance)))) == instance


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 130))
def test_solved_plans_keep_every_rule_and_no_bound_is_above_a_value_found(seed):
    plant, instance = some_plant(seed)
    pairs = random.Random(seed).sample(list(itertools.combinations(OBJECTIVES, 2)), 2)
    results = [fmcsp.solve(instance, objectives=pair, evaluations=500, threads=1) for pair in pairs]
    points = [point for result in results for point in result.front]
    for point in points:
        plant.check(point)
        assert rescored(instance, point) == point
    for pair, result in zip(pairs, results, strict=True):
        for name, bound in zip(pair, result.lower_bounds, strict=True):
            assert bound <= min(getattr(point, name) for point in points)
