import pytest

import fmcsp
from fmcsp.model.objectives import DEFAULT_AXES, axes_named
from fmcsp.planning.schedule.evaluation import bent_rules, due_date_plan
from fmcsp.planning.schedule.rules_of_thumb import first_front
from fmcsp.resources import sample_path


@pytest.mark.parametrize("title", ["Paint line", "Board line", "Filling line"])
def test_a_first_front_is_allowed_and_truly_scored(title):
    instance = fmcsp.read(sample_path(title))
    front = first_front(instance, DEFAULT_AXES, seconds=60)
    assert front
    for point in front:
        assert not bent_rules(instance, point)
        assert point == fmcsp.evaluate(instance, point.sequence, point.queues)


def test_it_beats_a_sort_by_due_date_where_changeovers_are_long():
    instance = fmcsp.read(sample_path("Board line"))
    (best,) = first_front(instance, axes_named("total_tardiness"), seconds=60)
    assert best.total_tardiness < due_date_plan(instance).total_tardiness


def test_it_keeps_a_known_plan_that_is_better():
    instance = fmcsp.read(sample_path("Paint line"))
    known = fmcsp.solve(instance, evaluations=20_000, threads=1).front
    assert first_front(instance, DEFAULT_AXES, known, seconds=60)[0].makespan == known[0].makespan
