import random

import pytest

import fmcsp
from fmcsp.planning.schedule.evaluation import bent_rules, current_plan, timetable
from tests import oracle
from tests.building import grid, instance_of

PAINT = {
    "format": "fmcsp-instance",
    "version": 1,
    "machines": ["Cut", "Coat"],
    "families": [
        {"name": "White", "jobs": [{"name": "007", "times": [4, 2.5]}]},
        {"name": "Black", "jobs": [{"name": "A-12", "times": [3, 6], "release": 20}]},
    ],
    "initial_setups": {"White": [5, 5], "Black": [5, 8]},
    "setups": {"White": {"Black": [10, 25]}, "Black": {"White": [10, 60]}},
}


def test_a_timetable_worked_by_hand():
    schedule = timetable(instance_of(PAINT), ["007", "A-12"])
    assert grid(schedule, "setup_start").tolist() == [[0, 0], [9, 11.5]]
    assert grid(schedule, "setup_end").tolist() == [[5, 5], [19, 36.5]]
    assert grid(schedule, "start").tolist() == [[5, 9], [20, 36.5]]
    assert grid(schedule, "end").tolist() == [[9, 11.5], [23, 42.5]]
    assert schedule.point.objectives == oracle.objectives(PAINT, ["007", "A-12"]) == (42.5, 34)


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_every_end_time_matches_plain_evaluation_even_where_families_are_split(kind):
    document = {**oracle.awkward(kind), "forbidden": []}
    instance = instance_of(document)
    for seed in range(10):
        sequence = random.Random(seed).sample(instance.current_order, len(instance.jobs))
        schedule = timetable(instance, sequence)
        assert grid(schedule, "end").tolist() == [list(map(float, row)) for row in oracle.end_times(document, sequence)]
        assert schedule.point.objectives == oracle.objectives(document, sequence)
        assert bool(bent_rules(instance, schedule.point)) != oracle.is_allowed(document, sequence)


@pytest.mark.parametrize(
    ("sequence", "words"),
    [
        (["007"], "lacks 'A-12'"),
        (["007", "007", "A-12"], "'007' 2 times"),
        (["007", "a12"], "Did you mean 'A-12'"),
        (["007", "A-12"], "from the start to 'White', which is forbidden"),
    ],
)
def test_a_bad_sequence_is_refused_with_its_fault(sequence, words):
    with pytest.raises(fmcsp.InputError, match=words):
        fmcsp.evaluate(instance_of({**PAINT, "forbidden": [[None, "White"]]}), sequence)


def test_the_current_plan_is_scored_unless_it_is_forbidden():
    assert current_plan(instance_of(PAINT)).makespan == 42.5
    assert current_plan(instance_of({**PAINT, "forbidden": [["White", "Black"]]})) is None
