"""Small pieces that several pages use."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.exports.schedule_csv import to_csv
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped
from fmcsp.ui.session.background import Task

RUNNING_REFRESH, WAITING_REFRESH = 0.4, 2.0
"""In seconds. Only one task runs, but many may wait, and every refresh takes time from it."""


def follow(task: Task[Any], show_more: Callable[[], None] = lambda: None) -> None:
    """Its progress, and a button to stop it. Runs the whole page again once the task has its turn, or has ended."""
    waiting = task.is_waiting()

    @st.fragment(run_every=WAITING_REFRESH if waiting else RUNNING_REFRESH)
    def refresh() -> None:
        if task.done.is_set() or task.is_waiting() != waiting:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Stop", icon=":material/stop:", on_click=task.stop.set, help="Keep what has been found so far.")
            st.progress(task.share, escaped(task.in_words()))
        show_more()

    refresh()


def table_heading(title: str, table: pd.DataFrame, key: str, explanation: str | None = None) -> None:
    """A heading with a button that downloads `table`. It keeps left, since a table's toolbar pops up on the right."""
    name = re.sub(r"\W+", "-", title.lower()).strip("-")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(title, anchor=False, help=explanation, width="content")
        download("CSV", lambda: to_csv(table), f"{name}.csv", mime="text/csv", key=f"{key}.{name}", type="tertiary")
