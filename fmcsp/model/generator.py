"""Random instances in the style of Schaller's test problems, which the paper uses."""

import numpy as np

from fmcsp.errors import InputError, check_whole
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import MAX_FAMILIES, MAX_JOBS, MAX_MACHINES, Instance, check_size
from fmcsp.model.job import Job

LONGEST_SETUP = {"SSU": 20, "MSU": 50, "LSU": 100}
LONGEST_TIME = 10
PAPER_SIZES = ((3, 3), (3, 4), (4, 4), (5, 5), (5, 6), (6, 5), (6, 6), (8, 8), (10, 8), (10, 10))
"""Families and machines. With the three kinds of setup they make the paper's 30 classes."""


def generate(setups: str, families: int, machines: int, seed: int = 1, *, jobs: tuple[int, int] = (1, 10)) -> Instance:
    """A random instance. Processing times are from 1 to 10, and all times are uniform.

    Args:
        setups: "SSU", "MSU" or "LSU", for setups from 1 to 20, 50 or 100.
        families: How many families.
        machines: How many machines.
        seed: The same seed gives the same instance, in every release.
        jobs: The least and the most jobs a family.

    Example:
        >>> instance = fmcsp.generate("LSU", families=3, machines=4, jobs=(2, 2))
        >>> instance.name, len(instance.jobs)
        ('LSU3x4-1', 6)
    """
    kind = str(setups).upper()
    if kind not in LONGEST_SETUP:
        raise InputError(f"setups must be SSU (small), MSU (medium) or LSU (large), not '{setups}'.")
    check_whole("families", families, 1, MAX_FAMILIES)
    check_whole("machines", machines, 1, MAX_MACHINES)
    check_whole("seed", seed, 0, 2**32 - 1)
    check_whole("the least jobs a family", jobs[0], 1, MAX_JOBS // families)
    check_whole("the most jobs a family", jobs[1], jobs[0], MAX_JOBS // families)
    check_size(families, families, machines)
    # NumPy promises never to change RandomState's stream, so a seed names the same instance for good.
    random = np.random.RandomState([LONGEST_SETUP[kind], families, machines, seed])
    names = [f"F{number + 1}" for number in range(families)]
    members = [family for family in names for _ in range(random.randint(jobs[0], jobs[1] + 1, dtype=np.int32))]
    times = random.randint(1, LONGEST_TIME + 1, (len(members), machines), dtype=np.int32).tolist()
    table = Changeovers.filled(names, machines, 1)
    table.times[:] *= random.randint(1, LONGEST_SETUP[kind] + 1, table.times.shape, dtype=np.int32)
    return Instance(
        name=f"{kind}{families}x{machines}-{seed}",
        machines=tuple(f"M{number + 1}" for number in range(machines)),
        jobs=tuple(Job(f"J{number + 1}", family, tuple(times[number])) for number, family in enumerate(members)),
        changeovers=table,
    )
