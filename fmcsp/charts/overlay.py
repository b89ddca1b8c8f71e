"""Several fronts in one chart, in the textbook's terms."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from fmcsp.charts.style import FULL_NUMBERS, GREY, algorithm_marker, new_figure, plain
from fmcsp.results.front import Values
from fmcsp.results.indicators import Yardstick


def overlay_chart(
    fronts: Mapping[str, Sequence[Values]], yardstick: Yardstick, unit: str, height: int = 400
) -> go.Figure:
    """`fronts` are by algorithm, or by any other label."""
    unit = unit or "time units"
    figure = new_figure(
        height,
        xaxis={"title": f"{yardstick.axes.first.title} ({unit})", "showgrid": True, **FULL_NUMBERS},
        yaxis={"title": f"{yardstick.axes.second.title} ({unit})", **FULL_NUMBERS},
        showlegend=True,
    )
    xs, ys = zip(*yardstick.reference, strict=True)
    band = {"shape": "hv", "color": GREY, "width": 7}
    figure.add_scatter(x=xs, y=ys, name="Reference", mode="lines", line=band, opacity=0.3, hoverinfo="skip")
    for index, (name, front) in enumerate(fronts.items()):
        marker = algorithm_marker(name, index)
        xs, ys = zip(*front, strict=True)
        figure.add_scatter(
            x=xs,
            y=ys,
            name=plain(name, 30),
            mode="lines+markers",
            line={"shape": "hv", "color": marker["color"], "width": 1},
            # Open markers let fronts that coincide be seen through each other.
            marker={**marker, "symbol": marker["symbol"] + "-open", "size": 10, "line": {"width": 2}},
        )
    return figure
