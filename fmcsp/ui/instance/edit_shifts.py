"""The Shifts tab: when the plan starts and when the shop works."""

from datetime import date, datetime, time, timedelta

import streamlit as st

from fmcsp.errors import located
from fmcsp.io.calendar_text import dates_text, parse_breaks, parse_dates, parse_spans, spans_text
from fmcsp.model.calendar import WEEKDAYS, Calendar
from fmcsp.model.instance import Instance
from fmcsp.planning.editing import with_calendar
from fmcsp.ui.instance.edit_widgets import apply, confirm_applied, key_for
from fmcsp.ui.session.state import Session

PRESETS = {
    "One shift": "06:00-14:00",
    "Two shifts": "06:00-14:00, 14:00-22:00",
    "Three shifts": "06:00-14:00, 14:00-22:00, 22:00-06:00",
}


def prompt_for_start(instance: Instance, tabs_key: str) -> None:
    """Shown while jobs have dates that mean nothing for want of a calendar."""
    if instance.calendar or not any(job.release_date or job.due_date for job in instance.jobs):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning("**Your jobs have dates.** They are ignored until the plan has a start.", icon=":material/event:")
        st.button("Set the plan start", on_click=lambda: st.session_state.update({tabs_key: "Shifts"}))


def show(session: Session) -> None:
    instance = session.instance
    key, shown = key_for(instance, "shifts"), instance.calendar or _suggestion()
    minutes = "" if instance.unit else " This instance's times have no unit: they will be taken as minutes."
    st.caption(f"With shifts, schedules show dates and clock times, and work pauses while the shop is closed.{minutes}")
    with st.form(key, border=False):
        with st.container(horizontal=True):
            day = st.date_input("Plan starts on", shown.start, format="YYYY-MM-DD", key=f"{key}.day", width=160)
            clock = st.time_input("At", shown.start.time(), key=f"{key}.clock", width=120)
            worked = [WEEKDAYS[day] for day in shown.days]
            days = st.pills("Working days", WEEKDAYS, selection_mode="multi", default=worked, key=f"{key}.days")
        with st.container(horizontal=True):
            night = "A shift may cross midnight, as 22:00-06:00 does. It belongs to the day on which it begins."
            shifts = st.text_input("Shift hours", spans_text(shown.shifts), key=f"{key}.shifts", help=night)
            breaks = st.text_input(
                "Breaks", spans_text(shown.breaks), key=f"{key}.breaks", placeholder="None. For example 12:00-12:30"
            )
            days_off = st.text_input(
                "Days off", dates_text(shown.days_off), key=f"{key}.off", placeholder="None. For example 2027-01-01"
            )
        with st.container(horizontal=True, vertical_alignment="center"):
            chosen = shifts if st.form_submit_button("Apply shifts", type="primary") else None
            st.caption("or apply with", width="content")
            for label, hours in PRESETS.items():
                if st.form_submit_button(label, help=hours):
                    chosen = hours
            confirm_applied()
            st.space("stretch")
            removed = instance.calendar and st.form_submit_button("Remove the calendar", type="tertiary")
    if removed:
        apply(session, lambda: with_calendar(instance, None))
    if chosen is not None:
        start = datetime.combine(day, clock)
        apply(session, lambda: with_calendar(instance, _calendar(shown, start, days, chosen, breaks, days_off)))


def _calendar(old: Calendar, start: datetime, days: list[str], shifts: str, breaks: str, days_off: str) -> Calendar:
    with located("Shift hours"):
        open_spans = parse_spans(shifts)
    with located("Breaks"):
        break_spans = parse_breaks(breaks)
    with located("Days off"):
        closed = parse_dates(days_off)
    return Calendar(
        start,
        tuple(sorted(map(WEEKDAYS.index, days))),
        open_spans,
        break_spans,
        closed,
        old.weekday_shifts,
        old.overtime,
    )


def _suggestion() -> Calendar:
    """One shift, Monday to Friday, from the next such day."""
    today = date.today()
    first = today + timedelta(days=1 if today.weekday() < 4 else 7 - today.weekday())
    return Calendar(datetime.combine(first, time(6)), tuple(range(5)), parse_spans(PRESETS["One shift"]))
