"""A row of a plan on a plant, where queues alone do not settle the times."""

from typing import NamedTuple


class Operation(NamedTuple):
    """One step of a job. Steps count from 1, and moments are minutes on the clock from the plan's start."""

    job: str
    step: int
    machine: str
    changeover_start: float | None = None
    start: float = 0
    end: float = 0
