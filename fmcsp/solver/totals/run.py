"""A run whose kernels add up every objective, and what it must offer to be annealed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import MOVED_JOBS, OBJECTIVES, TIE_BREAKS, TOTAL_TARDINESS, Axes, Objective
from fmcsp.model.time.ticks import MAX_SUM, Floats, Integers, from_ticks
from fmcsp.results.front import Point, Values
from fmcsp.solver.archive import Archive
from fmcsp.solver.run import Run, Worker

Row = NDArray[Any]
"""A schedule as an engine's archives hold it."""

MAKESPAN, FLOW, TARDINESS, LATE, CHANGEOVER, FAULTS = range(6)
"""What is added up for a schedule: the objectives in their order, and how often it breaks a rule.

The makespan is on the clock, since in working time every finish in closed hours would count the same.
"""
TOTALS = FAULTS + 1
MOVED, DRIFT = TOTALS, TOTALS + 1
"""Only the plant engine adds these up: the jobs moved in a steady revision, and how far its steps are shifted."""
PLANT_TOTALS = DRIFT + 1
NO_LIMIT = 2**62
SLICE_OPERATIONS = 10_000


def total_of(objective: Objective) -> int:
    return MOVED if objective == MOVED_JOBS else list(OBJECTIVES).index(objective.name)


def adds_up_exactly(instance: Instance, axes: Axes) -> bool:
    line = instance.line
    weight = sum(line.terms.weight.tolist()) if TOTAL_TARDINESS in axes else 0
    return line.horizon * max(len(line.family), weight) <= MAX_SUM


class Cooling(ABC):
    """One thread's annealer. The caller says what counts."""

    weights: Floats
    """What one unit of each total costs."""
    penalties: Floats
    """What one unit past its limit costs."""
    refines_from: float
    """The share of a cooling from which it keeps the machines of the schedule that it is given."""

    @abstractmethod
    def aim_at(self, goal: int, limits: Mapping[int, int]) -> None:
        """From now on archives are offered only schedules within the `limits`, and by that one total."""

    @abstractmethod
    def score(self, row: Row, archive: Archive) -> Integers:
        """Offers it to the archive, and returns its totals."""

    @abstractmethod
    def slices(
        self, row: Row, archive: Archive, progress: Iterable[float], moves_a_pair: Callable[[], float]
    ) -> Iterator[None]:
        """Goes on from `row`, with a slice at each share of the cooling that `progress` gives."""


class TotalsRun(Run):
    @cached_property
    def totals_on_axes(self) -> tuple[int, int]:
        if not adds_up_exactly(self.instance, self.axes):
            raise InputError(
                "the times and weights are too large to add up exactly. Use smaller ones, or fewer decimals."
            )
        return total_of(self.axes.first), total_of(self.axes.second)

    @abstractmethod
    def new_archive(self, capacity: int | None = None) -> Archive: ...

    @abstractmethod
    def new_cooling(self, worker: Worker, heat: float) -> Cooling:
        """`heat` is a multiple of the usual temperature."""

    @abstractmethod
    def offer_first_plans(self) -> None:
        """Gives `archive` the schedules that need no search."""

    @abstractmethod
    def point(self, row: Row) -> Point: ...

    @abstractmethod
    def _bound(self) -> Integers: ...

    @cached_property
    def least_totals(self) -> Integers:
        """What no schedule can beat."""
        return self._bound()

    @cached_property
    def lower_bounds(self) -> tuple[int, int]:
        """As the archive counts."""
        first, second = self.least_totals[list(self.totals_on_axes)].tolist()
        return first, second

    def tie_breaks(self) -> list[int]:
        """The totals that tell apart schedules with the same values on the axes, first to last."""
        return [total_of(each) for each in TIE_BREAKS if adds_up_exactly(self.instance, Axes(each, each))]

    @cached_property
    def orders_a_slice(self) -> int:  # type: ignore[override]
        return 1 + SLICE_OPERATIONS // self.instance.line.times.size

    def allowed_sequence(self) -> Integers:
        self.offer_allowed_plan(archive := self.new_archive(1))
        return self.order_in(archive.order_of(0))

    def values_of(self, points: Sequence[tuple[int, int]]) -> tuple[Values, ...]:
        return tuple(map(self.in_units, points))

    @property
    def units(self) -> tuple[float, float]:
        return 1 / self._scales[0], 1 / self._scales[1]

    def front(self) -> tuple[Point, ...]:
        return tuple(map(self.point, self.archive.orders_found()))

    def least_values(self) -> Values:
        return self.in_units(self.lower_bounds)

    def in_units(self, values: tuple[int, int]) -> Values:
        def in_units(total: int, value: int, scale: int) -> float:
            counted = self.instance.line.plant.open_time(value) if total == MAKESPAN else value + self._offsets[total]
            return from_ticks(int(counted), scale)

        first, second = map(in_units, self.totals_on_axes, values, self._scales)
        return first, second

    @cached_property
    def _scales(self) -> list[int]:
        line = self.instance.line
        scales = {TARDINESS: line.scale * line.terms.weight_scale, LATE: 1, MOVED: 1}
        return [scales.get(total, line.scale) for total in self.totals_on_axes]

    @cached_property
    def _offsets(self) -> dict[int, int]:
        """What the kernels leave out of each total: releases, the past, and lateness before the start."""
        line, past = self.instance.line, len(self.instance.line.past_completion)
        due, weight = line.terms.due, line.terms.weight
        late = np.append(line.past_completion - due[:past], -1 - due[past:]).clip(0)
        return {
            FLOW: int(line.plant.open_time(line.past_completion).sum() - line.terms.release.sum()),
            TARDINESS: sum(int(late[job]) * int(weight[job]) for job in np.flatnonzero(late)),
            LATE: int(np.count_nonzero(late[:past])),
            CHANGEOVER: line.past_changeover,
            MOVED: 0,
        }
