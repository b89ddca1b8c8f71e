"""What a search is after: a weighted sum of makespan and flow."""

from typing import Any

import numpy as np

from fmcsp.solver.jit.compiling import Record, inline, record

Weights = Record
LOOK_ONLY = -1.0
"""A temperature at which candidates reach the archive but the search stays where it is."""


def new_weights() -> Weights:
    return record(makespan_weight=np.float64, flow_weight=np.float64)


def set_weights(weights: Weights, makespan_share: float, jobs: int) -> None:
    weights["makespan_weight"], weights["flow_weight"] = makespan_share, (1 - makespan_share) * flow_unit(jobs)


def flow_unit(jobs: int) -> float:
    """What a unit of flow is worth in makespan: an early delay moves the makespan once, and the flow n/2 times."""
    return 2 / jobs


@inline
def cost_of(weights: Weights, makespan: Any, flow: Any) -> Any:
    return weights["makespan_weight"] * makespan + weights["flow_weight"] * flow
