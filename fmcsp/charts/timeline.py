"""What both Gantt charts are made of: an axis of time, and bars on it that stop while their machine does."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from fmcsp.charts.style import GREY, LATE, MARGIN, PALETTE, RED, TimeScale, family_colours, ink_on, new_figure, plain
from fmcsp.charts.time_axis import time_axis
from fmcsp.model.time.periods import united
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.planning.schedule.operations import Operations, Schedule
from fmcsp.planning.schedule.resource_use import bookings, crew_pauses
from fmcsp.text import wording

MAX_FOLDS = 100
MAX_STOPS = 1000
"""Of one kind. More would each be a pixel wide, so they are left out until the chart is zoomed."""
OUTLINE = {"color": "rgba(110,110,110,0.9)", "width": 0.5}
LATE_MARKER = {"symbol": "triangle-down", "color": LATE, "size": 12, "line": {"color": "white", "width": 1}}


class Pieces(NamedTuple):
    """The parts of some spans of time that lie between their machines' stops."""

    of: Integers
    """The span that each is part of."""
    start: Floats
    end: Floats

    def labels(self, texts: Sequence[str]) -> list[str]:
        """Each span's text, on its longest piece."""
        by_length = np.argsort(self.end - self.start, kind="stable")
        longest = dict(zip(self.of[by_length].tolist(), by_length.tolist(), strict=True))
        return [texts[span] if longest[span] == piece else "" for piece, span in enumerate(self.of.tolist())]

    def pauses(self) -> "Pieces":
        before = np.flatnonzero(np.diff(self.of) == 0)
        return Pieces(self.of[before], self.end[before], self.start[before + 1])


class Timeline:
    """A schedule from `low` to `high`, in working time."""

    def __init__(self, schedule: Schedule, low: float, high: float) -> None:
        self.schedule, self.instance, self.jobs = schedule, schedule.instance, schedule.jobs
        self.low, self.high = low, max(high, low + 1e-6)
        self.scale = TimeScale.fitting(self.instance, high)
        self.colours = family_colours(self.instance)
        calendar = self.instance.calendar
        self._folds = [at for at, _ in calendar.pauses(high) if at > low] if calendar else []
        stops: dict[str, list[tuple[int, float, float]]] = {}
        for pause in schedule.pauses:
            if not pause.family and pause.end >= low and pause.start <= high:
                stops.setdefault(pause.reason, []).append((pause.machine, pause.start, pause.end))
        self.bookings = bookings(schedule)
        for machine, periods in crew_pauses(schedule, self.bookings).items():
            for start, end in periods[self.in_view(*periods.T)]:
                stops.setdefault("No crew", []).append((machine, start, end))
        self.stops = {reason: np.array(rows) for reason, rows in stops.items() if len(rows) <= MAX_STOPS}
        """By reason, a row a stop: machine, from and to."""
        self._stops_left_out = len(self.stops) < len(stops)

    def in_view(self, start: Floats, end: Floats) -> NDArray[np.bool_]:
        return (end >= self.low) & (start <= self.high)

    def step(self, step: int) -> str:
        """For a hover, where routes need it."""
        return f" · step {step + 1}" * self.schedule.numbers_steps

    def pieces(self, machines: Integers, start: Floats, end: Floats) -> Pieces:
        every = np.vstack([np.empty((0, 3)), *self.stops.values()])
        first, count = np.zeros((2, len(start)), np.int64)
        edges = np.zeros((1, 2))
        for machine in np.unique(every[:, 0]):
            own, spans = united(every[every[:, 0] == machine, 1:]), machines == machine
            before = own[:, 0].searchsorted(start[spans], "right")
            first[spans] = len(edges) + before
            count[spans] = (own[:, 1].searchsorted(end[spans]) - before).clip(0)
            edges = np.vstack([edges, own])
        of = np.repeat(np.arange(len(start)), count + 1)
        turn = np.arange(len(of)) - of.searchsorted(of)
        stop = first[of] + turn
        resumes, halts = edges[stop - 1, 1], edges[np.minimum(stop, len(edges) - 1), 0]
        return Pieces(of, np.where(turn == 0, start[of], resumes), np.where(turn == count[of], end[of], halts))

    def bars(self, name: str, rows: Any, start: Floats, end: Floats, hover: Any = None, **style: Any) -> go.Bar:
        settings = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "showlegend": False}
        return go.Bar(
            name=name,
            y=rows,
            base=start / self.scale.size,
            x=(end - start) / self.scale.size,
            orientation="h",
            hovertext=hover,
            hoverinfo="skip" if hover is None else "text",
            **settings | style,
        )

    def held(self, rows: Operations, y: NDArray[Any], width: float) -> go.Bar:
        """From the end of each of the `rows` until its job leaves the machine."""
        held = (rows.freed > rows.end) & self.in_view(rows.end, rows.freed)
        held &= held.sum() <= MAX_STOPS
        rows, spans = rows[held], wording.spans(self.instance, rows.end[held], rows.freed[held])
        hover = [
            f"<b>{plain(self.jobs[job].name)}</b> holds {plain(self.instance.machines[machine])}<br>{span}"
            for job, machine, span in zip(rows.job, rows.machine, spans, strict=True)
        ]
        pattern = {"shape": "|", "fgcolor": GREY, "bgcolor": "rgba(138,143,152,0.15)", "size": 4, "solidity": 0.4}
        style = {"width": width, "marker": {"pattern": pattern, "line": OUTLINE}, "showlegend": True}
        return self.bars("Held", y[held], rows.end, rows.freed, hover, **style)

    def links(self, name: str, rows: Any, start: Floats, end: Floats, **line: Any) -> go.Scatter:
        """Level lines."""
        gaps = np.full(len(start), np.nan)
        x, y = np.column_stack([start, end, gaps]) / self.scale.size, np.column_stack([rows, rows, gaps])
        return go.Scatter(name=name, x=x.ravel(), y=y.ravel(), mode="lines", hoverinfo="skip", line=line)

    def marks(self, name: str, rows: Any, times: Floats, hover: Sequence[str], marker: dict[str, Any]) -> go.Scatter:
        x = times / self.scale.size
        style = {"mode": "markers", "marker": marker, "cliponaxis": False}
        return go.Scatter(name=name, x=x, y=rows, hovertext=hover, hoverinfo="text", **style)

    def figure(
        self, height: int, rows: dict[str, Any], edges: tuple[float, float], traces: Iterable[Any], jobs: Integers
    ) -> go.Figure:
        """`edges` are those of the top and the bottom row, and `jobs` those whose families the legend names."""
        low, high, size = self.low, self.high, self.scale.size
        axis = time_axis(self.instance, self.scale, low, high, self._title(), 7)
        figure = new_figure(
            height=130 + height,
            margin={**MARGIN, "t": 28},  # Without a legend, the chart's tools would lie on the top row.
            barmode="overlay",
            showlegend=True,
            legend={"itemclick": False, "itemdoubleclick": False, "font_size": 11},
            uniformtext={"minsize": 9, "mode": "hide"},
            xaxis={**axis, "range": [low / size, (high + 0.01 * (high - low)) / size]},
            yaxis={**rows, "range": edges[::-1], "fixedrange": True, "ticklabelstandoff": 6},
        )
        return figure.add_traces([each for each in (*traces, *self._uprights(edges), *self._key(jobs)) if len(each.x)])

    def _title(self) -> str:
        title = "Date and time" if self.instance.calendar else "Time from the start"
        title += ", with closed hours folded away" * bool(len(self._folds))
        return title + ". Zoom in to see where machines stop" * self._stops_left_out

    def _uprights(self, edges: tuple[float, float]) -> tuple[go.Scatter, go.Scatter]:
        def lines(times: Sequence[float], **style: Any) -> go.Scatter:
            x = [value for time in times for value in (time / self.scale.size,) * 2 + (None,)]
            return go.Scatter(x=x, y=[*edges, None] * len(times), mode="lines", hoverinfo="skip", **style)

        past, folds = self.instance.past, self._folds if len(self._folds) <= MAX_FOLDS else []
        return (
            lines(folds, showlegend=False, line={"color": GREY, "width": 1.5, "dash": "dot"}),
            lines([past.now] if past else [], name="Replanned", line={"color": RED, "width": 2, "dash": "dash"}),
        )

    def _key(self, jobs: Integers) -> list[go.Scatter]:
        families = dict.fromkeys(self.jobs[job].family for job in np.unique(jobs))
        square = {"symbol": "square", "size": 11}
        return [
            go.Scatter(
                x=[None], y=[None], name=plain(name, 20), mode="markers", marker={**square, "color": self.colours[name]}
            )
            for name in (families if len(families) <= len(PALETTE) else ())
        ]


def ink(colours: Sequence[str]) -> dict[str, object]:
    return {"color": list(map(ink_on, colours)), "size": 10}
