"""A run that starts from known schedules only improves on them."""

import random
import threading
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.results.front import Point, nondominated
from fmcsp.solver.registry import ALGORITHMS
from tests import line_oracle
from tests.building import instance_of

pytestmark = pytest.mark.slow


def stopped_at_once(instance, algorithm="auto", **arguments):
    (stop := threading.Event()).set()
    return fmcsp.solve(instance, algorithm, evaluations=1, threads=1, stop=stop, **arguments)


@pytest.fixture(scope="module")
def known():
    return fmcsp.solve(fmcsp.generate("MSU", 8, 4), "ig-pls", evaluations=200_000, threads=1)


@pytest.mark.parametrize("algorithm", [name for name, each in ALGORITHMS.items() if each.installed])
def test_a_run_stopped_at_once_is_no_worse_than_its_start(known, algorithm):
    assert stopped_at_once(known.instance, algorithm).values != known.values
    values = stopped_at_once(known.instance, algorithm, start_from=known.front).values
    assert nondominated(values + known.values) == values


def test_schedules_are_scored_afresh_and_skipped_where_they_are_not_allowed(known):
    instance, sequence = known.instance, known.front[0].sequence
    first = next(job for job in sequence if job != sequence[0])
    pinned = replace(instance, pinned=(first,))
    result = stopped_at_once(pinned, start_from=[*known.front, Point(0, 0, ("no such job",))])
    assert {point.sequence[0] for point in result.front} == {first}
    split = Point(0, 0, (*sequence[::2], *sequence[1::2]))
    assert stopped_at_once(instance, start_from=[split]).front == stopped_at_once(instance).front
    assert stopped_at_once(instance, start_from=[Point(0, 0, sequence)]).values[0] == known.values[0]


@pytest.mark.parametrize("seed", range(30))
def test_no_schedule_of_a_real_line_is_lost_on_the_way_in(seed):
    shop = line_oracle.solvable(seed, jobs=3)
    objectives = random.Random(seed).sample(list(line_oracle.OBJECTIVES), 2)
    schedules = random.Random(seed).choices(shop.schedules(), k=60)
    points = [Point(0, 0, tuple(sequence), queues=queues) for sequence, queues in schedules]
    instance = instance_of(shop.document)
    result = stopped_at_once(instance, "line-sa", objectives=objectives, start_from=points)
    for point in result.front:
        shop.check(point)
    for _, queues in schedules:
        first, second = (shop.scores(queues)[name] + 1e-6 for name in objectives)
        assert any(one <= first and other <= second for one, other in result.values)
