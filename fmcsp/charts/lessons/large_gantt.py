"""The Gantt chart, for a projector."""

from dataclasses import replace

import plotly.graph_objects as go

from fmcsp.charts.gantt import gantt
from fmcsp.charts.lessons.cloud import HEIGHT, TYPE_SIZE, for_projector
from fmcsp.planning.schedule.operations import Schedule

FRAME, ROW, THINNEST_ROW = 130, 32, 20
"""In pixels. The frame holds the legend and the axis."""


def large_gantt(schedule: Schedule, span: float) -> go.Figure:
    instance, rows = schedule.instance, len(schedule.instance.machines) + 1
    # Without a unit the chart does not switch to hours, so its axis agrees with the numbers beside it.
    in_bare_numbers = replace(schedule, instance=replace(instance, unit=""))
    figure = for_projector(gantt(in_bare_numbers, (0, span)))
    if instance.unit and not instance.calendar:
        figure.update_xaxes(title_text=f"Time ({instance.unit})")
    figure.update_traces(textfont_size=TYPE_SIZE - 2, selector={"type": "bar"})
    height = max(min(FRAME + ROW * rows, HEIGHT), FRAME + THINNEST_ROW * rows)
    return figure.update_layout(uniformtext_minsize=11, height=height)
