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
from benchmarks.made_up_lines import made_up_line
from fmcsp.results.result import Progress
from fmcsp.solver.solving import prepare

PLANT = (50, 10, 20)
SIZES = ((10, 10, 5), (10, 10, 20), (50, 10, 5), PLANT, (50, 100, 20), (200, 25, 20), (500, 10, 20))
"""Families, jobs a family, machines."""
LINE = ((2, 4, 3, 1, 3), 40, 400)
"""Machines a stage, families, jobs."""
SEARCHES = {"flowshop": "ig-pls", "line": "line-sa"}
TURNS = 7


class Cost(NamedTuple):
    first_front: float
    rate: float
    overrun: float
    megabytes: float


def flowshop(size: tuple[int, int, int]) -> fmcsp.Instance:
    families, jobs, machines = size
    return fmcsp.generate("MSU", families, machines, jobs=(jobs, jobs))


def measure(size: tuple[int, int, int], seconds: float) -> Cost:
    instance = flowshop(size)
    prepare("auto")
    process, memory = psutil.Process(), [0]

    def watch(_: Progress) -> None:
        memory.append(process.memory_info().rss)

    began = time.perf_counter()
    result = fmcsp.solve(instance, "ig-pls", seconds=seconds, threads=2, on_progress=watch)
    overrun = time.perf_counter() - began - seconds
    # The order as given is on the front at once; what counts is the first that the search has made.
    first = next(
        each.seconds
        for each in result.history
        if each.front != (fmcsp.evaluate(instance, instance.current_order).objectives,)
    )
    return Cost(first, result.evaluations / result.seconds, overrun, max(*memory, process.memory_info().rss) / 1e6)


def pace(engine: str, seconds: float, threads: int, seed: int) -> tuple[float, float]:
    """The candidates a second, and the share of the time for which each thread had a core."""
    instance = flowshop(PLANT) if engine == "flowshop" else made_up_line(*LINE, seed=1)
    prepare("auto", instance)
    began = time.process_time()
    result = fmcsp.solve(instance, SEARCHES[engine], seconds=seconds, threads=threads, seed=seed)
    return result.evaluations / result.seconds, (time.process_time() - began) / threads / result.seconds


def two_threads(engine: str, seconds: float) -> str:
    """Medians of several turns, since a computer's speed drifts and the seed decides which candidates are tried."""
    turns = []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for seed in range(1 + TURNS):
            futures = [pool.submit(pace, engine, seconds, 1, seed + other) for other in (0, 1 + TURNS)]
            rates, busy_apart = zip(*(future.result() for future in futures), strict=True)
            rate, busy = pool.submit(pace, engine, seconds, 2, seed).result()
            turns.append((rate / sum(rates), busy, statistics.mean(busy_apart)))
    # In the first turn the processes are still starting.
    share, busy, alone = map(statistics.median, zip(*turns[1:], strict=True))
    return (
        f"In the {engine} engine, two threads do {share:.0%} of the work of two one-thread runs side by side. "
        f"They have a core for {busy:.0%} of the time, against {alone:.0%}."
    )


def print_costs(seconds: float) -> None:
    prepare("auto")
    print("| Jobs | Families | Machines | First front, s | Million candidates a second | Past the budget, s | MB |")
    print("| --- " * 7 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in SIZES:
            cost = pool.submit(measure, size, seconds).result()
            counts = f"{size[0] * size[1]:,} | {size[0]} | {size[2]}"
            figures = f"{cost.first_front:.3f} | {cost.rate / 1e6:.1f} | {cost.overrun:.2f} | {cost.megabytes:.0f}"
            print(f"| {counts} | {figures} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--engine", choices=SEARCHES, help="Measure only what a second thread brings to this engine.")
    options = parser.parse_args()
    if not options.engine:
        print_costs(options.seconds)
    for engine in [options.engine] if options.engine else SEARCHES:
        print(two_threads(engine, options.seconds))


if __name__ == "__main__":
    main()
