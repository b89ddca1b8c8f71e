"""The step of the Upload tab that shows how each column was read, and lets any role, unit or answer be changed."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from fmcsp.io.draft_store import digest
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.columns import roles
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.ui.common.text import as_label, escaped

Change = Callable[[dict[str, str]], None]
"""Takes all the answers."""
MAX_TABLES, MAX_COLUMNS, FIRST_ROWS, MAX_LETTERS = 8, 24, 3, 20
_SETTLED_BY = {"job": "job_column", "family": "family_column", "time": "machines"}


def show(inquiry: Inquiry, is_read: bool, change: Change) -> None:
    """Until the files are read whole, a column's role is only what its heading suggests."""
    taken = {**inquiry.assumed, **inquiry.answers}
    answered = [question for option, question in inquiry.asked.items() if option in taken]
    if not inquiry.tables and not answered:
        return
    with st.container(border=True):
        st.subheader("How your columns were read", anchor=False)
        st.caption("Change whatever is wrong. Next week, a file with the same headings is read the same way.")
        for number, table in enumerate(inquiry.tables[:MAX_TABLES]):
            _table(table, number, inquiry.answers, is_read, change)
        for question in answered:
            now = taken[question.option]
            _select(
                question.text,
                question.choices,
                now,
                f"upload.answer.{question.option}",
                partial(_answer, inquiry.answers, question.option, change),
            )
        if inquiry.answers:
            st.button("Forget my answers", type="tertiary", icon=":material/restart_alt:", on_click=change, args=({},))


def _answer(answers: Mapping[str, str], option: str, change: Change, choice: str) -> None:
    change({**answers, option: choice})


def _table(table: Table, number: int, answers: Mapping[str, str], is_read: bool, change: Change) -> None:
    columns = list(table.headings)
    st.markdown(f"**{escaped(table.sheet.place)}**")
    if len(columns) > MAX_COLUMNS:
        first = st.selectbox(
            "Columns",
            range(0, len(columns), MAX_COLUMNS),
            format_func=lambda first: f"{first + 1} to {min(first + MAX_COLUMNS, len(columns))}",
            key=f"upload.first.{number}.{len(columns)}",
            width=200,
        )
        columns = columns[first : first + MAX_COLUMNS]
    with st.container(horizontal=True):
        for column in columns:
            with st.container(width=150, gap="xxsmall"):
                _column(table, column, number, answers, is_read, change)


def _column(table: Table, column: int, number: int, answers: Mapping[str, str], is_read: bool, change: Change) -> None:
    heading, name = table.headings[column], table.name_of(column)
    role = table.uses.get(column) or ("ignore" if is_read and table.uses else heading.role)
    role = {"item": "part", "detail": "ignore"}.get(role, role)
    unit = roles.measure_of(heading)

    def tell(new_role: str, new_unit: str) -> None:
        # The orders' file may be named after its week, so only the other tables are named.
        option = roles.PREFIX + (f"{table.label}!{name}" if number else name)
        answer = f"{new_role} after {heading.after}" if new_role.endswith("wait") and heading.after else new_role
        rivals = [] if new_role in roles.SEVERAL else table.columns("item" if new_role == "part" else new_role)
        dropped = {f"{roles.PREFIX}{table.label}!{table.name_of(each)}" for each in (*rivals, column)}
        dropped |= {roles.PREFIX + table.name_of(each) for each in rivals}
        dropped |= {_SETTLED_BY.get(each, "") for each in (role, new_role) if role != new_role}
        kept = {option: each for option, each in answers.items() if option not in dropped}
        change(kept | {option: f"{answer}:{new_unit}" if new_unit else answer})

    cells = (_short(table.text(row, column)) for row in table.rows[:FIRST_ROWS])
    st.markdown(f"**{escaped(_short(name))}**", help=escaped(name) if len(name) > MAX_LETTERS else None)
    st.caption("  \n".join(escaped(cell) or "&nbsp;" for cell in cells))
    key = f"upload.column.{number}.{column}"
    offered = roles.MACHINE_ROLES if table.kind == "machines" else roles.ROLES
    _select(f"Role of {name}", offered, role, key, lambda new: tell(new, ""), "Not known yet", True)
    if role in ("time", "wait", "max_wait"):
        units = roles.MEASURES if role == "time" else {each: roles.MEASURES[each] for each in ("min", "h", "s")}
        _select(f"Unit of {name}", units, unit, f"{key}.unit", partial(tell, role), "Unit not stated", True)


def _select(
    label: str,
    choices: Mapping[str, str],
    now: str,
    name: str,
    chosen: Callable[[str], None],
    unsaid: str = "",
    is_bare: bool = False,
) -> None:
    """The answers are what is kept, so the box starts afresh whenever they give it another value."""
    choices = {**choices, now: choices.get(now) or now.replace("_", " ").capitalize()} if now else choices
    key = f"{name}.{digest([now, label, st.session_state.get('upload.readings')])}"
    st.selectbox(
        as_label(label),
        list(choices),
        list(choices).index(now) if now else None,
        choices.__getitem__,
        key=key,
        on_change=lambda: chosen(st.session_state[key]) if st.session_state[key] else None,
        placeholder=unsaid,
        label_visibility="collapsed" if is_bare else "visible",
    )


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= MAX_LETTERS else f"{text[: MAX_LETTERS - 1]}…"
