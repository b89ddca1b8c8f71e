"""Plan against actual, period by period."""

from collections.abc import Sequence

import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, ORANGE, new_figure
from fmcsp.planning.schedule.adherence import Period

ON_PLANNED_DAY, BY_DUE_DATE = "On their planned day", "By their due date"
MOST_LABELLED = 15


def adherence_chart(periods: Sequence[Period]) -> go.Figure:
    share = {"title": "Share of finished orders", "tickformat": ".0%", "range": [0, 1.1]}
    figure = new_figure(300, xaxis={"type": "category"}, yaxis=share, showlegend=True, bargap=0.4)
    for name, colour, shares in (
        (ON_PLANNED_DAY, BLUE, [each.on_planned_day for each in periods]),
        (BY_DUE_DATE, ORANGE, [each.by_due_date for each in periods]),
    ):
        if any(each is not None for each in shares):
            figure.add_bar(
                x=[each.label for each in periods],
                y=shares,
                name=name,
                marker_color=colour,
                texttemplate="%{y:.0%}" if len(periods) <= MOST_LABELLED else "",
                textposition="outside",
                hovertemplate="%{x}: %{y:.0%}",
            )
    return figure
