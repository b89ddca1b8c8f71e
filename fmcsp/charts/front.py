"""The trade-off front of one run."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, FULL_NUMBERS, GREY, ORANGE, RED, TimeScale, new_figure
from fmcsp.charts.time_axis import time_axis
from fmcsp.model.instance import Instance
from fmcsp.results.front import Objectives
from fmcsp.text import wording

NOT_DIMMED = {"marker": {"opacity": 1}}
MARK_STYLES = {"Current order": ("x", GREY), "By hand": ("star", ORANGE)}
FARTHEST_MARK = 4
"""In widths or heights of the front."""


def front_chart(
    instance: Instance,
    front: Sequence[Objectives],
    chosen: int | None = None,
    marks: Mapping[str, Objectives] | None = None,
    late: Sequence[str] = (),
    deadline: float | None = None,
    height: int = 340,
) -> go.Figure:
    """Each point of the front carries its index as `customdata`.

    `marks` are other schedules, by a label of MARK_STYLES. `late` tells of each point's late jobs, if it has any.
    """
    marks = marks or {}
    places = {label: _within_reach(mark, front) for label, mark in marks.items()}
    scale = TimeScale.fitting(instance, front[-1][0])
    makespans = [makespan for makespan, _ in (*front, *places.values())]
    margin = 0.06 * (max(makespans) - min(makespans)) or max(0.02 * makespans[0], 1e-3)
    low, high = max(0, min(makespans) - margin), max(makespans) + margin
    title = "Finish everything by" if instance.calendar else "Finish everything in"
    figure = new_figure(
        height,
        xaxis={**time_axis(instance, scale, low, high, title, 6), "range": [low / scale.size, high / scale.size]},
        yaxis={"title": f"Average time in the shop ({scale.unit})", "zeroline": False, **FULL_NUMBERS},
        showlegend=True,
        legend={"itemdoubleclick": False, "font_size": 11},
    )

    def add(name: str, points: Sequence[Objectives], hover: Sequence[str] = (), **style: object) -> None:
        figure.add_scatter(
            x=[makespan / scale.size for makespan, _ in points],
            y=[wording.average_flow(instance, flow) / scale.size for _, flow in points],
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
        [_hover(instance, f"Option {index + 1}", point, notes[index]) for index, point in enumerate(front)],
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
        add(name, [places[label]], [_hover(instance, label, mark)], marker=marker)
    if chosen is not None:
        add("Chosen", [front[chosen]], marker={"symbol": "circle-open", "size": 20, "color": ORANGE, "line_width": 3})
    if deadline is not None and low <= deadline <= high:
        figure.add_vline(deadline / scale.size, line={"color": RED, "dash": "dash"}, annotation_text="Deadline")
    return figure


def _within_reach(mark: Objectives, front: Sequence[Objectives]) -> Objectives:
    """Where to draw a mark: at the chart's edge if it would squeeze the front into a corner."""

    def along(value: float, least: float, most: float) -> float:
        return most + 0.15 * (most - least) if 0 < FARTHEST_MARK * (most - least) < value - most else value

    return along(mark[0], front[0][0], front[-1][0]), along(mark[1], front[-1][1], front[0][1])


def _hover(instance: Instance, title: str, objectives: Objectives, note: str = "") -> str:
    makespan, flow = objectives
    average = wording.duration(wording.average_flow(instance, flow), instance.unit)
    lines = (
        f"<b>{title}</b>",
        f"Finish everything {wording.finish(instance, makespan)}",
        f"Average time in the shop {average}",
        note,
    )
    return "<br>".join(filter(None, lines))
