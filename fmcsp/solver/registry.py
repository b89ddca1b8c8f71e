"""Every algorithm, in the order in which they are offered."""

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.solver.algorithm import Algorithm
from fmcsp.solver.auto import AUTO, EXACT
from fmcsp.solver.flowshop.baselines.nsga2 import NSGA2
from fmcsp.solver.flowshop.baselines.random_search import RANDOM
from fmcsp.solver.flowshop.paper.impso_ta import IMPSO_TA
from fmcsp.solver.flowshop.paper.mosa import MOSA
from fmcsp.solver.flowshop.paper.mpso import MPSO
from fmcsp.solver.flowshop.search.ig_pls import IG_PLS
from fmcsp.solver.line.search import LINE_SA

ALGORITHMS = {
    algorithm.name: algorithm for algorithm in (AUTO, IG_PLS, EXACT, MPSO, MOSA, IMPSO_TA, NSGA2, RANDOM, LINE_SA)
}


def find(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise InputError(
            f"there is no algorithm '{name}'.{did_you_mean(name, ALGORITHMS)} Choose from {listed(ALGORITHMS, 20)}."
        )
    return ALGORITHMS[name]
