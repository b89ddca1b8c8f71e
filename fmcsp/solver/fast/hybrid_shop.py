"""A hybrid flowshop as its kernels see it: stages of equal machines, which can be scheduled from either end."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.line import Line
from fmcsp.solver.jit.compiling import inline
from fmcsp.solver.jit.lanes import Lanes, Rows, maximum

Table = NDArray[np.int32]

MEAN_TIME_LIMIT = 512
"""Longer times lose bits, so that squares of them fit the lanes. Rounded times only guide the search."""


class Shop(NamedTuple):
    """The line in one direction. Any schedule of the mirrored line, read backwards, is one of the line itself."""

    times: Table
    """`[stage, job]`."""
    machines: Table
    """How many each stage has."""
    heads: Table
    """By job: the time that passes before its first stage, and `tails` after its last."""
    tails: Table
    job_bits: int
    """Every clock leaves room for so many bits in a lane, which hold any job's number."""


def both_directions(line: Line) -> tuple[Shop, Shop]:
    times = line.times[:, [machines[0] for machines in line.stages]].T
    job_bits = len(line.first).bit_length()
    horizon = int(times.sum() + line.first.max())
    shift = max((horizon >> (31 - job_bits)).bit_length(), int(times.mean() / MEAN_TIME_LIMIT).bit_length())

    def shop(*tables: Any) -> Shop:
        times, machines, heads, tails = (np.array(each, np.int32, order="C") for each in tables)
        return Shop(times, machines, heads, tails, job_bits)

    times, releases, machines = times >> shift, line.first >> shift, [*map(len, line.stages)]
    return shop(times, machines, releases, 0 * releases), shop(times[::-1], machines[::-1], 0 * releases, releases)


@inline
def minimum(left: Lanes, right: Lanes) -> Lanes:
    return left + right - maximum(left, right)


@inline
def replace_least(ascending: Rows, count: int, value: Lanes) -> None:
    """Keeps the first `count` rows sorted, without a branch. It takes plain integers too."""
    for index in range(1, count):
        other = ascending[index]
        ascending[index - 1], value = minimum(value, other), maximum(value, other)
    ascending[count - 1] = value
