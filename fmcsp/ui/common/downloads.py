"""The one download button. Streamlit's own hides why a file could not be built."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.ui.common.text import escaped

ICON = ":material/download:"
SECONDS_TO_BEGIN = 5


def download(
    label: str, build: Callable[[], str | bytes], file_name: str, check: Callable[[], None] = lambda: None, **style: Any
) -> None:
    """The file is built only on a click, which does not run the page again. If that fails, the page says why.

    An InputError from `check` is shown beforehand, under a button that cannot be pressed.
    """
    with st.container(width="content"):
        try:
            check()
        except InputError as error:
            st.button(label, key=style.get("key"), icon=ICON, disabled=True, type=style.get("type", "secondary"))
            st.caption(escaped(f"Not available: {error}"), width=260)
        else:
            _button(label, build, file_name, {"icon": ICON, **style})


@st.fragment
def _button(label: str, build: Callable[[], str | bytes], file_name: str, style: dict[str, Any]) -> None:
    """A click does two things at once: a thread that cannot draw builds the file, and this runs again."""
    outcomes: SimpleQueue[Future[None]] = st.session_state.setdefault(
        f"download.{style.get('key', label)}", SimpleQueue()
    )

    def attempt() -> str | bytes:
        outcome: Future[None] = Future()
        outcomes.put(outcome)
        try:
            data = build()
        except Exception as error:
            outcome.set_exception(error)
            raise
        outcome.set_result(None)
        return data

    if st.download_button(label, attempt, file_name, **style):
        with suppress(Empty):
            if error := outcomes.get(timeout=SECONDS_TO_BEGIN).exception():
                st.toast(escaped(f"No file: {_reason(error)}"), icon=":material/error:", duration="infinite")


def _reason(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory. Close other programs, and try again."
    return f"{type(error).__name__}: {error}. The dashboard's terminal has the details."
