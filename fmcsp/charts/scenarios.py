"""The fronts of several scenarios on one chart."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, FULL_NUMBERS, GREEN, GREY, ORANGE, RED, TimeScale, new_figure, plain
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes, Objective
from fmcsp.results.front import Point
from fmcsp.text import scores

STYLES = (GREY, "circle"), (BLUE, "square"), (ORANGE, "diamond"), (GREEN, "triangle-up"), (RED, "x")


def scenario_chart(
    axes: Axes,
    fronts: Sequence[tuple[str, Instance, Sequence[Point]]],
    in_words: Callable[[Instance, Objective, float], str],
) -> go.Figure:
    """Each front has a name and its own instance; the line as it is comes first. Makespan is on the clock."""
    _, instance, _ = fronts[0]
    most = [
        max(scores.as_read(own, each, getattr(point, each.name)) for _, own, front in fronts for point in front)
        for each in axes
    ]
    across, up = (_ValueAxis(instance, *pair) for pair in zip(axes, most, strict=True))
    figure = new_figure(380, xaxis=across.layout(), yaxis=up.layout(), showlegend=True, legend_font_size=11)
    for (name, own, front), (colour, symbol) in zip(fronts, STYLES, strict=False):
        values = [point.on(axes) for point in front]
        figure.add_scatter(
            x=[across.place(own, x) for x, _ in values],
            y=[up.place(own, y) for _, y in values],
            name=plain(name, 60),
            mode="lines+markers",
            line={"shape": "hv", "color": colour, "width": 1},
            marker={"size": 8, "color": colour, "symbol": symbol},
            hoverinfo="text",
            hovertext=[
                f"<b>{plain(name, 60)}</b>"
                + "".join(
                    f"<br>{scores.label(own, each)} {in_words(own, each, getattr(point, each.name))}"
                    for each in axes.distinct
                )
                for point in front
            ],
        )
    return figure


class _ValueAxis:
    def __init__(self, instance: Instance, objective: Objective, most: float) -> None:
        self._instance, self._objective = instance, objective
        self._calendar = instance.calendar if objective.unit == "moment" else None
        self._scale = TimeScale("", 1) if objective.unit == "jobs" else TimeScale.fitting(instance, most)

    def place(self, instance: Instance, value: float) -> Any:
        if self._calendar:
            return self._calendar.date_at(value)
        return scores.as_read(instance, self._objective, value) / self._scale.size

    def layout(self) -> Mapping[str, Any]:
        instance, objective = self._instance, self._objective
        title = scores.label(instance, objective)
        if self._calendar:
            return {"title": title, "tickformat": "%a %-d %b<br>%H:%M"}
        unit = self._scale.unit
        return {"title": title + f" ({unit})" * bool(unit), "zeroline": False, **FULL_NUMBERS}
