"""Files that belong together, how far reading them has come, and what that does to the piece of work."""

import math
from collections.abc import Mapping, Sequence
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
from fmcsp.planning.edit.editing import with_calendar
from fmcsp.planning.edit.rereading import with_edits
from fmcsp.planning.work.work import Work
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.session.drafts import EXPORT, of_tab
from fmcsp.ui.session.state import Session

FILES, KEEP, _PROGRESS, _STATE = "upload.files", "upload.keep", "upload.progress", "upload.state"
TO_UPDATE = "upload.to_update"
"""Set for the page, since a callback cannot leave it."""
_NOT_CARRIED = (
    "Any changes to the jobs, machines and changeovers of '{}' could not be carried over, so this is new work. "
    "Undo leads back, and both are listed under Instance, Recent."
)

Gap = tuple[str | None, str, str]
"""From a family or the start, to a family, on a machine."""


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
    last_reading: Instance | None = None
    """What the files said when they were last loaded. Where the plan differs from it, the planner has changed it."""
    has_new_files: bool = False
    gap_times: Mapping[Gap, float | None] = field(default_factory=dict)
    """The planner's answers for changeovers that the files lack."""

    def read(self, answers: dict[str, str], *, recall: bool = False, calendar: Calendar | None = None) -> "Upload":
        """The `calendar` is for files that cannot be read without one."""
        upload = self._read(answers, recall, None)
        return self._read(answers, recall, calendar) if calendar and upload.refused else upload

    def _read(self, answers: dict[str, str], recall: bool, calendar: Calendar | None) -> "Upload":
        earlier = self.last_reading if self.last_reading and not of_tab().get(KEEP) else self.before
        inquiry = Inquiry(
            answers, in_person=True, time_zone=users_zone(), earlier=earlier.kept_reading if recall else None
        )
        outcome: Instance | InputError
        try:
            outcome = read_with(inquiry, self.files, calendar, self.before if of_tab().get(KEEP) else None)
        except InputError as error:
            outcome = error
        if isinstance(outcome, MissingChangeovers) and self.gap_times:
            outcome = self._as_answered(outcome)
        return replace(self, inquiry=inquiry, outcome=outcome, is_loaded=False)

    def _as_answered(self, missing: MissingChangeovers) -> Instance | InputError:
        """Gaps without one answer for all their machines stay open."""
        found = [
            {self.gap_times.get((before, after, machine), math.nan) for machine in machines}
            for before, after, machines in missing.gaps()
        ]
        try:
            return missing.completed([times.pop() if len(times) == 1 else math.nan for times in found])
        except MissingChangeovers as rest:
            rest.hints = missing.hints
            return rest
        except InputError:  # The pairs that were forbidden leave no schedule now.
            return missing

    def is_behind(self, session: Session) -> bool:
        """Whether the open piece of work came from these files. One that could not be saved has no id."""
        is_revised = session.work.revision > (Work(self.last_reading).revision if self.last_reading else 0)
        is_same = self.work_id == session.id and not is_revised
        return is_same and bool(session.id or (self.is_loaded and session.save_error))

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
        upload = replace(upload, has_new_files=progress.get("new", False), gap_times=progress.get("gaps", {}))
        upload = upload.read(progress.get("answers", {}), calendar=_calendar(session, upload))
        if progress.get("loaded"):
            reading = upload.outcome if isinstance(upload.outcome, Instance) else None
            upload = replace(upload, is_loaded=True, last_reading=reading)
        st.session_state[_STATE] = upload
    upload = cast(Upload, st.session_state[_STATE])
    # Files that have made no plan yet go with whichever is open, and so do those whose plan was left.
    if not upload.is_behind(session):
        upload = replace(upload, before=session.instance, before_id=session.id)
    return upload


def files_changed(session: Session, *, may_update: bool = True) -> None:
    files = tuple(of_tab().get(FILES, ()))
    upload: Upload = st.session_state.get(_STATE) or Upload(session.instance, session.id)
    added = tuple(source for source in files if not any(source is each for each in upload.files))
    if may_update and _is_todays_export(session, added):
        session.drafts.discard(EXPORT)
        session.drafts.set(EXPORT, list(added))
        of_tab().set(FILES, list(upload.files) or None)
        st.session_state[TO_UPDATE] = True
        return
    if not upload.is_behind(session) or (added and of_tab().get(KEEP) and upload.is_loaded):
        upload = replace(upload, before=session.instance, before_id=session.id, work_id="", last_reading=None)
    if not files:
        forget()
    elif not added and upload.is_loaded:
        # Taking a file off the list never undoes what was loaded, nor the edits made since.
        _remember(replace(upload, files=files))
    else:
        is_newer = any(source.name == each.name for source in added for each in upload.files)
        settle(session, _with_files(session, replace(upload, files=files, has_new_files=True), added, is_newer))


def _is_todays_export(session: Session, files: tuple[Source, ...]) -> bool:
    """Whether they list orders for a plan in use. Those that can be read only without its line are another line's."""
    if not files or of_tab().get(KEEP) or not session.is_in_use:
        return False
    inquiry = Inquiry({}, in_person=True, time_zone=users_zone(), earlier=session.instance.kept_reading)
    try:
        read_with(inquiry, files, None, session.instance)
    except (Question, MissingChangeovers):
        pass
    except InputError:
        return Upload(session.instance, session.id, files).read({}).refused and _lists_orders(inquiry)
    return _lists_orders(inquiry)


def _lists_orders(inquiry: Inquiry) -> bool:
    """Tables that were not reached, because a question about the file came first, may well do so."""
    return any(table.columns("job") for table in inquiry.tables) if inquiry.tables else bool(inquiry.asked)


def start_with(session: Session, files: Sequence[Source]) -> None:
    """Reads the files as a new plan, with the other files that the one in use has just been read from."""
    upload, names = current(session), {source.name for source in files}
    others = [source for source in upload.files if source.name not in names and upload.is_behind(session)]
    of_tab().set(FILES, [*others, *files])
    files_changed(session, may_update=False)


def _with_files(session: Session, upload: Upload, added: tuple[Source, ...], is_newer: bool) -> Upload:
    """Added files complete the earlier ones or, where the two cannot be read together, take their place."""
    alone = Upload(session.instance, session.id, added)
    # Tables that take the place of others of their name are a newer export. A whole instance stands alone.
    if len(added) == len(upload.files) and not (is_newer and upload.inquiry.tables):
        return alone.read({}, recall=True)
    answers = upload.answers if len(added) < len(upload.files) else {}
    together = upload.read(answers, recall=True, calendar=_calendar(session, upload))
    rivals = isinstance(together.outcome, Question) and together.outcome.option == "jobs_sheet"
    if isinstance(together.outcome, Instance):  # A plainer list of jobs loses to the earlier one without a question.
        unused = {table.sheet.file for table in together.inquiry.tables if table.columns("job") and not table.uses}
        rivals = all(source.name in unused for source in added)
    if (
        len(added) in (0, len(upload.files))
        or not (together.refused or rivals)
        or (alone := alone.read({}, recall=True)).refused
    ):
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
        settle(session, upload.read(upload.answers, recall=True, calendar=_calendar(session, upload)))


def answer(session: Session, answers: dict[str, str]) -> None:
    upload = current(session)
    settle(session, upload.read(answers, calendar=_calendar(session, upload)))


def fill_gaps(session: Session, upload: Upload, missing: MissingChangeovers, times: Sequence[float | None]) -> None:
    """Raises InputError, and changes nothing, if the times leave no schedule."""
    gaps = zip(missing.gaps(), times, strict=True)
    given = {(before, after, machine): time for (before, after, machines), time in gaps for machine in machines}
    settle(session, replace(upload, outcome=missing.completed(times), gap_times={**upload.gap_times, **given}))


def _calendar(session: Session, upload: Upload) -> Calendar | None:
    return session.instance.calendar if upload.is_behind(session) else None


def settle(session: Session, upload: Upload) -> None:
    if isinstance(reading := upload.outcome, Instance):
        if upload.is_behind(session):
            _load_again(session, upload, reading)
        else:
            session.adopt(Work(reading), "the upload")
        upload = replace(upload, work_id=session.id, is_loaded=True, last_reading=reading, has_new_files=False)
    _remember(upload)


def _load_again(session: Session, upload: Upload, reading: Instance) -> None:
    """What the planner has changed since stays. New files leave a solved plan, or one of other jobs, as it is."""
    work, last = session.work, upload.last_reading
    try:
        instance = with_edits(reading, last, work.instance)
    except InputError:
        if work.instance.calendar and not reading.calendar:
            with suppress(InputError):
                reading = with_calendar(reading, work.instance.calendar)
        session.adopt(Work(reading), "the upload")
        session.notice = _NOT_CARRIED.format(work.instance.name)
        return
    same_jobs = last is not None and set(last.job_index) == set(reading.job_index)
    if not upload.has_new_files or (same_jobs and not (work.result or session.run)):
        session.edit(instance, "reading the files again")
    else:
        session.adopt(Work(instance, preferences=work.preferences) if same_jobs else Work(instance), "the upload")


def forget() -> None:
    of_tab().set(FILES, None)
    of_tab().set(_PROGRESS, None)
    st.session_state.pop(_STATE, None)


def _remember(upload: Upload) -> None:
    st.session_state[_STATE] = upload
    st.session_state["upload.readings"] = st.session_state.get("upload.readings", 0) + 1
    progress = {"answers": upload.answers, "before": upload.before_id, "work": upload.work_id}
    of_tab().set(
        _PROGRESS, progress | {"loaded": upload.is_loaded, "new": upload.has_new_files, "gaps": dict(upload.gap_times)}
    )
