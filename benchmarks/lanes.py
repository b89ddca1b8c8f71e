"""Times the lane kernel against a scalar numba kernel on the same candidates: every insertion of every job.

Run from the project's folder: python -m benchmarks.lanes [--avx2]
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numba
import numpy as np

import fmcsp
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.flowshop.search.job_moves import INSERT, JobMove, MoveScores, new_move_scores, score_move
from fmcsp.solver.flowshop.search.job_sequence import JobSequence, extend_heads, load, new_job_sequence
from fmcsp.solver.flowshop.shop import Shop, new_shop
from fmcsp.solver.jit.lanes import WIDTH, lane_bits

JOBS, MACHINES = 60, 10
REPEATS = 5
"""Within one call, so that calling from Python, which takes 10 microseconds, hardly counts."""
HORIZONS = (2**14, 2**30, 2**40)
"""One for each lane width."""
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,-avx512f"}


@numba.njit(_nrt=False)
def in_lanes(shop: Shop, sequence: JobSequence, scores: MoveScores, found: Integers) -> None:
    jobs = len(sequence.order)
    extend_heads(shop, sequence, jobs)
    for turn in range(REPEATS * jobs):
        at = turn % jobs
        for low in range(0, jobs, WIDTH):
            move = JobMove(INSERT, at, low, min(low + WIDTH, jobs))
            score_move(shop, sequence, scores, move, jobs)
            for lane in range(move.high - low):
                found[at, low + lane, 0], found[at, low + lane, 1] = scores.makespans[lane], scores.flows[lane]


@numba.njit(_nrt=False, inline="always")
def _run_job(shop: Shop, job: int, clocks: Integers) -> int:
    row = np.uint64(job)  # unsigned, or numba tests the index for being negative
    ready = shop.release[row]
    for machine in range(len(clocks)):
        clocks[machine] = ready = max(ready, clocks[machine]) + shop.times[row, machine]
    return ready


@numba.njit(_nrt=False)
def one_by_one(shop: Shop, order: Integers, heads: Integers, clocks: Integers, scores: Integers) -> None:
    """Schedules no prefix twice for one job, copies no order and, with one family, looks up no setups."""
    jobs = len(order)
    for turn in range(REPEATS * jobs):
        at = turn % jobs
        for machine in range(len(heads)):
            heads[machine] = shop.ready[machine] + shop.setups[-1, 0, machine]
        head_flow = 0
        for target in range(jobs):
            for machine in range(len(heads)):
                clocks[machine] = heads[machine]
            flow = head_flow + _run_job(shop, order[at], clocks)
            for position in range(target, jobs - 1):
                flow += _run_job(shop, order[position + (position >= at)], clocks)
            scores[at, target, 0], scores[at, target, 1] = clocks[-1], flow
            if target < jobs - 1:
                head_flow += _run_job(shop, order[target + (target >= at)], heads)


def least_seconds(tasks: list[Callable[[], None]]) -> list[float]:
    """The best of many short runs in turn, which leaves out compiling and treats a busy computer's tasks alike."""
    least = [np.inf] * len(tasks)
    for _ in range(500):
        for number, task in enumerate(tasks):
            began = time.perf_counter()
            task()
            least[number] = min(least[number], (time.perf_counter() - began) / REPEATS)
    return least


def compare() -> None:
    shop = new_shop(fmcsp.generate("MSU", 1, MACHINES, jobs=(JOBS, JOBS)).ticks)
    order = np.random.default_rng(1).permutation(JOBS)
    expected, *scores = np.zeros((1 + len(HORIZONS), JOBS, JOBS, 2), np.int64)
    tasks = [partial(one_by_one, shop, order, shop.ready.copy(), shop.ready.copy(), expected)]
    for horizon, found in zip(HORIZONS, scores, strict=True):
        sequence = new_job_sequence(shop, horizon)
        load(sequence, order)
        tasks.append(partial(in_lanes, shop, sequence, new_move_scores(shop), found))
    scalar, *others = least_seconds(tasks)
    print(f"{JOBS} jobs, {MACHINES} machines, {JOBS**2} candidates")
    print(f"scalar        {scalar / JOBS**2 * 1e9:6.1f} ns a candidate")
    for bits, found, seconds in zip(map(lane_bits, HORIZONS), scores, others, strict=True):
        if not np.array_equal(found, expected):
            sys.exit(f"The {bits}-bit lanes and the scalar kernel disagree.")
        print(f"{bits}-bit lanes  {seconds / JOBS**2 * 1e9:6.1f} ns a candidate, {scalar / seconds:.1f} times as fast")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--avx2", action="store_true", help="compile for AVX2 alone (x86 processors that have it)")
    if parser.parse_args().avx2:
        # numba reads the processor's features when it is imported, so this takes a new process.
        sys.exit(subprocess.call([sys.executable, "-m", "benchmarks.lanes"], env=os.environ | AVX2))
    compare()


if __name__ == "__main__":
    main()
