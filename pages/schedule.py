"""What goes to the floor?"""

import streamlit as st

from fmcsp import wording
from fmcsp.charts.gantt import gantt
from fmcsp.io.schedule_csv import operations, to_csv
from fmcsp.schedule import timetable
from fmcsp.ui import options, settings, state
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.text import escaped, show_chart

open_page("schedule")
desk = state.desk()
header = st.container(horizontal=True, vertical_alignment="center")
header.title(escaped(desk.instance.name), anchor=False)

if desk.run:
    options.live(desk.run)
    st.stop()
if not desk.result:
    st.info("There is no schedule yet. It takes a few seconds to find the options.")
    if st.button("Find the best schedules", type="primary", icon=":material/play_arrow:"):
        desk.solve(settings.latest_request(desk.instance))
        go_to("solve")
    st.stop()

result = desk.result
schedule = timetable(result.instance, result.front[desk.chosen].sequence)
table = operations(schedule)
header.download_button("Download CSV", lambda: to_csv(table), "schedule.csv", "text/csv", icon=":material/download:")

st.markdown(f"**Option {desk.chosen + 1}.** {wording.trade_off(result.front, desk.chosen, result.instance.unit)}")
st.caption(f"{wording.status(result)}. Hatched bars are changeovers; drag across the chart to zoom.")
show_chart(gantt(schedule), "Gantt chart of the chosen schedule")

st.subheader("Operations", anchor=False)
st.dataframe(table, hide_index=True, alt="Every operation of the chosen schedule")
