"""Which fast path a run takes."""

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.solver.fast.blocking import BlockingSearch
from fmcsp.solver.fast.gaps import GapSearch
from fmcsp.solver.fast.hybrid import HybridFlowshop
from fmcsp.solver.fast.path import FastPath

FAST_PATHS: tuple[type[FastPath], ...] = GapSearch, BlockingSearch, HybridFlowshop


def fast_path_for(instance: Instance, axes: Axes) -> type[FastPath] | None:
    return next((each for each in FAST_PATHS if each.applies(instance, axes)), None)
