"""The plan in hand: what it gains and costs, and its Gantt chart."""

import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.planning.schedule.evaluation import current_name, current_plan, schedule_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.ui.common.text import show_chart, ticked
from fmcsp.ui.navigation import go_to
from fmcsp.ui.schedule import dispatch
from fmcsp.ui.schedule.floor_news import warn_of_broken_waits
from fmcsp.ui.session.state import Session


def show(session: Session, result: Result, point: Point) -> None:
    instance = result.instance
    schedule = schedule_of(instance, point)
    warn_of_broken_waits(instance)
    if session.by_hand:
        # After another search, the chosen option is not the one that was changed.
        option = f"option {session.chosen + 1}"
        told = scores.comparison(point, result.front[session.chosen], option, instance, result.axes)
        st.markdown(f":orange-badge[Changed by hand] {told}")
    else:
        st.markdown(f"**Option {session.chosen + 1}.** {scores.trade_off(result, session.chosen)}")
    # Under the chart the button would be out of sight.
    with st.container(horizontal=True, vertical_alignment="center"):
        current, name = current_plan(instance), current_name(instance)
        with st.container(gap="xsmall"):
            _lateness(schedule, session.out_of_date)
            st.caption(scores.comparison(point, current, name, instance, result.axes) if current else "")
        if st.button("Use this schedule", icon=":material/arrow_forward:", type="primary"):
            go_to("schedule")
    chart = gantt(schedule, (0, max(each.makespan for each in (point, *result.front))), row_height=28)
    show_chart(chart, "Gantt chart of the chosen option", "gantt")
    dispatch.moves(schedule, expanded=True)


def _lateness(schedule: Schedule, out_of_date: bool) -> None:
    instance = schedule.instance
    if late := wording.late_jobs(schedule.lateness, instance.unit):
        st.markdown(f":red[:material/schedule: {late}{' (clock time)' * bool(instance.calendar)}.]")
    elif instance.has_due_dates:
        st.markdown(ticked("Every job is on time.", out_of_date))
