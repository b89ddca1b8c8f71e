"""Pictures of an instance, by which a planner checks that it was read rightly."""

import numpy as np
import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, ORANGE, RED, TimeScale, ink_on, named_rows, new_figure, plain
from fmcsp.model.changeovers import START
from fmcsp.model.instance import Instance
from fmcsp.model.ticks import Floats
from fmcsp.text import wording

HEIGHT = 300
MAX_LABELLED_FAMILIES = 12
MAX_NAMED_FAMILIES = 25


def machine_loads(instance: Instance) -> Floats:
    return instance.ticks.times.sum(axis=0, dtype=float) / instance.ticks.scale


def load_chart(instance: Instance) -> go.Figure:
    loads = machine_loads(instance)
    scale = TimeScale.fitting(instance, loads.max())
    busiest = loads == loads.max()
    labels = [
        wording.duration(load, instance.unit) + " · bottleneck" * bool(top)
        for load, top in zip(loads, busiest, strict=True)
    ]
    figure = new_figure(
        max(HEIGHT, 60 + 22 * len(loads)),
        xaxis={"title": f"Processing time ({scale.unit})"},
        yaxis={**named_rows(list(instance.machines)), "autorange": "reversed"},
    )
    colours = [ORANGE if top else BLUE for top in busiest]
    text = {"text": labels, "constraintext": "none", "insidetextfont_color": list(map(ink_on, colours))}
    return figure.add_bar(x=loads / scale.size, orientation="h", marker_color=colours, hoverinfo="skip", **text)


def changeover_chart(instance: Instance, machine: int | None) -> go.Figure:
    """The changeover times of one machine, or with None the longest over all machines."""
    ticks, count = instance.ticks, len(instance.families)
    rows = [START, *range(count)]
    setups = ticks.setups.max(axis=2) if machine is None else ticks.setups[:, :, machine]
    times, forbidden = setups[rows, :count] / ticks.scale, ticks.forbidden[rows, :count]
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
