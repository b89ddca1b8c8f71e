"""The trade-off front of one run."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, FULL_NUMBERS, GREY, ORANGE, RED, TimeScale, new_figure
from fmcsp.charts.time_axis import time_axis
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes, Objective
from fmcsp.results.front import Values
from fmcsp.text import scores

NOT_DIMMED = {"marker": {"opacity": 1}}
MARK_STYLES = {"Current order": ("x", GREY), "By hand": ("star", ORANGE)}
FARTHEST_MARK = 4
"""In widths or heights of the front."""


def front_chart(
    instance: Instance,
    axes: Axes,
    front: Sequence[Values],
    chosen: int | None = None,
    marks: Mapping[str, Values] | None = None,
    late: Sequence[str] = (),
    deadline: float | None = None,
    height: int = 340,
) -> go.Figure:
    """Each point of the front carries its index as `customdata`.

    `marks` are other schedules, by a label of MARK_STYLES. `late` tells of each point's late jobs, if it has any.
    """
    marks = marks or {}
    places = {label: _within_reach(mark, front) for label, mark in marks.items()}
    x_scale, y_scale = (TimeScale.fitting(instance, front[-1][0]) for _ in axes)
    xs, ys = zip(*front, *places.values(), strict=True)
    figure = new_figure(
        height,
        xaxis=_axis(instance, axes.first, x_scale, xs),
        yaxis=_axis(instance, axes.second, y_scale, ys),
        showlegend=True,
        legend={"itemdoubleclick": False, "font_size": 11},
    )

    def add(name: str, points: Sequence[Values], hover: Sequence[str] = (), **style: object) -> None:
        figure.add_scatter(
            x=[scores.as_read(instance, axes.first, x) / x_scale.size for x, _ in points],
            y=[scores.as_read(instance, axes.second, y) / y_scale.size for _, y in points],
            name=name,
            hovertext=list(hover),
            hoverinfo="text" if hover else "skip",
            unselected=NOT_DIMMED,
            cliponaxis=False,
            **{"mode": "markers", **style},
        )

    notes = late or [""] * len(front)
    size = 10 if len(front) < 40 else 7
    add(
        "Options",
        front,
        [_hover(instance, axes, f"Option {index + 1}", point, notes[index]) for index, point in enumerate(front)],
        mode="lines+markers",
        line={"shape": "hv", "color": BLUE, "width": 1},
        marker={"size": size, "color": BLUE},
        customdata=[[index] for index in range(len(front))],
    )
    if with_late_jobs := [point for point, note in zip(front, notes, strict=True) if note]:
        add("Has late jobs", with_late_jobs, marker={"symbol": "triangle-up", "size": size + 5, "color": RED})
    for label, mark in marks.items():
        symbol, colour = MARK_STYLES[label]
        name, symbol = (label, symbol) if places[label] == mark else (f"{label}, off the chart", "triangle-ne")
        marker = {"symbol": symbol, "size": 13, "color": colour}
        add(name, [places[label]], [_hover(instance, axes, label, mark)], marker=marker)
    if chosen is not None:
        add("Chosen", [front[chosen]], marker={"symbol": "circle-open", "size": 20, "color": ORANGE, "line_width": 3})
    if deadline is not None and figure.layout.xaxis.range[0] <= deadline / x_scale.size <= figure.layout.xaxis.range[1]:
        figure.add_vline(deadline / x_scale.size, line={"color": RED, "dash": "dash"}, annotation_text="Deadline")
    return figure


def _axis(instance: Instance, objective: Objective, scale: TimeScale, values: Sequence[float]) -> dict[str, Any]:
    title = scores.label(instance, objective)
    if objective.unit != "moment":
        return {"title": f"{title} ({scale.unit})", "zeroline": False, **FULL_NUMBERS}
    margin = 0.06 * (max(values) - min(values)) or max(0.02 * values[0], 1e-3)
    low, high = max(0, min(values) - margin), max(values) + margin
    return {**time_axis(instance, scale, low, high, title, 6), "range": [low / scale.size, high / scale.size]}


def _within_reach(mark: Values, front: Sequence[Values]) -> Values:
    """Where to draw a mark: at the chart's edge if it would squeeze the front into a corner."""

    def along(value: float, least: float, most: float) -> float:
        return most + 0.15 * (most - least) if 0 < FARTHEST_MARK * (most - least) < value - most else value

    return along(mark[0], front[0][0], front[-1][0]), along(mark[1], front[-1][1], front[0][1])


def _hover(instance: Instance, axes: Axes, title: str, values: Values, note: str = "") -> str:
    pairs = zip(axes, values, strict=True)
    lines = [f"{scores.label(instance, each)} {scores.amount(instance, each, value)}" for each, value in pairs]
    return "<br>".join(filter(None, (f"<b>{title}</b>", *lines, note)))
