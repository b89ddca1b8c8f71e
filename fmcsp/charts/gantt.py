"""The Gantt chart of a schedule."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from fmcsp.charts.style import (
    GREY,
    MARGIN,
    PALETTE,
    RED,
    TimeScale,
    family_colours,
    ink_on,
    named_rows,
    new_figure,
    plain,
)
from fmcsp.charts.time_axis import time_axis
from fmcsp.model.ticks import Floats, Integers
from fmcsp.planning.operations import Operations, Schedule
from fmcsp.text import wording

MAX_BARS = 6000
"""Past this many operations a browser takes seconds to draw them, so each family becomes one block."""
MAX_CHANGEOVERS = 1500
"""More would each be a pixel wide; they show as gaps until the chart is zoomed."""
MAX_LABELS = 400
MAX_OUTLINED = 150
"""Bars a machine."""
MAX_PAUSES = 100
FAMILY_ROW = -1


def gantt(schedule: Schedule, window: tuple[float, float] | None = None, row_height: int = 40) -> go.Figure:
    """A row a machine, under a row that names the families. Only what falls in `window` is drawn."""
    instance, machines = schedule.instance, len(schedule.instance.machines)
    low, high = window or (0, schedule.span)
    high = max(high, low + 1e-6)
    chart = _Chart(schedule, low, high)
    title = "Closed hours are folded away at the dotted lines" if chart.pauses else "Time from the start"
    axis = time_axis(instance, chart.scale, low, high, "" if instance.calendar and not chart.pauses else title, 10)
    figure = new_figure(
        height=130 + (machines + 1) * max(20, min(row_height, 480 // machines)),
        margin={**MARGIN, "t": 28},  # Without a legend, the chart's tools would lie on the top row.
        barmode="overlay",
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False, "font_size": 11},
        uniformtext={"minsize": 9, "mode": "hide"},
        xaxis={**axis, "range": [low / chart.scale.size, (high + 0.01 * (high - low)) / chart.scale.size]},
        yaxis={**named_rows(["Family", *instance.machines], FAMILY_ROW), "range": [machines - 0.3, FAMILY_ROW - 0.5]},
    )
    traces = (
        chart.changeovers(),
        chart.operations(),
        chart.names(),
        *map(chart.pauses_for, ("On hold", "Down", "Closed")),
        chart.late(),
        *chart.lines(),
        *chart.key(),
    )
    return figure.update_yaxes(fixedrange=True).add_traces([trace for trace in traces if len(trace.x)])


class _Chart:
    """Makes the traces."""

    def __init__(self, schedule: Schedule, low: float, high: float) -> None:
        self.schedule, self.instance, self.jobs = schedule, schedule.instance, schedule.jobs
        self.low, self.high = low, high
        self.scale = TimeScale.fitting(self.instance, high)
        self.colours = family_colours(self.instance)
        self.family = np.unique([job.family for job in self.jobs], return_inverse=True)[1]
        table = schedule.operations
        self.shown = table[self._in_view(table.start, table.end)]
        calendar = self.instance.calendar
        pauses = [at for at, _ in calendar.pauses(high) if at > low] if calendar else []
        self.pauses = pauses if len(pauses) <= MAX_PAUSES else []

    def _bars(self, rows: object, start: Floats, end: Floats, titles: Sequence[str], **style: object) -> go.Bar:
        spans = wording.spans(self.instance, start, end)
        return go.Bar(
            y=rows,
            base=start / self.scale.size,
            x=(end - start) / self.scale.size,
            orientation="h",
            hovertext=[f"{title}<br>{span}" for title, span in zip(titles, spans, strict=True)],
            hoverinfo="text",
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            **style,
        )

    def changeovers(self) -> go.Bar:
        table = self.schedule.operations
        rows = table[(table.changeover > 0) & self._in_view(table.setup_start, table.setup_end)]
        rows = rows[: 0 if len(rows) > MAX_CHANGEOVERS else None]
        ahead = [pause for pause in self.schedule.pauses if pause.family]
        families = [*(self.jobs[job].family for job in rows.job), *(pause.family or "" for pause in ahead)]
        hatching = {"shape": "/", "fgcolor": GREY, "bgcolor": "rgba(138,143,152,0.15)", "size": 5, "solidity": 0.35}
        return self._bars(
            [*rows.machine.tolist(), *(pause.machine for pause in ahead)],
            np.append(rows.setup_start, [pause.start for pause in ahead]),
            np.append(rows.setup_end, [pause.end for pause in ahead]),
            [f"<b>Changeover to {plain(family)}</b>" for family in families],
            name="Changeover",
            width=0.5,
            marker={"pattern": hatching},
        )

    def _in_view(self, start: Floats, end: Floats) -> NDArray[np.bool_]:
        return (end >= self.low) & (start <= self.high)

    def _runs(self, rows: Operations) -> tuple[Integers, Integers]:
        """The first and the last row of each stretch of one family on one machine."""
        changes = np.diff(self.family[rows.job], prepend=-1) | np.diff(rows.machine, prepend=-1)
        first = np.flatnonzero(changes)
        return first, np.append(first, len(rows))[1:] - 1

    def operations(self) -> go.Bar:
        rows, machines = self.shown, [plain(machine) for machine in self.instance.machines]
        first, last = self._runs(rows) if len(rows) > MAX_BARS else (np.argsort(rows.job, kind="stable"),) * 2
        jobs, sizes = [self.jobs[job] for job in rows.job[first]], last - first + 1
        names = [plain(job.name) if size == 1 else f"{size} jobs" for job, size in zip(jobs, sizes, strict=True)]
        titles = [
            f"<b>{name}</b> · {plain(job.family)} · {machines[machine]}"
            for name, job, machine in zip(names, jobs, rows.machine[first], strict=True)
        ]
        colours = [self.colours[job.family] for job in jobs]
        outline = {"color": "rgba(0,0,0,0.45)", "width": 0.5 if len(jobs) <= MAX_OUTLINED * len(machines) else 0}
        bars = self._bars(rows.machine[first], rows.start[first], rows.end[last], titles)
        bars.update(name="Jobs", width=0.76, showlegend=False, marker={"color": colours, "line": outline})
        return bars.update(text=names, textfont=_ink(colours)) if len(jobs) <= MAX_LABELS else bars

    def names(self) -> go.Bar:
        """Each family's name above its turn on the busiest machine, so that colour is never the only cue."""
        table = self.schedule.operations
        rows = table.on(int(np.bincount(table.machine, table.work).argmax()))
        first, _ = self._runs(rows)
        turns = np.concatenate([[0], rows.end[first[1:] - 1], [self.schedule.span]])
        seen = self._in_view(turns[:-1], turns[1:])
        start, end, families = (
            turns[:-1][seen],
            turns[1:][seen],
            [self.jobs[job].family for job in rows.job[first[seen]]],
        )
        # A name is centred on its bar, so a bar that reached out of view could take the name with it.
        start, end = start.clip(self.low, self.high), end.clip(self.low, self.high)
        names, colours = list(map(plain, families)), [self.colours[family] for family in families]
        bars = self._bars([FAMILY_ROW] * len(names), start, end, names, name="Families", width=0.76, showlegend=False)
        return bars.update(text=names, hovertext=names, marker={"color": colours}, textfont=_ink(colours))

    def key(self) -> list[go.Scatter]:
        """Legend entries, for the families whose turn is too short to hold a name."""
        families = dict.fromkeys(self.jobs[job].family for job in np.unique(self.shown.job))
        square = {"symbol": "square", "size": 11}
        return [
            go.Scatter(
                x=[None], y=[None], name=plain(name, 20), mode="markers", marker={**square, "color": self.colours[name]}
            )
            for name in (families if len(families) <= len(PALETTE) else ())
        ]

    def pauses_for(self, reason: str) -> go.Bar:
        pauses = [pause for pause in self.schedule.pauses if not pause.family and pause.reason == reason]
        start, end = np.reshape([(pause.start, pause.end) for pause in pauses], (-1, 2)).T
        shape, colour = (".", GREY) if reason == "Closed" else ("x", RED)
        pattern = {"shape": shape, "fgcolor": colour, "bgcolor": "rgba(255,255,255,0.85)", "size": 7}
        rows, titles = [pause.machine for pause in pauses], [f"<b>{reason}</b>"] * len(pauses)
        return self._bars(rows, start, end, titles, name=reason, width=0.76, marker={"pattern": pattern})

    def late(self) -> go.Scatter:
        late, unit = self.schedule.lateness, self.instance.unit
        ends = self.schedule.completion
        positions = np.flatnonzero((late > 0) & self._in_view(ends, ends))
        return go.Scatter(
            x=ends[positions] / self.scale.size,
            y=[len(self.instance.machines) - 0.48] * len(positions),
            name="Late job",
            mode="markers",
            marker={"symbol": "triangle-up", "color": RED, "size": 10},
            hovertext=[
                f"<b>{plain(self.jobs[position].name)}</b> is {wording.difference(late[position], unit)} late"
                for position in positions
            ],
            hoverinfo="text",
        )

    def lines(self) -> tuple[go.Scatter, go.Scatter]:
        def upright(times: Sequence[float], **style: object) -> go.Scatter:
            x = [value for time in times for value in (time / self.scale.size,) * 2 + (None,)]
            y = [FAMILY_ROW - 0.5, len(self.instance.machines), None] * len(times)
            return go.Scatter(x=x, y=y, mode="lines", hoverinfo="skip", **style)

        past = self.instance.past
        return (
            upright(self.pauses, showlegend=False, line={"color": GREY, "width": 1.5, "dash": "dot"}),
            upright([past.now] if past else [], name="Replanned", line={"color": RED, "width": 2, "dash": "dash"}),
        )


def _ink(colours: Sequence[str]) -> dict[str, object]:
    return {"color": list(map(ink_on, colours)), "size": 10}
