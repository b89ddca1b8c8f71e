"""Which case the lessons use. An own case is named in the address, so that it travels with the link."""

import functools
from collections.abc import Callable
from urllib.parse import urlencode

import streamlit as st

from fmcsp.errors import InputError, Question
from fmcsp.io.reading import read, read_with
from fmcsp.io.source import Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.learn import kept_cases
from fmcsp.learn.case import MAX_SCHEDULES, Case, list_case
from fmcsp.model.instance import Instance
from fmcsp.resources import sample_path
from fmcsp.ui.common import questions
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.session import drafts
from fmcsp.ui.session.state import Session

_CASE, _REFUSAL, _NOTES, _UPLOADS = "learn.case", "learn.refusal", "learn.notes", "learn.uploads"
_READING = "learn.reading"


@functools.cache
def _usual() -> Instance:
    return read(sample_path("Teaching case"))


def current_case() -> Case:
    """The address's or, since the menu's links drop the query, the tab's last. Warns of one that is not here."""
    tab = drafts.of_tab()
    if not (case_id := st.query_params.get("case") or tab.get(_CASE)):
        return list_case(_usual())
    try:
        case = list_case(kept_cases.fetch(case_id))
    except InputError as error:
        warning = f"The case of this link cannot be opened: {error} Until then the lessons use {_usual().name}."
        st.warning(escaped(warning), icon=":material/warning:")
        return list_case(_usual())
    if tab.get(_CASE) != case_id:
        tab.set(_CASE, case_id)
    if "case" not in st.query_params:
        st.query_params["case"] = case_id
    return case


def show(case: Case, session: Session, step: str) -> None:
    st.markdown(f"The lessons use **{escaped(case.instance.name)}**.")
    for note in st.session_state.get(_NOTES, ()):
        st.caption(escaped(note))
    if case.instance != _usual():
        _offer_link(case.instance, step)
    key = f"learn.files.{st.session_state.get(_UPLOADS, 0)}"
    label = f"Another case, with up to {MAX_SCHEDULES:,} schedules. If it has two files, choose both at once"
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=_use_files, args=(key,))
    if isinstance(refusal := st.session_state.get(_REFUSAL), Question):
        sources, answers = st.session_state[_READING]
        questions.form(refusal, drafts.of_tab(), "learn.choice", lambda given: _read(sources, answers | given))
    elif refusal:
        show_error(refusal)
    st.button("Use the instance from the Instance page", on_click=_use, args=(lambda: session.instance,))
    st.button("Use the teaching case", on_click=_use, args=(_usual,))


def _offer_link(instance: Instance, step: str) -> None:
    """The address bar would hand out the teacher's own work and settings as well."""
    st.caption("The link for a class that uses this dashboard:")
    query = urlencode({"case": st.query_params["case"], "step": step})
    st.code(f"{st.context.url or '/learn'}?{query}", language=None, wrap_lines=True)
    download(
        "The case's file, for other dashboards", lambda: kept_cases.as_json(instance), "case.json", type="tertiary"
    )


def _use_files(key: str) -> None:
    if files := st.session_state[key]:
        # A new key empties the uploader, which would add the next case's files to these.
        st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
        _read([Source(file.name, file.getvalue()) for file in files], {})


def _read(sources: list[Source], answers: dict[str, str]) -> None:
    st.session_state[_READING] = sources, answers
    _use(lambda: read_with(Inquiry(answers, in_person=True), sources, None, None))


def _use(get_instance: Callable[[], Instance]) -> None:
    """A case that is refused leaves the present one in place."""
    try:
        instance = get_instance()
        list_case(instance)
        case_id = None if instance == _usual() else kept_cases.keep(instance)
    except InputError as error:
        st.session_state[_REFUSAL] = error
    else:
        st.session_state.update({_REFUSAL: "", _NOTES: instance.notes})
        drafts.of_tab().set(_CASE, case_id)
        st.query_params.pop("case", None)
