"""What the Instance page's forms share: the grid, and asking for missing changeovers."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.text import wording
from fmcsp.ui.common.text import refusal_shown
from fmcsp.ui.instance.edit import changeover_table
from fmcsp.ui.session.drafts import Drafts

ROW_HEIGHT, MAX_ROWS_IN_VIEW = 30, 10


def by_place(table: pd.DataFrame) -> pd.DataFrame:
    """Columns go by position, so that users' names are only ever labels."""
    return table.rename(columns=str)


def grid(
    drafts: Drafts,
    name: str,
    table: pd.DataFrame,
    headings: Sequence[str],
    *,
    can_grow: bool = False,
    locked: Sequence[int] = (),
    choices: dict[int, Sequence[str]] | None = None,
) -> pd.DataFrame:
    """Columns without a heading are hidden, and keep their cells."""
    columns: dict[str, Any] = {str(place): None for place in table.columns}
    for place, heading in enumerate(headings):
        style: dict[str, Any] = {"pinned": place == 0 and len(headings) > 12, "disabled": place in locked}
        if choices and place in choices:
            columns[str(place)] = st.column_config.SelectboxColumn(heading, options=choices[place], **style)
        else:
            columns[str(place)] = st.column_config.TextColumn(heading, **style)
    return drafts.table(
        name,
        by_place(table),
        column_config=columns,
        hide_index=True,
        num_rows="dynamic" if can_grow else "fixed",
        height=38 + ROW_HEIGHT * min(len(table) + 3 * can_grow, MAX_ROWS_IN_VIEW),
        row_height=ROW_HEIGHT,
        placeholder="",
    )


def more_rules(drafts: Drafts, name: str, in_use: bool, which: str) -> bool:
    """Off for a line that has none of them, which so looks as simple as it is."""
    return st.toggle("More rules", in_use, help=which, **drafts.kept(name, over=in_use))


def machine_input(instance: Instance, label: str, all_machines: str, **style: Any) -> int | None:
    """A machine's place in the line, or None for the first choice, which reads `all_machines`."""
    names = [all_machines, *instance.machines]
    index = st.selectbox(label, range(-1, len(instance.machines)), format_func=lambda index: names[index + 1], **style)
    return None if index < 0 else index


def ask_for_changeovers(drafts: Drafts, name: str, missing: MissingChangeovers) -> list[float | None] | None:
    """A time for each of the gaps, once the planner has given them."""
    table = changeover_table.gaps_table(missing)
    with st.container(border=True):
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
                width=200,
                **drafts.kept(f"{name}.all"),
            )
            submitted = st.button("Use these times", type="primary", key=f"{name}.use")
        problems = st.container()
        edited = grid(drafts, f"{name}.table", table, changeover_table.GAP_HEADINGS, locked=range(3))
    if submitted:
        with problems, refusal_shown():
            return changeover_table.from_gaps_table(edited, time_for_all)
    return None
