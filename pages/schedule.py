"""What goes to the floor?"""

import streamlit as st

from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores
from fmcsp.ui.board import board, changes
from fmcsp.ui.common import settings, undo
from fmcsp.ui.common.text import escaped
from fmcsp.ui.instance.edit import applying
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.schedule import adherence, dispatch, figures, floor_news, gains, promise, replanning, updating, what_if
from fmcsp.ui.session import drafts, state
from fmcsp.ui.solve import deadline, options

TABS = "Floor lists", "Figures", "Update", "What if?", "Promise a date"

open_page("schedule")
session = state.session()
header = st.container(horizontal=True, vertical_alignment="center")
header.title(escaped(session.instance.name), anchor=False)
with header:
    undo.control(session)
applying.remind(session)
only_pins = session.work.only_pins_changed
out_of_date = session.out_of_date and not only_pins
update_is_due = session.is_in_use and updating.is_due(session.instance)


def search() -> None:
    applying.get_ready(session)
    session.solve(settings.latest_request(session.instance))
    go_to("solve")


def offer_search() -> None:
    if session.result:
        st.warning(options.OUT_OF_DATE, icon=":material/update:")
    else:
        st.info("There is no schedule yet. It takes a few seconds to find the options.")
    if st.button("Find the best schedules", type="primary", icon=":material/play_arrow:"):
        search()


def show_update(schedule: Schedule) -> None:
    if not update_is_due:
        updating.drop_zone(session)
    st.subheader("Replan for what the export does not know", anchor=False)
    if revision := replanning.form(session, schedule):
        session.go_on_with(revision, "the replan")
        search()
    if schedule.instance.history:
        st.subheader("Plan against actual", anchor=False)
        adherence.show(schedule.instance, session.drafts)


def show_standing(result: Result, schedule: Schedule) -> None:
    if result.rescored:
        st.warning(scores.RESCORED, icon=":material/update:")
    floor_news.warn_of_broken_waits(result.instance)
    if only_pins:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(":orange-badge[Pins changed] The options were found before that.", width="content")
            if st.button("Plan the rest again", key="around_pins", icon=":material/play_arrow:"):
                search()
    # One line, whichever it is, so that the board stays under the pointer.
    with st.container(key="standing"):
        if not (told := changes.tell(session, result, schedule)) and session.by_hand:
            changes.by_hand(session, result, schedule.point)
        elif not told:
            trade_off = scores.trade_off(result, session.chosen)
            options.tell(result, session.out_of_date, f"**Option {session.chosen + 1}.** {trade_off}")
    deadline.verdict(session, result, schedule.point)


def show_plan(result: Result, point: Point) -> None:
    instance = result.instance
    schedule = schedule_of(instance, point)
    plain = baseline(instance).point
    current = schedule_of(instance, plain) if plain else None
    standing = "Changed by hand." if session.by_hand else scores.standing(result)
    standing += f" {scores.RESCORED}" * bool(session.by_hand and result.rescored)
    standing += " Out of date: the instance has been edited since." * out_of_date
    standing += " Not planned again since the pins were changed." * only_pins
    with header:
        dispatch.downloads(session, schedule, standing)

    with st.container():
        show_standing(result, schedule)
        gains.metrics(schedule, current, baseline(instance).name)
    board.show(session, schedule)
    dispatch.moves(schedule)

    if drafts.of_tab().get("schedule.view") not in (None, *TABS):
        drafts.of_tab().set("schedule.view", None)
    tabs = dict(zip(TABS, st.tabs(TABS, **drafts.of_tab().kept("schedule.view")), strict=True))
    view = next(title for title, tab in tabs.items() if tab.open)
    with tabs[view]:
        if view == "Floor lists":
            dispatch.dispatch_lists(session, schedule)
        elif view == "Figures":
            figures.show(result, schedule, current, session.drafts)
        elif view == "Update":
            show_update(schedule)
        elif session.out_of_date:
            st.info("The instance has changed since this plan was made. Plan again before you ask.")
        elif view == "What if?":
            what_if.show(session, result)
        else:
            promise.show(session, result, point)


if session.run:
    options.live(session.run)
elif session.result and session.drafts.get(drafts.EXPORT):
    updating.drop_zone(session)
    if revision := updating.form(session):
        session.go_on_with(revision, "the update")
        search()
else:
    if update_is_due:
        updating.drop_zone(session)
    if not session.result or out_of_date:
        offer_search()
    if session.result and session.point:
        show_plan(session.result, session.point)
