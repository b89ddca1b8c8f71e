"""The morning: today's export is dropped on the plan in use, and the page says what it would change."""

from collections.abc import Sequence
from datetime import datetime

import pandas as pd
import streamlit as st

from fmcsp.errors import InputError, Question
from fmcsp.io.source import Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.updating import updated
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.planning.replan.revision import replanned_at
from fmcsp.planning.update.changes import Changes
from fmcsp.planning.update.updating import Update
from fmcsp.planning.work.work import Work
from fmcsp.questions.today import present_time
from fmcsp.ui.common import questions
from fmcsp.ui.common.moments import moment_input
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.instance.edit import applying
from fmcsp.ui.instance.upload import upload_state
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.navigation import go_to
from fmcsp.ui.schedule import freezing
from fmcsp.ui.session.drafts import EXPORT, of_tab
from fmcsp.ui.session.state import Session

_ANSWERS, _READING = f"{EXPORT}.answers", "update.reading"


def is_due(instance: Instance) -> bool:
    """Whether the plan dates from an earlier day."""
    made, now = replanned_at(instance), present_time(instance, users_zone())
    return isinstance(made, datetime) and isinstance(now, datetime) and made.date() < now.date()


def drop_zone(session: Session) -> None:
    def forget_answers() -> None:
        """They were about other files."""
        session.drafts.discard(_ANSWERS)

    session.drafts.files(EXPORT, "Drop today's export here to update the plan", on_change=forget_answers)


def form(session: Session) -> Work | None:
    """For files that have been dropped. Returns the next revision, on the run in which the button is pressed."""
    drafts, instance = session.drafts, session.instance
    now = present_time(instance, users_zone())
    as_of = moment_input(instance, "As of", drafts, f"{EXPORT}.as_of", now, "When the file was exported.")
    report, buttons = st.container(), st.container(horizontal=True, vertical_alignment="center")
    button = buttons.empty()
    with buttons:
        freeze = freezing.frozen_hours(drafts)
        if st.button("Start a new plan from these files", type="tertiary"):
            _start_afresh(session)
        st.button("Cancel", type="tertiary", on_click=drafts.discard, args=(EXPORT,))
    with report:
        outcome = _read(session, as_of, freeze)
        if isinstance(outcome, Question):
            answers = drafts.get(_ANSWERS, {})
            questions.form(outcome, drafts, f"{EXPORT}.choice", lambda given: drafts.set(_ANSWERS, answers | given))
        elif isinstance(outcome, InputError):
            show_error(outcome)
            st.caption("The plan is as it was.")
        else:
            _show_changes(outcome[1])
    is_stuck = isinstance(outcome, InputError)
    if button.button("Update the plan", type="primary", icon=":material/update:", disabled=is_stuck):
        applying.get_ready(session)
        outcome = _read(session, as_of, freeze)
        if isinstance(outcome, InputError):  # An edit that has just been applied stands in the way.
            st.rerun()
        return outcome[0]
    return None


def _read(session: Session, as_of: Moment | None, freeze: float) -> tuple[Work, Update] | InputError:
    """Kept until something changes, since the page runs again at every click."""
    if as_of is None:
        return InputError("'As of' is empty. Give the time at which the file was exported.")
    sources: Sequence[Source] = session.drafts.get(EXPORT)
    answers = session.drafts.get(_ANSWERS, {})
    asked = session.work, sources, as_of, freeze, answers
    if st.session_state.get(_READING, [None])[0] != asked:
        inquiry = Inquiry(answers, in_person=True, time_zone=users_zone(), earlier=session.instance.kept_reading)
        try:
            with st.spinner("Reading the export"):
                st.session_state[_READING] = asked, updated(session.work, sources, as_of, freeze, inquiry)
        except InputError as error:
            st.session_state[_READING] = asked, error
    return st.session_state[_READING][1]


def _show_changes(update: Update) -> None:
    st.subheader("What has changed", anchor=False)
    with st.container(horizontal=True):
        for kind, names in update.changes._asdict().items():
            if names:
                label = Changes(**{kind: names}).in_words()
                st.popover(label).dataframe(pd.DataFrame({"Order": names}), 320, hide_index=True, alt=label)
        if not any(update.changes):
            st.write(f"{update.changes.in_words()}.")
    for note in update.instance.notes:
        st.caption(escaped(note))


def _start_afresh(session: Session) -> None:
    sources = session.drafts.get(EXPORT)
    session.drafts.discard(EXPORT)
    upload_state.start_with(session, sources)
    of_tab().set("instance.tab", "Upload")
    go_to("instance")
