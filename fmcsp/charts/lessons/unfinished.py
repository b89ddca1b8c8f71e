"""Total flow time as the area under the count of unfinished jobs."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from fmcsp.charts.lessons.cloud import HEIGHT, TYPE_SIZE, for_projector
from fmcsp.charts.style import BLUE, ORANGE, new_figure

GAP = 0.04


def unfinished_chart(counts: Mapping[str, Sequence[tuple[float, int]]], now: float, unit: str) -> go.Figure:
    """One panel for each of one or two schedules, shaded up to `now`. Each has the other's outline, to compare."""
    figure = new_figure(HEIGHT, showlegend=False, margin_t=36)
    latest = max(steps[-1][0] for steps in counts.values()) or 1
    most = max(count for steps in counts.values() for _, count in steps)
    colours = (BLUE, ORANGE)[: len(counts)]
    figure.update_layout(yaxis={"title": "Unfinished jobs", "range": [0, most + 0.4], "dtick": 1})
    for panel, (title, steps) in enumerate(counts.items()):
        number, left, right = str(panel + 1) if panel else "", panel / len(counts), (panel + 1) / len(counts) - GAP
        axis = {"title": f"Time ({unit})" if unit else "Time", "range": [0, 1.04 * latest], "domain": [left, right]}
        figure.update_layout({f"xaxis{number}": {**axis, "anchor": "y"}})
        common = {"xaxis": f"x{number}", "mode": "lines", "line_shape": "hv", "hoverinfo": "skip"}
        times, heights = zip(*(step for step in steps if step[0] <= now), strict=True)
        shade = f"rgba{(*bytes.fromhex(colours[panel][1:]), 0.35)}"
        figure.add_scatter(
            x=[*times, now], y=[*heights, heights[-1]], fill="tozeroy", fillcolor=shade, line_width=0, **common
        )
        for outline, colour in zip(counts.values(), colours, strict=True):
            times, heights = zip(*outline, strict=True)
            line = {"color": colour, "width": 3} if outline is steps else {"color": colour, "width": 2, "dash": "dot"}
            figure.add_scatter(x=times, y=heights, line=line, **common)
        place = {"xref": "paper", "yref": "paper", "x": left, "y": 1, "xanchor": "left", "yanchor": "bottom"}
        figure.add_annotation(**place, text=f"<b>{title}</b>", showarrow=False, font_size=TYPE_SIZE + 2)
    return for_projector(figure)
