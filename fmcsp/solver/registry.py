"""Every algorithm, in the order in which they are offered."""

from collections.abc import Callable

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.solver.algorithm import Algorithm
from fmcsp.solver.auto import AUTO, EXACT
from fmcsp.solver.baselines.nsga2 import NSGA2
from fmcsp.solver.baselines.random_search import RANDOM
from fmcsp.solver.flowshop.search.ig_pls import IG_PLS
from fmcsp.solver.own.algorithm import OwnAlgorithm
from fmcsp.solver.own.problem import Problem
from fmcsp.solver.paper.impso_ta import IMPSO_TA
from fmcsp.solver.paper.mosa import MOSA
from fmcsp.solver.paper.mpso import MPSO
from fmcsp.solver.totals.search import LINE_SA

ALGORITHMS = {
    algorithm.name: algorithm for algorithm in (AUTO, IG_PLS, EXACT, MPSO, MOSA, IMPSO_TA, NSGA2, RANDOM, LINE_SA)
}


def find(algorithm: str | Algorithm | Callable[[Problem], object]) -> Algorithm:
    """Text is only ever looked up, never loaded: it may come from a file that a dashboard's visitor made."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if callable(algorithm):
        return OwnAlgorithm.of(algorithm)
    if (name := str(algorithm)) not in ALGORITHMS:
        own = " For one of your own, give the function itself." * (":" in name)
        raise InputError(
            f"there is no algorithm '{name}'.{did_you_mean(name, ALGORITHMS)} "
            f"Choose from {listed(ALGORITHMS, 20)}.{own}"
        )
    return ALGORITHMS[name]
