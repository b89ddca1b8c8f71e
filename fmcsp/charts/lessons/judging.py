"""What an indicator measures, drawn for two fronts side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from fmcsp.charts.lessons.search import panels
from fmcsp.charts.style import BLUE, GREY, ORANGE
from fmcsp.results.front import Values

LOOKS = ((BLUE, "circle"), (ORANGE, "square"))


@dataclass(frozen=True)
class Panel:
    title: str
    front: Sequence[Values]
    shaded_to: Values | None = None
    """The corner up to which the area that `front` dominates is shaded."""
    lines: Sequence[tuple[Values, Values]] = ()


def judging_chart(fronts: Mapping[str, Panel], reference: Sequence[Values]) -> go.Figure:
    """Each panel shows both fronts, and what is measured for its own. Fronts are by rising first goal."""
    figure = panels([panel.title for panel in fronts.values()], "Goal 1 (less is better)", "Goal 2 (less is better)")

    def add(column: int, points: Sequence[Values], name: str = "", **style: object) -> None:
        x, y = zip(*points, strict=True)
        in_legend = bool(name) and column == 1
        figure.add_scatter(x=x, y=y, name=name, showlegend=in_legend, hoverinfo="skip", row=1, col=column, **style)

    for column, (panel, (colour, _)) in enumerate(zip(fronts.values(), LOOKS, strict=True), 1):
        if panel.shaded_to:
            outline = _staircase(panel.front, panel.shaded_to)
            add(column, outline, mode="none", fill="toself", fillcolor=colour, opacity=0.3)
        for line in panel.lines:
            add(column, line, mode="lines", line={"color": colour, "width": 3})
        for (name, each), (ink, symbol) in zip(fronts.items(), LOOKS, strict=True):
            add(column, each.front, name, mode="markers", marker={"color": ink, "symbol": symbol, "size": 15})
        if reference:
            add(column, reference, "Reference", mode="markers", marker={"color": GREY, "symbol": "star", "size": 16})
        # Equal scales, so that a line that looks longer is longer.
        figure.update_xaxes(scaleanchor="y", col=column)
    axis = {"range": [-0.6, 10.6], "dtick": 2, "showgrid": True, "zeroline": False, "constrain": "domain"}
    return figure.update_xaxes(**axis).update_yaxes(**axis)


def _staircase(front: Sequence[Values], corner: Values) -> list[Values]:
    outline, level = [], corner[1]
    for x, y in front:
        outline += [(x, level), (x, y)]
        level = y
    return [*outline, (corner[0], level), corner]
