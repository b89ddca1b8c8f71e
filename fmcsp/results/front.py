"""Points of a trade-off front, and the choices on it that have names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from fmcsp.model.objectives import DEFAULT_AXES, MAKESPAN, TIE_BREAKS, Axes
from fmcsp.model.operation import Operation

Values = tuple[float, float]
"""What a schedule scores on two `Axes`."""


@dataclass(frozen=True)
class Point:
    """A schedule, by the names of its jobs, and what it scores.

    Attributes:
        makespan: The last completion.
        total_flow_time: The sum of completion less release.
        sequence: The order in which the jobs enter the line.
        total_tardiness: The sum of weight × time past the due date.
        late_jobs: How many are complete after their due date.
        changeover_time: The sum of all changeovers on all machines.
        queues: Each machine's jobs in order, or None where the sequence settles that.
        finish: The last completion in clock time. On a calendar, it tells apart plans that have the same makespan
            because a last wait ends while the plant is closed.
        operations: On a line with crews, tools, tanks or routes, a row for each step: its `job`, `step`, `machine`,
            `changeover_start`, `start` and `end`. Their order decides who has a crew or a tool first.
        moved_jobs: In a steady revision, how many it moves against carrying on.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Oven": 30, "due": 20}], ["Oven"])
        >>> point = fmcsp.evaluate(shop, ["Rye"])
        >>> point.makespan, point.total_tardiness, point.late_jobs
        (30, 10, 1)
    """

    makespan: float
    total_flow_time: float
    sequence: tuple[str, ...]
    total_tardiness: float = field(default=0, compare=False)
    late_jobs: int = field(default=0, compare=False)
    changeover_time: float = field(default=0, compare=False)
    queues: Mapping[str, tuple[str, ...]] | None = field(default=None, hash=False)
    finish: float = field(default=0, compare=False, repr=False)
    operations: tuple[Operation, ...] | None = field(default=None, hash=False, repr=False)
    moved_jobs: int = field(default=0, compare=False, repr=False)

    @property
    def objectives(self) -> Values:
        return self.on(DEFAULT_AXES)

    def on(self, axes: Axes) -> Values:
        return getattr(self, axes.first.name), getattr(self, axes.second.name)

    def rank(self, axes: Axes) -> Values:
        """What a front is sorted by: like `on`, but with the `finish` for the makespan."""
        first, second = (
            self.finish or self.makespan if each == MAKESPAN else getattr(self, each.name) for each in axes
        )
        return first, second


def nondominated(points: Iterable[Values]) -> list[Values]:
    """The distinct points that no other beats, sorted by the first value."""
    front: list[Values] = []
    for point in sorted(points):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front


def best_points(points: Sequence[Point], axes: Axes) -> tuple[Point, ...]:
    """As `nondominated`. Of points that score the same, the best on the TIE_BREAKS stays, or else the first."""
    in_order = sorted(points, key=lambda point: [point.rank(Axes(each, each)) for each in TIE_BREAKS])
    by_values = {point.rank(axes): point for point in reversed(in_order)}
    return tuple(map(by_values.__getitem__, nondominated(by_values)))


def balanced(front: Sequence[Values]) -> int:
    """The index of the point nearest to the ideal, once both objectives are scaled to the front's range."""
    (left, top), (right, bottom) = front[0], front[-1]
    distances = [((x - left) / (right - left or 1)) ** 2 + ((y - bottom) / (top - bottom or 1)) ** 2 for x, y in front]
    return distances.index(min(distances))


def named_choices(front: Sequence[Values], axes: Axes) -> dict[str, int]:
    """The index of each named choice. On a front of one or two points, some are the same."""
    if axes.first == axes.second:
        return {axes.first.best: 0}
    return {axes.first.best: 0, "Balanced": balanced(front), axes.second.best: len(front) - 1}


def best_within(front: Sequence[Values], limit: float) -> int | None:
    """The index of the point with the least second value among those whose first is at most `limit`."""
    return max((index for index, (first, _) in enumerate(front) if first <= limit), default=None)
