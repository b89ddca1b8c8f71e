"""The share of Schaller-style instances whose front is proven: `python -m benchmarks.proofs [--all] [--larger]`.

Prints a Markdown table. An interrupted run goes on where it stopped; delete the folder to measure afresh.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path
from typing import Any

import fmcsp
from fmcsp.io.atomic import write_atomically
from fmcsp.model.generator import LONGEST_SETUP, PAPER_SIZES
from fmcsp.results.front import Values

SECONDS = 60.0
LARGER_SIZES = ((12, 10), (14, 10))
FULL_SET, SAMPLE = 30, 2
"""Instances a class."""


def attempt(instance: fmcsp.Instance, out: Path, seconds: float = SECONDS) -> dict[str, Any]:
    path = out / f"proofs-{seconds:g}-seconds" / f"{instance.name}.json"
    if not path.exists():
        result = fmcsp.solve(instance, "exact", seconds=seconds)
        print(f"{instance.name}: {result.reason or 'proven'} after {result.seconds:.1f} s", file=sys.stderr)
        front = [point.objectives for point in result.front]
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(
            path, json.dumps({"proven": result.proven, "seconds": result.seconds, "front": front}).encode()
        )
    return json.loads(path.read_bytes())


def true_front(instance: fmcsp.Instance, out: Path) -> list[Values]:
    """Empty where there is no proof."""
    outcome = attempt(instance, out)
    return [tuple(point) for point in outcome["front"]] if outcome["proven"] else []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_const", const=FULL_SET, dest="instances", help="all 900 instances")
    parser.add_argument("--larger", action="store_true", help="12 and 14 families instead of the paper's sizes")
    parser.add_argument("--instances", type=int, help=f"a class; {SAMPLE} by default")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="an instance")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out", help="where results are kept")
    options = parser.parse_args()
    seeds = range(1, (options.instances or SAMPLE) + 1)
    lines = [f"| Families × machines | {' | '.join(LONGEST_SETUP)} |", "| --- " * 4 + "|"]
    for families, machines in LARGER_SIZES if options.larger else PAPER_SIZES:
        cells = []
        for setups in LONGEST_SETUP:
            instances = (fmcsp.generate(setups, families, machines, seed) for seed in seeds)
            outcomes = [attempt(instance, options.out, options.seconds) for instance in instances]
            times = [outcome["seconds"] for outcome in outcomes if outcome["proven"]]
            cells.append(
                f"{len(times)} of {len(seeds)}"
                + (f"; {statistics.median(times):.2f}, {max(times):.2f} s" if times else "")
            )
        lines.append(f"| {families} × {machines} | {' | '.join(cells)} |")
    print(*lines, "", f"Proven within {options.seconds:g} s, and the median and the longest time of those.", sep="\n")


if __name__ == "__main__":
    main()
