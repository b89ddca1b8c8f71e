"""Points of a trade-off front, and the choices on it that have names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Objectives = tuple[float, float]
"""Makespan and total flow time."""


@dataclass(frozen=True)
class Point:
    """An order of the jobs, by name, and what it scores."""

    makespan: float
    total_flow_time: float
    sequence: tuple[str, ...]

    @property
    def objectives(self) -> Objectives:
        return self.makespan, self.total_flow_time


def nondominated(points: Iterable[Objectives]) -> list[Objectives]:
    """The distinct points that no other beats, by rising makespan."""
    front: list[Objectives] = []
    for point in sorted(points):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front


def balanced(front: Sequence[Point]) -> int:
    """The index of the point nearest to the ideal, once both objectives are scaled to the front's range."""
    first, last = front[0], front[-1]
    width, height = last.makespan - first.makespan or 1, first.total_flow_time - last.total_flow_time or 1
    distances = [
        ((point.makespan - first.makespan) / width) ** 2
        + ((point.total_flow_time - last.total_flow_time) / height) ** 2
        for point in front
    ]
    return distances.index(min(distances))


def named_choices(front: Sequence[Point]) -> dict[str, int]:
    """The index of each named choice. On a front of one or two points, some are the same."""
    return {"Finish soonest": 0, "Balanced": balanced(front), "Shortest average": len(front) - 1}


def best_by(front: Sequence[Point], deadline: float) -> int | None:
    """The index of the point with the least flow time among those that finish by `deadline`."""
    return max((index for index, point in enumerate(front) if point.makespan <= deadline), default=None)
