"""Shorter or longer changeovers move the whole front."""

import streamlit as st

from fmcsp.charts.lessons.cloud import Plane
from fmcsp.learn.case import Case
from fmcsp.learn.goals import with_changeovers_at
from fmcsp.text import wording
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.learn.frame import amount, layout

TITLE = "What changeovers do"
LONGEST = 200
"""Percent."""


def show(case: Case) -> None:
    without, longest = with_changeovers_at(case, 0), with_changeovers_at(case, LONGEST)
    effect = "This case has none, so its front stays where it is."
    if case.instance.ticks.setups.any():
        effect = (
            f"With none at all, the soonest finish would be **{amount(case.instance, without.front[0].makespan)}**, "
            f"against **{amount(case.instance, case.front[0].makespan)}** as they are."
        )
    picture, controls = layout(
        "A **changeover** sets a machine up for the next family, and holds up the jobs that wait for it. "
        f"{effect} Scale them down and up: no order gets past the front, but other changeover times can move "
        "the front itself."
    )
    with controls:
        percent = st.slider("Changeover times", 0, LONGEST, 50, 25, "%d%%", key="learn.scale")
        front = with_changeovers_at(case, percent).front
        for label, now, before in (
            ("Least makespan", front[0].makespan, case.front[0].makespan),
            ("Least total flow time", front[-1].total_flow_time, case.front[-1].total_flow_time),
        ):
            change = f"{'+' * (now > before)}{amount(case.instance, now - before)}" if now != before else None
            st.metric(label, amount(case.instance, now), change, delta_color="inverse")
        st.metric("On the front", wording.count(len(front), "point"))
    plane = Plane([point.objectives for point in (*without.front, *case.front, *longest.front)], case.instance.unit)
    plane.dots("Front as it is (100%)", [point.objectives for point in case.front], "earlier front")
    plane.dots(f"Front at {percent}%", [point.objectives for point in front], "front")
    with picture:
        show_chart(plane.figure, "The front before and after scaling the changeovers", "learn.changeovers")
