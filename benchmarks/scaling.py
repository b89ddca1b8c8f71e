"""How time and memory grow with size, and what a second thread brings: `python -m benchmarks.scaling`.

Each figure comes from a process of its own, so that one run's memory does not count towards the next.
"""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import psutil

import fmcsp
from fmcsp.results.result import Progress
from fmcsp.solver.solving import prepare

PLANT = (50, 10, 20)
SIZES = ((10, 10, 5), (10, 10, 20), (50, 10, 5), PLANT, (50, 100, 20), (200, 25, 20), (500, 10, 20))
"""Families, jobs a family, machines."""
TURNS = 7


class Cost(NamedTuple):
    first_front: float
    rate: float
    overrun: float
    megabytes: float


def measure(size: tuple[int, int, int], seconds: float, threads: int) -> Cost:
    families, jobs, machines = size
    instance = fmcsp.generate("MSU", families, machines, jobs=(jobs, jobs))
    prepare("auto")
    process, memory = psutil.Process(), [0]

    def watch(_: Progress) -> None:
        memory.append(process.memory_info().rss)

    began = time.perf_counter()
    result = fmcsp.solve(instance, "ig-pls", seconds=seconds, threads=threads, on_progress=watch)
    overrun = time.perf_counter() - began - seconds
    # The order as given is on the front at once; what counts is the first that the search has made.
    first = next(
        each.seconds
        for each in result.history
        if each.front != (fmcsp.evaluate(instance, instance.current_order).objectives,)
    )
    return Cost(first, result.evaluations / result.seconds, overrun, max(*memory, process.memory_info().rss) / 1e6)


def share_of_two_threads(seconds: float) -> float:
    """The median of several turns, since a computer's speed drifts."""
    shares = []
    with ProcessPoolExecutor(2, get_context("spawn"), initializer=prepare, initargs=("auto",)) as pool:
        for _ in range(1 + TURNS):
            apart = [pool.submit(measure, PLANT, seconds, 1) for _ in range(2)]
            rate_apart = sum(future.result().rate for future in apart)
            shares.append(pool.submit(measure, PLANT, seconds, 2).result().rate / rate_apart)
    return statistics.median(shares[1:])  # In the first turn the processes are still starting.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    seconds = parser.parse_args().seconds
    prepare("auto")
    print("| Jobs | Families | Machines | First front, s | Million candidates a second | Past the budget, s | MB |")
    print("| --- " * 7 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in SIZES:
            cost = pool.submit(measure, size, seconds, 2).result()
            counts = f"{size[0] * size[1]:,} | {size[0]} | {size[2]}"
            figures = f"{cost.first_front:.3f} | {cost.rate / 1e6:.1f} | {cost.overrun:.2f} | {cost.megabytes:.0f}"
            print(f"| {counts} | {figures} |")
    share = share_of_two_threads(seconds)
    print(f"\nAt plant size, two threads do {share:.0%} of the work of two one-thread runs side by side.")


if __name__ == "__main__":
    main()
