"""Every option with every measure, in a table that follows the choice."""

from functools import partial

import pandas as pd
import streamlit as st

from fmcsp.model.objectives import LATE_JOBS, Objective
from fmcsp.planning.work.choosing import amount_of, option_names, overrun
from fmcsp.planning.work.preferences import Deadline, measures_of
from fmcsp.results.result import Result
from fmcsp.text import scores
from fmcsp.text.glossary import TERMS, explain
from fmcsp.ui.session.state import Session

ROW_HEIGHT, ROWS_SHOWN = 35, 10
# Streamlit cannot scroll a table. A row that is in view stays put, so that it does not move from under the pointer.
_SCROLL = """<script>(() => {
  let tries = 50;
  const scroll = () => {
    const rows = document.querySelector(".st-key-options .dvn-scroller"), top = %(top)d, height = %(height)d;
    if (!rows || rows.scrollHeight < top + 2 * height) return tries-- > 0 && setTimeout(scroll, 100);
    if (top < rows.scrollTop || top + 2 * height > rows.scrollTop + rows.clientHeight)
      rows.scrollTop = top - 4 * height;
  };
  scroll();
})()</script>"""


def show(session: Session, result: Result) -> None:
    def choose() -> None:
        for row, _ in st.session_state.options["selection"]["cells"]:
            # The browser echoes a selection that was set here, and that must not undo a choice made since.
            if row != shown:
                session.chosen = row

    shown, instance = session.chosen, result.instance
    # Cells are selected, not rows, because that is what the arrow keys do.
    cells = st.session_state.get("options", {}).get("selection", {}).get("cells", [])
    if [row for row, _ in cells] != [shown]:
        st.session_state.options = {"selection": {"cells": [(shown, "Option")]}}
    _number_field(session, result)
    table = _options(result, session.work.deadline)
    number = partial(st.column_config.NumberColumn, format="localized")
    columns = {
        **{scores.label(instance, each): st.column_config.Column(help=explain(each)) for each in _shown(result)},
        **{_raw(result, each): number(help=TERMS.get(each.title) or explain(each)) for each in result.axes},
        "Name": st.column_config.TextColumn(width=8 * max(10, *map(len, table["Name"]))),
    }
    st.dataframe(
        table,
        key="options",
        on_select=choose,
        selection_mode="single-cell",
        hide_index=True,
        column_config=columns,
        row_height=ROW_HEIGHT,
        height=ROW_HEIGHT * (1 + min(len(table), ROWS_SHOWN)) + 3,
        alt="Every option",
    )
    if len(table) > ROWS_SHOWN:
        st.html(_SCROLL % {"top": shown * ROW_HEIGHT, "height": ROW_HEIGHT}, unsafe_allow_javascript=True)


def _number_field(session: Session, result: Result) -> None:
    """The table only heeds the keys once the mouse has been in it, so this field serves those who use none."""
    if st.session_state.get("option_number") != session.chosen + 1:
        st.session_state.option_number = session.chosen + 1
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Chosen option",
            1,
            len(result.front),
            key="option_number",
            on_change=lambda: setattr(session, "chosen", st.session_state.option_number - 1),
            width=160,
        )
        st.caption("Type a number or use the arrow keys here, or click a row.")


def _shown(result: Result) -> list[Objective]:
    return list(dict.fromkeys([*result.axes, *measures_of(result.instance)]))


def _raw(result: Result, objective: Objective) -> str:
    return scores.heading(objective, result.instance.unit)


def _options(result: Result, deadline: Deadline | None) -> pd.DataFrame:
    """In the planner's words, and then the axes as numbers under the textbook's terms."""
    instance, front, names = result.instance, result.front, option_names(result)
    table = pd.DataFrame({"Option": range(1, len(front) + 1)})
    table["Name"] = [", ".join(names.get(index, ())) for index in range(len(front))]
    if deadline is not None:
        table["Deadline"] = ["Missed" if overrun(instance, point, deadline) else "Made" for point in front]
    for each in _shown(result):
        table[scores.label(instance, each)] = [
            point.late_jobs if each == LATE_JOBS else amount_of(instance, each, point) for point in front
        ]
    for each in result.axes:
        table[_raw(result, each)] = [getattr(point, each.name) for point in front]
    return table
