"""Small pieces that several pages use."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.io.schedule_csv import to_csv
from fmcsp.ui.background import Task
from fmcsp.ui.text import escaped


def progress_with_stop(task: Task[Any]) -> None:
    """For use in a fragment that polls. Runs the whole page again once the task has ended."""
    if task.done.is_set():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", icon=":material/stop:", on_click=task.stop.set, help="Keep what has been found so far.")
        st.progress(task.share, escaped(task.in_words()))


@st.fragment(run_every=0.4)
def follow(task: Task[Any]) -> None:
    progress_with_stop(task)


def table_heading(title: str, table: pd.DataFrame, key: str, explanation: str | None = None) -> None:
    """A heading with a button that downloads `table`."""
    name = re.sub(r"\W+", "-", title.lower()).strip("-")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(title, anchor=False, help=explanation)
        st.download_button(
            "CSV",
            lambda: to_csv(table),
            f"{name}.csv",
            "text/csv",
            key=f"{key}.{name}",
            type="tertiary",
            icon=":material/download:",
            on_click="ignore",
        )
