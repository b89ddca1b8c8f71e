"""Asks for a moment: a date and time where there is a calendar, else a time from the start."""

from datetime import datetime, timedelta

import streamlit as st

from fmcsp.model.instance import Instance


def moment_input(instance: Instance, label: str, key: str, default: float | None = None) -> float | None:
    """Returns working time."""
    if calendar := instance.calendar:
        picked = clock_input(instance, label, key, None if default is None else calendar.moment(default))
        return None if picked is None else calendar.minutes(picked)
    unit, size = ("hours", 60) if instance.unit else ("time units", 1)
    value = None if default is None else round(default / size, 2)
    typed = st.number_input(f"{label} ({unit} from the start)", 0.0, None, value, 0.5, "%g", key=key, width=330)
    return None if typed is None else round(typed * size, 6)


def clock_input(instance: Instance, label: str, key: str, default: datetime | None = None) -> datetime | None:
    assert instance.calendar
    start = instance.calendar.start
    limits = start.replace(hour=0, minute=0), start + timedelta(days=3650)
    return st.datetime_input(label, default, *limits, key=f"{key}.clock", format="YYYY-MM-DD", step=300, width=330)
