"""The Gantt chart of a schedule: a row a machine, grouped by stage, and then the crews and tools."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from fmcsp.charts.resource_rows import ResourceRows
from fmcsp.charts.style import GREY, RED, named_rows, plain
from fmcsp.charts.timeline import LATE_MARKER, MAX_STOPS, OUTLINE, Timeline, ink
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.operations import Operations, Schedule
from fmcsp.text import wording

MAX_BARS = 1500
"""Past this many a browser takes seconds to draw them, so neighbours are joined into blocks."""
MAX_CHANGEOVERS = 600
"""More would each be a pixel wide; they show as gaps until the chart is zoomed."""
MAX_LABELS = 400
MAX_LATE_MARKS = 300
MAX_OUTLINED = 150
"""Bars a machine."""
FAMILY_ROW = -1
STAGE_GAP = 0.3


def gantt(schedule: Schedule, window: tuple[float, float] | None = None, row_height: int = 40) -> go.Figure:
    """Only what falls in `window` is drawn."""
    chart = _Chart(schedule, *(window or (0, schedule.span)))
    top = FAMILY_ROW - 0.5 if chart.has_band else -0.7
    bottom = chart.resources.bottom
    row_height = max(20 if chart.has_band else 28, min(row_height, 480 // len(chart.row)))
    traces = (
        *chart.machine_stops(),
        chart.resources.absences(MAX_STOPS, marker=_stopped("Closed"), showlegend=True),
        chart.resources.bars(MAX_BARS, MAX_LABELS),
        chart.held(schedule.operations, chart.row[schedule.operations.machine], chart.width),
        chart.changeovers(),
        *chart.operations(),
        chart.band() if chart.has_band else chart.family_names(),
        chart.late(),
    )
    figure = chart.figure(round((bottom - top) * row_height), chart.axis(), (top, bottom), traces, chart.shown.job)
    return figure.update_layout(shapes=chart.stage_shading())


class _Chart(Timeline):
    def __init__(self, schedule: Schedule, low: float, high: float) -> None:
        super().__init__(schedule, low, high)
        table, stages = schedule.operations, self.instance.stage_machines
        self.family = np.unique([job.family for job in self.jobs], return_inverse=True)[1]
        self.visible = self.in_view(table.start, table.end)
        self.shown = table[self.visible]
        self.busiest = table.on(int(np.bincount(table.machine, table.work + 1e-9).argmax()))
        self.has_band = not self.instance.needs_queues and len(self.busiest) == len(self.jobs)
        """One row can name the families for all machines only where they all run them in one order."""
        self.width = 0.76 if self.has_band else 0.56
        self.grouped = len(stages) < len(self.instance.machines)
        self.row = np.argsort(np.concatenate(stages)).astype(float)
        """By machine."""
        for number, machines in enumerate(stages if self.grouped else ()):
            self.row[list(machines)] += number * STAGE_GAP
        self.resources = ResourceRows(self, self.row.max() + 0.5)

    def axis(self) -> dict[str, Any]:
        instance = self.instance
        labels = [plain(name, 24) for name in instance.machines]
        for stage, (first, *_) in zip(instance.stage_names, instance.stage_machines, strict=True):
            if stage != instance.machines[first]:
                labels[first] = f"<b>{plain(stage, 16)}</b>  {labels[first]}"
            elif self.grouped:
                labels[first] = f"<b>{labels[first]}</b>"
        rows = dict(zip(self.row.tolist(), labels, strict=True)) | ({FAMILY_ROW: "Family"} if self.has_band else {})
        rows |= self.resources.labels()
        return named_rows([]) | {"tickvals": list(rows), "ticktext": list(rows.values())}

    def stage_shading(self) -> list[dict[str, Any]]:
        style = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "line_width": 0, "opacity": 0.1}
        return [
            {**style, "fillcolor": GREY, "y0": self.row[machines[0]] - 0.7, "y1": self.row[machines[-1]] + 0.42}
            for machines in self.instance.stage_machines
            if self.grouped
        ]

    def machine_stops(self) -> Iterator[go.Bar]:
        for reason, stops in self.stops.items():
            machines, start, end = stops.T
            hover = [f"<b>{reason}</b><br>{span}" for span in wording.spans(self.instance, start, end)]
            style = {"width": self.width, "marker": _stopped(reason), "showlegend": True}
            yield self.bars(reason, self.row[machines.astype(int)], start, end, hover, **style)

    def changeovers(self) -> go.Bar:
        table = self.schedule.operations
        rows = table[(table.changeover > 0) & self.in_view(table.setup_start, table.setup_end)]
        rows = rows[: 0 if len(rows) > MAX_CHANGEOVERS else None]
        ahead = [pause for pause in self.schedule.pauses if pause.family]
        families = [*(self.jobs[job].family for job in rows.job), *(pause.family or "" for pause in ahead)]
        machines = np.append(rows.machine, [pause.machine for pause in ahead]).astype(int)
        start = np.append(rows.setup_start, [pause.start for pause in ahead])
        end = np.append(rows.setup_end, [pause.end for pause in ahead])
        spans = wording.spans(self.instance, start, end)
        of, start, end = self.pieces(machines, start, end)
        hover = [f"<b>Changeover to {plain(families[each])}</b><br>{spans[each]}" for each in of]
        hatching = {"shape": "/", "fgcolor": GREY, "bgcolor": "rgba(138,143,152,0.15)", "size": 5, "solidity": 0.35}
        style = {"width": self.width * 2 / 3, "marker": {"pattern": hatching}, "showlegend": True}
        return self.bars("Changeover", self.row[machines[of]], start, end, hover, **style)

    def _runs(self, rows: Operations) -> tuple[Integers, Integers]:
        """The first and the last row of each stretch of one family on one machine."""
        return _stretches(rows.machine, self.family[rows.job])

    def _blocks(self) -> tuple[Integers, Integers, Integers]:
        """For each bar: its first row, its last, and the row whose family gives it its colour."""
        rows = self.shown
        if len(rows) <= MAX_BARS:
            each = np.argsort(rows.job, kind="stable")
            return each, each, each
        first, last = self._runs(rows)
        if len(first) <= MAX_BARS:
            return first, last, first
        slots = (rows.start[first] - self.low) / (self.high - self.low) * (MAX_BARS // len(self.row))
        head, tail = _stretches(rows.machine[first], slots.astype(int))
        block = np.repeat(np.arange(len(head)), tail - head + 1)
        longest = np.lexsort([rows.end[last] - rows.start[first], block])[tail]
        return first[head], last[tail], first[longest]

    def _returns(self) -> NDArray[np.bool_]:
        """For each operation, whether its job comes to that stage more than once."""
        table = self.schedule.operations
        visit = table.job * len(self.row) + table.stage
        return np.bincount(visit)[visit] > 1

    def operations(self) -> tuple[go.Bar, go.Scatter]:
        rows, (first, last, leading) = self.shown, self._blocks()
        machines, jobs = rows.machine[first], [self.jobs[job] for job in rows.job[leading]]
        alone = first == last
        sizes = (last - first + 1).tolist()
        names = [plain(job.name) if size == 1 else f"{size} jobs" for job, size in zip(jobs, sizes, strict=True)]
        runs = np.cumsum(np.diff(self.family[rows.job], prepend=-1) != 0)
        others = np.where(runs[first] == runs[last], "", " and others")
        late = self.schedule.lateness[rows.job[first]] * alone
        places = [plain(machine) for machine in self.instance.machines]
        spans = wording.spans(self.instance, rows.start[first], rows.end[last])
        hover = [
            f"<b>{names[bar]}</b> · {plain(job.family)}{others[bar]} · {places[machines[bar]]}"
            + f"{self.step(rows.step[first[bar]]) * bool(alone[bar])}<br>{spans[bar]}"
            + (f"<br>{wording.late_by(self.instance, late[bar])}" if late[bar] else "")
            for bar, job in enumerate(jobs)
        ]
        pieces = self.pieces(machines, rows.start[first], rows.end[last])
        of, y = pieces.of, self.row[machines]
        colours = [self.colours[jobs[bar].family] for bar in of]
        outline = OUTLINE if len(jobs) <= MAX_OUTLINED * len(places) else OUTLINE | {"width": 0}
        style: dict[str, Any] = {"width": self.width, "marker": {"color": colours, "line": outline}}
        if len(jobs) <= MAX_LABELS:
            returns = self._returns()[self.visible][first]
            names = [
                name + f" ({step + 1})" * again
                for name, step, again in zip(names, rows.step[first], returns.tolist(), strict=True)
            ]
            style |= {"text": pieces.labels(names), "textfont": ink(colours)}
        paused, *pause = pieces.pauses()
        of_a_job = alone[paused]
        return (
            self.bars("Jobs", y[of], pieces.start, pieces.end, [hover[bar] for bar in of], **style),
            self.links("Job paused", y[paused[of_a_job]], pause[0][of_a_job], pause[1][of_a_job], color=GREY, width=3),
        )

    def band(self) -> go.Bar:
        """Each family's name above its turn on the busiest machine, so that colour is never the only cue."""
        rows = self.busiest
        first, _ = self._runs(rows)
        turns = np.concatenate([[0], rows.end[first[1:] - 1], [self.schedule.span]])
        # A name is centred on its bar, so a bar that reached out of view could take the name with it.
        start, end = turns[:-1].clip(self.low, self.high), turns[1:].clip(self.low, self.high)
        seen = self._widest(end - start)
        families = [self.jobs[job].family for job in rows.job[first[seen]]]
        names, colours = list(map(plain, families)), [self.colours[family] for family in families]
        style = {"width": self.width, "text": names, "marker": {"color": colours}, "textfont": ink(colours)}
        return self.bars("Families", [FAMILY_ROW] * len(names), start[seen], end[seen], names, **style)

    def family_names(self) -> go.Bar:
        """In place of the band: above each machine's row, the families that it runs."""
        rows = self.shown
        first, last = self._runs(rows)
        start, end = rows.start[first].clip(self.low), rows.end[last].clip(max=self.high)
        seen = self._widest(end - start)
        names = [plain(self.jobs[job].family) for job in rows.job[first[seen]]]
        style = {"text": names, "insidetextanchor": "start", "textfont": {"color": GREY, "size": 10}, "width": 0.6}
        unseen = {"color": "rgba(0,0,0,0)", "line_width": 0}
        above = self.row[rows.machine[first[seen]]] - 0.47
        return self.bars("Families", above, start[seen], end[seen], marker=unseen, **style)

    def _widest(self, widths: NDArray[Any]) -> Integers:
        """Of the bars that are to hold a name, those that a browser has time for."""
        least = 0 if np.count_nonzero(widths) <= MAX_LABELS else (self.high - self.low) / 40
        return np.flatnonzero(widths > least)

    def late(self) -> go.Scatter:
        """A mark where each late job leaves its last machine."""
        lateness, rows = self.schedule.lateness, self.schedule.operations.last_visits()
        rows = rows[(lateness[rows.job] > 0) & self.in_view(rows.end, rows.end)]
        rows = rows[np.lexsort([rows.end, rows.machine])]
        slots = np.arange(len(rows))
        if len(rows) > MAX_LATE_MARKS:
            slots = ((rows.end - self.low) / (self.high - self.low) * 100).astype(int)
        first, last = _stretches(rows.machine, slots)
        hover = [
            f"<b>{plain(self.jobs[job].name)}</b> is {wording.late_by(self.instance, lateness[job])}"
            + f"<br>and {wording.count(more, 'more job')} near it" * (more > 0)
            for job, more in zip(rows.job[first], (last - first).tolist(), strict=True)
        ]
        above = self.row[rows.machine[first]] - self.width / 2
        return self.marks("Late job", above, rows.end[first], hover, LATE_MARKER)


def _stopped(reason: str) -> dict[str, Any]:
    shape, colour = {"Closed": (".", GREY), "No crew": ("+", GREY), "Down": ("x", RED)}[reason]
    pattern = {"shape": shape, "fgcolor": colour, "fgopacity": 0.9, "bgcolor": "rgba(138,143,152,0.15)", "size": 6}
    return {"pattern": pattern}


def _stretches(machines: Integers, keys: Integers) -> tuple[Integers, Integers]:
    """The first and the last place of each stretch in which neither changes."""
    first = np.flatnonzero(np.diff(machines, prepend=-1) | np.diff(keys, prepend=-1))
    return first, np.append(first, len(keys))[1:] - 1
