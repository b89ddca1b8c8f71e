"""Quality against time for ours, the paper's three, NSGA-II and CP-SAT: `python -m benchmarks.rivals`.

Needs the `benchmarks` extra. Prints a Markdown table and writes the chart as HTML.
"""

import argparse
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

import plotly.graph_objects as go
from plotly.subplots import make_subplots

import fmcsp
from benchmarks import cpsat
from fmcsp.charts.style import algorithm_marker
from fmcsp.exports.html_page import HtmlPage
from fmcsp.results.indicators import epsilon_percent, pooled
from fmcsp.results.result import Snapshot
from fmcsp.solver.solving import cores

OURS, CPSAT = "ig-pls", "CP-SAT"
SOLVERS = (OURS, "mpso", "mosa", "impso-ta", "nsga2", CPSAT)
SEEDS = 1, 2, 3
SIZES = (("MSU", 10, 10, (1, 10)), ("LSU", 20, 10, (5, 15)), ("SSU", 50, 20, (5, 15)))
EARLY_SECONDS = 0.1

Curve = list[tuple[float, float]]
"""Seconds, and epsilon in per cent."""


def runs(instance: fmcsp.Instance, solver: str, seconds: float, seed: int) -> list[Sequence[Snapshot]]:
    """One for each of the solver's settings."""
    print(f"{instance.name}: {solver}", file=sys.stderr)
    if solver == CPSAT:
        return [list(cpsat.history(instance, seconds, cores(), seed, setting)) for setting in cpsat.SETTINGS]
    # pymoo holds the GIL, so a second thread would only halve each population's time.
    return [fmcsp.solve(instance, solver, seconds=seconds, seed=seed, threads=1 if solver == "nsga2" else None).history]


def curves(instance: fmcsp.Instance, seconds: float, seed: int) -> dict[str, Curve]:
    """Each solver with the setting that ends best."""
    histories = {solver: runs(instance, solver, seconds, seed) for solver in SOLVERS}
    reference = pooled(history[-1].front for own in histories.values() for history in own)

    def curve(history: Sequence[Snapshot]) -> Curve:
        return [(each.seconds, epsilon_percent(each.front, reference) or 0.0) for each in history]

    return {solver: min(map(curve, own), key=lambda each: each[-1][1]) for solver, own in histories.items()}


def chart(results: dict[str, dict[str, Curve]], seconds: float) -> go.Figure:
    figure = make_subplots(1, len(results), subplot_titles=list(results))
    for column, by_solver in enumerate(results.values(), 1):
        for solver, curve in by_solver.items():
            times, values = zip(
                *((max(moment, 0.01), value) for moment, value in [*curve, (seconds, curve[-1][1])]), strict=True
            )
            marker = algorithm_marker(solver)
            figure.add_scatter(
                x=times,
                y=values,
                name=solver,
                mode="lines+markers",
                line={"shape": "hv", "color": marker["color"]},
                marker={**marker, "maxdisplayed": 6, "size": 8},
                legendgroup=solver,
                showlegend=column == 1,
                row=1,
                col=column,
            )
    figure.update_xaxes(type="log", title="Seconds", dtick=1).update_yaxes(rangemode="tozero")
    return figure.update_layout(height=380, template="plotly_white", yaxis_title="Epsilon % (lower is better)")


def table(results: dict[str, list[dict[str, Curve]]], seconds: float) -> str:
    def row(solver: str, until: float) -> str:
        means = (statistics.mean(reached(each[solver], until) for each in seeds) for seeds in results.values())
        return f"| {solver}, {until:g} s | {' | '.join(f'{mean:.2f}' for mean in means)} |"

    def reached(curve: Curve, until: float) -> float:
        return min((value for moment, value in curve if moment <= until or until == seconds), default=float("nan"))

    lines = [f"| Epsilon % | {' | '.join(results)} |", "| --- " * (len(results) + 1) + "|", row(OURS, EARLY_SECONDS)]
    return "\n".join([*lines, *(row(solver, seconds) for solver in SOLVERS)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="for each solver on each instance")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out" / "rivals.html")
    options = parser.parse_args()
    results = {}
    for setups, families, machines, jobs in SIZES:
        results[f"{setups} {families}×{machines}"] = [
            curves(fmcsp.generate(setups, families, machines, seed, jobs=jobs), options.seconds, seed) for seed in SEEDS
        ]
    page, first_seed = HtmlPage("Quality against time"), {title: seeds[0] for title, seeds in results.items()}
    page.figure("Epsilon against the best points of all solvers", chart(first_seed, options.seconds))
    options.out.parent.mkdir(parents=True, exist_ok=True)
    options.out.write_text(page.html(), encoding="utf-8")
    print(table(results, options.seconds), f"\nThe chart is in {options.out}", sep="\n")


if __name__ == "__main__":
    main()
