"""Whether the paper's ranking holds for lateness on real lines: `python -m benchmarks.paper_lateness`.

Prints Markdown tables. Budgets are evaluations, so the figures do not depend on the computer or its load.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

import fmcsp
from benchmarks.made_up_lines import made_up_line
from benchmarks.paper import CLAIMS, COLUMNS, HYBRID, RIVALS, Measured, findings, markdown
from fmcsp.model.instance import Instance
from fmcsp.solver.budget import Budget
from fmcsp.study import statistics
from fmcsp.study.analysis import score_runs, tests_table, yardsticks_of
from fmcsp.study.design import RunKey, RunRecord, Study

SAMPLES = "dairy", "sheet_metal", "filling_line", "board_line"
OBJECTIVES = "total_tardiness", "changeover_time"
MAX_JOBS = {"Small": 24, "Medium": 48, "Large": 80}
MEASURES = "hypervolume", "dav", "dmax", "count"
"""The others need the makespan, the clock, a proven front, or a reference in which some job is late."""
RANDOM_KEYS = "random keys"
"""MOSA's first step for the whole budget: what the keys give without any search."""


def lines() -> dict[str, Instance]:
    folder = Path(__file__).parents[1] / "sample_instances"
    found = {name.replace("_", " ").capitalize(): fmcsp.read(folder / f"{name}.json") for name in SAMPLES}
    for families, jobs in ((4, 20), (6, 40), (10, 80)):
        found[f"{jobs} jobs, whole"] = replace(made_up_line((1, 1, 1, 1), families, jobs, 1), split_families=False)
        found[f"{jobs} jobs, split"] = made_up_line((2, 1, 2), families, jobs, 2)
    return found


def run(key: RunKey, instance: Instance, evaluations: int) -> RunRecord:
    name, parameters = ("mosa", {"population": evaluations}) if key.algorithm == RANDOM_KEYS else (key.algorithm, {})
    result = fmcsp.solve(
        instance, name, evaluations=evaluations, seed=key.seed, threads=1, parameters=parameters, objectives=OBJECTIVES
    )
    return RunRecord(key, tuple(result.values), evaluations=result.evaluations)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="seeds for the paper's three and line-sa")
    parser.add_argument("--baseline-runs", type=int, default=3, help="seeds for nsga2 and the two random searches")
    parser.add_argument("--evaluations", type=int, default=10_000, help="a run, at most 10,000")
    options = parser.parse_args()
    searches, instances = (*RIVALS, HYBRID, "line-sa"), lines()
    study = Study(instances, searches, options.runs, Budget(evaluations=options.evaluations), objectives=OBJECTIVES)
    seeds = dict.fromkeys(searches, options.runs)
    seeds |= dict.fromkeys(("nsga2", RANDOM_KEYS, "random"), options.baseline_runs)
    records = []
    for label, instance in instances.items():
        print(label, file=sys.stderr)
        keys = (RunKey(label, name, seed + 1) for name, count in seeds.items() for seed in range(count))
        records += [run(key, instance, options.evaluations) for key in keys]
    sizes = {
        label: next(size for size, most in MAX_JOBS.items() if len(instance.jobs) <= most)
        for label, instance in instances.items()
    }
    runs = score_runs(records, yardsticks_of(study, records))
    measured = Measured(study, records, runs.assign(size=runs["instance"].map(sizes)))
    found = findings(measured, [claim for claim in CLAIMS if claim[1] in MEASURES], lead_in="hypervolume")
    print(
        markdown(pd.DataFrame({"Equal evaluations": found}), "Claim"),
        markdown(runs.groupby("algorithm", sort=False)[list(MEASURES)].mean().rename(columns=COLUMNS), "Mean"),
        markdown(runs.pivot_table("hypervolume", "instance", "algorithm", sort=False).round(2), "Mean hypervolume"),
        markdown(tests_table(statistics.compare_all(measured.scores)).drop(columns="p").set_index("Ahead"), "Ahead"),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
