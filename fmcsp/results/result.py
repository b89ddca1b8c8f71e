"""What a search found, and how it got there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fmcsp.model.instance import Instance
from fmcsp.results.front import Objectives, Point


@dataclass(frozen=True)
class Snapshot:
    """The front's objective values at one moment of a run."""

    seconds: float
    evaluations: int
    front: tuple[Objectives, ...]


@dataclass(frozen=True)
class Progress(Snapshot):
    """What `solve` reports while it runs."""

    share: float
    """Of the budget, from 0 to 1."""
    phase: str


@dataclass(frozen=True)
class Result:
    instance: Instance
    front: tuple[Point, ...]
    """By rising makespan, and so by falling total flow time."""
    proven: bool
    """True only where `front` is the complete true front."""
    evaluations: int
    seconds: float
    algorithm: str
    seed: int
    threads: int
    parameters: Mapping[str, Any] = field(default_factory=dict)
    stopped: bool = False
    """Whether the caller ended the run before its budget did."""
    lower_bounds: Objectives | None = None
    """No schedule has a smaller makespan, and none a smaller total flow time."""
    reason: str = ""
    """Why the front is not proven, where a proof was considered."""
    history: tuple[Snapshot, ...] = field(default=(), repr=False)
