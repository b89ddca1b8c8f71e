"""One particle's keys, and the sequence that they stand for."""

from collections.abc import Sequence

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.solver.keys.decoding import order_of
from fmcsp.solver.paper.mpso import MpsoSettings

LOWEST_KEY, HIGHEST_KEY = MpsoSettings.position_min, MpsoSettings.position_max


def random_keys(instance: Instance) -> list[float]:
    """A key for each family, then for each job. They are spread evenly, so that their order is plain to see."""
    keys = np.linspace(LOWEST_KEY, HIGHEST_KEY, len(instance.families) + len(instance.jobs) + 2)[1:-1]
    return [round(float(key), 1) for key in np.random.default_rng(1).permutation(keys)]


def sequence_of(instance: Instance, keys: Sequence[float]) -> tuple[str, ...]:
    return tuple(instance.jobs[job].name for job in order_of(instance, keys))
