"""Rank tests between algorithms, and what they allow one to say."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np
from scipy import stats

from fmcsp.model.time.ticks import Floats, Integers

SIGNIFICANCE = 0.05
MAX_COUNTED_RUNS, MAX_COUNTED_SUMS = 100, 100_000
"""A p-value is exact up to so many runs on an instance, and so many possible rank sums over all instances."""
SHUFFLES, SHUFFLES_AT_ONCE = 20_000, 1000
EFFECT_SIZES = ((0.71, "large"), (0.64, "medium"), (0.56, "small"), (0.0, "negligible"))

Stratum = tuple[Sequence[float], Sequence[float]]
"""The scores of two algorithms on one instance."""
Scores = Mapping[str, Mapping[str, Sequence[float]]]
"""By algorithm, then by instance. Higher is better."""


@dataclass(frozen=True)
class Comparison:
    ahead: str
    behind: str
    effect: float
    p_value: float
    corrected: float
    could_be_clear: bool
    """Whether there are runs enough for the most one-sided outcome to be significant."""

    @property
    def clear(self) -> bool:
        return self.corrected < SIGNIFICANCE

    @property
    def effect_in_words(self) -> str:
        return next(word for least, word in EFFECT_SIZES if self.effect >= least)


def rank_test(strata: Sequence[Stratum]) -> float:
    """The two-sided p-value of van Elteren's test, which for one stratum is the Mann-Whitney test.

    It is a permutation test, since runs often tie and the normal approximation then finds too much. SciPy has no
    stratified form, and its exact Mann-Whitney test disregards ties.
    """
    sides = [(_centred_ranks([*first, *second]), len(first)) for first, second in strata]
    observed = abs(sum(ranks[:size].sum() / (len(ranks) + 1) for ranks, size in sides)) - 1e-9
    runs = max(len(ranks) for ranks, _ in sides)
    alike = all(len(ranks) == runs for ranks, _ in sides)
    if alike and runs <= MAX_COUNTED_RUNS and len(sides) * runs**2 <= MAX_COUNTED_SUMS:
        chances = reduce(np.convolve, (_chances_of_sums(ranks, size) for ranks, size in sides))
        sums = (np.arange(len(chances)) - len(chances) // 2) / (runs + 1)
        return min(1.0, float(chances[np.abs(sums) >= observed].sum()))
    random = np.random.default_rng(0)
    sums = np.sum([_shuffled_sums(ranks, size, random) / (len(ranks) + 1) for ranks, size in sides], axis=0)
    return (1 + int((np.abs(sums) >= observed).sum())) / (1 + SHUFFLES)


def effect_size(strata: Sequence[Stratum]) -> float:
    """Vargha and Delaney's A, averaged over the strata: the chance that the first scores higher, a tie being half."""
    return float(np.mean([np.sign(np.subtract.outer(first, second)).mean() for first, second in strata]) + 1) / 2


def holm(p_values: Sequence[float]) -> list[float]:
    """Raised so that the chance of any false finding among them all stays within the significance level."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(1.0, float(value)) for value in corrected]


def compare_all(scores: Scores) -> list[Comparison]:
    """Every pair of algorithms, on the instances where both have a score."""
    pairs = {
        (first, second): strata
        for first, second in combinations(scores, 2)
        if (strata := [(own, scores[second][key]) for key, own in scores[first].items() if key in scores[second]])
    }
    p_values = [rank_test(strata) for strata in pairs.values()]
    comparisons = []
    for (names, strata), p_value, corrected in zip(pairs.items(), p_values, holm(p_values), strict=True):
        effect = effect_size(strata)
        ahead, behind = names if effect >= 0.5 else names[::-1]
        enough = 2 * len(pairs) / _arrangements(strata) < SIGNIFICANCE
        comparisons.append(Comparison(ahead, behind, max(effect, 1 - effect), p_value, corrected, enough))
    return comparisons


def verdict(scores: Scores, comparisons: Sequence[Comparison], own: Collection[str] = ()) -> str:
    """On those in the lead, and on the user's `own` algorithms, since the study was run to learn about those."""
    if not scores:
        return "No run has succeeded, so there is nothing to compare."
    if len(scores) == 1:
        return f"Only {next(iter(scores))} has results, so there is nothing to compare it with."
    if not comparisons:
        return "No two algorithms have results on the same instance, so there is nothing to compare."
    wins = [each for each in comparisons if each.clear]
    if not wins:
        if not any(each.could_be_clear for each in comparisons):
            return "No clear difference: there are too few runs for any test to show one, so run more."
        return f"No clear difference between {_joined(list(scores))}."

    def standing(name: str) -> tuple[int, float]:
        signed = [(each, (each.ahead == name) - (each.behind == name)) for each in comparisons]
        beaten = sum(each.ahead == name for each in wins)
        return beaten, sum(sign * (each.effect - 0.5) for each, sign in signed)

    leader = max(scores, key=standing)
    rivals = [{each.ahead, each.behind} for each in comparisons if not each.clear]
    level = [name for name in scores if name != leader and {name, leader} in rivals]
    joint = [name for name in scores if name in (leader, *level) and _record(name, wins) == _record(leader, wins)]
    # One that is level with the leader, but has other wins, is credited with those in a sentence of its own.
    near = [name for name in level if name not in joint]
    if len(joint) > 1:
        ending = f"; there is no clear difference between them{f', or between {leader} and ' if near else ''}"
    else:
        ending = "; there is no clear difference between it and " if near else ""
    told = [name for name in scores if name not in joint and (name in own or (name in near and _record(name, wins)[0]))]
    others = [words for name in told if (words := _standing_in_words([name], wins))]
    lead = _standing_in_words(joint, wins) + ending + (_joined(near, "or") if near else "")
    return " ".join(f"{words}." for words in (lead, *others))


def _record(name: str, wins: Sequence[Comparison]) -> tuple[set[str], set[str]]:
    """Whom one algorithm clearly beats, and whom it clearly loses to."""
    return {each.behind for each in wins if each.ahead == name}, {each.ahead for each in wins if each.behind == name}


def _standing_in_words(names: Sequence[str], wins: Sequence[Comparison]) -> str:
    """Of algorithms with the same `_record`; empty if there is nothing in it."""
    beaten = [each.behind for each in wins if each.ahead == names[0]]
    stronger = [each.ahead for each in wins if each.behind == names[0]]
    finds = f"{_joined(names)} find{'s' * (len(names) == 1)}"
    if not beaten:
        return f"{finds} clearly worse fronts than {_joined(stronger)}" if stronger else ""
    worse = f", but worse ones than {_joined(stronger)}" if stronger else ""
    return f"{finds} clearly better fronts than {_joined(beaten)}{worse}"


def _centred_ranks(values: Sequence[float]) -> Integers:
    """Doubled, so that those of tied values are whole too."""
    return (2 * stats.rankdata(values)).astype(np.int64) - len(values) - 1


def _chances_of_sums(ranks: Integers, size: int) -> Floats:
    """Of each sum that `size` of the ranks can have, with the sum 0 in the middle."""
    reach = int(ranks.clip(0).sum())
    ways = np.zeros((size + 1, 2 * reach + 1))
    ways[0, reach] = 1
    for rank in ranks:
        ways[1:] += np.roll(ways[:-1], rank, axis=1)
    return ways[size] / ways[size].sum()


def _shuffled_sums(ranks: Integers, size: int, random: np.random.Generator) -> Integers:
    rows = np.tile(np.sort(ranks), (SHUFFLES_AT_ONCE, 1))
    lots = range(SHUFFLES // SHUFFLES_AT_ONCE)
    return np.concatenate([random.permuted(rows, axis=1)[:, :size].sum(axis=1) for _ in lots])


def _arrangements(strata: Sequence[Stratum]) -> int:
    return math.prod(math.comb(len(first) + len(second), len(first)) for first, second in strata)


def _joined(names: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else names[0]
