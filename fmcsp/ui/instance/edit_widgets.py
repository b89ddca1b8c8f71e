"""What the Instance page's forms share: the grid, applying a change, and asking for missing changeovers."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.text import wording
from fmcsp.ui.common.text import refusal_shown, show_error
from fmcsp.ui.instance import edit_changeovers
from fmcsp.ui.session.state import Session

ROW_HEIGHT, MAX_ROWS_IN_VIEW = 30, 10


def key_for(subject: object, name: str) -> str:
    """A widget key that changes with `subject`: typing outlives an error, but not what it was typed over."""
    seen, revision = st.session_state.get(f"{name}.subject", (None, 0))
    if seen is not subject:
        revision += 1
        st.session_state[f"{name}.subject"] = subject, revision
    return f"{name}.{revision}"


def grid(
    table: pd.DataFrame,
    headings: Sequence[str],
    key: str,
    *,
    can_grow: bool = False,
    locked: Sequence[int] = (),
    special: dict[int, Any] | None = None,
) -> pd.DataFrame:
    """Columns go by position, so that users' names are only ever labels. Those without a heading are hidden."""
    columns: dict[str, Any] = {str(place): None for place in table.columns}
    for place, heading in enumerate(headings):
        text = st.column_config.TextColumn(heading, pinned=place == 0 and len(headings) > 12, disabled=place in locked)
        columns[str(place)] = (special or {}).get(place, text)
    return st.data_editor(
        table.rename(columns=str),
        column_config=columns,
        hide_index=True,
        num_rows="dynamic" if can_grow else "fixed",
        height=38 + ROW_HEIGHT * min(len(table) + 3 * can_grow, MAX_ROWS_IN_VIEW),
        row_height=ROW_HEIGHT,
        placeholder="",
        key=key,
    )


def machine_input(instance: Instance, label: str, all_machines: str, **style: Any) -> int | None:
    """A machine's place in the line, or None for the first choice, which reads `all_machines`."""
    names = [all_machines, *instance.machines]
    index = st.selectbox(label, range(-1, len(instance.machines)), format_func=lambda index: names[index + 1], **style)
    return None if index < 0 else index


def apply(session: Session, changed: Callable[[], Instance]) -> MissingChangeovers | None:
    """Starts the page again with the changed instance, or shows why not, or returns what it lacks."""
    try:
        instance = changed()
    except MissingChangeovers as missing:
        return missing
    except InputError as error:
        show_error(error)
        return None
    session.edit(instance)
    st.session_state["edit.applied"] = True
    st.rerun()


def confirm_applied() -> None:
    """Beside the button, since a toast would cover "Find the best schedules"."""
    with st.container(width="content"):
        if st.session_state.pop("edit.applied", False):
            st.badge("Applied", icon=":material/check:", color="green")


def ask_for_changeovers(missing: MissingChangeovers) -> Instance | None:
    """The whole instance, once the planner has given the times."""
    table, key = edit_changeovers.gaps_table(missing), key_for(missing, "gaps")
    with st.form(key):
        st.warning(
            f"**No time is given for {wording.count(len(table), 'changeover')}.** Give one time for all, or type each "
            "in the Time column, where X forbids the pair. Nothing changes until then.",
            icon=":material/help:",
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            time_for_all = st.number_input(
                "One time for all",
                min_value=0.0,
                value=None,
                step=5.0,
                format="%g",
                placeholder="Minutes",
                key=f"{key}.all",
                width=200,
            )
            submitted = st.form_submit_button("Use these times", type="primary")
        problems = st.container()
        edited = grid(table, edit_changeovers.GAP_HEADINGS, f"{key}.table", locked=range(3))
    if submitted:
        with problems, refusal_shown():
            return edit_changeovers.from_gaps_table(missing, edited, time_for_all)
    return None
