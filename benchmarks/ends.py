"""The ends of the front against solvers that chase one objective: `python -m benchmarks.ends FOLDER`.

The folder holds Taillard's instances (1993) as ta051.txt and so on. They are not part of this project.
"""

import argparse
import statistics
from pathlib import Path

import fmcsp

REFERENCES = {
    "ta051": {"makespan": 3893, "total_flow_time": 125831},
    "ta071": {"makespan": 5770, "total_flow_time": 296990},
    "ta081": {"makespan": 6245, "total_flow_time": 365333},
    "ta101": {"makespan": 11256, "total_flow_time": 1205091},
    "ta111": {"makespan": 26175, "total_flow_time": 6535355},
}
"""What IGirms (Pagnozzi and Stützle 2019) reached in 20 s, and the best known in fontanf/shopschedulingsolver."""
BOTH = "makespan", "total_flow_time"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    instances = {name: fmcsp.read(options.folder / f"{name}.txt") for name in REFERENCES}
    print(
        f"| % above the reference | {' | '.join(instances)} | Mean |", "| --- " * (len(instances) + 2) + "|", sep="\n"
    )
    for asked in (BOTH, BOTH[:1], BOTH[1:]):
        fronts = {
            name: [
                fmcsp.solve(instance, seconds=options.seconds, seed=seed, threads=2, objectives=asked).front
                for seed in range(1, options.seeds + 1)
            ]
            for name, instance in instances.items()
        }
        for objective in asked:
            gaps = [
                100
                * statistics.mean(min(getattr(point, objective) for point in front) for front in fronts[name])
                / reference[objective]
                - 100
                for name, reference in REFERENCES.items()
            ]
            title = f"{objective}, {'end of the front' if asked == BOTH else 'alone'}"
            print(f"| {title} | {' | '.join(f'{gap:+.2f}' for gap in (*gaps, statistics.mean(gaps)))} |", flush=True)


if __name__ == "__main__":
    main()
