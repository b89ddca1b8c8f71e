"""What are my options?"""

import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.planning.schedule import current_plan, schedule_of
from fmcsp.text import scores, wording
from fmcsp.text.glossary import define
from fmcsp.ui.common import settings
from fmcsp.ui.common.text import escaped, show_chart, show_error
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.session import state
from fmcsp.ui.solve import deadline, options

open_page("solve")
session = state.session()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(escaped(session.instance.name), anchor=False)
    with st.popover("Settings", icon=":material/tune:"):
        request = settings.request_form(session.instance)
    if st.button(
        "Find the best schedules",
        type="secondary" if session.result and not session.out_of_date else "primary",
        icon=":material/play_arrow:",
        disabled=bool(session.run),
    ):
        session.solve(request)
        st.rerun()

if session.failure:
    show_error(session.failure)
if session.run:
    options.live(session.run)
    st.stop()
if not session.result:
    st.info(
        "Finishing everything soon (makespan) and keeping jobs in the shop briefly (total flow time) pull apart. "
        "Press **Find the best schedules** to see the trade-offs between the two."
    )
    st.subheader("The current order", anchor=False)
    if current := current_plan(session.instance):
        show_chart(gantt(schedule_of(session.instance, current)), "Gantt chart of the current order")
    else:
        st.caption("The jobs as listed make a forbidden changeover, so there is nothing to show yet.")
    st.stop()

result, instance = session.result, session.result.instance
if session.out_of_date:
    st.warning(options.OUT_OF_DATE, icon=":material/update:")
how_many = wording.count(len(result.front), "option")
st.markdown(f"{options.badge(result)} :small[{how_many}. Pick one by name, on the chart, by deadline or in the table.]")
if room_left := scores.room_left(result):
    st.caption(escaped(room_left))
names = st.container()
left, right = st.columns([2, 3], gap="medium")
front = left.container()
with left:
    must_end_by = deadline.ask(session, result)
point = result.front[session.chosen]

with names:
    options.named_buttons(session, result)
with front:
    options.clickable_front(session, result, must_end_by)
with right:
    late = options.late_notes(result)[session.chosen]
    trade_off = scores.trade_off(result, session.chosen)
    st.markdown(f"**Option {session.chosen + 1}.** {trade_off}" + f" :red[{late}.]" * bool(late))
    # Under a tall chart the button would be out of sight.
    above, middle, below = st.container(), st.container(), st.container()
    with middle:
        chart = gantt(schedule_of(instance, point), (0, max(each.makespan for each in result.front)), row_height=28)
        show_chart(chart, "Gantt chart of the chosen option", "gantt")
    with (above if len(instance.machines) > 6 else below).container(horizontal=True, vertical_alignment="center"):
        current, name = current_plan(instance), wording.current_name(instance)
        st.caption(scores.comparison(point, current, name, instance, result.axes) if current else "")
        if st.button("Use this schedule", icon=":material/arrow_forward:", type="primary"):
            session.by_hand = None
            go_to("schedule")

st.subheader("All options", anchor=False, help=define("Pareto front"))
options.options_table(session, result)
