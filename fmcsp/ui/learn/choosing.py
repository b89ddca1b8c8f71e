"""Which case the lessons use."""

import functools
from collections.abc import Callable

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.io.reading import read
from fmcsp.io.source import Source
from fmcsp.learn.case import MAX_SCHEDULES, Case, list_case
from fmcsp.model.instance import Instance
from fmcsp.resources import sample_path
from fmcsp.ui.common.text import escaped, show_error

_CASE, _REFUSAL, _FILES = "learn.case", "learn.refusal", "learn.files"


@functools.cache
def _usual() -> Instance:
    return read(sample_path("Teaching case"))


def current_case() -> Case:
    return st.session_state.get(_CASE) or list_case(_usual())


def show() -> None:
    case = current_case()
    st.markdown(f"The lessons use **{escaped(case.instance.name)}**.")
    label = f"Another case, with up to {MAX_SCHEDULES:,} schedules: any files that the Instance page reads"
    st.file_uploader(label, accept_multiple_files=True, key=_FILES, on_change=_use_files)
    if session := st.session_state.get("session"):
        st.button("Use the instance from the Instance page", on_click=_use, args=(lambda: session.instance,))
    st.button("Use the teaching case", on_click=_use, args=(_usual,))
    if refusal := st.session_state.get(_REFUSAL):
        show_error(refusal)
    for note in case.instance.notes:
        st.caption(escaped(note))


def _use_files() -> None:
    st.session_state[_REFUSAL] = ""
    if files := st.session_state[_FILES]:
        _use(lambda: read(*(Source(file.name, file.getvalue()) for file in files)))


def _use(get_instance: Callable[[], Instance]) -> None:
    """A case that is refused leaves the present one in place."""
    try:
        st.session_state[_CASE], st.session_state[_REFUSAL] = list_case(get_instance()), ""
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
