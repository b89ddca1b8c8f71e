"""Which resources a family needs on a machine, and the hours that their shifts leave it."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from fmcsp.model.data import InstanceData
from fmcsp.model.resource import Resource, Use
from fmcsp.model.time.calendar import DAY, Calendar
from fmcsp.model.time.clock import Clock
from fmcsp.model.time.periods import Closures
from fmcsp.model.time.ticks import Integers


class Needs:
    def __init__(self, instance: InstanceData, clock: Clock, closed: Sequence[Closures]) -> None:
        self._instance, self.closed = instance, closed
        self.staffing = [_staffing(each, clock) for each in instance.resources]
        """By resource: the periods in which it has fewer than its count, as rows of from, to and how many."""
        self.of, self._joined = cache(self._of), cache(self._join)

    def _of(self, machine: int, family: str | None, use: Use) -> tuple[int, ...]:
        name = self._instance.machines[machine]
        return tuple(
            number
            for number, each in enumerate(self._instance.resources)
            if each.needed_for == use and each.is_needed(name, family)
        )

    def closures(self, machine: int, family: str | None, use: Use) -> Closures:
        """When the machine is closed, or a crew that it then needs has gone home."""
        crews = tuple(each for each in self.of(machine, family, use) if len(self.staffing[each]))
        return self._joined(self.closed[machine], crews) if crews else self.closed[machine]

    def _join(self, closed: Closures, crews: tuple[int, ...]) -> Closures:
        rows = np.vstack([self.staffing[each] for each in crews])
        return Closures(np.vstack([closed.periods, rows[rows[:, 2] == 0, :2]]))


def _staffing(resource: Resource, clock: Clock) -> Integers:
    if not (resource.shifts and clock.calendar):
        return np.empty((0, 3), np.int64)
    start, zone, end = clock.calendar.start, clock.calendar.time_zone, (clock.days - 1) * DAY
    hours = [Calendar(start, each.days, (each.span,), time_zone=zone) for each in resource.shifts]
    periods = [clock.whole(each.open_periods(clock.days).clip(0, end)) for each in hours]
    edges = np.unique(np.concatenate([clock.whole([0, end]), *(each.ravel() for each in periods)]))
    present = sum(
        shift.units * (each.ravel().searchsorted(edges[:-1], "right") % 2)
        for shift, each in zip(resource.shifts, periods, strict=True)
    )
    rows = np.column_stack([edges[:-1], edges[1:], present])
    return rows[rows[:, 2] < resource.count]
