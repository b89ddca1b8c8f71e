"""Between sequences and keys: a key for each family, then a key for each job."""

import numpy as np
from numpy.typing import ArrayLike

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.flowshop.sampling import decode, new_decoder
from fmcsp.solver.flowshop.shop import new_shop


def order_of(ticks: Ticks, keys: ArrayLike) -> Integers:
    """The jobs, by number, in the order that `keys` stand for. Runs the kernels' decoding without compiling it."""
    decoder, keys = new_decoder(ticks), np.asarray(keys, dtype=np.float64)
    needed = len(decoder.families) + len(decoder.order)
    if keys.shape != (needed,):
        raise ValueError(f"{needed} keys are needed, one a family and one a job, not {keys.size}.")
    decode(new_shop(ticks), decoder, keys)
    return decoder.order


def keys_of(ticks: Ticks, order: Integers, lowest: float, highest: float) -> Floats:
    """Keys that decode to `order`. Those of the families, and of each family's jobs, are spread evenly."""
    family = ticks.family[order]
    starts = np.flatnonzero(np.append(True, family[1:] != family[:-1]))
    sizes = np.diff(np.append(starts, len(order)))
    shares = np.empty(len(starts) + len(order))
    shares[family[starts]] = (np.arange(len(starts)) + 0.5) / len(starts)
    shares[len(starts) + order] = (np.arange(len(order)) - starts.repeat(sizes) + 0.5) / sizes.repeat(sizes)
    return lowest + shares * (highest - lowest)
