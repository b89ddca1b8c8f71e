"""What goes to the floor?"""

import streamlit as st

from fmcsp import wording
from fmcsp.io.schedule_tables import operations
from fmcsp.schedule import current_plan, timetable
from fmcsp.ui import floor, gains, hand_moves, options, replanning, settings, state
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.text import escaped

open_page("schedule")
desk = state.desk()
header = st.container(horizontal=True, vertical_alignment="center")
header.title(escaped(desk.instance.name), anchor=False)

if desk.run:
    options.live(desk.run)
    st.stop()
if not desk.result or desk.out_of_date:
    if desk.result:
        st.warning(options.OUT_OF_DATE, icon=":material/update:")
    else:
        st.info("There is no schedule yet. It takes a few seconds to find the options.")
    if st.button("Find the best schedules", type="primary", icon=":material/play_arrow:"):
        desk.solve(settings.latest_request(desk.instance))
        go_to("solve")
    if not desk.result:
        st.stop()

result, instance = desk.result, desk.result.instance
schedule = timetable(instance, desk.sequence)
as_listed = current_plan(instance)
current = timetable(instance, as_listed.sequence) if as_listed else None
standing = "Changed by hand." if desk.by_hand else wording.standing(result)
with header:
    floor.downloads(schedule, standing + " Out of date: the instance has been edited since." * desk.out_of_date)

if desk.by_hand:
    st.markdown(f":orange-badge[Changed by hand] {hand_moves.against_the_front(result, schedule.point)}")
else:
    trade_off = wording.trade_off(result.front, desk.chosen, instance.unit)
    st.markdown(f"{options.badge(result)} **Option {desk.chosen + 1}.** {trade_off}")
gains.metrics(schedule, current, wording.current_name(instance))
floor.chart(schedule)

titles = ["Dispatch lists", "Sequence", "Operations", "Machine use", "Side by side", "Move by hand", "Replan"]
dispatch, sequence, every_operation, use, beside, by_hand, replan = st.tabs(titles, key="view", on_change="rerun")
if dispatch.open:
    with dispatch:
        floor.dispatch_lists(schedule)
if sequence.open:
    with sequence:
        floor.sequence(schedule)
if every_operation.open:
    with every_operation:
        floor.table(operations(schedule), "Every operation")
if use.open:
    with use:
        gains.machine_use(schedule, current)
if beside.open:
    with beside:
        gains.side_by_side(result, schedule)
if by_hand.open:
    with by_hand:
        hand_moves.show(desk, result, schedule.point)
if replan.open:
    with replan:
        if rest := replanning.form(schedule):
            desk.load(rest)
            desk.solve(settings.latest_request(rest))
            go_to("solve")
