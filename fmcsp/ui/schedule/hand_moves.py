"""Lets the planner move a family or a job, and shows the result against the front."""

import streamlit as st

from fmcsp.charts.front import front_chart
from fmcsp.errors import InputError
from fmcsp.planning.by_hand import family_runs, moved
from fmcsp.planning.schedule import bent_rules, evaluate
from fmcsp.results.front import Point, best_within
from fmcsp.results.result import Result
from fmcsp.text import scores
from fmcsp.ui.common.text import escaped, show_chart, show_error
from fmcsp.ui.session.state import Session

START = "The start"


def show(session: Session, result: Result, point: Point) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _move_form(session, result, point)
        if session.by_hand:
            st.markdown(against_the_front(result, point))
            if bent := bent_rules(result.instance, point):
                st.caption(escaped(f"This {' and '.join(bent)}; it is scored as it stands."))
            st.button(
                f"Back to option {session.chosen + 1}",
                icon=":material/undo:",
                on_click=setattr,
                args=(session, "by_hand", None),
            )
    with right:
        marks = {"By hand": point.on(result.axes)} if session.by_hand else {}
        chart = front_chart(result.instance, result.axes, result.values, session.chosen, marks)
        show_chart(chart, "The schedule changed by hand, against the front", "by_hand")


def _move_form(session: Session, result: Result, point: Point) -> None:
    runs = family_runs(result.instance, point.sequence)
    if st.radio("Move", ["A family", "A job"], horizontal=True) == "A job":
        runs = [(f"{job} ({family})", [job]) for family, jobs in runs for job in jobs]
    pieces = {f"{place}. {name}": jobs for place, (name, jobs) in enumerate(runs, 1)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        piece = st.selectbox("Which", pieces)
        place = st.selectbox("Put it after", [START, *(other for other in pieces if other != piece)])
        pressed = st.button("Move it", type="primary")
    if pressed:
        sequence = moved(point.sequence, pieces[piece], None if place == START else pieces[place][-1])
        try:
            plan = evaluate(result.instance, sequence)
        except InputError as error:
            show_error(f"Not moved: {error}")
        else:
            session.by_hand = None if plan == result.front[session.chosen] else plan
            st.rerun()


def against_the_front(result: Result, point: Point) -> str:
    first, second = point.on(result.axes)
    rival = best_within(result.values, first)
    if rival is None or result.values[rival][1] > second:
        return "**No option beats this schedule on both counts.**"
    if result.values[rival] == (first, second):
        return f"**This schedule is as good as option {rival + 1}.**"
    told = scores.comparison(result.front[rival], point, "this schedule", result.instance, result.axes)
    return f"**Option {rival + 1} is better.** {told}"
