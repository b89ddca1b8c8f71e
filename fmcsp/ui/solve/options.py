"""The front while it grows, and the three ways to choose from it: by name, on the chart and in the table."""

import pandas as pd
import streamlit as st

from fmcsp.charts.front import front_chart
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.planning.schedule import current_plan, schedule_of
from fmcsp.results.front import Values, named_choices
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.ui.common.text import CHART_TOOLS, show_chart
from fmcsp.ui.common.widgets import follow
from fmcsp.ui.session.runs import SolveTask
from fmcsp.ui.session.state import Session

OUT_OF_DATE = "Out of date: the instance has been edited since this was found. Find the best schedules again."
FRONT_DESCRIPTION = "The best trade-offs between finishing soon and a short average time in the shop"


def badge(result: Result) -> str:
    return f":{'green' if result.proven else 'blue'}-badge[{scores.status(result)}]"


def late_notes(result: Result) -> list[str]:
    """For each point, its late jobs in words. Kept for as long as the result is the same."""
    instance = result.instance
    if not instance.has_due_dates:
        return [""] * len(result.front)
    if st.session_state.get("late_notes", (None,))[0] is not result:
        schedules = (schedule_of(instance, point) for point in result.front)
        st.session_state.late_notes = result, [wording.late_jobs(each.lateness, instance.unit) for each in schedules]
    return st.session_state.late_notes[1]


def current_mark(instance: Instance, axes: Axes) -> dict[str, Values]:
    current = current_plan(instance)
    return {"Current order": current.on(axes)} if current else {}


def live(run: SolveTask) -> None:
    instance = run.request.instance
    marks = current_mark(instance, DEFAULT_AXES)

    def show_front() -> None:
        if run.progress:
            figure = front_chart(instance, DEFAULT_AXES, run.progress.front, marks=marks, height=420)
            show_chart(figure, FRONT_DESCRIPTION, "live")

    follow(run, show_front)


def named_buttons(session: Session, result: Result) -> None:
    instance = result.instance
    choices = named_choices(result.values, result.axes)
    for column, (name, index) in zip(st.columns(len(choices)), choices.items(), strict=True):
        pairs = zip(result.axes, result.values[index], strict=True)
        parts = [scores.in_brief(instance, *pair) for pair in pairs] + [late_notes(result)[index].partition(",")[0]]
        column.button(
            f"**{name}**  \n" + " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts if part),
            type="primary" if index == session.chosen else "secondary",
            width="stretch",
            wrap=True,
            on_click=setattr,
            args=(session, "chosen", index),
        )


def clickable_front(session: Session, result: Result, deadline: float | None) -> None:
    def choose() -> None:
        # A chart drops its selection whenever it is redrawn, so an empty one means nothing.
        for point in st.session_state.front.selection.points:
            if "customdata" in point:
                session.chosen = int(point["customdata"][0])

    marks = current_mark(result.instance, result.axes)
    figure = front_chart(
        result.instance, result.axes, result.values, session.chosen, marks, late_notes(result), deadline
    )
    st.plotly_chart(
        figure, key="front", on_select=choose, selection_mode="points", config=CHART_TOOLS, alt=FRONT_DESCRIPTION
    )


def options_table(session: Session, result: Result) -> None:
    def choose() -> None:
        for row, _ in st.session_state.options["selection"]["cells"]:
            # The browser echoes a selection that was set here, and that must not undo a choice made since.
            if row != shown:
                session.chosen = row

    shown = session.chosen
    # Cells are selected, not rows, because that is what the arrow keys do.
    cells = st.session_state.get("options", {}).get("selection", {}).get("cells", [])
    if [row for row, _ in cells] != [session.chosen]:
        st.session_state.options = {"selection": {"cells": [(session.chosen, "Option")]}}
    # The table only heeds the keys once the mouse has been in it, so this field serves those who use none.
    if st.session_state.get("option_number") != shown + 1:
        st.session_state.option_number = shown + 1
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
    table = _options(result)
    figures = {name: st.column_config.NumberColumn(format="localized") for name in table.columns[-2:]}
    st.dataframe(
        table,
        key="options",
        on_select=choose,
        selection_mode="single-cell",
        hide_index=True,
        column_config={"Name": st.column_config.TextColumn(width=8 * max(10, *map(len, table["Name"]))), **figures},
        alt="Every option",
    )


def _options(result: Result) -> pd.DataFrame:
    instance, choices = result.instance, named_choices(result.values, result.axes)
    unit = f", {instance.unit}" if instance.unit else ""
    return pd.DataFrame(
        {
            "Option": index + 1,
            "Name": ", ".join(name for name, named in choices.items() if named == index),
            **{scores.label(instance, each): scores.amount(instance, each, value) for each, value in pairs},
            **({"Late jobs": late_notes(result)[index] or "None"} if instance.has_due_dates else {}),
            **{f"{each.title}{unit}": value for each, value in pairs},
        }
        for index, pairs in enumerate(list(zip(result.axes, values, strict=True)) for values in result.values)
    )
