"""Schedules as dots on the plane of the two goals."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, GREEN, GREY, ORANGE, RED, new_figure
from fmcsp.results.front import Values
from fmcsp.text import wording

HEIGHT, LEAST_WITH_LEGEND_ABOVE = 440, 300
TYPE_SIZE = 16
MARKERS: dict[str, dict[str, Any]] = {
    "schedule": {"size": 9, "color": GREY, "opacity": 0.7},
    "front": {"size": 14, "color": BLUE},
    "earlier front": {"size": 11, "color": GREY, "symbol": "square"},
    "whole": {"size": 12, "color": GREEN, "symbol": "square"},
    "try": {"size": 14, "color": ORANGE, "symbol": "star"},
    "chosen": {"size": 26, "color": ORANGE, "symbol": "circle-open", "line_width": 4},
    "missed": {"size": 24, "color": RED, "symbol": "diamond-open", "line_width": 3},
}


def for_projector(figure: go.Figure) -> go.Figure:
    type_ = {"tickfont_size": TYPE_SIZE - 1, "title_font_size": TYPE_SIZE, "fixedrange": True}
    return figure.update_xaxes(**type_).update_yaxes(**type_).update_layout(legend_font_size=TYPE_SIZE)


class Plane:
    """The axes span `extent` whatever is drawn, so that they hold still while a control moves."""

    def __init__(
        self,
        extent: Sequence[Values],
        unit: str,
        height: int = HEIGHT,
        goals: tuple[str, str] = ("Makespan", "Total flow time"),
    ) -> None:
        self.goals = goals
        self.across, self.up = (_padded(values) for values in zip(*extent, strict=True))
        in_unit = f" ({unit})" if unit else ""
        self.figure = new_figure(
            height,
            xaxis={"title": f"{goals[0]}{in_unit}", "range": self.across, "zeroline": False},
            yaxis={"title": f"{goals[1]}{in_unit}", "range": self.up, "zeroline": False},
            showlegend=True,
            legend={"itemclick": False, "itemdoubleclick": False},
        )
        if height < LEAST_WITH_LEGEND_ABOVE:
            legend = {"orientation": "v", "x": 1, "yanchor": "top"}
            self.figure.update_layout(legend=legend, yaxis_title_text=goals[1])
        for_projector(self.figure)

    def dots(self, name: str, points: Sequence[Values], kind: str) -> None:
        """`kind` is one of MARKERS. A front's dots are joined by steps."""
        marker, (across, up) = MARKERS[kind], self.goals
        self.figure.add_scatter(
            x=[x for x, _ in points],
            y=[y for _, y in points],
            name=name,
            mode="lines+markers" if kind.endswith("front") else "markers",
            marker=marker,
            line={"shape": "hv", "color": marker["color"], "width": 2},
            hovertext=[f"{across} {wording.number(x)}<br>{up} {wording.number(y)}" for x, y in points],
            hoverinfo="skip" if kind == "chosen" else "text",  # The ring would take the clicks on dots inside it.
            unselected={"marker": {"opacity": marker.get("opacity", 1)}},
        )

    def shade_around(self, point: Values) -> None:
        """Where the schedules lie that beat `point`, and those that it beats."""
        (x, y), (left, right), (bottom, top) = point, self.across, self.up
        for far_x, far_y, colour, words, side, edge in (
            (left, bottom, GREEN, "These beat it", "left", "bottom"),
            (right, top, RED, "It beats these", "right", "top"),
        ):
            area = {"x0": x, "y0": y, "x1": far_x, "y1": far_y}
            self.figure.add_shape(type="rect", **area, fillcolor=colour, opacity=0.18, line_width=0, layer="below")
            self.figure.add_annotation(
                x=far_x, y=far_y, text=words, xanchor=side, yanchor=edge, showarrow=False, font_size=TYPE_SIZE
            )

    def level_line(self, name: str, through: Values, weights: tuple[float, float]) -> None:
        """Where the sum of the two goals, each times its weight, is the same as at `through`."""
        x, y = through
        xs = self.across if weights[1] else (x, x)
        ys = [y - (each - x) * weights[0] / weights[1] for each in xs] if weights[1] else self.up
        line = {"color": ORANGE, "width": 3, "dash": "dash"}
        self.figure.add_scatter(x=xs, y=ys, name=name, mode="lines", line=line, hoverinfo="skip")


def _padded(values: Sequence[float]) -> tuple[float, float]:
    margin = 0.1 * (max(values) - min(values)) or 0.05 * values[0] or 1
    return min(values) - margin, max(values) + margin
