"""Applies what is typed, or says what stands in the way."""

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.model.instance import MissingChangeovers
from fmcsp.ui.common.text import refusal_shown, show_error
from fmcsp.ui.instance import typed
from fmcsp.ui.instance.edit_widgets import ask_for_changeovers
from fmcsp.ui.navigation import go_to
from fmcsp.ui.session.state import Session

_REFUSED, _APPLIED = "edit.refused", "applied"


def apply(session: Session) -> bool:
    """Whether nothing is left to apply. If something is, `show_obstacle` says why on the next run."""
    drafts = session.drafts
    if places := typed.places(drafts, session.instance):
        try:
            instance = typed.result(drafts, session.instance)
        except InputError:
            drafts.set(_REFUSED, True)
            return False
        removed = drafts.get(typed.CALENDAR) == typed.REMOVED
        session.edit(instance, "removing the calendar" if removed else f"the change to {places}")
        st.session_state[_APPLIED] = True
    drafts.discard(typed.PREFIX)
    return True


def show_obstacle(session: Session) -> None:
    """It is worked out afresh from what is typed, so a correction made meanwhile counts."""
    drafts = session.drafts
    if not drafts.get(_REFUSED):
        return
    try:
        typed.result(drafts, session.instance)
    except MissingChangeovers as missing:
        if times := ask_for_changeovers(drafts, "edit.gaps", missing):
            answers = dict(zip(typed.gap_keys(missing), times, strict=True))
            with refusal_shown():
                missing.completed(times)  # Too many X leave no schedule, and must stay there to be corrected.
                drafts.set(typed.ANSWERS, drafts.get(typed.ANSWERS, {}) | answers)
                drafts.discard("edit.gaps")
                apply(session)
                st.rerun()
    except InputError as error:
        show_error(f"Nothing was applied. {error}")
    else:
        drafts.set(_REFUSED, None)


def show_status(session: Session) -> None:
    """Beside the button, since a toast would cover "Find the best schedules"."""
    applied = st.session_state.pop(_APPLIED, False)
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if places := typed.places(session.drafts, session.instance):
            st.badge(f"Not applied yet: {places}", icon=":material/edit:", color="orange")
            st.button("Discard", type="tertiary", on_click=session.drafts.discard, args=(typed.PREFIX,))
        elif applied:
            st.badge("Applied", icon=":material/check:", color="green")


def remind(session: Session) -> None:
    """For a page that shows or makes a plan without what is typed."""
    with st.container(horizontal=True, vertical_alignment="center"):
        if places := typed.places(session.drafts, session.instance):
            st.warning(f"**Your changes to {places} are not applied,** so schedules lack them.", icon=":material/edit:")
            if st.button("Apply them"):
                if not apply(session):
                    go_to("instance")
                st.rerun()
