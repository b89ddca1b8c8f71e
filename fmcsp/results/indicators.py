"""Measures of a front's quality, as plain functions on arrays of two objective values a point.

Equation numbers are the paper's. None stands for "not defined for this front".
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import moocore
import numpy as np

from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.model.time.ticks import Floats
from fmcsp.results.front import Values, nondominated

Points = Sequence[Values] | Floats
HYPERVOLUME_CORNER = 1.2
"""On both scaled axes. Beyond 1, so that the ends of the front count too."""


def pooled(fronts: Iterable[Sequence[Values]]) -> list[Values]:
    """The points of all `fronts` that none of them beats."""
    return nondominated(point for front in fronts for point in front)


def coverage(front: Points, other: Points) -> float:
    """Share of `other` that a point of `front` dominates (eq. 15). Not symmetric: report both ways."""
    ours, theirs = _array(front)[:, None], _array(other)
    return float(((ours <= theirs).all(axis=2) & (ours < theirs).any(axis=2)).any(axis=0).mean())


def share_found(front: Points, reference: Points) -> float:
    """Share of the reference's points that `front` reaches or beats."""
    return float((_array(front)[:, None] <= _array(reference)).all(axis=2).any(axis=0).mean())


def dav(front: Points, reference: Points) -> float:
    """Mean Euclidean distance from a reference point to the nearest point of `front` (eq. 16)."""
    return float(_distances(reference, front).min(axis=1).mean())


def dmax(front: Points, reference: Points) -> float:
    """The largest of those distances (eq. 17, without its stray factor)."""
    return float(_distances(reference, front).min(axis=1).max())


def spacing(front: Points) -> float | None:
    """Standard deviation of the distance from each point to its nearest other (eq. 19)."""
    if len(front) < 2:
        return None
    distances = _distances(front, front)
    np.fill_diagonal(distances, np.inf)
    return float(distances.min(axis=1).std())


def qi(front: Points, reference: Points) -> float | None:
    """Mean of 1 minus each point's smaller gap to the reference's best value, relative to that value (eq. 20)."""
    best = _array(reference).min(axis=0)
    return float((1 - (_array(front) / best - 1).min(axis=1)).mean()) if best.all() else None


def hypervolume(front: Points, corner: Values) -> float:
    """The area that `front` dominates, up to `corner`."""
    return float(moocore.hypervolume(_array(front), ref=corner))


def igd_plus(front: Points, reference: Points) -> float:
    """Like Dav, but counting only the directions in which `front` is worse."""
    return float(moocore.igd_plus(_array(front), ref=_array(reference)))


def epsilon_percent(front: Points, reference: Points) -> float | None:
    """Multiplicative epsilon: by how many per cent the reference must grow for `front` to cover it."""
    if not (_array(front).all() and _array(reference).all()):
        return None
    return 100 * (float(moocore.epsilon_mult(_array(front), ref=_array(reference))) - 1)


def deviation_percent(front: Points, lower_bound: float | None) -> float | None:
    """How far the best value of the first objective lies above `lower_bound` (Figs 2 and 3)."""
    return 100 * (float(_array(front)[:, 0].min()) / lower_bound - 1) if lower_bound else None


@dataclass(frozen=True)
class Yardstick:
    """What the fronts of one instance are measured against."""

    reference: Sequence[Values]
    origin: str = "the best points of all fronts, pooled"
    lower_bound: float | None = None
    """On the first objective."""
    scaled_distances: bool = False
    axes: Axes = DEFAULT_AXES

    @property
    def ideal(self) -> Floats:
        return _array(self.reference).min(axis=0)

    @property
    def span(self) -> Floats:
        """The reference's range. A single point has none, so a tenth of its values, or a whole job, stands in."""
        extent = np.ptp(_array(self.reference), axis=0)
        tenth = np.maximum(self.ideal / 10, [objective.unit == "jobs" for objective in self.axes])
        return np.where(extent > 0, extent, np.where(tenth > 0, tenth, 1))

    def scaled(self, points: Points) -> Floats:
        return self._once((_array(points) - self.ideal) / self.span)

    def _once(self, points: Floats) -> Floats:
        """A single objective stands on both axes. Counted twice, it would stretch distances and square shares."""
        return points * (1, self.axes.first != self.axes.second)

    def for_distances(self, points: Points) -> Floats:
        return self.scaled(points) if self.scaled_distances else self._once(_array(points))

    def hypervolume_ratio(self, front: Points) -> float:
        corner = (HYPERVOLUME_CORNER, HYPERVOLUME_CORNER)
        return hypervolume(self.scaled(front), corner) / hypervolume(self.scaled(self.reference), corner)

    def score(self, front: Points) -> dict[str, float | None]:
        """Every indicator, by key."""
        return {indicator.key: indicator.measure(front, self) for indicator in INDICATORS}

    def in_words(self) -> str:
        ranges = " and ".join(
            f"{objective.title.lower()} {least:,.10g} to {least + span:,.10g}"
            for objective, least, span in zip(self.axes.distinct, self.ideal, self.span, strict=False)
        )
        points = f"{len(self.reference)} point{'s' * (len(self.reference) > 1)}"
        return (
            f"Reference: {self.origin} ({points}). Hypervolume scales {ranges} as 0 to 1, with the corner "
            f"at {HYPERVOLUME_CORNER}. Distances are in {'that scale' if self.scaled_distances else 'raw units'}."
        )


@dataclass(frozen=True)
class Indicator:
    key: str
    title: str
    better: Literal["higher", "lower", "neither"]
    meaning: str
    measure: Callable[[Points, Yardstick], float | None]
    fewest_points: int = 1
    """A smaller front's value says nothing of it."""

    def best(self, scores: Mapping[str, Mapping[str, float | None]]) -> list[str]:
        """Of fronts with their `Yardstick.score`, all that tie for the best. Nobody wins alone, or with nothing."""
        values = {
            name: round(value, 9)
            for name, score in scores.items()
            if (value := score[self.key]) is not None and (score["count"] or 0) >= self.fewest_points
        }
        if self.better == "neither" or len(values) < 2 or (self.better == "higher" and not any(values.values())):
            return []
        best = (max if self.better == "higher" else min)(values.values())
        return [name for name, value in values.items() if value == best]

    def in_words(self) -> str:
        verdict = "Do not rank by it" if self.better == "neither" else f"{self.better.capitalize()} is better"
        return f"{self.meaning} {verdict}."


def _by_distance(measure: Callable[[Points, Points], float]) -> Callable[[Points, Yardstick], float]:
    return lambda front, by: measure(by.for_distances(front), by.for_distances(by.reference))


INDICATORS = (
    Indicator(
        "hypervolume",
        "Hypervolume",
        "higher",
        "The area that the front dominates, over the reference's.",
        lambda front, by: by.hypervolume_ratio(front),
    ),
    Indicator(
        "epsilon",
        "Epsilon %",
        "lower",
        "How far, on both objectives, the worst-served reference point is from being matched.",
        lambda front, by: epsilon_percent(front, by.reference),
    ),
    Indicator(
        "igd_plus",
        "IGD+",
        "lower",
        "The mean distance from the reference to the front, counting only where the front is worse.",
        _by_distance(igd_plus),
    ),
    Indicator("count", "Points", "higher", "How many points the front has, good or bad.", lambda front, by: len(front)),
    Indicator(
        "share",
        "Share found",
        "higher",
        "The share of the reference's points that the front holds.",
        lambda front, by: share_found(front, by.reference),
    ),
    Indicator(
        "dav",
        "Dav",
        "lower",
        "The mean distance from a reference point to the front; it can prefer a front that is beaten.",
        _by_distance(dav),
    ),
    Indicator("dmax", "Dmax", "lower", "The largest distance from a reference point to the front.", _by_distance(dmax)),
    Indicator(
        "spacing",
        "Spacing",
        "lower",
        "How unevenly the points are spread; it takes three, since two are always even.",
        lambda front, by: spacing(by.for_distances(front)),
        fewest_points=3,
    ),
    Indicator(
        "qi",
        "QI",
        "neither",
        "1 minus each point's smaller gap to a best value; the paper's text and formula disagree on its direction.",
        lambda front, by: qi(front, by.reference),
    ),
    Indicator(
        "deviation",
        "Above bound %",
        "lower",
        "How far the best value of the first objective lies above our lower bound on it.",
        lambda front, by: deviation_percent(front, by.lower_bound),
    ),
)
COVERAGE_MEANING = "The share of the column's front that the row's front dominates. Higher is better for the row."
RATIO_MEANING = "The row's number of points over the column's. Higher means more options, not better ones."


def coverage_matrix(fronts: Sequence[Points]) -> list[list[float]]:
    return [[coverage(front, other) for other in fronts] for front in fronts]


def ratio_matrix(fronts: Sequence[Points]) -> list[list[float]]:
    return [[len(front) / len(other) for other in fronts] for front in fronts]


def _array(points: Points) -> Floats:
    # moocore gives an empty front the best IGD+ there is.
    if not len(points):
        raise ValueError("an empty front cannot be scored")
    return np.asarray(points, dtype=float)


def _distances(points: Points, others: Points) -> Floats:
    return np.linalg.norm(_array(points)[:, None] - _array(others), axis=2)
