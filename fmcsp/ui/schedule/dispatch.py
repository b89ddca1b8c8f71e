"""What goes to the floor: the lists and the files."""

from datetime import datetime
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.exports import details, differences, floor_lists, periods
from fmcsp.exports.exporting import check, file_name, write
from fmcsp.exports.floor_lists import ALL_MACHINES, Choice
from fmcsp.exports.layout import Layout
from fmcsp.exports.periods import Period
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.questions.today import present_time
from fmcsp.text import wording
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.printing import print_button
from fmcsp.ui.common.text import escaped
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.session.state import Session

DOWNLOADS = {".xlsx": "Excel", ".html": "Print version", ".csv": "CSV"}
WHOLE_PLAN, TODAY = "Whole plan", "Today"


def downloads(session: Session, schedule: Schedule, standing: str) -> None:
    for suffix, label in DOWNLOADS.items():
        _download(label, _layout(session, schedule), standing, suffix, None)


def dispatch_lists(session: Session, schedule: Schedule) -> None:
    layout, now = _layout(session, schedule), present_time(schedule.instance, users_zone())
    today = periods.today(schedule, now) if isinstance(now, datetime) else None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        place = _place(session, schedule)
        choice = Choice(place, _period(session, schedule, place, today))
        _columns(session, schedule)
        rows = floor_lists.chosen_table(layout, choice)
        if len(rows):
            print_button("Print this list", partial(write, layout, "", ".html", choice))
    if not len(rows):
        st.info("Nothing is planned here in this period." if choice.period else "Nothing is planned here.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for suffix in ".xlsx", ".csv":  # On the left, since the table's toolbar covers the right.
            _download(f"Save as {suffix}", layout, "", suffix, choice, type="tertiary")
        about = layout.title(choice.period.label if choice.period else "")
        st.caption(escaped(about + f" · status {layout.as_of}" * ("Status" in rows)))
    table(rows, "What is to be done, in order")


def _layout(session: Session, schedule: Schedule) -> Layout:
    assert session.result
    option, columns = None if session.by_hand else session.chosen + 1, session.work.preferences.floor_columns
    return Layout(schedule, session.result.axes, option, bool(session.by_hand or session.result.dropped), columns)


def _download(label: str, layout: Layout, standing: str, suffix: str, choice: Choice | None, **style: Any) -> None:
    build = partial(write, layout, standing, suffix, choice)
    download(label, build, file_name(layout, suffix, choice), partial(check, layout.schedule, suffix), **style)


def _place(session: Session, schedule: Schedule) -> int | None:
    names = [ALL_MACHINES, *floor_lists.places(schedule.instance)]
    label = "Machine, crew or tool" if schedule.instance.resources else "Machine"
    kept = session.drafts.kept("dispatch.machine", over=names)
    number = st.selectbox(label, range(-1, len(names) - 1), 1, lambda at: names[at + 1], width=220, **kept)
    return None if number < 0 else number


def _period(session: Session, schedule: Schedule, place: int | None, today: Period | None) -> Period | None:
    """It goes by its label, so it stays chosen with another machine or after an update, wherever that has it too."""
    if not (days := periods.days(schedule)):
        return None
    offered: dict[str, Period | None] = {WHOLE_PLAN: None, **({TODAY: today} if today else {})}
    for each in sorted([*days, *periods.shifts(schedule, place)], key=lambda each: (each.start, each.kind)):
        offered[f"{each.label} ({each.start.year})" if each.label in offered else each.label] = each
    if session.drafts.get("dispatch.period", WHOLE_PLAN) not in offered:
        session.drafts.set("dispatch.period", None)
    return offered[st.selectbox("Period", list(offered), width=260, **session.drafts.kept("dispatch.period"))]


def _columns(session: Session, schedule: Schedule) -> None:
    """A column that today's orders lack stays chosen, for the day on which it is back."""
    chosen, offered = session.work.preferences.floor_columns, details.on_offer(schedule.instance)
    key = "dispatch.columns"

    def keep() -> None:
        columns = [*st.session_state[key], *(name for name in chosen if name not in offered)]
        session.prefer(lambda work: work.with_floor_columns(columns), "the choice of columns")

    if offered:
        st.session_state[key] = [name for name in chosen if name in offered]
        explanation = "Of the orders' columns, the floor sees only the part, the quantity and those that you add here."
        st.multiselect("Also show", offered, key=key, on_change=keep, placeholder="More columns", help=explanation)


def moves(schedule: Schedule, *, expanded: bool = False) -> None:
    if moved := int(schedule.point.moved_jobs):
        with st.expander(f"What it moves: {wording.count(moved, 'order')}", expanded):
            table(differences.moves(Layout(schedule)), "The steps that this option moves, against carrying on")


def table(rows: pd.DataFrame, description: str, width: Any = "stretch") -> None:
    # To the nearest minute, as in print.
    dates = {
        str(name): (column + pd.Timedelta(seconds=30)).dt.floor("min")
        for name, column in rows.select_dtypes("datetime").items()
    }
    clocks = {name: st.column_config.DatetimeColumn(format="ddd D MMM HH:mm") for name in dates}
    st.dataframe(rows.assign(**dates), width, hide_index=True, column_config=clocks, placeholder="", alt=description)
