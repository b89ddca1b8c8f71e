"""Picks the option that meets a deadline."""

from datetime import timedelta

import streamlit as st

from fmcsp.results.front import best_within
from fmcsp.results.result import Result
from fmcsp.text import wording
from fmcsp.ui.common.moments import clock_input, moment_input
from fmcsp.ui.session.state import Session

LABEL = "Everything must be done by"


def ask(session: Session, result: Result) -> float | None:
    """Returns the deadline in working time. A new deadline changes the chosen option; later clicks still win."""
    instance, fastest = result.instance, result.front[0].makespan
    calendar = instance.calendar
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if calendar:
            moment = clock_input(instance, LABEL, "deadline")
            deadline = calendar.minutes(moment) if moment else None
        else:
            moment, deadline = None, moment_input(instance, LABEL, "deadline")
        if deadline is None:
            st.session_state.pop("deadline_met", None)
            return None
        best = best_within(result.values, deadline)
        if st.session_state.get("deadline_met") != (deadline, id(result)):
            st.session_state.deadline_met = deadline, id(result)
            session.chosen = best or 0
        if best is not None:
            st.markdown(f":green[:material/check_circle:] Option {best + 1} makes it with the shortest average.")
            return deadline
        short = f"{wording.difference(fastest - deadline, instance.unit)} too late"
        if calendar and moment:
            on_the_clock = (calendar.moment(fastest, ending=True) - moment) / timedelta(minutes=1)
            if on_the_clock > fastest - deadline + 1:
                short = f"{wording.duration(fastest - deadline, 'min')} of working time too late"
        none = "No schedule can make it" if result.proven else "No option makes it"
        st.markdown(
            f":red[:material/error:] {none}. The fastest finishes {wording.finish(instance, fastest)}: {short}."
        )
    return deadline
