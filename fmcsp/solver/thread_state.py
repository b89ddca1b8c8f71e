"""A thread's running state: the candidates it has considered and may consider, and its random stream."""

import numpy as np

from fmcsp.solver.jit.compiling import Record, inline, record

ThreadState = Record
CALL_WORK = 300
"""What scoring a batch of candidates costs beyond its operations, in units of `work`."""
RANDOM_STEP = 0x9E3779B97F4A7C15
_NOISE_MASK = 4095
_NOISE = np.log(np.random.RandomState(1).standard_exponential(_NOISE_MASK + 1))


def new_thread_state(seed: int, allowance: int) -> ThreadState:
    """`work` counts operations scheduled, and lets a kernel return after a short, repeatable slice."""
    thread = record(evaluations=np.int64, allowance=np.int64, work=np.int64, random=np.uint64)
    thread["random"], thread["allowance"] = seed, allowance
    return thread


@inline
def exhausted(thread: ThreadState) -> bool:
    return thread.evaluations >= thread.allowance


@inline
def random_bits(thread: ThreadState) -> int:
    """53 random bits from SplitMix64."""
    thread.random += np.uint64(RANDOM_STEP)
    mixed = (thread.random ^ (thread.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11))  # type: ignore[return-value]


@inline
def uniform(thread: ThreadState) -> float:
    """Between 0 and 1, and never either."""
    return ((random_bits(thread) >> 1) + 0.5) / 2.0**52


@inline
def below(thread: ThreadState, limit: int) -> int:
    return ((random_bits(thread) >> 22) * limit) >> 31


@inline
def window(thread: ThreadState, home: int, low: int, high: int, reach: int) -> tuple[int, int]:
    """At most `reach` of the numbers from `low` to `high - 1`, placed at random around `home`."""
    if high - low <= reach:
        return low, high
    start = min(max(low, home - below(thread, reach)), high - reach)
    return start, start + reach


@inline
def new_draw(thread: ThreadState) -> int:
    return below(thread, _NOISE_MASK + 1)


@inline
def noise(draw: int, candidate: int) -> float:
    """Adding this, times a temperature, to each cost and taking the least samples from the Boltzmann distribution."""
    return _NOISE[(draw + candidate) & _NOISE_MASK]
