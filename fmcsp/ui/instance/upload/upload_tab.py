"""The Upload tab: reads the planner's files, asks what they leave open, and hands out files to fill in."""

import re
from functools import partial

import streamlit as st

from fmcsp.errors import InputError, Question, listed
from fmcsp.io.json import instance_json, json_values
from fmcsp.io.workbooks import changeover_sheets, instance_workbook
from fmcsp.io.workbooks.template import template
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.ui.common import questions
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, refusal_shown, show_error
from fmcsp.ui.instance import sources
from fmcsp.ui.instance.edit.grids import ask_for_changeovers
from fmcsp.ui.instance.upload import upload_columns, upload_state
from fmcsp.ui.instance.upload.upload_state import FILES, KEEP, Upload
from fmcsp.ui.navigation import go_to
from fmcsp.ui.session.drafts import of_tab
from fmcsp.ui.session.state import Session


def show(session: Session) -> None:
    if st.session_state.pop(upload_state.TO_UPDATE, False):
        go_to("schedule")
    upload = upload_state.current(session)
    left, right = st.columns([3, 1], gap="large")
    with left:
        label = "Your orders, routings and changeovers: Excel or CSV, in one file or several. JSON and benchmarks too."
        of_tab().files(FILES, label, on_change=partial(upload_state.files_changed, session))
        st.checkbox(
            "Replace the jobs, keep the changeovers and shifts",
            **of_tab().kept(KEEP, on_change=partial(upload_state.keep_changed, session)),
        )
        kept = session.instance if upload.is_whole and not of_tab().get(KEEP) else upload.before
        routings = " and its routings" * bool(kept.kept_reading and kept.kept_reading.tables)
        line = f"the line of **{escaped(kept.name)}**{routings}"
        st.caption(f"If ticked, that keeps {line}. What the new files give counts.")
    with right:
        _downloads(session.instance)
    if upload.files:
        _outcome(session, upload)
        is_read = isinstance(upload.outcome, Instance | MissingChangeovers)
        upload_columns.show(upload.inquiry, is_read, partial(upload_state.answer, session))
    elif session.is_sample:
        st.markdown("No file yet? **Find the best schedules** plans the sample below. Or try another:")
        sources.samples(session)


def _outcome(session: Session, upload: Upload) -> None:
    names, outcome = escaped(listed(source.name for source in upload.files)), upload.outcome
    if upload.is_loaded or isinstance(outcome, Instance):
        if not upload.is_behind(session):
            st.info(f"The plan below is not from {names}.", icon=":material/info:")
            st.button("Read the files again", on_click=upload_state.answer, args=(session, upload.answers))
        elif isinstance(outcome, Instance) and (outcome, outcome.details) != (
            session.instance,
            session.instance.details,
        ):
            text = "The plan also has your own changes. They stay unless a file changes the same thing."
            st.info(f"Read {names}. {text}", icon=":material/info:")
        else:
            st.success(f"Read {names}. Check below that it was understood.", icon=":material/check:")
    elif isinstance(outcome, Question):
        questions.form(
            outcome, of_tab(), "upload.choice", lambda given: upload_state.answer(session, upload.answers | given)
        )
    elif isinstance(outcome, MissingChangeovers):
        if outcome.hints:
            st.warning(escaped("\n".join(outcome.hints)), icon=":material/spellcheck:")
        if times := ask_for_changeovers(of_tab(), "upload.gaps", outcome):
            with refusal_shown():
                upload_state.fill_gaps(session, upload, outcome, times)
                of_tab().discard("upload.gaps")
                st.rerun()
        st.caption("If a name is misspelt, correct the file. If the changeovers are in another file, add it above.")
    elif isinstance(outcome, InputError):
        show_error(outcome)
        st.caption("Nothing was loaded. The instance below is the one you had.")


def _downloads(instance: Instance) -> None:
    stem = re.sub(r"\W+", "-", instance.name).strip("-")[:80] or "instance"
    with st.container(gap=None):
        st.caption("Not sure of the layout? Fill in the template.")
        download("Excel template", template, "template.xlsx", type="tertiary")
        workbook, check = partial(instance_workbook.to_workbook, instance), partial(instance_workbook.check, instance)
        download("This instance for Excel", workbook, f"{stem}.xlsx", check, type="tertiary")
        download(
            "This instance as JSON",
            lambda: json_values.dumps(instance_json.to_document(instance)),
            f"{stem}.json",
            type="tertiary",
        )
    if loss := changeover_sheets.loss(instance):
        st.caption(f":material/warning: {escaped(loss)}")
    if instance.past:
        st.caption("Only JSON holds the jobs that had started at the replan.")
