"""A machine, the line's stages, and the periods in which a machine is down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal, NamedTuple

from fmcsp.model.time.calendar import Calendar, OwnHours

Moment = float | datetime
"""A time on the clock, or working time from the plan's start."""


@dataclass(frozen=True)
class Stage:
    """A job takes one of its machines."""

    name: str
    machines: tuple[str, ...]
    held_until: Literal["next_start", "next_end"] | None = None
    """A job stays on its machine until its next step starts, or ends."""
    no_pause: bool = False
    """Work starts only where it can end without meeting closed hours or downtime."""
    max_wait: float | None = None
    """For the steps here that have none of their own."""


STAGE_RULES = ("held_until", "no_pause", "max_wait")
"""A stage's optional fields."""


@dataclass(frozen=True)
class Downtime:
    machine: str
    start: Moment
    end: Moment

    def on(self, calendar: Calendar) -> "Downtime":
        """With its dates as the clock on the wall shows them."""
        edges = (calendar.local(edge) if isinstance(edge, datetime) else edge for edge in (self.start, self.end))
        return Downtime(self.machine, *edges)


class Machine(NamedTuple):
    """All that an instance says of one machine, but for the times of jobs and changeovers on it."""

    name: str
    stage: str = ""
    """Machines that share it are one stage. Empty is a stage with the machine's own name."""
    set_up_for: str | None = None
    free_from: float = 0
    """In working time."""
    attached: bool = False
    """Its changeover cannot begin until the job has arrived."""
    downtime: tuple[tuple[Moment, Moment], ...] = ()
    hours: OwnHours | None = None
    """None where it follows the plant's."""
    number: int | None = None
    """Where jobs and changeovers have its times. None for a machine that is not in an instance yet."""


def machine_arguments(machines: Sequence[Machine]) -> dict[str, Any]:
    """For an Instance with these machines. Its `stages` are given apart, as they have an order of their own."""
    return {
        "machines": tuple(each.name for each in machines),
        "set_up_for": tuple(each.set_up_for for each in machines),
        "machine_ready": tuple(each.free_from for each in machines),
        "attached_setups": tuple(each.name for each in machines if each.attached),
        "downtime": tuple(Downtime(each.name, *period) for each in machines for period in each.downtime),
        "own_hours": tuple(replace(each.hours, machine=each.name) for each in machines if each.hours),
    }
