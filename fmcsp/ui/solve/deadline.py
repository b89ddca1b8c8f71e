"""Asks for a deadline, and says whether the plan in hand makes it."""

from datetime import datetime

import streamlit as st

from fmcsp.model.objectives import MAKESPAN
from fmcsp.planning.work.choosing import amount_of, best_for, overrun
from fmcsp.planning.work.preferences import Deadline
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.ui.common.text import ticked
from fmcsp.ui.session.state import Session

LABEL = "Everything must be done by"
MISS = "A miss is told in clock time, so closed hours count."


def ask(session: Session, result: Result) -> None:
    """The work holds the deadline, so the field is set from it on every run."""
    instance, deadline, state = result.instance, session.work.deadline, st.session_state
    unit, size = ("hours", 60) if instance.unit else ("time units", 1)
    key = "deadline.clock" if instance.calendar else "deadline"

    def keep() -> None:
        typed = state[key]
        given = typed if typed is None or isinstance(typed, datetime) else round(typed * size, 6)
        session.prefer(lambda work: work.with_deadline(given), "the deadline")

    state[key] = deadline if deadline is None or isinstance(deadline, datetime) else deadline / size
    if calendar := instance.calendar:
        # The deadline stays when the plan's start is moved, so it may lie on either side of it.
        years = [each.year for each in (calendar.start, deadline) if isinstance(each, datetime)]
        limits = datetime(min(years), 1, 1), datetime(min(max(years) + 10, datetime.max.year), 12, 31)
        st.datetime_input(
            LABEL, None, *limits, key=key, help=MISS, on_change=keep, format="YYYY-MM-DD", step=300, width=330
        )
    else:
        st.number_input(f"{LABEL} ({unit} from the start)", 0.0, None, None, 0.5, "%g", key, on_change=keep, width=330)


def verdict(session: Session, result: Result, point: Point) -> None:
    if (deadline := session.work.deadline) is None:
        return
    plan = "The plan changed by hand" if session.by_hand else f"Option {session.chosen + 1}"
    if not overrun(result.instance, point, deadline):
        st.markdown(ticked(f"{plan} makes the deadline.", session.out_of_date))
        return
    best = best_for(result, deadline)
    missed = f":red[:material/error: {plan} misses the deadline:] {_too_late(result, point, deadline)}."
    if not overrun(result.instance, result.front[best], deadline):
        st.markdown(missed)
        st.button(f"Take option {best + 1}, which makes it", on_click=setattr, args=(session, "chosen", best))
        return
    # A proof says nothing of finishing time unless that was searched for.
    none = f"No schedule{scores.proviso(result)} can" if result.proven and MAKESPAN in result.axes else "No option can"
    closest = f" Option {best + 1} comes closest: {_too_late(result, result.front[best], deadline)}."
    st.markdown(f"{missed} {none} make it." + closest * (result.front[best] != point))


def _too_late(result: Result, point: Point, deadline: Deadline) -> str:
    instance = result.instance
    amount = wording.difference(overrun(instance, point, deadline), instance.unit)
    if not instance.calendar:
        return f"{amount} too late"
    return f"it is done by {amount_of(instance, MAKESPAN, point)}, {amount} too late"
