"""The trade-off front of one run."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from fmcsp import wording
from fmcsp.charts.style import BLUE, GREY, ORANGE, TimeScale, new_figure
from fmcsp.front import Objectives
from fmcsp.instance import Instance

NOT_DIMMED = {"marker": {"opacity": 1}}
MARK_SYMBOLS = ("x", "diamond", "star")


def front_chart(
    instance: Instance,
    front: Sequence[Objectives],
    chosen: int | None = None,
    marks: Mapping[str, Objectives] | None = None,
    height: int = 340,
) -> go.Figure:
    """Each point of the front carries its index as `customdata`. `marks` are other schedules, by label."""
    scale = TimeScale.fitting(instance, front[-1][0])

    def points(objectives: Sequence[Objectives], title: str, **style: object) -> go.Scatter:
        return go.Scatter(
            x=[makespan / scale.size for makespan, _ in objectives],
            y=[wording.average_flow(instance, flow) / scale.size for _, flow in objectives],
            hovertext=[_hover(instance, title.format(number), each) for number, each in enumerate(objectives, 1)],
            hoverinfo="text",
            unselected=NOT_DIMMED,
            cliponaxis=False,
            **style,
        )

    figure = new_figure(
        height,
        xaxis={"title": f"Finish everything in ({scale.unit})", "showgrid": True, "zeroline": False},
        yaxis={"title": f"Average time in the shop ({scale.unit})", "zeroline": False},
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
    )
    figure.add_trace(
        points(
            front,
            "Option {}",
            name="Best trade-offs",
            mode="lines+markers",
            line={"shape": "hv", "color": BLUE, "width": 1},
            marker={"size": 10 if len(front) < 40 else 7, "color": BLUE},
            customdata=[[index] for index in range(len(front))],
        )
    )
    for (label, mark), symbol in zip((marks or {}).items(), MARK_SYMBOLS, strict=False):
        marker = {"symbol": symbol, "size": 12, "color": GREY}
        figure.add_trace(points([mark], label, name=label, mode="markers", marker=marker))
    if chosen is not None:
        ring = {"symbol": "circle-open", "size": 20, "color": ORANGE, "line": {"width": 3}}
        figure.add_trace(
            points([front[chosen]], "", name="Chosen", mode="markers", marker=ring).update(hoverinfo="skip")
        )
    return figure


def _hover(instance: Instance, title: str, objectives: Objectives) -> str:
    makespan, flow = objectives
    average = wording.duration(wording.average_flow(instance, flow), instance.unit)
    return (
        f"<b>{title}</b><br>Finish everything in {wording.duration(makespan, instance.unit)}"
        f"<br>Average time in the shop {average}"
    )
