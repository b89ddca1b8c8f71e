"""What a search found, and how it got there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, MAKESPAN, Axes, axes_named
from fmcsp.results.front import Point, Values, best_points

_LEADING_DIGITS = (*range(10, 20), *range(20, 50, 2), *range(50, 100, 5))
ROUND_NUMBERS = np.array([digits * 10**power / 10**7 for power in range(22) for digits in _LEADING_DIGITS])
"""At most a tenth apart. A history gives the exact front at each of them that is a count of evaluations."""


@dataclass(frozen=True)
class Snapshot:
    """The front's objective values at one moment of a run."""

    seconds: float
    evaluations: int
    front: tuple[Values, ...]


@dataclass(frozen=True)
class Progress(Snapshot):
    """What `solve` reports while it runs."""

    share: float
    """Of the budget, from 0 to 1."""
    phase: str


@dataclass(frozen=True)
class Result:
    """What `solve` returns.

    Attributes:
        instance: The problem that was solved.
        front: Its points. The first objective rises, and so the second falls.
        proven: True only where `front` is the complete true front.
        evaluations: How many candidate schedules were considered.
        seconds: Wall time, not counting compilation.
        algorithm: Its name.
        seed: As given.
        threads: How many searched.
        parameters: The algorithm's, with the defaults filled in.
        stopped: Whether the caller ended the run before its budget did.
        lower_bounds: No schedule scores less on the first objective, and none on the second.
        reason: Why the front is not proven, where a proof was considered.
        history: The `front`'s values after so many `seconds` and `evaluations`, at moments of the run. On one
            thread, the last one up to a round count such as 1,200 or 50,000 is the front that the run held then.
        objectives: The names of those that were searched for.
        continued: Whether the dashboard's search went on from earlier plans, which `front` may hold.
        rescored: Whether it was stored by a release that timed its plans otherwise, and has been scored afresh.
        margin: The hours before the due dates that were asked for.
        dropped: The jobs that were taken out of its plans by hand, after the search.

    Example:
        >>> result = fmcsp.solve(fmcsp.read("sample_instances/teaching_case.json"), "exact")
        >>> result.proven, len(result.front), result.lower_bounds
        (True, 5, (245, 970))
    """

    instance: Instance
    front: tuple[Point, ...]
    proven: bool
    evaluations: int
    seconds: float
    algorithm: str
    seed: int
    threads: int
    parameters: Mapping[str, Any] = field(default_factory=dict)
    stopped: bool = False
    lower_bounds: Values | None = None
    reason: str = ""
    history: tuple[Snapshot, ...] = field(default=(), repr=False)
    objectives: tuple[str, ...] = DEFAULT_AXES.names
    continued: bool = False
    rescored: bool = False
    margin: float = 0
    dropped: tuple[str, ...] = ()

    @property
    def axes(self) -> Axes:
        return axes_named(self.objectives)

    @property
    def values(self) -> list[Values]:
        return [point.on(self.axes) for point in self.front]

    @property
    def finishes_after_hours(self) -> bool:
        """Whether the finish is an objective, and its best is in closed hours, which the makespan does not count."""
        calendar = self.instance.calendar
        if not calendar or MAKESPAN not in self.axes:
            return False
        soonest = min(self.front, key=lambda point: point.finish)
        return calendar.date_at(soonest.finish) > calendar.moment(soonest.makespan, ending=True)

    def after_correction(self) -> "Result":
        """Where `front` has been scored afresh: without the points now beaten, and all that rested on old values."""
        front = best_points(self.front, self.axes)
        return replace(self, front=front, rescored=True, proven=False, lower_bounds=None, reason="", history=())
