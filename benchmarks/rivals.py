"""Quality against time for ours, the paper's three, NSGA-II and CP-SAT: `python -m benchmarks.rivals`.

Needs the `benchmarks` extra. Prints a Markdown table and writes the chart as HTML.
"""

import argparse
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
SIZES = (("MSU", 10, 10, (1, 10)), ("LSU", 20, 10, (5, 15)), ("SSU", 50, 20, (5, 15)))
EARLY_SECONDS = 0.1

Curve = list[tuple[float, float]]
"""Seconds, and epsilon in per cent."""


def run(instance: fmcsp.Instance, solver: str, seconds: float, seed: int) -> Sequence[Snapshot]:
    print(f"{instance.name}: {solver}", file=sys.stderr)
    if solver == CPSAT:
        return list(cpsat.history(instance, seconds, cores(), seed))
    # pymoo holds the GIL, so a second thread would only halve each population's time.
    return fmcsp.solve(instance, solver, seconds=seconds, seed=seed, threads=1 if solver == "nsga2" else None).history


def curves(instance: fmcsp.Instance, seconds: float, seed: int) -> dict[str, Curve]:
    histories = {solver: run(instance, solver, seconds, seed) for solver in SOLVERS}
    reference = pooled(history[-1].front for history in histories.values())
    return {
        solver: [(each.seconds, epsilon_percent(each.front, reference) or 0.0) for each in history]
        for solver, history in histories.items()
    }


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


def table(results: dict[str, dict[str, Curve]], seconds: float) -> str:
    def row(title: str, values: Sequence[float]) -> str:
        return f"| {title} | {' | '.join(f'{value:.2f}' for value in values)} |"

    early = [min((v for t, v in each[OURS] if t <= EARLY_SECONDS), default=float("nan")) for each in results.values()]
    lines = [f"| Epsilon % | {' | '.join(results)} |", "| --- " * (len(results) + 1) + "|"]
    lines.append(row(f"{OURS}, after {EARLY_SECONDS:g} s", early))
    lines += [row(f"{solver}, {seconds:g} s", [each[solver][-1][1] for each in results.values()]) for solver in SOLVERS]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="for each solver on each instance")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out" / "rivals.html")
    options = parser.parse_args()
    results = {}
    for setups, families, machines, jobs in SIZES:
        instance = fmcsp.generate(setups, families, machines, options.seed, jobs=jobs)
        title = f"{setups} {families}×{machines}, {len(instance.jobs)} jobs"
        results[title] = curves(instance, options.seconds, options.seed)
    page = HtmlPage("Quality against time")
    page.figure("Epsilon against the best points of all solvers", chart(results, options.seconds))
    options.out.parent.mkdir(parents=True, exist_ok=True)
    options.out.write_text(page.html(), encoding="utf-8")
    print(table(results, options.seconds), f"\nThe chart is in {options.out}", sep="\n")


if __name__ == "__main__":
    main()
