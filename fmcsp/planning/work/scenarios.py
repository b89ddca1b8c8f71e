"""The scenarios of a piece of work, and what was found for them."""

from dataclasses import dataclass
from typing import NamedTuple

from fmcsp.errors import InputError
from fmcsp.model.machine import Moment
from fmcsp.planning.edit.changes import Changes
from fmcsp.results.front import Point

MAX_SCENARIOS = 4


class Found(NamedTuple):
    """Only the order and the machines of `plans` count: they are timed again wherever they are used."""

    plans: tuple[Point, ...]
    evaluations: int
    seconds: float
    now: Moment | None = None
    """What the plan in hand had begun by then was fixed. None if nothing had to be."""


@dataclass(frozen=True)
class Scenarios:
    changes: tuple[Changes, ...] = ()
    found: tuple[Found, ...] = ()
    """For the line as it is, and then for each scenario as far as they have been tried."""

    def __post_init__(self) -> None:
        if len(self.changes) > MAX_SCENARIOS:
            raise InputError(f"at most {MAX_SCENARIOS} scenarios can be compared. Remove one.")

    def adding(self, changes: Changes) -> "Scenarios":
        """All must then be tried again, so that all have had the same effort."""
        if changes in self.changes:
            raise InputError("this scenario is there already. Try another change.")
        return Scenarios((*self.changes, changes))

    def without(self, index: int) -> "Scenarios":
        changes = self.changes[:index] + self.changes[index + 1 :]
        return Scenarios(changes, self.found[: index + 1] + self.found[index + 2 :] if changes else ())
