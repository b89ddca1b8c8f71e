"""Every algorithm, in the order in which they are offered."""

from fmcsp.algorithms.exact import AUTO, EXACT
from fmcsp.algorithms.ig_pls import IG_PLS
from fmcsp.algorithms.impso_ta import IMPSO_TA
from fmcsp.algorithms.mosa import MOSA
from fmcsp.algorithms.mpso import MPSO
from fmcsp.algorithms.nsga2 import NSGA2
from fmcsp.algorithms.random_search import RANDOM
from fmcsp.algorithms.record import Algorithm
from fmcsp.errors import InputError, did_you_mean, listed

ALGORITHMS = {algorithm.name: algorithm for algorithm in (AUTO, IG_PLS, EXACT, MPSO, MOSA, IMPSO_TA, NSGA2, RANDOM)}


def find(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise InputError(
            f"there is no algorithm '{name}'.{did_you_mean(name, ALGORITHMS)} Choose from {listed(ALGORITHMS, 20)}."
        )
    return ALGORITHMS[name]
