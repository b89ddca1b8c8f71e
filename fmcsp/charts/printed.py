"""A study's figures as PDF, in black and grey. Matplotlib draws these, since Plotly needs a browser to write a file."""

import io
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from unicodedata import east_asian_width

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fmcsp.charts import lettering
from fmcsp.charts.study import HYPERVOLUME_AXIS, Curve, attainment, log_axis, quartile_curves
from fmcsp.charts.style import told_apart
from fmcsp.results.front import Values
from fmcsp.results.indicators import Yardstick
from fmcsp.text import scores

WIDTH, HEIGHT, PANEL_HEIGHT = 6.0, 3.4, 2.2
"""In inches."""
PANELS_ACROSS = 3
LEGEND_LETTERS = 85
MARKERS = "os^Dv*PXph<>"
DASHES = "solid", "dashed", "dotted", "dashdot", (0, (7, 2, 1, 2, 1, 2))
PALE = "0.8"
SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # A name may hold dollar signs.
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_drawing = threading.Lock()
"""Matplotlib's settings are shared by all threads."""


def pdf(draw: Callable[[], Figure | list[Figure]]) -> bytes:
    """A page a figure. The bytes are the same whatever the date and the user's own settings for Matplotlib."""
    file = io.BytesIO()
    with _drawing, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(SETTINGS)
        with PdfPages(file, metadata={"CreationDate": None}) as pages:
            drawn = draw()
            for figure in drawn if isinstance(drawn, list) else [drawn]:
                pages.savefig(lettering.mend(figure))
    return file.getvalue()


def fronts_figure(fronts: Mapping[str, Sequence[Values]], yardstick: Yardstick, unit: str) -> Figure:
    figure = _new_figure(HEIGHT)
    plot = figure.subplots()
    _reference(plot, yardstick)
    for index, front in enumerate(fronts.values()):
        plot.plot(*zip(*front, strict=True), drawstyle="steps-post", **_look(index))
    _name_axes(figure, plot, yardstick, unit)
    _legend(figure, plot.lines, ["Reference", *told_apart(fronts)])
    return figure


def values_figure(values: Mapping[str, Sequence[float]], yardstick: Yardstick, unit: str) -> Figure:
    """With one objective a front is one value, so each algorithm gets a row, with a mark a run."""
    figure = _new_figure(1.2 + 0.4 * len(values))
    plot = figure.subplots()
    reference = plot.axvline(yardstick.reference[0][0], color=PALE, linewidth=5)
    for index, runs in enumerate(values.values()):
        rows = index + np.linspace(-0.3, 0.3, len(runs) + 2)[1:-1]
        plot.plot(runs, rows, **_look(index))[0].set_linestyle("none")
    plot.set_yticks(range(len(values)), told_apart(values))
    plot.set(ylim=(len(values) - 0.5, -0.5), xlabel=scores.heading(yardstick.axes.first, unit or "time units"))
    _number(plot.xaxis, whole=yardstick.axes.first.unit == "jobs")
    _legend(figure, [reference], ["Reference"])
    return figure


def attainment_figure(fronts: Mapping[str, Sequence[Sequence[Values]]], yardstick: Yardstick, unit: str) -> Figure:
    """A panel an algorithm, since bands that overlap cannot be told apart in grey."""
    down = math.ceil(len(fronts) / PANELS_ACROSS)
    across = math.ceil(len(fronts) / down)
    figure = _new_figure(0.7 + PANEL_HEIGHT * down)
    plots = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    points = np.array([*yardstick.reference, *(point for runs in fronts.values() for front in runs for point in front)])
    margin = np.maximum(np.ptp(points, axis=0), yardstick.span) / 15
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    for plot, label, runs in zip(plots, told_apart(fronts, 24), fronts.values(), strict=False):
        _reference(plot, yardstick)
        for percent, dashes, width in ((50 / len(runs), "dashed", 0.8), (50, "solid", 1.5), (100, "dotted", 1)):
            xs, ys = zip(*attainment(runs, percent), strict=True)
            line = {"color": "black", "linestyle": dashes, "linewidth": width}
            plot.plot([xs[0], *xs, right], [top, *ys, ys[-1]], drawstyle="steps-post", **line)
        plot.set_title(label, fontsize="medium")
    for index in range(len(fronts), len(plots)):
        plots[index].set_visible(False)
        plots[index - across].tick_params(labelbottom=True)
    plots[0].set(xlim=(left, right), ylim=(bottom, top))
    _name_axes(figure, plots[0], yardstick, unit, ticks=6 // across + 1)
    _legend(figure, plots[0].lines, ["Reference", "Some run", "Half of the runs", "Every run"])
    return figure


def convergence_figure(curves: Mapping[str, Sequence[Curve]], effort_title: str) -> Figure:
    """Where a poor start or a poor algorithm crowds most of the curves at the top, a close-up of that stands above."""
    quartiles = [quartile_curves(runs) for runs in curves.values()]
    bottom = min(lower.min() for _, (lower, _, _) in quartiles)
    top = max(upper.max() for _, (_, _, upper) in quartiles)
    medians = np.concatenate([median for _, (_, median, _) in quartiles])
    crowd = medians[medians >= top - (top - bottom) / 3]
    floors = [bottom]
    if 2 * len(crowd) >= len(medians) and (floor := np.quantile(crowd, 0.1)) < top:
        floors.insert(0, floor)
    figure = _new_figure(HEIGHT + 1.2 * (len(floors) - 1))
    plots = figure.subplots(len(floors), sharex=True, squeeze=False, height_ratios=(3, 2)[: len(floors)]).ravel()
    for plot, floor in zip(plots, floors, strict=True):
        for index, (efforts, (lower, median, upper)) in enumerate(quartiles):
            plot.fill_between(efforts, lower, upper, color="black", alpha=0.08, linewidth=0)
            # Staggered, so that the markers of curves that coincide can all be seen.
            marked = [*range(2 * index % 10, len(efforts) - 1, 10), len(efforts) - 1]
            plot.plot(efforts, median, markevery=marked, **_look(index))
        margin = (top - floor) / 20 or 0.05
        plot.set_ylim(floor - margin, top + margin)
        _number(plot.yaxis, whole=False, ticks=6)
    for plot, title in zip(plots, ("Close-up of the top", "The whole range") * (len(plots) - 1), strict=False):
        plot.set_title(title, loc="left", fontsize="medium")
    low, high, ticks = log_axis(min(each[0] for each, _ in quartiles), max(each[-1] for each, _ in quartiles))
    plots[-1].set(xscale="log", xlim=(low, high), xlabel=f"{effort_title}, log scale")
    plots[-1].set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks])
    plots[-1].xaxis.set_minor_formatter("")
    figure.supylabel(HYPERVOLUME_AXIS, fontsize="medium")
    _legend(figure, plots[0].lines, told_apart(curves))
    return figure


def _new_figure(height: float) -> Figure:
    return Figure((WIDTH, height), layout="constrained")


def _look(index: int) -> dict[str, Any]:
    marker, dashes = MARKERS[index % len(MARKERS)], DASHES[index % len(DASHES)]
    return {"color": "black", "linewidth": 0.9, "linestyle": dashes, "marker": marker, "ms": 5, "fillstyle": "none"}


def _reference(plot: Axes, yardstick: Yardstick) -> None:
    xs, ys = zip(*yardstick.reference, strict=True)
    plot.plot(xs, ys, color=PALE, linewidth=4, drawstyle="steps-post", marker="o" if len(xs) == 1 else "", ms=11)


def _name_axes(figure: Figure, plot: Axes, yardstick: Yardstick, unit: str, ticks: int = 7) -> None:
    first, second = yardstick.axes
    figure.supxlabel(scores.heading(first, unit or "time units"), fontsize="medium")
    figure.supylabel(scores.heading(second, unit or "time units"), fontsize="medium")
    _number(plot.xaxis, first.unit == "jobs", ticks)
    _number(plot.yaxis, second.unit == "jobs")


def _number(axis: Any, whole: bool, ticks: int = 7) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2))
    axis.set_major_formatter("{x:,.10g}")


def _legend(figure: Figure, lines: Sequence[Any], labels: Sequence[str]) -> None:
    widths = [len(label) + sum(east_asian_width(letter) == "W" for letter in label) + 10 for label in labels]
    columns = len(labels) if sum(widths) <= LEGEND_LETTERS else LEGEND_LETTERS // max(widths)
    figure.legend(list(lines), labels, loc="outside upper center", ncols=columns, handlelength=3)
