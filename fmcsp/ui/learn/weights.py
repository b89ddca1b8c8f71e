"""A weighted score picks one point of the front, and can miss some whatever the weight."""

import streamlit as st

from fmcsp.charts.lessons.cloud import Plane
from fmcsp.learn.case import Case
from fmcsp.learn.goals import best_for, never_chosen, score
from fmcsp.text import wording
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.learn.frame import amount, layout

TITLE = "Why not just weigh them?"


def show(case: Case) -> None:
    missed = [point.objectives for point in never_chosen(case)]
    if len(missed) == 1:
        goals = f"makespan {amount(case.instance, missed[0][0])}, total flow time {amount(case.instance, missed[0][1])}"
        moral = f"The point in the red diamond ({goals}) is unbeaten, yet **no weight picks it**."
    elif missed:
        moral = f"The {len(missed)} points in red diamonds are unbeaten, yet **no weight picks them**."
    else:
        moral = "In this case some weight suits every point of the front, but a point in a dent would be missed."
    picture, controls = layout(
        "Mix the two goals into one score, and the winner is the first dot that a straight line touches from below. "
        f"Move the weight to tilt the line. {moral}"
    )
    jobs = len(case.instance.jobs)
    with controls:
        percent = st.slider("Weight on makespan", 0, 100, 50, 5, "%d%%", key="learn.weight")
        winner = best_for(case, percent)
        st.metric("Winner's makespan", amount(case.instance, winner.makespan))
        st.metric("Winner's total flow time", amount(case.instance, winner.total_flow_time))
        st.markdown(
            f"Score = {percent}% of the makespan + {100 - percent}% of the flow time per job  \n"
            f"= {percent}% × {wording.number(winner.makespan)} + {100 - percent}% × "
            f"{wording.number(winner.total_flow_time)} ÷ {jobs}  \n"
            f"= **{wording.number(float(score(case, winner, percent)))}**"
        )
    dots = [point.objectives for point in case.schedules]
    plane = Plane(dots, case.instance.unit)
    plane.dots("Schedules", sorted(set(dots)), "schedule")
    plane.dots("Pareto front", [point.objectives for point in case.front], "front")
    plane.level_line("Same score", winner.objectives, (percent, (100 - percent) / jobs))
    plane.dots("Winner", [winner.objectives], "chosen")
    plane.dots("Never wins", missed, "missed")
    with picture:
        show_chart(plane.figure, "The line of equal score, touching the front", "learn.weights")
