"""The line's stages, and the periods in which a machine is down."""

from dataclasses import dataclass
from datetime import datetime

Moment = float | datetime
"""A time on the clock, or working time from the plan's start."""


@dataclass(frozen=True)
class Stage:
    """A job takes one of its machines."""

    name: str
    machines: tuple[str, ...]


@dataclass(frozen=True)
class Downtime:
    machine: str
    start: Moment
    end: Moment
