"""How time and memory grow with size, and what a second thread brings: `python -m benchmarks.scaling`.

Each figure comes from a process of its own, so that one run's memory does not count towards the next.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import psutil

import fmcsp
from fmcsp.result import Progress
from fmcsp.solving import prepare

PLANT = (50, 10, 20)
SIZES = ((10, 10, 5), (10, 10, 20), (50, 10, 5), PLANT, (50, 100, 20), (200, 25, 20), (500, 10, 20))
"""Families, jobs a family, machines."""


class Cost(NamedTuple):
    first_front: float
    rate: float
    overrun: float
    megabytes: float


def measure(size: tuple[int, int, int], seconds: float, threads: int, begin_at: float = 0) -> Cost:
    families, jobs, machines = size
    instance = fmcsp.generate("MSU", families, machines, jobs=(jobs, jobs))
    prepare("auto")
    process, memory = psutil.Process(), [0]

    def watch(_: Progress) -> None:
        memory.append(process.memory_info().rss)

    time.sleep(max(0, begin_at - time.time()))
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    seconds = parser.parse_args().seconds
    prepare("auto")
    print("| Jobs | Families | Machines | First front, s | Million candidates a second | Past the budget, s | MB |")
    print("| --- " * 7 + "|")
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
        costs = {}
        for size in SIZES:
            cost = costs[size] = pool.submit(measure, size, seconds, 2).result()
            counts = f"{size[0] * size[1]:,} | {size[0]} | {size[2]}"
            figures = f"{cost.first_front:.3f} | {cost.rate / 1e6:.1f} | {cost.overrun:.2f} | {cost.megabytes:.0f}"
            print(f"| {counts} | {figures} |")
        together = time.time() + 4
        apart = [pool.submit(measure, PLANT, seconds, 1, together) for _ in range(2)]
        share = costs[PLANT].rate / sum(future.result().rate for future in apart)
    print(f"\nAt plant size, two threads do {share:.0%} of the work of two one-thread runs side by side.")


if __name__ == "__main__":
    main()
