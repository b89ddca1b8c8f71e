"""The Gantt chart with a row a job, against its due date."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fmcsp.charts.style import BLUE, GREY, LATE, named_rows, plain
from fmcsp.charts.timeline import LATE_MARKER, OUTLINE, Timeline, ink
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import wording

ROW_HEIGHT = 22
MAX_LABELS = 200
"""A browser takes far longer over a bar's text than over the bar."""
REACH = 0.25
"""How far the axis goes beyond the work to show a due date, as a share of the work's span."""


def job_gantt(schedule: Schedule, positions: Integers) -> go.Figure:
    """The rows are the jobs at `positions`, in that order."""
    instance, table = schedule.instance, schedule.operations
    jobs, rows = [schedule.jobs[job] for job in positions], table[np.isin(table.job, positions)]
    row_of = np.zeros(len(schedule.jobs), np.int64)
    row_of[positions] = np.arange(len(jobs))
    begun, complete = table.first_visits().start[positions], schedule.completion[positions]
    due, lateness = np.array([job.due for job in jobs], dtype=float), schedule.lateness[positions]
    dated, late = np.flatnonzero(~np.isnan(due)), np.flatnonzero(lateness)
    reach = REACH * (complete.max() - begun.min())
    edges = np.concatenate([begun, complete, due[dated].clip(max(0, begun.min() - reach), complete.max() + reach)])
    chart = Timeline(schedule, edges.min(), edges.max())
    due_in_view = due.clip(chart.low, chart.high)

    names = [plain(job.name) for job in jobs]
    machines = [plain(instance.machines[machine]) for machine in rows.machine]
    pieces, spans = chart.pieces(rows.machine, rows.start, rows.end), wording.spans(instance, rows.start, rows.end)
    y = row_of[rows.job[pieces.of]]
    colours = [chart.colours[jobs[row].family] for row in y]
    hover = [
        f"<b>{names[row]}</b> · {plain(jobs[row].family)} · {machines[each]}{chart.step(rows.step[each])}"
        f"<br>{spans[each]}"
        for row, each in zip(y, pieces.of, strict=True)
    ]
    style: dict[str, Any] = {"marker": {"color": colours, "line": OUTLINE}}
    if len(rows) <= MAX_LABELS:
        style |= {"text": pieces.labels(machines), "textfont": ink(colours)}
    due_hover = [f"<b>{names[row]}</b> is due {wording.due(instance, jobs[row])}" for row in dated]
    late_hover = [f"<b>{names[row]}</b> is {wording.late_by(instance, lateness[row])}" for row in late]
    beyond = np.sign(due - due_in_view)[dated].astype(int)
    symbols = np.array(["diamond", "triangle-right", "triangle-left"])[beyond]
    due_marker = {"symbol": symbols, "color": BLUE, "size": 11, "line": {"color": "white", "width": 1}}
    traces = (
        chart.bars("Waiting", np.arange(len(jobs)), begun, complete, width=0.1, marker_color=GREY, showlegend=True),
        chart.held(rows, row_of[rows.job] + 0.4, 0.2),
        chart.bars("Jobs", y, pieces.start, pieces.end, hover, width=0.68, **style),
        chart.links("Past due", late - 0.42, due_in_view[late], complete[late], color=LATE, width=2),
        chart.marks("Due", dated, due_in_view[dated], due_hover, due_marker),
        chart.marks("Late job", late - 0.3, complete[late], late_hover, LATE_MARKER),
    )
    labels = [
        f"<b>{plain(job.name, 24)}, {wording.difference(by, instance.unit)} late</b>" if by else plain(job.name, 24)
        for job, by in zip(jobs, lateness, strict=True)
    ]
    axis = named_rows([""] * len(jobs)) | {"ticktext": labels}
    return chart.figure(len(jobs) * ROW_HEIGHT, axis, (-0.7, len(jobs) - 0.5), traces, positions)
