"""The trade-off front of one run."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, FULL_NUMBERS, GREEN, GREY, ORANGE, RED, TimeScale, new_figure
from fmcsp.charts.time_axis import time_axis
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import MAKESPAN, Axes, Objective
from fmcsp.results.front import Values
from fmcsp.text import scores, wording

NOT_DIMMED = {"marker": {"opacity": 1}}
MARK_STYLES = {
    "Old order": ("x", GREY),
    "Carrying on": ("x", GREY),
    "Sorted by due date": ("diamond", GREEN),
    "Sorted by family": ("diamond", GREEN),
    "By hand": ("star", ORANGE),
}
FARTHEST_MARK = 2
"""In widths or heights of the front."""
REACH = 40
"""How many pixels from a dot a click still takes it."""


def front_chart(
    instance: Instance,
    axes: Axes,
    front: Sequence[Values],
    chosen: int | None = None,
    marks: Mapping[str, Values] | None = None,
    late: Sequence[str] = (),
    deadline: float | datetime | None = None,
    height: int = 360,
    finishes: Mapping[Values, datetime] | None = None,
) -> go.Figure:
    """The last trace takes the pointer. In it, each point of the front carries its index as `customdata`.

    `marks` are other schedules, by a label of MARK_STYLES. `late` tells of each point's late jobs, if it has any.
    `deadline` is a date, or working time. `finishes` tells by a schedule's values when it is done on the clock, which
    working time does not where a last wait runs on after closing.
    """
    marks, finishes = marks or {}, finishes or {}
    places = _within_reach(marks, front)
    xs, ys = zip(*front, *places.values(), strict=True)
    across, up = _Axis(instance, axes.first, xs), _Axis(instance, axes.second, ys)
    figure = new_figure(
        height,
        xaxis=across.layout(),
        yaxis=up.layout(),
        showlegend=True,
        legend={"itemdoubleclick": False, "font_size": 11},
        hoverdistance=REACH,
    )

    def add(name: str, points: Sequence[Values], **style: object) -> None:
        figure.add_scatter(
            x=[across.place(x) for x, _ in points],
            y=[up.place(y) for _, y in points],
            name=name,
            unselected=NOT_DIMMED,
            cliponaxis=False,
            **{"mode": "markers", "hoverinfo": "skip", **style},
        )

    def hover(title: str, values: Values, note: str = "") -> str:
        finish = finishes.get(values)
        missed = "Misses the deadline" if finish and isinstance(deadline, datetime) and finish > deadline else ""
        return "<br>".join(filter(None, (f"<b>{title}</b>", *_amounts(instance, axes, values, finish), note, missed)))

    notes = late or [""] * len(front)
    size = 10 if len(front) < 40 else 7
    line = {"shape": "hv", "color": BLUE, "width": 1}
    add("Options", front, mode="lines+markers", showlegend=False, line=line, marker={"size": size, "color": BLUE})
    if with_late_jobs := [point for point, note in zip(front, notes, strict=True) if note]:
        add("Has late jobs", with_late_jobs, marker={"symbol": "triangle-up", "size": size + 5, "color": RED})
    for label, mark in marks.items():
        symbol, colour = MARK_STYLES[label]
        name, symbol = (label, symbol) if places[label] == mark else (f"{label}, off the chart", f"{symbol}-open")
        add(name, [places[label]], marker={"symbol": symbol, "size": 13, "color": colour})
    if chosen is not None:
        add("Chosen", [front[chosen]], marker={"symbol": "circle-open", "size": 20, "color": ORANGE, "line_width": 3})
    # To Plotly, all markers under the pointer are equally near. Blank text has no size, so the nearest point wins.
    add(
        "Pointer",
        [*places.values(), *front],
        mode="text",
        text=" ",
        showlegend=False,
        hoverinfo="text",
        hovertext=[hover(*mark) for mark in marks.items()]
        + [hover(f"Option {index + 1}", point, notes[index]) for index, point in enumerate(front)],
        customdata=[[None]] * len(marks) + [[index] for index in range(len(front))],
    )
    if isinstance(deadline, datetime):
        # All closed hours share one place on the axis, so the line says its own time.
        limit = instance.calendar.minutes(deadline) if instance.calendar else None
        words = f"Deadline {wording.clock(deadline)}"
    else:
        limit, words = deadline, "Deadline"
    for axis, add_line in ((across, figure.add_vline), (up, figure.add_hline)):
        if limit is not None and axis.objective == MAKESPAN and axis.low <= limit <= axis.high:
            # In the legend, its name cannot come to lie over a mark.
            add_line(axis.place(limit), line={"color": RED, "dash": "dash"}, name=words, showlegend=True)
    return figure


class _Axis:
    def __init__(self, instance: Instance, objective: Objective, values: Sequence[float]) -> None:
        self._instance, self.objective = instance, objective
        least, most = min(values), max(values)
        margin = 0.06 * (most - least) or 0.02 * most or 1
        self.low, self.high = max(0, least - margin), most + margin
        self._all_zero = not most
        fitting = TimeScale.fitting(instance, scores.as_read(instance, objective, most))
        self._scale = TimeScale("", 1) if objective.unit == "jobs" else fitting

    def place(self, value: float) -> float:
        return scores.as_read(self._instance, self.objective, value) / self._scale.size

    def layout(self) -> dict[str, Any]:
        instance, objective = self._instance, self.objective
        title, reach = scores.label(instance, objective), {"range": [self.place(self.low), self.place(self.high)]}
        if self._all_zero:  # Further marks would be fractions of a minute that no option has.
            return {"title": title, "zeroline": False, "range": [-1, 1], "tickvals": [0]}
        if objective.unit == "moment":
            return time_axis(instance, self._scale, self.low, self.high, title, 4) | reach
        if objective.unit == "jobs":  # Over a short range, Plotly would mark fractions of a job.
            return {"title": title, "zeroline": False, "dtick": 1 if self.high - self.low < 8 else None, **reach}
        return {"title": f"{title} ({self._scale.unit})", "zeroline": False, **FULL_NUMBERS, **reach}


def _within_reach(marks: Mapping[str, Values], front: Sequence[Values]) -> dict[str, Values]:
    """Where to draw each mark: at the chart's edge if it would squeeze the front into a corner.

    Those at an edge keep their order, and lie beyond all that are drawn in their true place.
    """

    def along(side: int) -> list[float]:
        values = [mark[side] for mark in marks.values()]
        least, most = sorted((front[0][side], front[-1][side]))
        far = sorted({value for value in values if 0 < FARTHEST_MARK * (most - least) < value - most})
        edge = max([most, *(value for value in values if value not in far)])
        return [edge + 0.15 * (most - least) * (1 + far.index(value)) if value in far else value for value in values]

    return dict(zip(marks, zip(along(0), along(1), strict=True), strict=True))


def _amounts(instance: Instance, axes: Axes, values: Values, finish: datetime | None) -> Iterator[str]:
    for objective, value in dict(zip(axes, values, strict=True)).items():
        amount = scores.amount(instance, objective, value)
        if objective == MAKESPAN and (calendar := instance.calendar):
            if finish:
                amount = wording.clock(finish)
            elif calendar.moment(value) != calendar.moment(value, ending=True):
                amount += " or in the closed hours that follow" * any(any(job.waits) for job in instance.all_jobs)
        yield f"{scores.label(instance, objective)} {amount}"
