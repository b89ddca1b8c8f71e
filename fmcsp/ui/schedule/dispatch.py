"""What goes to the floor: the chart, the lists and the files."""

import re
from functools import partial

import pandas as pd
import streamlit as st

from fmcsp.charts.gantt import MAX_BARS, MAX_LABELS, gantt
from fmcsp.exports import schedule_tables
from fmcsp.exports.exporting import export
from fmcsp.model.objectives import Axes
from fmcsp.planning.operations import Schedule
from fmcsp.text import wording
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.common.widgets import download

DOWNLOADS = {".xlsx": "Excel", ".html": "Print version", ".csv": "CSV"}
MAX_JOBS_A_STEP = 10
"""Of the zoom slider, so that its narrowest window has room for names."""


def downloads(schedule: Schedule, axes: Axes, standing: str, option: int | None) -> None:
    stem = re.sub(r"\W+", "-", schedule.instance.name).strip("-")[:60] or "schedule"
    for suffix, label in DOWNLOADS.items():
        download(label, partial(export, schedule, standing, suffix, axes, option), stem + suffix)


def chart(schedule: Schedule) -> None:
    window = None
    if len(schedule.operations) > MAX_LABELS:
        blocks = " Families are drawn as blocks until few enough jobs are in view." * (
            len(schedule.operations) > MAX_BARS
        )
        step = 1.0 if len(schedule.jobs) <= 100 * MAX_JOBS_A_STEP else 0.1
        low, high = st.slider(f"Zoom in on a part of the plan.{blocks}", 0.0, 100.0, (0.0, 100.0), step, format="%g%%")
        low = min(low, 100 - step)
        window = schedule.span * low / 100, schedule.span * max(high, low + step) / 100
    show_chart(gantt(schedule, window, row_height=36), "Gantt chart of the chosen schedule")


def dispatch_lists(schedule: Schedule) -> None:
    machines = schedule.instance.machines
    machine = st.selectbox("Machine", range(len(machines)), format_func=machines.__getitem__, width=330)
    table(schedule_tables.dispatch_list(schedule, machine), "What this machine does, in order")


def sequence(schedule: Schedule) -> None:
    if schedule.instance.has_due_dates:
        st.caption(wording.late_jobs(schedule.lateness, schedule.instance.unit) or "No job is late.")
    table(schedule_tables.sequence(schedule), "The jobs, in order")


def table(rows: pd.DataFrame, description: str) -> None:
    clocks = {
        name: st.column_config.DatetimeColumn(format="ddd D MMM HH:mm") for name in rows.select_dtypes("datetime")
    }
    st.dataframe(rows, hide_index=True, column_config=clocks, placeholder="", alt=description)
