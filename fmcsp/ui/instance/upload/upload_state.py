"""Files that belong together, how far reading them has come, and what that does to the piece of work."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

import streamlit as st

from fmcsp.errors import InputError, Question
from fmcsp.io import store
from fmcsp.io.reading import read_with
from fmcsp.io.source import Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.work.work import Work
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.session.drafts import of_tab
from fmcsp.ui.session.state import Session

FILES, KEEP, _PROGRESS, _STATE = "upload.files", "upload.keep", "upload.progress", "upload.state"


@dataclass(frozen=True)
class Upload:
    before: Instance
    """What was loaded until then. New jobs keep its changeovers, even if they were first read without."""
    before_id: str
    files: tuple[Source, ...] = ()
    inquiry: Inquiry = field(default_factory=lambda: Inquiry({}))
    outcome: Instance | InputError | None = None
    work_id: str = ""
    """The piece of work that these files have made."""
    is_loaded: bool = False
    """The latest reading went into it."""

    def read(self, answers: dict[str, str], *, recall: bool = False, calendar: Calendar | None = None) -> "Upload":
        inquiry = Inquiry(
            answers, in_person=True, time_zone=users_zone(), earlier=self.before.kept_reading if recall else None
        )
        outcome: Instance | InputError
        try:
            outcome = read_with(inquiry, self.files, calendar, self.before if of_tab().get(KEEP) else None)
        except InputError as error:
            outcome = error
        return replace(self, inquiry=inquiry, outcome=outcome, is_loaded=False)

    def is_behind(self, session: Session) -> bool:
        """Whether the open piece of work came from these files. One that could not be saved has no id."""
        return self.work_id == session.id and bool(session.id or (self.is_loaded and session.save_error))

    @property
    def answers(self) -> dict[str, str]:
        return dict(self.inquiry.answers)

    @property
    def refused(self) -> bool:
        return isinstance(self.outcome, InputError) and not isinstance(self.outcome, Question | MissingChangeovers)

    @property
    def is_stuck(self) -> bool:
        """At a question or a refusal."""
        return isinstance(self.outcome, InputError) and not self.is_loaded

    @property
    def is_whole(self) -> bool:
        """It is loaded, and has changeovers or routings of its own: next week's orders could build on it."""
        if not self.is_loaded or not isinstance(self.outcome, Instance):
            return self.is_loaded
        reading = self.outcome.kept_reading
        return bool(self.outcome.line.setups.times.any() or (reading and reading.tables) or not self.inquiry.tables)


def current(session: Session) -> Upload:
    """After a reload the files are read again, but nothing is loaded."""
    files = tuple(of_tab().get(FILES, ()))
    if not files:
        return Upload(session.instance, session.id)
    if _STATE not in st.session_state:
        progress = of_tab().get(_PROGRESS, {})
        upload = Upload(session.instance, session.id, files, work_id=progress.get("work", ""))
        if before_id := progress.get("before"):
            with suppress(InputError):
                upload = replace(upload, before=store.load(before_id).work.instance, before_id=before_id)
        upload = upload.read(progress.get("answers", {}))
        st.session_state[_STATE] = replace(upload, is_loaded=progress.get("loaded", False))
    upload = cast(Upload, st.session_state[_STATE])
    # Files that have made no plan yet go with whichever is open, and so do those whose plan was left.
    if not upload.is_behind(session):
        upload = replace(upload, before=session.instance, before_id=session.id)
    return upload


def files_changed(session: Session) -> None:
    files = tuple(of_tab().get(FILES, ()))
    upload: Upload = st.session_state.get(_STATE) or Upload(session.instance, session.id)
    added = tuple(source for source in files if not any(source is each for each in upload.files))
    if not upload.is_behind(session) or (added and of_tab().get(KEEP) and upload.is_loaded):
        upload = replace(upload, before=session.instance, before_id=session.id, work_id="")
    if not files:
        forget()
    elif not added and upload.is_loaded:
        # Taking a file off the list never undoes what was loaded, nor the edits made since.
        _remember(replace(upload, files=files))
    else:
        settle(session, _with_files(session, replace(upload, files=files), added))


def _with_files(session: Session, upload: Upload, added: tuple[Source, ...]) -> Upload:
    """Added files complete the earlier ones or, where the two cannot be read together, take their place."""
    alone = Upload(session.instance, session.id, added)
    if len(added) == len(upload.files):
        return alone.read({}, recall=True)
    together = upload.read(upload.answers, recall=True)
    rivals = isinstance(together.outcome, Question) and together.outcome.option == "jobs_sheet"
    if isinstance(together.outcome, Instance):  # A plainer list of jobs loses to the earlier one without a question.
        unused = {table.sheet.file for table in together.inquiry.tables if table.columns("job") and not table.uses}
        rivals = all(source.name in unused for source in added)
    if not added or not (together.refused or rivals) or (alone := alone.read({}, recall=True)).refused:
        return together
    # Routings under headings that are not known look like a second jobs table too, but name no jobs.
    if rivals and not any("job" in table.uses.values() for table in alone.inquiry.tables):
        return together
    of_tab().set(FILES, list(added))
    return alone


def keep_changed(session: Session) -> None:
    upload = current(session)
    if of_tab().get(KEEP) and upload.is_whole:
        forget()  # The tick is for the files to come.
    elif upload.files:
        settle(session, upload.read(upload.answers, recall=True))


def answer(session: Session, answers: dict[str, str]) -> None:
    """Shifts that were set since the files were loaded stay."""
    upload = current(session)
    calendar = session.instance.calendar if upload.is_behind(session) else None
    settle(session, upload.read(answers, calendar=calendar))


def settle(session: Session, upload: Upload) -> None:
    if isinstance(upload.outcome, Instance):
        if upload.is_behind(session):
            session.edit(upload.outcome, "reading the files again")
        else:
            session.adopt(Work(upload.outcome), "the upload")
        upload = replace(upload, work_id=session.id, is_loaded=True)
    _remember(upload)


def forget() -> None:
    of_tab().set(FILES, None)
    of_tab().set(_PROGRESS, None)
    st.session_state.pop(_STATE, None)


def _remember(upload: Upload) -> None:
    st.session_state[_STATE] = upload
    st.session_state["upload.readings"] = st.session_state.get("upload.readings", 0) + 1
    progress = {"answers": upload.answers, "before": upload.before_id, "work": upload.work_id}
    of_tab().set(_PROGRESS, progress | {"loaded": upload.is_loaded})
