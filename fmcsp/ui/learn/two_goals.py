"""The two ends of the front, and why they differ."""

import math

import streamlit as st

from fmcsp.charts.lessons.unfinished import unfinished_chart
from fmcsp.learn.case import Case
from fmcsp.learn.goals import area_until, unfinished_jobs
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.learn.frame import amount, layout, order_in_words

TITLE = "Two goals"


def show(case: Case) -> None:
    soonest, shortest = case.front[0], case.front[-1]
    if soonest == shortest:
        ends = {"Best on both counts": soonest}
        contrast = "In this case the goals do not pull apart: one schedule is best on both."
    else:
        ends = {"Soonest finish": soonest, "Least flow time": shortest}
        contrast = (
            f"The left schedule ends **{amount(case.instance, shortest.makespan - soonest.makespan)} sooner**, but the "
            f"right one gets jobs out earlier on average, so its area is "
            f"**{amount(case.instance, soonest.total_flow_time - shortest.total_flow_time)} smaller**."
        )
    picture, controls = layout(
        "Count the unfinished jobs as time passes: the makespan is where the count **ends**, and the total flow time "
        f"is the **area** under it. {contrast} Turn the clock back and watch the area build up."
    )
    schedules = {name: schedule_of(case.instance, point) for name, point in ends.items()}
    with controls:
        latest = max(1, math.ceil(shortest.makespan))
        now = st.slider("Clock", 0, latest, latest, key=f"learn.clock.{latest}")
        for name, schedule in schedules.items():
            st.metric(f"{name}: area so far", amount(case.instance, area_until(schedule, now)))
            st.markdown(
                f"{order_in_words(schedule.point.sequence)}, done at {amount(case.instance, schedule.point.makespan)}"
            )
    counts = {name: unfinished_jobs(schedule) for name, schedule in schedules.items()}
    with picture:
        show_chart(unfinished_chart(counts, now, case.instance.unit), "Unfinished jobs over time", "learn.areas")
