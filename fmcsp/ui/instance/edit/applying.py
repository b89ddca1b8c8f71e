"""Applies what is typed, or says what stands in the way."""

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.ui.common import undo
from fmcsp.ui.common.text import refusal_shown, show_error
from fmcsp.ui.instance.edit import typed
from fmcsp.ui.instance.edit.grids import ask_for_changeovers
from fmcsp.ui.navigation import go_to
from fmcsp.ui.session.drafts import UNAPPLIED, of_tab
from fmcsp.ui.session.state import Session

_REFUSED, _APPLIED = "edit.refused", "applied"


def apply(session: Session) -> bool:
    """Whether nothing is left to apply. If something is, `show_obstacle` says why on the next run."""
    drafts = session.drafts
    aside = typed.set_aside(drafts, session.instance)
    if places := typed.places(drafts, session.instance):
        try:
            instance = typed.result(drafts, session.work)
        except InputError:
            drafts.set(_REFUSED, True)
            return False
        removed = drafts.get(typed.CALENDAR) == typed.REMOVED
        session.edit(instance, "removing the calendar" if removed else f"the change to {places}")
        st.session_state[_APPLIED] = True
        drafts.forget_cleared(UNAPPLIED)
    typed.forget(drafts, but=aside)
    return True


def get_ready(session: Session) -> None:
    """Comes before every search, so that none leaves out what is typed, or the jobs' dates.

    Where something stands in the way, it leaves for the page that says what, and does not return.
    """
    if apply(session):
        if not session.instance.lacks_start:
            return
        of_tab().set("instance.tab", "Shifts")
    go_to("instance")


def show_obstacle(session: Session) -> None:
    """It is worked out afresh from what is typed, so a correction made meanwhile counts."""
    drafts = session.drafts
    if not drafts.get(_REFUSED):
        return
    try:
        typed.result(drafts, session.work)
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
    applied, drafts = st.session_state.pop(_APPLIED, False), session.drafts
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if places := typed.places(drafts, session.instance):
            st.badge(f"Not applied yet: {places}", icon=":material/edit:", color="orange")
            st.button("Discard", type="tertiary", on_click=drafts.clear, args=(UNAPPLIED,))
        elif applied:
            st.badge("Applied", icon=":material/check:", color="green")
        else:
            undo.restore_button(drafts, UNAPPLIED, "discarding")


def show_set_aside(session: Session) -> None:
    drafts = session.drafts
    if aside := typed.set_aside(drafts, session.instance):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                f"**What you typed under {', '.join(dict.fromkeys(aside.values()))} is set aside,** because what you "
                "typed over has changed. Undo or redo that change to get it back. Typing there again replaces it.",
                icon=":material/edit:",
            )
            st.button("Drop it", on_click=typed.forget, args=(drafts, set(drafts.names(UNAPPLIED)) - aside.keys()))


def prompt_for_start(instance: Instance) -> bool:
    """Shown while jobs have dates that mean nothing for want of a calendar. True if the planner will set one."""
    if not instance.lacks_start:
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning("**Your jobs have dates.** Set the plan's start before you search.", icon=":material/event:")
        return st.button("Set the plan start", on_click=of_tab().set, args=("instance.tab", "Shifts"))


def remind(session: Session) -> None:
    """For a page that shows or makes a plan without what is typed, or without the jobs' dates."""
    with st.container():
        if prompt_for_start(session.instance):
            go_to("instance")
        show_set_aside(session)
        if places := typed.places(session.drafts, session.instance):
            with st.container(horizontal=True, vertical_alignment="center"):
                lacking = f"**Your changes to {places} are not applied,** so schedules lack them."
                st.warning(lacking, icon=":material/edit:")
                if st.button("Apply them"):
                    if not apply(session):
                        go_to("instance")
                    st.rerun()
