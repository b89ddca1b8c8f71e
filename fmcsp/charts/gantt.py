"""The Gantt chart of a schedule."""

from itertools import groupby

import numpy as np
import plotly.graph_objects as go

from fmcsp import wording
from fmcsp.charts.style import GREY, TimeScale, family_colours, ink_on, named_rows, new_figure, plain
from fmcsp.schedule import Schedule
from fmcsp.ticks import Floats

MOST_BARS = 6000
"""Past this many operations a browser takes seconds to draw them, so each family becomes one block."""
MOST_LABELS = 400
FAMILY_ROW = -1


def gantt(schedule: Schedule, until: float | None = None, row_height: int = 40) -> go.Figure:
    """A row a machine, under a row that names the families. `until` lets several charts share one axis."""
    instance = schedule.instance
    machines = len(instance.machines)
    until = until or schedule.point.makespan
    scale = TimeScale.fitting(instance, until)
    figure = new_figure(
        height=90 + (machines + 1) * max(20, min(row_height, 480 // machines)),
        barmode="overlay",
        showlegend=False,
        uniformtext={"minsize": 10, "mode": "hide"},
        xaxis={"title": f"Time from the start ({scale.unit})", "range": [0, 1.01 * until / scale.size or 1]},
        yaxis={**named_rows(["Family", *instance.machines], FAMILY_ROW), "range": [machines - 0.4, FAMILY_ROW - 0.5]},
    )
    figure.update_xaxes(showgrid=True).update_yaxes(fixedrange=True)
    runs = _family_runs(schedule)
    figure.add_traces(
        [_changeovers(schedule, scale), _operations(schedule, runs, scale), _names(schedule, runs, scale)]
    )
    return figure


def _family_runs(schedule: Schedule) -> list[tuple[int, int]]:
    """The first and last position of each stretch of one family."""
    groups = groupby(range(len(schedule.jobs)), key=lambda position: schedule.jobs[position].family)
    return [(positions[0], positions[-1]) for positions in (list(group) for _, group in groups)]


def _bars(rows: object, start: Floats, end: Floats, hover: list[str], scale: TimeScale, **style: object) -> go.Bar:
    return go.Bar(
        y=rows,
        base=start / scale.size,
        x=(end - start) / scale.size,
        orientation="h",
        hovertext=hover,
        hoverinfo="text",
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        **style,
    )


def _span(schedule: Schedule, start: float, end: float) -> str:
    unit = schedule.instance.unit
    return f"{wording.duration(start, unit)} to {wording.duration(end, unit)}"


def _changeovers(schedule: Schedule, scale: TimeScale) -> go.Bar:
    positions, machines = np.nonzero(schedule.setup_end > schedule.setup_start)
    start, end = schedule.setup_start[positions, machines], schedule.setup_end[positions, machines]
    hover = [
        f"<b>Changeover to {plain(schedule.jobs[position].family)}</b><br>{_span(schedule, *span)}"
        for position, *span in zip(positions, start, end, strict=True)
    ]
    hatching = {"shape": "/", "fgcolor": GREY, "bgcolor": "rgba(138,143,152,0.15)", "size": 5, "solidity": 0.35}
    return _bars(machines, start, end, hover, scale, name="Changeover", width=0.5, marker={"pattern": hatching})


def _operations(schedule: Schedule, runs: list[tuple[int, int]], scale: TimeScale) -> go.Bar:
    jobs, machines = schedule.jobs, schedule.instance.machines
    if schedule.start.size <= MOST_BARS:
        runs = [(position, position) for position in range(len(jobs))]
    firsts, lasts = map(list, zip(*runs, strict=True))
    start, end = schedule.start[firsts], schedule.end[lasts]
    titles = [plain(jobs[first].name) if first == last else f"{last - first + 1} jobs" for first, last in runs]
    hover = [
        f"<b>{titles[bar]}</b> · {plain(jobs[firsts[bar]].family)}<br>{plain(machines[machine])}: "
        + _span(schedule, start.item(bar, machine), end.item(bar, machine))
        for bar, machine in np.ndindex(start.shape)
    ]
    by_family = family_colours(schedule.instance)
    colours = [by_family[jobs[first].family] for first in firsts for _ in machines]
    outline = {"color": "rgba(0,0,0,0.45)", "width": 0.5 if len(runs) <= 150 else 0}
    rows = np.tile(np.arange(len(machines)), len(runs))
    bars = _bars(rows, start.ravel(), end.ravel(), hover, scale, name="Jobs", width=0.76)
    bars.update(marker={"color": colours, "line": outline})
    if start.size <= MOST_LABELS:
        bars.update(text=np.repeat(titles, len(machines)), textfont={"color": list(map(ink_on, colours)), "size": 11})
    return bars


def _names(schedule: Schedule, runs: list[tuple[int, int]], scale: TimeScale) -> go.Bar:
    """Each family's name above its turn on the first machine, so that colour is never the only cue."""
    families = [schedule.jobs[first].family for first, _ in runs]
    start = schedule.setup_start[[first for first, _ in runs], 0]
    end = np.append(start[1:], schedule.point.makespan)
    by_family = family_colours(schedule.instance)
    colours = [by_family[family] for family in families]
    names = list(map(plain, families))
    bars = _bars([FAMILY_ROW] * len(runs), start, end, names, scale, name="Families", width=0.56, text=names)
    return bars.update(marker={"color": colours}, textfont={"color": list(map(ink_on, colours)), "size": 11})
