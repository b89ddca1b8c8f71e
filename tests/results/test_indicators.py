import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fmcsp.model.objectives import axes_named
from fmcsp.results import indicators
from fmcsp.results.indicators import INDICATORS, Yardstick
from tests import oracle

REFERENCE = [(0, 10), (1, 6), (2, 2), (6, 1), (10, 0)]
A, B = [(2, 4), (3, 3), (4, 2)], [(2, 8), (4, 4), (8, 2)]
fronts = st.lists(st.tuples(st.integers(1, 12), st.integers(1, 12)), min_size=1, max_size=8).map(oracle.nondominated)


def test_dav_prefers_a_beaten_front_where_igd_plus_and_hypervolume_do_not():
    assert indicators.coverage_matrix([A, B]) == [[0, 1], [0, 0]]
    assert [indicators.dav(front, REFERENCE) for front in (A, B)] == pytest.approx([3.707, 2.591], abs=1e-3)
    assert [indicators.igd_plus(front, REFERENCE) for front in (A, B)] == pytest.approx([1.483, 2.260], abs=1e-3)
    assert [indicators.hypervolume(front, (10, 10)) for front in (A, B)] == [61, 44]


def test_the_other_indicators_match_values_worked_by_hand():
    reference, front = [(100, 250), (120, 200)], [(110, 300), (120, 200)]
    assert indicators.dmax(A, REFERENCE) == pytest.approx(math.sqrt(40))
    # The nearest others lie 5, 5 and 10 away.
    assert indicators.spacing([(0, 12), (3, 8), (9, 0)]) == pytest.approx(math.sqrt(50) / 3)
    assert indicators.qi(front, reference) == pytest.approx((0.9 + 1) / 2)
    assert indicators.epsilon_percent(front, reference) == pytest.approx(20)
    assert indicators.share_found(front, reference) == 0.5
    assert indicators.deviation_percent(front, 100) == pytest.approx(10)
    assert indicators.ratio_matrix([A, front]) == [[1, 1.5], [2 / 3, 1]]
    assert Yardstick(reference).hypervolume_ratio(front) == pytest.approx(0.24 / 0.44)
    assert Yardstick(reference, scaled_distances=True).score(front)["dmax"] == pytest.approx(math.hypot(0.5, 1))


@given(fronts)
def test_a_front_equal_to_the_reference_is_perfect(front):
    score = Yardstick(front).score(front)
    assert [score[key] for key in ("hypervolume", "share", "epsilon", "igd_plus", "dav", "dmax")] == [1, 1, 0, 0, 0, 0]
    assert indicators.coverage(front, front) == 0


@given(fronts, fronts)
def test_the_standard_indicators_match_their_definitions(front, reference):
    cells = sum(any(a <= x and b <= y for a, b in front) for x in range(13) for y in range(13))
    factor = max(min(max(a / x, b / y) for a, b in front) for x, y in reference)
    gaps = [min(math.hypot(max(a - x, 0), max(b - y, 0)) for a, b in front) for x, y in reference]
    assert indicators.hypervolume(front, (13, 13)) == cells
    assert indicators.epsilon_percent(front, reference) == pytest.approx(100 * (factor - 1))
    assert indicators.igd_plus(front, reference) == pytest.approx(sum(gaps) / len(gaps))


def test_one_point_is_scaled_by_a_tenth_of_its_values_and_has_no_spacing():
    score = Yardstick([(100, 1000)]).score([(106, 1000)])
    assert (score["hypervolume"], score["spacing"], score["deviation"]) == (pytest.approx(0.5), None, None)


def test_relative_measures_are_undefined_at_zero():
    score = Yardstick([(0, 0)], lower_bound=0).score([(0, 0)])
    assert [score[key] for key in ("hypervolume", "epsilon", "qi", "deviation")] == [1, None, None, None]


def test_an_empty_front_is_refused_rather_than_scored_as_perfect():
    with pytest.raises(ValueError, match="empty front"):
        indicators.igd_plus([], REFERENCE)


def test_every_indicator_says_which_way_is_better():
    assert all(each.in_words().endswith(("is better.", "Do not rank by it.")) for each in INDICATORS)


def test_one_objective_is_measured_along_a_line():
    yardstick = Yardstick([(100, 100)], axes=axes_named("total_tardiness"))
    score = yardstick.score([(106, 106)])
    assert [score[key] for key in ("hypervolume", "epsilon", "igd_plus", "dav")] == pytest.approx([0.5, 6, 6, 6])
    assert "scales total tardiness 100 to 110 as" in yardstick.in_words()


def test_a_count_of_jobs_is_never_scaled_by_less_than_one():
    assert Yardstick([(100, 3)], axes=axes_named("makespan,late_jobs")).span.tolist() == [10, 1]


def test_the_best_are_all_that_tie_and_nobody_wins_with_nothing():
    yardstick = Yardstick([(0, 10), (2, 2), (10, 0)])
    fronts = {"pair": [(3, 9), (9, 3)], "a": [(3, 9), (4, 4), (11, 3)], "b": [(3, 9), (4, 4), (11, 3)]}
    scores = {name: yardstick.score(front) for name, front in fronts.items()}
    best = {each.key: each.best(scores) for each in INDICATORS}
    assert scores["pair"]["spacing"] == 0
    assert best["hypervolume"] == best["spacing"] == ["a", "b"]
    assert best["share"] == best["qi"] == best["epsilon"] == []
