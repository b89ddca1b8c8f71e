"""The yardstick against which the fronts of one instance are compared."""

from collections.abc import Iterable, Sequence

from fmcsp.bounds import lower_bounds
from fmcsp.front import Objectives
from fmcsp.indicators import Yardstick, pooled
from fmcsp.instance import Instance


def yardstick_for(
    instance: Instance, fronts: Iterable[Sequence[Objectives]], proven: Sequence[Objectives] | None = None
) -> Yardstick:
    """The `proven` front where there is one, else the best of `fronts`."""
    if proven:
        return Yardstick(proven, "the proven front", lower_bound=proven[0][0])
    return Yardstick(pooled(fronts), lower_bound=lower_bounds(instance)[0])
