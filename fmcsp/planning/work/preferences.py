"""What matters to the planner, and what a search takes where they have not said."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import (
    LATENESS,
    Axes,
    Objective,
    axes_named,
    default_axes,
    objectives_of,
)

Deadline = datetime | float
"""A clock time on a calendar, so that a change of shifts does not move it. Otherwise a time from the start."""


@dataclass(frozen=True)
class Preferences:
    objectives: tuple[str, ...] = ()
    """Empty until the planner chooses."""
    keep_families_whole: bool = False
    """An instance that does not allow splitting may only be silent on it. This tells that it was meant."""
    deadline: Deadline | None = None
    margin: float = 0
    """Working hours before each due date."""
    floor_columns: tuple[str, ...] = ()
    """The orders' columns that the floor's lists show beside the part and the quantity."""

    def axes(self, instance: Instance) -> Axes:
        """A choice of lateness rests while no job has a due date."""
        if self.objectives and set(axes_named(self.objectives)) <= set(measures_of(instance)):
            return axes_named(self.objectives)
        return default_axes(instance)

    def may_split(self, instance: Instance) -> bool:
        """Whether a search may split families though the instance does not ask for it."""
        return instance.has_due_dates and not self.keep_families_whole

    def splits(self, instance: Instance) -> bool:
        """Whole families can rarely meet due dates, so a search against lateness is free to split them."""
        return instance.split_families or (self.may_split(instance) and not LATENESS.isdisjoint(self.axes(instance)))

    def problem(self, instance: Instance) -> Instance:
        """What is searched. The planner's own instance stays as they gave it."""
        return with_splitting(instance, self.splits(instance))

    def changed(self, instance: Instance, change: Callable[[Instance], Instance]) -> Instance:
        """Families stay whole unless the change, such as a pin, needs a split that a search may make."""
        try:
            return change(instance)
        except InputError:
            if instance.split_families == self.splits(instance):
                raise
        return change(self.problem(instance))

    def deadline_on(self, instance: Instance) -> Deadline | None:
        """It rests once a calendar is added or removed, since it then no longer says when."""
        return self.deadline if isinstance(self.deadline, datetime) == bool(instance.calendar) else None


def measures_of(instance: Instance) -> list[Objective]:
    """Those that can tell its schedules apart."""
    return [each for each in objectives_of(instance).values() if instance.has_due_dates or each not in LATENESS]


def with_splitting(instance: Instance, allowed: bool) -> Instance:
    """Raises InputError if whole families leave no schedule."""
    return instance if instance.split_families == allowed else replace(instance, split_families=allowed)
