"""The yardstick against which the fronts of one instance are compared."""

import threading
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, closing

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.results.front import Point, Values
from fmcsp.results.indicators import Yardstick, pooled, share_found
from fmcsp.solver.auto import EXACT
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.bounds import lower_bounds
from fmcsp.solver.flowshop.proof.exact import within_reach
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.line import exact as line_proof
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.plant.run import PlantRun
from fmcsp.solver.solving import solve
from fmcsp.solver.totals.run import TotalsRun

PROOF_SECONDS = 3
ROUNDING = 1e-9
"""Another program may add up its times in floating point."""


def proven_front(instance: Instance, axes: Axes, stop: threading.Event | None = None) -> tuple[Values, ...]:
    """The true front if it can be proven in a moment, else nothing."""
    if not _provable(instance, axes):
        return ()
    result = solve(instance, EXACT.name, seconds=PROOF_SECONDS, stop=stop, objectives=axes.names)
    return tuple(result.values) if result.proven else ()


def yardstick_for(
    instance: Instance, axes: Axes, fronts: Iterable[Sequence[Values]], proven: Sequence[Values] | None = None
) -> Yardstick:
    """The `proven` front where there is one, else the best of `fronts`."""
    if proven:
        return Yardstick(proven, "the proven front", lower_bound=proven[0][0], axes=axes)
    return Yardstick(pooled(fronts), lower_bound=_least_values(instance, axes)[0], axes=axes)


def out_of_reach(instance: Instance, axes: Axes, front: Sequence[Values], proven: Sequence[Values]) -> bool:
    """Whether `front` has a point that beats the `proven` front or, without one, a lower bound."""
    return share_found(proven or [_least_values(instance, axes)], np.multiply(front, 1 + ROUNDING)) < 1


def _provable(instance: Instance, axes: Axes) -> bool:
    if EXACT.engine_for(instance, axes) is FlowshopRun:
        return within_reach(instance.ticks, PROOF_SECONDS)
    with _idle_run(instance, axes) as run:
        return line_proof.count_states(run) <= line_proof.STATES_A_SECOND * PROOF_SECONDS


def _least_values(instance: Instance, axes: Axes) -> Values:
    """A flow line's bound does not hold where families may be split, or a stage has several machines."""
    if EXACT.engine_for(instance, axes) is FlowshopRun:
        return Point(*lower_bounds(instance), sequence=()).on(axes)
    with _idle_run(instance, axes) as run:
        return run.least_values()


def _idle_run(instance: Instance, axes: Axes) -> AbstractContextManager[TotalsRun]:
    return closing((PlantRun if instance.plant_rules else LineRun)(instance, Budget(), seed=1, threads=1, axes=axes))
