"""The plan in figures: each job against its due date, each machine's use, and another plan beside it."""

import streamlit as st

from fmcsp.charts.job_gantt import job_gantt
from fmcsp.exports import schedule_tables
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.measures import by_urgency
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.results.result import Result
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.schedule import dispatch, gains
from fmcsp.ui.session.drafts import Drafts

JOBS_A_PAGE = 25


def show(result: Result, schedule: Schedule, other: Schedule | None, drafts: Drafts) -> None:
    show_chart(job_gantt(schedule, _page(schedule, drafts)), "A row for each job, against its due date")
    st.subheader("Sequence", anchor=False)
    dispatch.table(schedule_tables.sequence(schedule), "The jobs, in order")
    st.subheader("Machine use", anchor=False)
    gains.machine_use(schedule, other)
    if st.toggle("Set another plan beside this one", **drafts.kept("schedule.side_by_side")):
        gains.side_by_side(result, schedule, drafts)


def _page(schedule: Schedule, drafts: Drafts) -> Integers:
    order, first = by_urgency(schedule), 0
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        if len(order) > JOBS_A_PAGE:
            first = st.selectbox(
                "Jobs shown",
                range(0, len(order), JOBS_A_PAGE),
                format_func=lambda at: f"{at + 1:,} to {min(at + JOBS_A_PAGE, len(order)):,} of {len(order):,}",
                label_visibility="collapsed",
                width=220,
                **drafts.kept("chart.page", over=len(order)),
            )
        if schedule.instance.has_due_dates:
            st.caption("Late jobs first, then the others by due date.", width="content")
    return order[first : first + JOBS_A_PAGE]
