"""What the first five lessons claim, against the oracle."""

import json
from fractions import Fraction
from itertools import combinations, pairwise

import pytest

from fmcsp import InputError
from fmcsp.learn import goals
from fmcsp.learn.case import list_case
from fmcsp.planning.schedule.evaluation import timetable
from fmcsp.resources import sample_path
from tests import oracle
from tests.building import instance_of

BAKERY = json.loads(sample_path("Teaching case").read_text(encoding="utf-8"))
KINDS = ("ties", "no setups", "one job", "only zero times", "decimals", "forbidden", "everything")
on_every_case = pytest.mark.parametrize("document", [BAKERY, *map(oracle.awkward, KINDS)], ids=["bakery", *KINDS])


def case_of(document):
    return list_case(instance_of(document))


@on_every_case
def test_a_case_holds_every_allowed_schedule_and_the_true_front(document):
    case = case_of(document)
    expected = [(each, oracle.objectives(document, each)) for each in oracle.allowed_sequences(document)]
    assert sorted((point.sequence, point.objectives) for point in case.schedules) == sorted(expected)
    assert [point.objectives for point in case.front] == oracle.true_front(document)


@pytest.mark.parametrize("sizes", [(3, 3, 3), (2, 2, 2, 2)])
def test_the_sizes_that_the_refusal_suggests_are_accepted(sizes):
    document = oracle.make(1, sizes)
    assert len(case_of(document).schedules) == len(list(oracle.allowed_sequences(document)))


def test_a_large_case_is_refused_without_being_listed():
    with pytest.raises(InputError, match=r"too large.*more than 2,000 ways"):
        case_of(oracle.make(1, (40, 40)))


@on_every_case
def test_the_area_under_the_count_of_unfinished_jobs_is_the_total_flow_time(document):
    case = case_of(document)
    for point in case.front:
        schedule = timetable(case.instance, point.sequence)
        steps, (makespan, flow) = goals.unfinished_jobs(schedule), oracle.objectives(document, point.sequence)
        area = 0
        for (start, count), (end, _) in pairwise(steps):
            area += count * (end - start)
            assert goals.area_until(schedule, end) == pytest.approx(area)
        assert area == pytest.approx(flow)
        assert steps[-1] == (makespan, 0)


@on_every_case
def test_the_winner_has_the_least_score_of_all_schedules(document):
    case, jobs = case_of(document), len(oracle.jobs_of(document))
    points = {oracle.evaluate(document, each) for each in oracle.allowed_sequences(document)}
    for percent in range(0, 101, 5):
        least = min(percent * makespan + (100 - percent) * Fraction(flow, jobs) for makespan, flow in points)
        assert goals.score(case, goals.best_for(case, percent), percent) == least / 100


@on_every_case
def test_the_points_called_never_chosen_win_for_no_weight(document):
    front = [tuple(map(oracle.exact, point)) for point in oracle.true_front(document)]
    # The winner changes only at a weight for which two points tie.
    weights = [(1, 1), *((a[1] - b[1], b[0] - a[0]) for a, b in combinations(front, 2))]
    losers = [p for p in front if all(u * p[0] + v * p[1] > min(u * x + v * y for x, y in front) for u, v in weights)]
    assert [tuple(map(oracle.exact, point.objectives)) for point in goals.never_chosen(case_of(document))] == losers


def test_the_slider_reaches_every_point_of_the_bakerys_front_but_one():
    case = case_of(BAKERY)
    reached = {goals.best_for(case, percent) for percent in range(0, 101, 5)}
    assert [point.objectives for point in set(case.front) - reached] == [(260, 1050)]
    assert [point.objectives for point in goals.never_chosen(case)] == [(260, 1050)]


@pytest.mark.parametrize("percent", [0, 25, 200])
def test_scaled_changeovers_give_the_front_of_a_shop_with_those_times(percent):
    def scaled(table):
        return {family: [time * percent / 100 for time in times] for family, times in table.items()}

    setups = {before: scaled(row) for before, row in BAKERY["setups"].items()}
    document = {**BAKERY, "setups": setups, "initial_setups": scaled(BAKERY["initial_setups"])}
    front = goals.with_changeovers_at(case_of(BAKERY), percent).front
    assert [point.objectives for point in front] == oracle.true_front(document)
