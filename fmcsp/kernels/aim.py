"""What a search is after, a weighted sum of makespan and flow, and how it draws among candidates."""

from typing import Any

import numpy as np

from fmcsp.kernels.compiling import Record, inline, record
from fmcsp.kernels.meter import Meter, below

Aim = Record
LOOK_ONLY = -1.0
"""A temperature at which candidates reach the archive but the search stays where it is."""

_NOISE_MASK = 4095
_NOISE = np.log(np.random.RandomState(1).standard_exponential(_NOISE_MASK + 1))


def new_aim() -> Aim:
    return record(makespan_weight=np.float64, flow_weight=np.float64)


def set_aim(aim: Aim, makespan_share: float, jobs: int) -> None:
    aim["makespan_weight"], aim["flow_weight"] = makespan_share, (1 - makespan_share) * flow_unit(jobs)


def flow_unit(jobs: int) -> float:
    """What a unit of flow is worth in makespan: an early delay moves the makespan once, and the flow n/2 times."""
    return 2 / jobs


@inline
def cost_of(aim: Aim, makespan: Any, flow: Any) -> Any:
    return aim["makespan_weight"] * makespan + aim["flow_weight"] * flow


@inline
def new_draw(meter: Meter) -> int:
    return below(meter, _NOISE_MASK + 1)


@inline
def noise(draw: int, candidate: int) -> float:
    """Adding this, times a temperature, to each cost and taking the least samples from the Boltzmann distribution."""
    return _NOISE[(draw + candidate) & _NOISE_MASK]
