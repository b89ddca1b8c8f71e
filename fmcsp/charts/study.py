"""Charts that compare algorithms, in the textbook's terms. Each takes its data by algorithm."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import moocore
import numpy as np
import plotly.graph_objects as go

from fmcsp.charts.style import FULL_NUMBERS, GREY, algorithm_marker, new_figure, plain, told_apart
from fmcsp.model.objectives import Objective
from fmcsp.model.time.ticks import Floats
from fmcsp.results.front import Values
from fmcsp.results.indicators import Yardstick
from fmcsp.results.result import ROUND_NUMBERS
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.text import scores

HEIGHT = 380
HYPERVOLUME_AXIS = "Hypervolume (reference = 1)"
CURVE_POINTS = 60
QUARTILES = 0.25, 0.5, 0.75

Curve = Sequence[tuple[float, float]]
"""One run's (effort so far, hypervolume), by rising effort."""


def overlay_chart(
    fronts: Mapping[str, Sequence[Values]], yardstick: Yardstick, unit: str, height: int = 400
) -> go.Figure:
    """`fronts` are by algorithm, or by any other label."""
    points = [point for front in (yardstick.reference, *fronts.values()) for point in front]
    across, up = (_axis(*each, unit) for each in zip(yardstick.axes, zip(*points, strict=True), strict=True))
    across["showgrid"] = True
    if yardstick.axes.first == yardstick.axes.second:
        return _values_chart(fronts, yardstick.reference[0][0], across, height)
    figure = new_figure(height, xaxis=across, yaxis=up, showlegend=True)
    xs, ys = zip(*yardstick.reference, strict=True)
    band = {"shape": "hv", "color": GREY, "width": 7}
    # A line through one point would not show.
    look = (
        {"mode": "lines", "line": band} if len(xs) > 1 else {"mode": "markers", "marker": {"color": GREY, "size": 20}}
    )
    figure.add_scatter(x=xs, y=ys, name="Reference", opacity=0.3, hoverinfo="skip", **look)
    labels = _labels(fronts)
    for index, (name, front) in enumerate(fronts.items()):
        marker = algorithm_marker(name, index)
        xs, ys = zip(*front, strict=True)
        figure.add_scatter(
            x=xs,
            y=ys,
            name=labels[index],
            mode="lines+markers",
            line={
                "shape": "hv",
                "color": marker["color"],
                "width": 1,
                "dash": "solid" if name in ALGORITHMS else "dot",
            },
            # Open markers let fronts that coincide be seen through each other.
            marker={**marker, "symbol": marker["symbol"] + "-open", "size": 10, "line": {"width": 2}},
        )
    return figure


def _axis(objective: Objective, values: Sequence[float], unit: str) -> dict[str, Any]:
    axis = {"title": scores.heading(objective, unit or "time units"), **FULL_NUMBERS}
    # Over a short range, Plotly would mark fractions of a job.
    return axis | {"dtick": 1} if objective.unit == "jobs" and max(values) - min(values) < 8 else axis


def _values_chart(fronts: Mapping[str, Sequence[Values]], best: float, axis: dict[str, Any], height: int) -> go.Figure:
    """With one objective a front is one value, so each gets a row."""
    names = _labels(fronts)
    rows = {"tickvals": list(range(len(names))), "ticktext": names, "range": [len(names) - 0.5, -0.5]}
    figure = new_figure(height, xaxis=axis, yaxis={**rows, "zeroline": False}, showlegend=False)
    figure.add_vline(best, line={"color": GREY, "width": 7}, opacity=0.3, annotation_text="Reference")
    for index, (name, front) in enumerate(fronts.items()):
        marker = {**algorithm_marker(name, index), "size": 12}
        figure.add_scatter(
            x=[front[0][0]], y=[index], name=names[index], mode="markers", marker=marker, hoverinfo="x+name"
        )
    return figure


def spread_chart(hypervolumes: Mapping[str, Sequence[float]]) -> go.Figure:
    """A box an algorithm, with every run as a dot."""
    figure = new_figure(
        HEIGHT, xaxis={"type": "category"}, yaxis={"title": HYPERVOLUME_AXIS, "zeroline": False}, showlegend=False
    )
    labels = _labels(hypervolumes)
    for index, (name, values) in enumerate(hypervolumes.items()):
        marker = algorithm_marker(name, index)
        # Plotly's own quartiles follow another rule than the tables'.
        lower, median, upper = np.quantile(values, QUARTILES).tolist()
        figure.add_box(
            x=[labels[index]],
            y=[list(values)],
            q1=[lower],
            median=[median],
            q3=[upper],
            name=labels[index],
            boxpoints="all",
            pointpos=0,
            jitter=0.6,
            marker={**marker, "size": 7, "opacity": 0.8},
            line={"width": 1.5},
            fillcolor=_faint(marker["color"]),
        )
    return figure


def convergence_chart(curves: Mapping[str, Sequence[Curve]], effort_title: str) -> go.Figure:
    """The median run as a line, with a marker where it ends, and the middle half of the runs as a band."""
    figure = new_figure(
        HEIGHT,
        xaxis={"title": f"{effort_title}, log scale", "type": "log", "showgrid": True},
        yaxis={"title": HYPERVOLUME_AXIS, "zeroline": False},
        showlegend=True,
        legend_itemsizing="constant",
    )
    shown, labels = [], _labels(curves)
    for index, (name, runs) in enumerate(curves.items()):
        marker = algorithm_marker(name, index)
        efforts, (lower, median, upper) = quartile_curves(runs)
        shown += [efforts[0], efforts[-1]]
        figure.add_scatter(
            x=[*efforts, *efforts[::-1]],
            y=[*upper, *lower[::-1]],
            mode="none",
            fill="toself",
            fillcolor=_faint(marker["color"]),
            hoverinfo="skip",
            legendgroup=name,
            showlegend=False,
        )
        figure.add_scatter(
            x=efforts,
            y=median,
            name=labels[index],
            legendgroup=name,
            mode="lines+markers",
            line={"color": marker["color"], "width": 2},
            marker={**marker, "size": [0] * (len(efforts) - 1) + [11], "opacity": 1, "line": {"width": 0}},
        )
    if shown:
        low, high, ticks = log_axis(min(shown), max(shown))
        figure.update_xaxes(range=np.log10([low, high]), tickvals=ticks, ticktext=[f"{tick:,.10g}" for tick in ticks])
    return figure


def log_axis(least: float, most: float) -> tuple[float, float, list[float]]:
    """Its ends, and three to eight round ticks. Left alone, Plotly shows bare digits and Matplotlib a lone number."""
    margin = max((most / least) ** 0.04, (3.1 * least / most) ** 0.5)
    low, high = least / margin, most * margin
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 4, 5, 7)):
        ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
        if len(ticks) > 3:
            break
    return low, high, ticks[:: math.ceil(len(ticks) / 8)]


def quartile_curves(runs: Sequence[Curve]) -> tuple[Floats, Floats]:
    """Efforts, from when every run has reported until the last has ended, and a row of values a quartile."""
    arrays = [np.asarray(run, dtype=float) for run in runs]
    first = max(1e-6, *(run[0, 0] for run in arrays))
    last = max(first, *(run[-1, 0] for run in arrays))
    # Only at round counts of evaluations is every run's history exact.
    rounded = ROUND_NUMBERS[np.searchsorted(ROUND_NUMBERS, np.geomspace(first, last, CURVE_POINTS), side="right") - 1]
    efforts = np.unique([*rounded.clip(first), last])
    values = [run[np.searchsorted(run[:, 0], efforts.clip(first), side="right") - 1, 1] for run in arrays]
    return efforts, np.quantile(values, QUARTILES, axis=0)


def attainment_chart(fronts: Mapping[str, Sequence[Sequence[Values]]], yardstick: Yardstick, unit: str) -> go.Figure:
    return overlay_chart({name: attainment(runs) for name, runs in fronts.items()}, yardstick, unit, HEIGHT)


def attainment(fronts: Sequence[Sequence[Values]], percent: float = 50) -> list[Values]:
    """The best points that at least `percent` of `fronts` reach or beat."""
    points = np.array([point for front in fronts for point in front], dtype=float)
    owners = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    return sorted((x, y) for x, y, _ in moocore.eaf(points, owners, percentiles=[percent]).tolist())


def _labels(by_name: Mapping[str, object]) -> list[str]:
    return [plain(label) for label in told_apart(by_name)]


def _faint(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.2)"
