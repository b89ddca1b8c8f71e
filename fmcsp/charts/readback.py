"""Pictures of an instance, by which a planner checks that it was read rightly."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, GREY, ORANGE, RED, TimeScale, ink_on, named_rows, new_figure, plain
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.bottleneck import Load
from fmcsp.text import wording

HEIGHT = 300
MAX_LABELLED_FAMILIES = 12
MAX_NAMED_FAMILIES = 25


def load_chart(instance: Instance, loads: Sequence[Load]) -> go.Figure:
    """A bar a stage: its work, after the time for which its machines are not to be had."""
    work, end = np.array(loads).T
    scale, lost = TimeScale.fitting(instance, end.max()), (end - work) * (end - work >= 1 / instance.line.scale)
    busiest = end == end.max()
    labels = [
        wording.duration(load, instance.unit) + " · bottleneck" * bool(top)
        for load, top in zip(work, busiest, strict=True)
    ]
    figure = new_figure(
        max(HEIGHT, 60 + 22 * len(loads)),
        xaxis={"title": f"{'Working' if lost.any() else 'Processing'} time ({scale.unit})"},
        yaxis={**named_rows(list(instance.stage_names)), "autorange": "reversed"},
        margin_b=56,
        barmode="stack",
        showlegend=False,
    )
    if lost.any():
        dotted = {"color": "rgba(0,0,0,0)", "pattern": {"shape": ".", "fgcolor": GREY}, "line_color": GREY}
        notes = [f"Closed, down or busy for {wording.difference(time, instance.unit)}" for time in lost]
        figure.add_bar(x=lost / scale.size, orientation="h", marker=dotted, hovertext=notes, hoverinfo="text")
    colours = [ORANGE if top else BLUE for top in busiest]
    text = {"text": labels, "constraintext": "none", "insidetextfont_color": list(map(ink_on, colours))}
    return figure.add_bar(x=work / scale.size, orientation="h", marker_color=colours, hoverinfo="skip", **text)


def changeover_chart(instance: Instance, machine: int | None) -> go.Figure:
    """The changeover times of one machine, or with None the longest over all machines."""
    setups, count = instance.line.setups, len(instance.families)
    rows, machines = [START, *range(count)], slice(None) if machine is None else [machine]
    times = setups.times[:, :, machines].max(axis=2)[rows] / instance.line.scale
    forbidden = np.logical_or.reduce(setups.forbidden[:, :, machines], axis=2)[rows]
    times[forbidden | np.eye(count + 1, count, k=-1, dtype=bool)] = np.nan
    sources = ["Start", *instance.families]
    named = count <= MAX_NAMED_FAMILIES
    hidden = {"showticklabels": False, "showgrid": False, "zeroline": False}
    figure = new_figure(
        max(HEIGHT, 100 + 18 * count) if named else 400,
        xaxis={"title": "To", **(named_rows(sources[1:]) if named else hidden)},
        yaxis={"title": "From", "autorange": "reversed", **(named_rows(sources) if named else hidden)},
        showlegend=False,
    )
    figure.add_heatmap(
        z=times,
        zmin=0,
        colorscale=[[0, "#EAF3FA"], [1, "#5AA5DC"]],
        colorbar={"title": instance.unit or "time", "thickness": 10},
        textfont={"color": "#111111"},
        texttemplate="%{text}" if count <= MAX_LABELLED_FAMILIES else None,
        text=[["" if np.isnan(time) else wording.number(time) for time in row] for row in times] if named else None,
        hovertext=[[f"{plain(a)} to {plain(b)}" for b in sources[1:]] for a in sources] if count <= 100 else None,
        hovertemplate=("%{hovertext}: " if count <= 100 else "") + "%{z}<extra></extra>",
        hoverongaps=False,
        xgap=int(named),
        ygap=int(named),
    )
    if forbidden.any():
        before, after = np.nonzero(forbidden)
        marker = {"symbol": "x", "color": RED, "size": 12 if named else 3}
        figure.add_scatter(x=after, y=before, mode="markers", marker=marker, hovertext="Forbidden", hoverinfo="text")
    return figure
