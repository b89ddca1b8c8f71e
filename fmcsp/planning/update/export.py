"""What today's export says, once it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

Status = Literal["open", "running", "finished", "cancelled", "hold"]


class Booking(NamedTuple):
    """How far an order or a step has come. None is where the export does not say."""

    status: Status | None = None
    start: date | float | None = None
    end: date | float | None = None
    left: Mapping[int, float] | None = None
    """For a step, by machine: the time that its remaining pieces take, without the time a lot."""
    machine: int | None = None

    @property
    def is_closed(self) -> bool:
        return self.status in ("finished", "cancelled", "hold")


@dataclass
class Bookings:
    """The reader fills these in, and then gives each job whole, as if nothing of it were done."""

    orders: dict[str, Booking] = field(default_factory=dict)
    """Every order in the export, also those that are not among the jobs."""
    steps: dict[tuple[str, int, int], Booking] = field(default_factory=dict)
    """By order, stage and how often the order has been at that stage before."""
    dates: set[str] = field(default_factory=set)
    """Those of "due" and "release" that the export has a column for."""
    lists_operations: bool = False
    """Whether each order's operations have rows of their own."""
    tells_starts: bool = False
    """Whether it shows what has begun, so that what it calls open has not."""
    counts_down: bool = False
    """Whether its quantities are those still to make."""
