"""Two fronts on which indicators disagree, from Ishibuchi, Masuda, Tanigaki and Nojima (2015)."""

import math
from collections.abc import Callable, Sequence

from fmcsp.results import indicators
from fmcsp.results.front import Values

REFERENCE = ((0, 10), (1, 6), (2, 2), (6, 1), (10, 0))
FRONTS = {"A": ((2, 4), (3, 3), (4, 2)), "B": ((2, 8), (4, 4), (8, 2))}
RIVAL = {"A": "B", "B": "A"}
CORNER = (10, 10)
Line = tuple[Values, Values]

_MEASURES: dict[str, Callable[[str], float]] = {
    "Coverage": lambda name: indicators.coverage(FRONTS[name], FRONTS[RIVAL[name]]),
    "Hypervolume": lambda name: indicators.hypervolume(FRONTS[name], CORNER),
    "Dav": lambda name: indicators.dav(FRONTS[name], REFERENCE),
    "IGD+": lambda name: indicators.igd_plus(FRONTS[name], REFERENCE),
}
MEASURES = tuple(_MEASURES)
DISTANCES = ("Dav", "IGD+")


def scores(measure: str) -> dict[str, float]:
    return {name: _MEASURES[measure](name) for name in FRONTS}


def preferred(measure: str) -> str:
    best = min if measure in DISTANCES else max
    return best(FRONTS, key=_MEASURES[measure])


def lines(measure: str, front: Sequence[Values]) -> list[Line]:
    """A line from each reference point. Their mean length is the score, for one of DISTANCES."""

    def line(start: Values, point: Values) -> Line:
        worse_only = max(start[0], point[0]), max(start[1], point[1])
        return start, worse_only if measure == "IGD+" else point

    return [min((line(start, point) for point in front), key=lambda ends: math.dist(*ends)) for start in REFERENCE]
