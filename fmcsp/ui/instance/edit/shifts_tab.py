"""The Shifts tab: when the plan starts, and when the shop and each machine work."""

from typing import Any

import streamlit as st

from fmcsp.model.time.calendar import WEEKDAYS
from fmcsp.model.time.zones import zone_names
from fmcsp.ui.instance.edit import applying, hours_fields, typed
from fmcsp.ui.instance.edit.grids import grid, more_rules
from fmcsp.ui.session.drafts import of_tab
from fmcsp.ui.session.state import Session

PRESETS = {
    "One shift": "06:00-14:00",
    "Two shifts": "06:00-14:00, 14:00-22:00",
    "Three shifts": "06:00-14:00, 14:00-22:00, 22:00-06:00",
}
NIGHT = "A shift may cross midnight, as 22:00-06:00 does. It belongs to the day on which it begins."
ZONE = "It says in which nights the clocks change, and so a shift is an hour shorter or longer."
MORE = "Other hours on some weekdays, overtime, and machines with hours of their own."
REMOVING = "Machines lose their own hours too, and downtime becomes time from the start. It can be undone."


def show(session: Session) -> None:
    instance, drafts = session.instance, session.drafts
    fields = hours_fields.to_fields(instance)

    def kept(name: str) -> dict[str, Any]:
        return drafts.kept(f"edit.shifts.{name}", over=fields[name])

    def text_field(name: str, example: str, **style: Any) -> None:
        label = hours_fields.PARTS[name].label
        st.text_input(label, fields[name], placeholder=f"None. For example {example}", **kept(name), **style)

    minutes = "" if instance.unit else " This instance's times have no unit: they will be taken as minutes."
    st.caption(f"With shifts, schedules show dates and clock times, and work pauses while the shop is closed.{minutes}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.date_input("Plan starts on", fields["day"], format="YYYY-MM-DD", width=160, **kept("day"))
        st.time_input("At", fields["clock"], width=120, **kept("clock"))
        zones = ["", *zone_names()]
        st.selectbox("Time zone", zones, zones.index(fields["zone"]), _zone_label, help=ZONE, width=220, **kept("zone"))
        st.pills("Working days", WEEKDAYS, selection_mode="multi", default=fields["days"], **kept("days"))
        st.space("stretch")
        in_use = bool(instance.own_hours or fields["weekday_shifts"] or fields["overtime"])
        more = more_rules(of_tab(), "instance.more_hours", in_use, MORE)
    with st.container(horizontal=True):
        text_field("shifts", "06:00-14:00", help=NIGHT)
        text_field("breaks", "12:00-12:30")
        text_field("days_off", "2027-01-01")
    with st.container():
        if more:
            with st.container(horizontal=True):
                text_field("weekday_shifts", "Fri 06:00-12:00", help="These take the place of the shift hours.")
                text_field("overtime", "2027-01-09 06:00-14:00", help="Extra hours on one date, be it a day off.")
            st.caption(
                "A machine's own hours: type only what differs from the above. Write days as Mon-Fri, and "
                f"'{hours_fields.NONE}' for no breaks, days off or overtime."
            )
            grid(drafts, "edit.hours", hours_fields.to_table(instance), hours_fields.HEADINGS, locked=[0])
    _buttons(session, fields["shifts"])


def _zone_label(zone: str) -> str:
    return zone.replace("_", " ") or "No clock changes"


def _buttons(session: Session, shifts: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = typed.SET if st.button("Apply shifts", type="primary") else None
        st.caption("or apply with", width="content")
        for label, hours in PRESETS.items():
            if st.button(label, help=hours):
                session.drafts.set("edit.shifts.shifts", hours, over=shifts)
                pressed = typed.SET
        removable = session.instance.calendar and not session.instance.past
        if removable and st.button("Remove the calendar", type="tertiary", help=REMOVING):
            pressed = typed.REMOVED
        if pressed:
            session.drafts.set(typed.CALENDAR, pressed)
            applying.apply(session)
            st.rerun()
        applying.show_status(session)
