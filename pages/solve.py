"""What are my options?"""

import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import wording
from fmcsp.text.glossary import define
from fmcsp.ui.common import settings, undo
from fmcsp.ui.common.text import escaped, show_chart, show_error
from fmcsp.ui.instance.edit import applying
from fmcsp.ui.navigation import open_page
from fmcsp.ui.session import state
from fmcsp.ui.solve import chosen, deadline, options, table, what_matters

# Side by side on a tablet, neither chart has room for its labels.
STACKED = '<style>@media (max-width: 1100px) { .st-key-choice [data-testid="stColumn"] { min-width: 100% } }</style>'

open_page("solve")
session = state.session()
work = session.work


def show_baseline() -> None:
    st.info(f"Press **Find the best schedules** to search for {what_matters.next_search(work)}.")
    label, name, point = baseline(session.instance)
    if point:
        st.subheader(label, anchor=False, help="The options will be compared with this.")
        show_chart(gantt(schedule_of(session.instance, point)), f"Gantt chart of {name}")
    else:
        st.caption(f"There is nothing to show yet, because {name} needs a forbidden changeover.")


def show_options(result: Result, point: Point) -> None:
    # The container is always there, so that a message does not make the page below it start afresh.
    with st.container():
        if work.out_of_date:
            st.warning(options.OUT_OF_DATE, icon=":material/update:")
        elif not work.solved_as_preferred:
            solved = result.instance
            found = what_matters.in_words(result.axes, solved.split_families, result.margin, solved.unit)
            st.info(f"These options were found for {found}. Search again for {what_matters.next_search(work)}.")
        if session.by_hand:
            st.info("You have changed this plan by hand. Another option replaces it; **Undo** restores it.")
        how_many = wording.count(len(result.front), "option")
        how = " Pick one by name, on the chart, by deadline or in the table." * (len(result.front) > 1)
        options.tell(result, work.out_of_date, f":small[{how_many}.{how}]")

    options.named_buttons(session, result)
    st.html(STACKED)
    left, right = st.container(key="choice").columns([2, 3], gap="medium")
    with left:
        options.clickable_front(session, result)
        deadline.ask(session, result)
        deadline.verdict(session, result, point)
    with right:
        chosen.show(session, result, point)

    st.subheader("All options", anchor=False, help=define("Pareto front"))
    table.show(session, result)


with st.container(horizontal=True, vertical_alignment="center"):
    st.title(escaped(session.instance.name), anchor=False)
    undo.control(session)
    with st.popover("What matters", icon=":material/target:"):
        what_matters.form(session)
    with st.popover("Settings", icon=":material/tune:"):
        settings.request_form()
    if st.button(
        "Find the best schedules",
        type="secondary" if work.solved_as_preferred and not work.out_of_date else "primary",
        icon=":material/play_arrow:",
        disabled=bool(session.run),
    ):
        applying.get_ready(session)
        session.solve(settings.latest_request(session.instance))
        st.rerun()

applying.remind(session)
if session.failure:
    show_error(session.failure)
if session.run:
    options.live(session.run)
elif session.result and session.point:
    show_options(session.result, session.point)
else:
    show_baseline()
