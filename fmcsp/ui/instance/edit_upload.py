"""The Upload tab: reads the planner's files, asks what they leave open, and hands out files to fill in."""

import re
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import zip_longest

import pandas as pd
import streamlit as st

from fmcsp.errors import InputError, Question, listed
from fmcsp.io.json import instance_json, json_values
from fmcsp.io.reading import read
from fmcsp.io.source import Source
from fmcsp.io.workbooks import instance_workbook
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.ui.common.text import escaped, refusal_shown, show_error
from fmcsp.ui.common.widgets import download
from fmcsp.ui.instance.edit_widgets import ask_for_changeovers, key_for
from fmcsp.ui.session.drafts import of_tab
from fmcsp.ui.session.state import Session


@dataclass
class Upload:
    """Files that belong together, and how far reading them has come."""

    before: Instance
    """What was loaded until then. New jobs keep its changeovers, even if they were first read without."""
    files: list[Source] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)
    outcome: Instance | InputError | None = None

    def read(self, keep: bool) -> "Upload":
        try:
            return replace(self, outcome=read(*self.files, answers=self.answers, keep=self.before if keep else None))
        except InputError as error:
            return replace(self, outcome=error)

    @property
    def refused(self) -> bool:
        return isinstance(self.outcome, InputError) and not isinstance(self.outcome, Question | MissingChangeovers)

    def with_files(self, added: list[Source], current: Instance, keep: bool) -> "Upload":
        """Added files complete the earlier ones or, where the two cannot be read together, take their place."""
        together = replace(self, files=[*self.files, *added]).read(keep)
        if together.refused and self.files and added:
            alone = Upload(current, added).read(keep)
            return together if alone.refused else alone
        return together


def show(session: Session) -> None:
    left, right = st.columns([3, 1], gap="large")
    with left:
        files = st.file_uploader(
            "Your jobs and changeovers: Excel or CSV, in one file or several. JSON and benchmark files work too.",
            accept_multiple_files=True,
            key="upload",
            on_change=_files_changed,
            args=(session,),
        )
        label = "Replace the jobs, keep the changeovers and shifts"
        st.checkbox(label, key="upload.keep", on_change=_read_again, args=(session,))
    with right:
        _downloads(session.instance)
    if files and "upload.state" in st.session_state:
        _outcome(session, st.session_state["upload.state"])
    else:
        st.session_state.pop("upload.state", None)


def _files_changed(session: Session) -> None:
    present = {file.file_id: Source(file.name, file.getvalue()) for file in st.session_state.upload}
    added = [source for name, source in present.items() if name not in st.session_state.get("upload.seen", ())]
    st.session_state["upload.seen"] = set(present)
    upload: Upload = st.session_state.get("upload.state") or Upload(session.instance)
    left = [source for source in upload.files if source in present.values() and source not in added]
    if len(left) < len(upload.files):
        upload = replace(upload, files=left, answers={})
    # Taking a file off the list never undoes what was loaded, nor the edits made since.
    if added or (left and isinstance(upload.outcome, InputError)):
        _settle(session, upload.with_files(added, session.instance, st.session_state["upload.keep"]))
    else:
        st.session_state["upload.state"] = upload


def _read_again(session: Session) -> None:
    upload = st.session_state.get("upload.state")
    if upload and upload.files:
        _settle(session, upload.read(st.session_state["upload.keep"]))


def _settle(session: Session, upload: Upload) -> None:
    st.session_state["upload.state"] = upload
    if isinstance(upload.outcome, Instance):
        session.load(upload.outcome)


def _outcome(session: Session, upload: Upload) -> None:
    if not upload.files:
        return
    if isinstance(upload.outcome, Question):
        if (choice := _ask(upload.outcome)) is not None:
            upload.answers[upload.outcome.option] = choice
            _read_again(session)
            st.rerun()
    elif isinstance(upload.outcome, MissingChangeovers):
        if times := ask_for_changeovers(of_tab(), "upload.gaps", upload.outcome):
            with refusal_shown():
                _settle(session, replace(upload, outcome=upload.outcome.completed(times)))
                of_tab().discard("upload.gaps")
                st.rerun()
        st.caption("If the changeovers are in another file, add it above.")
    elif isinstance(upload.outcome, InputError):
        show_error(upload.outcome)
        st.caption("Nothing was loaded. The instance below is the one you had.")
    else:
        names = escaped(listed(source.name for source in upload.files))
        st.success(f"Read {names}. Check below that it was understood.", icon=":material/check:")


def _ask(question: Question) -> str | None:
    with st.form(key_for(question, "question")):
        st.warning(escaped(question.text), icon=":material/help:")
        if question.preview:
            headings, *rows = zip(*zip_longest(*question.preview, fillvalue=""), strict=True)
            labels = {str(place): st.column_config.TextColumn(heading) for place, heading in enumerate(headings)}
            st.dataframe(pd.DataFrame(rows, columns=list(labels)), column_config=labels, hide_index=True, row_height=30)
        choices = question.choices
        choice = st.radio("Your answer", list(choices), None, lambda answer: escaped(choices[answer]), horizontal=True)
        return choice if st.form_submit_button("Use this answer", type="primary") else None


def _downloads(instance: Instance) -> None:
    stem = re.sub(r"\W+", "-", instance.name).strip("-")[:80] or "instance"
    with st.container(gap=None):
        st.caption("Not sure of the layout? Fill in the template.")
        download("Excel template", instance_workbook.template, "template.xlsx", type="tertiary")
        workbook, check = partial(instance_workbook.to_workbook, instance), partial(instance_workbook.check, instance)
        download("This instance for Excel", workbook, f"{stem}.xlsx", check, type="tertiary")
        download(
            "This instance as JSON",
            lambda: json_values.dumps(instance_json.to_document(instance)),
            f"{stem}.json",
            type="tertiary",
        )
    if instance.past:
        st.caption("Only JSON holds the jobs that had started at the replan.")
