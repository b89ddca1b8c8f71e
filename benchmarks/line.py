"""The line engine beside CP-SAT and a sort by due date, and how its cost grows: `python -m benchmarks.line`.

`rivals` needs the `benchmarks` extra. Each figure of `scaling` and `compiling` comes from a process of its own.
"""

import argparse
import os
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import psutil

import fmcsp
from benchmarks.made_up_lines import made_up_line
from fmcsp.planning.schedule.evaluation import due_date_plan
from fmcsp.solver.solving import prepare

RIVAL_SIZES = (((1, 1, 1, 1), 6, 40), ((1, 2, 2), 8, 60), ((2, 3, 2, 3), 20, 120))
SIZES = (((1,) * 6, 12, 100), ((2, 4, 3, 1, 3), 40, 400), ((1,) * 30, 100, 5000), ((3,) * 10, 100, 5000))
"""Machines a stage, families, jobs."""
SECONDS, RIVAL_FACTOR, THREADS = 2, 5, 2
SEEDS = 1, 2, 3


def rivals() -> None:
    from benchmarks.cpsat_line import improved

    print(f"| Total tardiness | Sorted by due date | CP-SAT, {SECONDS * RIVAL_FACTOR} s | auto, {SECONDS} s |")
    print("| --- " * 4 + "|")
    for size in RIVAL_SIZES:
        rows = []
        for seed in SEEDS:
            instance = made_up_line(*size, seed)
            start = due_date_plan(instance)
            assert start
            ours = fmcsp.solve(instance, seconds=SECONDS, seed=seed, threads=THREADS, objectives="total_tardiness")
            points = start, improved(instance, start, SECONDS * RIVAL_FACTOR, THREADS, seed), ours.front[0]
            rows.append([point.total_tardiness for point in points])
        print(
            f"| {instance.name} | {' | '.join(f'{statistics.mean(each):,.0f}' for each in zip(*rows, strict=True))} |"
        )


def cost(size: tuple[tuple[int, ...], int, int]) -> str:
    instance, objectives = made_up_line(*size, seed=1), ("makespan", "total_tardiness")
    prepare("auto", instance)
    process, memory, began = psutil.Process(), [0], time.perf_counter()
    result = fmcsp.solve(
        instance,
        seconds=SECONDS,
        threads=THREADS,
        objectives=objectives,
        on_progress=lambda _: memory.append(process.memory_info().rss),
    )
    overrun, peak = time.perf_counter() - began - SECONDS, max(*memory, process.memory_info().rss)
    rate = result.evaluations / result.seconds / 1e3
    return f"| {instance.name} | {result.history[0].seconds:.2f} | {rate:,.0f} | {overrun:.2f} | {peak / 1e6:.0f} |"


def scaling() -> None:
    print("| Line | First front, s | Thousand candidates a second | Past the budget, s | MB |\n" + "| --- " * 5 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(cost, SIZES), sep="\n")


def seconds_to_compile(line: bool) -> float:
    with tempfile.TemporaryDirectory() as os.environ["FMCSP_CACHE_DIR"]:
        began = time.perf_counter()
        prepare("auto", made_up_line(*RIVAL_SIZES[0], seed=1) if line else None)
        return time.perf_counter() - began


def compiling() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        flowshop, line = pool.map(seconds_to_compile, (False, True))
    print(f"The line engine compiles in {line:.0f} s, {line / flowshop:.2f} of the flowshop engine's time.")


def main() -> None:
    parts = {part.__name__: part for part in (rivals, scaling, compiling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
