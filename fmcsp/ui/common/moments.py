"""Asks for a moment: a date and time where there is a calendar, else a time from the start."""

from datetime import datetime

import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.model.time.calendar import DAY
from fmcsp.ui.common.text import as_label
from fmcsp.ui.session.drafts import Drafts

WIDTH = 330


def moment_input(
    instance: Instance,
    label: str,
    drafts: Drafts,
    name: str,
    default: Moment | None,
    explanation: str | None = None,
    *,
    follows: bool = True,
) -> Moment | None:
    """Until something is typed, the field `follows` the default, or else keeps the first one.

    The default is returned exactly, however it is rounded to be shown.
    """
    calendar, (unit, size) = instance.calendar, ("hours", 60) if instance.unit else ("time units", 1)
    name += ".clock" if calendar else ".number"
    shown = _as_shown(default, size)
    if not follows and name not in drafts.names(name):
        drafts.set(name, shown)
    kept = drafts.kept(name)
    if name not in drafts.names(name) and st.session_state.get(kept["key"]) != shown:
        st.session_state[kept["key"]] = shown
    if calendar:
        limits = calendar.start.replace(hour=0, minute=0), calendar.date_at(3650 * DAY)
        picked = st.datetime_input(
            as_label(label), None, *limits, format="YYYY-MM-DD", step=300, help=explanation, width=WIDTH, **kept
        )
        return default if picked == shown else picked
    label = as_label(f"{label} ({unit} from the start)")
    typed = st.number_input(label, 0.0, None, None, 0.5, "%g", help=explanation, width=WIDTH, **kept)
    return default if typed == shown else None if typed is None else round(typed * size, 6)


def _as_shown(moment: Moment | None, size: int) -> Moment | None:
    if isinstance(moment, datetime):
        return moment.replace(second=0, microsecond=0)
    return None if moment is None else round(moment / size, 3)
