"""The yardstick against which the fronts of one instance are compared."""

import threading
from collections.abc import Iterable, Sequence

from fmcsp.model.instance import Instance
from fmcsp.results.front import Values
from fmcsp.results.indicators import Yardstick, pooled
from fmcsp.solver.flowshop.bounds import lower_bounds
from fmcsp.solver.flowshop.proof.exact import within_reach
from fmcsp.solver.solving import solve

PROOF_SECONDS = 3


def proven_front(instance: Instance, stop: threading.Event | None = None) -> tuple[Values, ...]:
    """The true front if it can be proven in a moment, else nothing."""
    if not within_reach(instance.ticks, PROOF_SECONDS):
        return ()
    result = solve(instance, "exact", seconds=PROOF_SECONDS, stop=stop)
    return tuple(result.values) if result.proven else ()


def yardstick_for(
    instance: Instance, fronts: Iterable[Sequence[Values]], proven: Sequence[Values] | None = None
) -> Yardstick:
    """The `proven` front where there is one, else the best of `fronts`."""
    if proven:
        return Yardstick(proven, "the proven front", lower_bound=proven[0][0])
    return Yardstick(pooled(fronts), lower_bound=lower_bounds(instance)[0])
