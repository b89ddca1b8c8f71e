"""Searches closing in on the true front, and a particle's keys."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from fmcsp.charts.lessons.cloud import HEIGHT, TYPE_SIZE, for_projector
from fmcsp.charts.style import BLUE, GREY, MARGIN, ORANGE, family_colours, new_figure, plain
from fmcsp.model.instance import Instance
from fmcsp.results.front import Values


def panels(titles: Sequence[str], x_title: str, y_title: str, widths: Sequence[float] | None = None) -> go.Figure:
    """Charts side by side that share their vertical axis."""
    return go.Figure(_empty_panels(tuple(titles), x_title, y_title, tuple(widths or ())))


@functools.lru_cache(maxsize=32)
def _empty_panels(titles: tuple[str, ...], x_title: str, y_title: str, widths: tuple[float, ...]) -> go.Figure:
    """Copying them is quicker than laying them out again."""
    figure = new_figure(HEIGHT, margin={**MARGIN, "t": 36}, showlegend=True)
    figure.set_subplots(
        1,
        len(titles),
        shared_yaxes=True,
        subplot_titles=titles,
        column_widths=list(widths) or None,
        horizontal_spacing=0.04,
    )
    legend = {"y": 0, "yref": "container", "itemclick": False, "itemdoubleclick": False}
    figure.update_layout(legend=legend).update_annotations(font_size=TYPE_SIZE + 2, yshift=4)
    figure.update_xaxes(title_text=x_title, automargin=True).update_yaxes(title_text=y_title, col=1)
    return for_projector(figure)


def replay_chart(
    instance: Instance,
    cloud: Sequence[Values],
    front: Sequence[Values],
    held: Mapping[str, Sequence[Values]],
) -> go.Figure:
    """A panel for each search in `held`, which gives the front that it holds by the panel's title."""
    unit = instance.unit or "time units"
    layout, traces = _replay_layout(len(held), unit), []
    for column, found in enumerate(held.values(), 1):
        # Told apart by their marks, since a near miss can lie inside a front point's ring.
        hits, misses = [point for point in found if point in front], [point for point in found if point not in front]
        layers = (
            ("Every schedule", cloud, {"color": GREY, "size": 5, "opacity": 0.45}),
            ("True front", front, {"color": BLUE, "size": 17, "symbol": "circle-open", "line_width": 2}),
            ("Found", hits, {"color": BLUE, "size": 17}),
            ("Best so far, but not on the front", misses, {"color": ORANGE, "size": 11, "symbol": "diamond"}),
        )
        for name, points, marker in layers:
            # With one point that is nowhere, an empty layer stays in the legend.
            makespans, flows = zip(*points or [(math.nan, math.nan)], strict=True)
            panel = {"xaxis": f"x{column}", "yaxis": f"y{column}", "showlegend": column == 1}
            traces.append(
                go.Scatter(x=makespans, y=flows, name=name, mode="markers", marker=marker, hoverinfo="skip", **panel)
            )
    titles = [{**place, "text": title} for place, title in zip(layout["annotations"], held, strict=True)]
    return go.Figure(traces, {**layout, "annotations": titles})


@functools.cache
def _replay_layout(count: int, unit: str) -> dict[str, Any]:
    """Laying out panels takes Plotly longer than all the rest of a frame."""
    layout = panels(["title"] * count, f"Makespan ({unit})", f"Total flow time ({unit})").layout.to_plotly_json()
    return {key: value for key, value in layout.items() if key != "template"}


def keys_chart(instance: Instance, keys: Sequence[float], sequence: Sequence[str]) -> go.Figure:
    """Each key as a bar, in the order of `sequence`. `keys` holds the families' and then the jobs'."""
    colours, family_count = family_colours(instance), len(instance.families)
    jobs = [instance.jobs[instance.job_index[name]] for name in sequence]
    families = dict.fromkeys(job.family for job in jobs)
    bars = {
        "1. Sort the families": [(family, family, keys[instance.families.index(family)]) for family in families],
        "2. Sort each family's jobs": [
            (job.name, job.family, keys[family_count + instance.job_index[job.name]]) for job in jobs
        ],
    }
    figure = panels(list(bars), "", "Key", [family_count + 1, len(jobs) + 1])
    for column, group in enumerate(bars.values(), 1):
        names, owners, heights = zip(*group, strict=True)
        figure.add_bar(
            y=heights,
            marker_color=[colours[family] for family in owners],
            texttemplate="%{y:.1f}",
            textposition="outside",
            textfont_size=TYPE_SIZE + 2,
            cliponaxis=False,
            hoverinfo="skip",
            row=1,
            col=column,
        )
        figure.update_xaxes(tickvals=list(range(len(names))), ticktext=[plain(name, 14) for name in names], col=column)
    return figure.update_layout(showlegend=False).update_yaxes(range=[0, 1.15 * max(keys) or 1])
