import math
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from fmcsp.study.statistics import compare_all, effect_size, holm, rank_test, verdict

LOW, HIGH = list(range(8)), list(range(10, 18))


@pytest.mark.parametrize("seed", range(5))
def test_one_stratum_gives_the_mann_whitney_test(seed):
    tied, untied = np.random.default_rng(seed).integers(0, 6, (2, 5)), np.random.default_rng(seed).random((2, 30))
    small = stats.mannwhitneyu(*tied, method=stats.PermutationMethod())
    large = stats.mannwhitneyu(untied[0], untied[1, :20], method="exact")
    assert rank_test([tuple(tied)]) == pytest.approx(small.pvalue)
    assert rank_test([(untied[0], untied[1, :20])]) == pytest.approx(large.pvalue)
    assert effect_size([(untied[0], untied[1, :20])]) == pytest.approx(large.statistic / 600)


@pytest.mark.parametrize(("runs", "tolerance"), [(10, 1e-12), (60, 0.01)])
def test_ties_do_not_make_a_difference_clear(runs, tolerance):
    # Only if all four lesser runs fall to one side is the outcome as one-sided.
    exact = 2 * math.comb(runs, 4) / math.comb(2 * runs, 4)
    scores = {"a": {"shop": [1] * runs}, "b": {"shop": [1] * (runs - 4) + [0.9, 0.8, 0.7, 0.6]}}
    (comparison,) = compare_all(scores)
    assert comparison.p_value == pytest.approx(exact, abs=tolerance)
    assert not comparison.clear
    assert compare_all(scores) == [comparison]


@pytest.mark.parametrize(("sizes", "tolerance"), [([(2, 4), (3, 3), (4, 2)], 1e-12), ([(2, 3), (4, 3), (1, 2)], 0.015)])
@pytest.mark.parametrize("seed", range(3))
def test_strata_match_a_count_of_every_arrangement(sizes, tolerance, seed):
    random = np.random.default_rng(seed)
    strata = [(random.integers(1, 4, first), random.integers(0, 3, second)) for first, second in sizes]
    ranks = [stats.rankdata([*first, *second]) / (len(first) + len(second) + 1) - 0.5 for first, second in strata]
    ways = product(*(combinations(each, size) for each, (size, _) in zip(ranks, sizes, strict=True)))
    sums = np.abs([sum(map(sum, way)) for way in ways])
    assert rank_test(strata) == pytest.approx((sums >= sums[0] - 1e-9).mean(), abs=tolerance)


def test_strata_add_their_evidence_whatever_their_scale():
    # Each has 20 ways to deal out its ranks, and only two of the 400 are as one-sided.
    assert rank_test([([1, 2, 3], [4, 5, 6]), ([100, 200, 300], [400, 500, 600])]) == pytest.approx(2 / 400)
    assert rank_test([(LOW, HIGH), (HIGH, LOW)]) == pytest.approx(1)


def test_equal_algorithms_are_told_apart_one_time_in_twenty():
    samples = np.random.default_rng(1).integers(0, 4, (600, 3, 2, 6))
    assert 0.03 < np.mean([rank_test(strata) < 0.05 for strata in samples]) < 0.07


def test_holm_matches_values_worked_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert holm([0.7, 0.6]) == [1, 1]
    assert holm([]) == []


@pytest.mark.parametrize(
    ("samples", "sentence"),
    [
        ((LOW, LOW, HIGH), "c finds clearly better fronts than a and b."),
        ((LOW, HIGH, HIGH), "b and c find clearly better fronts than a; there is no clear difference between them."),
        ((LOW, LOW, LOW), "No clear difference between a, b and c."),
        (
            (LOW[:4], LOW[4:], HIGH[:4]),
            "No clear difference: there are too few runs for any test to show one, so run more.",
        ),
    ],
)
def test_the_verdict_claims_only_what_the_tests_show(samples, sentence):
    scores = {name: {"shop": values} for name, values in zip("abc", samples, strict=True)}
    assert verdict(scores, compare_all(scores)) == sentence


def test_one_that_is_level_with_the_leader_is_credited_with_its_own_wins():
    shifts = {"a": -20, "b": 0, "c": 3, "d": 6}
    scores = {name: {"shop": [x + shift for x in LOW]} for name, shift in shifts.items()}
    assert verdict(scores, compare_all(scores)) == (
        "d finds clearly better fronts than a and b; there is no clear difference between it and c. "
        "c finds clearly better fronts than a."
    )


def test_the_verdict_also_says_where_the_users_algorithm_stands():
    scores = {"random": {"shop": LOW}, "mine": {"shop": HIGH}, "auto": {"shop": [x + 10 for x in HIGH]}}
    assert verdict(scores, compare_all(scores), ["mine", "auto"]) == (
        "auto finds clearly better fronts than random and mine. "
        "mine finds clearly better fronts than random, but worse ones than auto."
    )
