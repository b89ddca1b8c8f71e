"""The line engine beside CP-SAT and a sort by due date, and how its cost grows: `python -m benchmarks.line`.

`plants` does the same as `scaling` for the plant engine, on the samples repeated week after week. `rivals` needs the
`benchmarks` extra. Each figure of the other parts comes from a process of its own.
"""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta
from itertools import islice, product
from multiprocessing import get_context
from typing import Any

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


def repeated(sample: str, jobs: int) -> fmcsp.Instance:
    """Its orders come again every week."""
    instance, copies = fmcsp.read(f"sample_instances/{sample}.json"), []
    for week, job in islice(product(range(jobs), instance.jobs), jobs):
        steps = tuple(step._replace(after=tuple(f"{name}/{week}" for name in step.after)) for step in job.steps)
        dates = {
            key: when + timedelta(weeks=week) for key in ("release_date", "due_date") if (when := getattr(job, key))
        }
        copies.append(replace(job, name=f"{job.name}/{week}", steps=steps, **dates))
    return replace(instance, name=f"{jobs:,} jobs of {sample}.json", jobs=tuple(copies))


def cost(size: tuple[tuple[int, ...], int, int] | tuple[str, int]) -> str:
    instance = repeated(*size) if len(size) == 2 else made_up_line(*size, seed=1)
    objectives = None if instance.plant_rules else ("makespan", "total_tardiness")
    prepare("auto", instance)
    seconds = 5 if instance.plant_rules else SECONDS
    process, memory, began = psutil.Process(), [0], time.perf_counter()
    result = fmcsp.solve(
        instance,
        seconds=seconds,
        threads=THREADS,
        objectives=objectives,
        on_progress=lambda _: memory.append(process.memory_info().rss),
    )
    overrun, peak = time.perf_counter() - began - seconds, max(*memory, process.memory_info().rss)
    rate = result.evaluations / result.seconds / 1e3
    return f"| {instance.name} | {result.history[0].seconds:.2f} | {rate:,.0f} | {overrun:.2f} | {peak / 1e6:.0f} |"


def scaling(sizes: Sequence[Any] = SIZES) -> None:
    print("| Line | First front, s | Thousand candidates a second | Past the budget, s | MB |\n" + "| --- " * 5 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(cost, sizes), sep="\n")


def plants() -> None:
    scaling([("dairy", 400), ("dairy", 5000), ("sheet_metal", 408), ("sheet_metal", 5016)])


def seconds_to_compile(sample: str) -> float:
    with tempfile.TemporaryDirectory() as os.environ["FMCSP_CACHE_DIR"]:
        instance, began = fmcsp.read(f"sample_instances/{sample}.json"), time.perf_counter()
        prepare("auto", instance)
        return time.perf_counter() - began


def compiling() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        flowshop, line, plant = pool.map(seconds_to_compile, ("SSU34", "filling_line", "dairy"))
    print(f"The line engine compiles in {line:.0f} s, {line / flowshop:.2f} of the flowshop engine's time.")
    print(f"The plant engine compiles in {plant / line:.2f} of the line engine's time.")


def main() -> None:
    parts = {part.__name__: part for part in (rivals, scaling, plants, compiling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
