"""Sets each of the paper's claims beside what is measured on its 30 classes: `python -m benchmarks.paper`.

Prints Markdown tables. An interrupted run goes on where it stopped; delete the folders to measure afresh.
"""

import argparse
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import proofs
from fmcsp.errors import InputError
from fmcsp.model.generator import LONGEST_SETUP, PAPER_SIZES, generate
from fmcsp.results.front import Values
from fmcsp.results.indicators import coverage
from fmcsp.solver.budget import Budget
from fmcsp.study import statistics
from fmcsp.study.analysis import ranking_scores, score_runs, tests_table, yardsticks_of
from fmcsp.study.design import RunRecord, Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study

HYBRID, RIVALS = "impso-ta", ("mpso", "mosa")
ALGORITHMS = (*RIVALS, HYBRID, "nsga2", "ig-pls")
MAX_FAMILIES = {"Small": 4, "Medium": 6, "Large": 10}
"""The paper calls 3×4 small and 6×6 medium, and draws no lines. These are ours."""
COLUMNS = {
    "hypervolume": "Hypervolume",
    "epsilon": "Epsilon %",
    "share": "Share found",
    "dav": "Dav",
    "dmax": "Dmax",
    "deviation": "Above bound %",
    "count": "Points",
    "spacing": "Spacing",
    "qi": "QI",
    "evaluations": "Evaluations",
    "seconds": "Seconds",
}
CLAIMS = (
    ("Beats {}: hypervolume", "hypervolume", "higher"),
    ("Lower Dav than {}", "dav", "lower"),
    ("Lower Dmax than {}", "dmax", "lower"),
    ("Closer to the makespan bound than {}", "deviation", "lower"),
    ("More points than {}", "count", "higher"),
    ("More time than {}", "seconds", "higher"),
)


@dataclass(frozen=True)
class Measured:
    """One study. `runs` holds its successful runs, scored, with each instance's size."""

    study: Study
    records: Sequence[RunRecord]
    runs: pd.DataFrame

    @cached_property
    def scores(self) -> statistics.Scores:
        return ranking_scores(self.runs, self.runs["algorithm"].unique().tolist())

    def of(self, algorithm: str) -> pd.DataFrame:
        return self.runs[self.runs["algorithm"] == algorithm]

    def by_size(self, key: str) -> pd.DataFrame:
        means = self.runs.pivot_table(key, "algorithm", "size", sort=False)
        return means.reindex(columns=[size for size in MAX_FAMILIES if size in means])


def measure(
    studies: Mapping[str, tuple[Study, list[RunRecord]]], proven: Mapping[str, Sequence[Values]] | None = None
) -> dict[str, Measured]:
    """Scores all studies against one reference an instance: its `proven` front, else the best of all their runs."""
    first, _ = next(iter(studies.values()))
    yardsticks = yardsticks_of(first, [record for _, records in studies.values() for record in records], proven)
    sizes = {
        label: next(size for size, most in MAX_FAMILIES.items() if len(instance.families) <= most)
        for label, instance in first.instances.items()
    }
    measured = {}
    for title, (study, records) in studies.items():
        runs = score_runs((record for record in records if record.front), yardsticks)
        measured[title] = Measured(study, records, runs.assign(size=runs["instance"].map(sizes)))
    return measured


def findings(
    measured: Measured, claims: Sequence[tuple[str, str, str]] = CLAIMS, lead_in: str = "epsilon"
) -> dict[str, str]:
    """By claim: whether it holds, and the figures. A lead is in epsilon or in hypervolume."""
    found = {}
    rank_claims = [(claim.format(rival), rival, key, way) for rival in RIVALS for claim, key, way in claims]
    strata = [_strata(measured, rival, key) for _, rival, key, _ in rank_claims]
    corrected = statistics.holm([statistics.rank_test(each) for each in strata])
    for (claim, rival, key, way), samples, p_value in zip(rank_claims, strata, corrected, strict=True):
        as_claimed = (statistics.effect_size(samples) > 0.5) == (way == "higher")
        answer = "unclear" if p_value >= statistics.SIGNIFICANCE else "yes" if as_claimed else "no"
        ours, theirs = (measured.of(name)[key].mean() for name in (HYBRID, rival))
        agree = answer == "unclear" or as_claimed == ((ours > theirs) == (way == "higher"))
        link = ":" if agree else " by ranks, though the means are"
        found[claim] = f"**{answer}**{link} {_text(ours)} against {_text(theirs)}"
        if key == "seconds" and measured.study.budget.seconds:
            found[claim] = "equal by design"
    losses = measured.by_size(lead_in) * (-1 if lead_in == "hypervolume" else 1)
    for rival in RIVALS:
        ours, theirs = _coverage(measured, HYBRID, rival), _coverage(measured, rival, HYBRID)
        found[f"Covers more of {rival} than the reverse"] = (
            f"**{_yes(ours > theirs)}**: {ours:.0%} against {theirs:.0%}"
        )
        leads = (losses.T[rival] - losses.T[HYBRID]).tolist()
        grows = leads[-1] > 0 and all(before < after for before, after in pairwise(leads))
        answer = _yes(grows) if len(leads) > 1 else "one size only"
        found[f"The lead over {rival} grows with size"] = f"**{answer}**: {', '.join(f'{lead:+.2f}' for lead in leads)}"
    return found


def _strata(measured: Measured, rival: str, key: str) -> list[statistics.Stratum]:
    ours, theirs = (
        measured.scores[name] if key == "hypervolume" else _by_instance(measured.of(name), key)
        for name in (HYBRID, rival)
    )
    return [(ours[label], theirs[label]) for label in ours if label in theirs]


def _by_instance(runs: pd.DataFrame, key: str) -> Mapping[str, Sequence[float]]:
    return {str(label): values.tolist() for label, values in runs.groupby("instance")[key]}


def _coverage(measured: Measured, algorithm: str, other: str) -> float:
    """The mean over instances and seeds."""
    fronts = {record.key: record.front for record in measured.records if record.front}
    shares = [
        coverage(front, beaten)
        for key, front in fronts.items()
        if key.algorithm == algorithm and (beaten := fronts.get(key._replace(algorithm=other)))
    ]
    return float(np.mean(shares))


def report(all_measured: Mapping[str, Measured]) -> Iterable[str]:
    yield "## The paper's claims for impso-ta"
    yield markdown(pd.DataFrame({title: findings(each) for title, each in all_measured.items()}), "Claim")
    yield (
        "Figures are means over all runs. Yes and no come from van Elteren's test, Holm-corrected in each column, "
        "except for coverage and growth, which only compare the means. The lead is the rival's epsilon % less that "
        "of impso-ta, from small to large instances."
    )
    for title, measured in all_measured.items():
        comparisons = statistics.compare_all(measured.scores)
        yield f"## {title}"
        yield (
            f"{len(measured.runs):,} of {len(measured.records):,} runs succeeded, with "
            f"{measured.study.budget_in_words()}. {statistics.verdict(measured.scores, comparisons)}"
        )
        groups = measured.runs.groupby("algorithm", sort=False)
        means = groups[list(COLUMNS)].mean().rename(columns=COLUMNS)
        yield markdown(means.assign(Seeds=groups["seed"].nunique()), "Mean")
        parts = [
            measured.by_size(key).add_prefix(f"{COLUMNS[key]}, ").rename(columns=str.capitalize)
            for key in ("hypervolume", "epsilon", "deviation")
        ]
        yield markdown(pd.concat(parts, axis=1), "Mean")
        yield markdown(tests_table(comparisons).drop(columns="p").set_index("Ahead"), "Ahead")


def markdown(table: pd.DataFrame, corner: str) -> str:
    rows = [[corner, *table.columns], ["---"] * (table.shape[1] + 1), *table.itertuples()]
    return "\n".join(f"| {' | '.join(map(_text, row))} |" for row in rows)


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return "n/a" if np.isnan(value) else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"


def _run(study: Study, folder: Path, nsga2_runs: int, proven: Mapping[str, Sequence[Values]]) -> list[RunRecord]:
    """nsga2 runs in Python, and would take most of the time. It has a folder of its own, and may have fewer seeds."""
    parts = {folder: replace(study, algorithms=tuple(name for name in study.algorithms if name != "nsga2"))}
    if "nsga2" in study.algorithms:
        parts[folder.with_name(f"{folder.name}-nsga2")] = replace(study, algorithms=("nsga2",), runs=nsga2_runs)
    records = []
    for path, part in parts.items():
        print(f"{len(part.run_keys()):,} runs in {path}", file=sys.stderr)
        kept = StudyFolder(path)
        kept.start(part)
        for label, front in proven.items():  # or each study would try the proofs again
            kept.add_proof(label, tuple(front))
        records += run_study(part, kept, for_paper=False)
    return records


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="seeds for each algorithm and instance")
    parser.add_argument("--nsga2-runs", type=int, default=10, help="its seeds, except in the study of equal time")
    parser.add_argument("--evaluations", type=int, default=10_000, help="a run, in the study of equal evaluations")
    parser.add_argument("--seconds", type=float, default=0.2, help="a run, in the study of equal time")
    parser.add_argument("--sizes", nargs="+", choices=[f"{rows}x{columns}" for rows, columns in PAPER_SIZES])
    parser.add_argument("--without", nargs="+", default=(), choices=("nsga2", "ig-pls"), help="baselines to leave out")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out", help="where the studies are kept")
    options = parser.parse_args()
    instances = [
        generate(setups, families, machines)
        for families, machines in PAPER_SIZES
        if not options.sizes or f"{families}x{machines}" in options.sizes
        for setups in LONGEST_SETUP
    ]
    algorithms = tuple(name for name in ALGORITHMS if name not in options.without)
    budgets = (
        ("The paper's settings", "settings", Budget()),
        ("Equal evaluations", f"{options.evaluations}-evaluations", Budget(evaluations=options.evaluations)),
        ("Equal time", f"{options.seconds:g}-seconds", Budget(seconds=options.seconds)),
    )
    proven = {instance.name: proofs.true_front(instance, options.out) for instance in instances}
    studies = {}
    for title, name, budget in budgets:
        study = Study({instance.name: instance for instance in instances}, algorithms, options.runs, budget)
        nsga2_runs = options.runs if budget.seconds else min(options.runs, options.nsga2_runs)
        studies[title] = study, _run(study, options.out / f"paper-{name}", nsga2_runs, proven)
    print(*report(measure(studies, proven)), sep="\n\n")
    print(f"\nThe reference is the proven front on {sum(map(bool, proven.values()))} of {len(proven)} instances.")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
