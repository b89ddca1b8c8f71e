"""What goes to the floor: the chart, the lists and the files."""

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from fmcsp.charts.gantt import MAX_BARS, MAX_LABELS, gantt
from fmcsp.charts.job_gantt import job_gantt
from fmcsp.exports import differences, schedule_tables
from fmcsp.exports.exporting import check, export
from fmcsp.exports.layout import Layout
from fmcsp.model.objectives import Axes
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.measures import by_urgency
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import wording
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.session.drafts import Drafts

DOWNLOADS = {".xlsx": "Excel", ".html": "Print version", ".csv": "CSV"}
BY_MACHINE, BY_JOB = "A row a machine", "A row a job"
JOBS_A_PAGE, MAX_NAMED = 25, 8
MAX_JOBS_A_STEP = 10
"""Of the zoom slider, so that its narrowest window has room for names."""


def downloads(schedule: Schedule, axes: Axes, standing: str, option: int | None) -> None:
    stem = re.sub(r"\W+", "-", schedule.instance.name).strip("-")[:60] or "schedule"
    for suffix, label in DOWNLOADS.items():
        build = partial(export, schedule, standing, suffix, axes, option)
        download(label, build, stem + suffix, partial(check, schedule, suffix))


def late_jobs(schedule: Schedule, out_of_date: bool) -> None:
    """The answer to a planner's first question."""
    instance, late = schedule.instance, by_urgency(schedule)[: np.count_nonzero(schedule.lateness)]
    if not len(late):
        if instance.has_due_dates and out_of_date:
            st.info("No job was late before the edit.")
        elif instance.has_due_dates:
            st.success("No job is late.", icon=":material/check_circle:")
        return
    named = ", ".join(
        f"**{escaped(schedule.jobs[job].name)}** by {wording.difference(schedule.lateness[job], instance.unit)}"
        for job in late[:MAX_NAMED]
    )
    more = f", and {len(late) - MAX_NAMED:,} more" * (len(late) > MAX_NAMED)
    head = f"{len(late):,} of {wording.count(len(schedule.jobs), 'job')} {'is' if len(late) == 1 else 'are'} late"
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    row.warning(f"{head}{' (clock time)' * bool(instance.calendar)}: {named}{more}.", icon=":material/alarm:")
    if more:
        with row.popover("All late jobs"):
            table(
                schedule_tables.sequence(schedule).iloc[late].drop(columns=["Position", "Start", "Note"]),
                "The late jobs, latest first",
                800,
            )


def chart(schedule: Schedule, drafts: Drafts) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        style: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed", "width": "content"}
        by_job = st.radio("Rows of the chart", [BY_MACHINE, BY_JOB], **style, **drafts.kept("chart.rows")) == BY_JOB
        figure = (
            job_gantt(schedule, _page(schedule, drafts)) if by_job else gantt(schedule, _zoom(schedule, drafts), 36)
        )
    show_chart(figure, "Gantt chart of the chosen schedule")


def _page(schedule: Schedule, drafts: Drafts) -> Integers:
    order, first = by_urgency(schedule), 0
    if len(order) > JOBS_A_PAGE:
        first = st.selectbox(
            "Jobs shown",
            range(0, len(order), JOBS_A_PAGE),
            format_func=lambda start: f"{start + 1:,} to {min(start + JOBS_A_PAGE, len(order)):,} of {len(order):,}",
            label_visibility="collapsed",
            width=220,
            **drafts.kept("chart.page", over=len(order)),
        )
    if schedule.instance.has_due_dates:
        st.caption("Late jobs first, then the others by due date.", width="content")
    return order[first : first + JOBS_A_PAGE]


def _zoom(schedule: Schedule, drafts: Drafts) -> tuple[float, float] | None:
    if len(schedule.operations) <= MAX_LABELS:
        return None
    blocks = " Jobs are joined into blocks until few enough are in view." * (len(schedule.operations) > MAX_BARS)
    step = 1.0 if len(schedule.jobs) <= 100 * MAX_JOBS_A_STEP else 0.1
    label = f"Zoom in on a part of the plan.{blocks}"
    low, high = st.slider(label, 0.0, 100.0, (0.0, 100.0), step, format="%g%%", **drafts.kept("chart.zoom"))
    low = min(low, 100 - step)
    return schedule.span * low / 100, schedule.span * max(high, low + step) / 100


def dispatch_lists(schedule: Schedule, drafts: Drafts) -> None:
    machines, resources = schedule.instance.machines, schedule.instance.resources
    names, label = (*machines, *(each.name for each in resources)), "Machine, crew or tool" if resources else "Machine"
    kept = drafts.kept("dispatch.machine", over=names)
    number = st.selectbox(label, range(len(names)), format_func=names.__getitem__, width=330, **kept)
    if number < len(machines):
        table(schedule_tables.dispatch_list(schedule, number), "What this machine does, in order")
    else:
        layout = Layout(schedule)
        booked = schedule_tables.resource_list(layout, number - len(machines))
        table(schedule_tables.still_to_do(layout, booked), "Where it is needed, in order")


def moves(schedule: Schedule, *, expanded: bool = False) -> None:
    if moved := int(schedule.point.moved_jobs):
        with st.expander(f"What it moves: {wording.count(moved, 'order')}", expanded):
            table(differences.moves(Layout(schedule)), "The steps that this option moves, against carrying on")


def sequence(schedule: Schedule) -> None:
    table(schedule_tables.sequence(schedule), "The jobs, in order")


def table(rows: pd.DataFrame, description: str, width: Any = "stretch") -> None:
    clocks = {
        name: st.column_config.DatetimeColumn(format="ddd D MMM HH:mm") for name in rows.select_dtypes("datetime")
    }
    st.dataframe(rows, width, hide_index=True, column_config=clocks, placeholder="", alt=description)
