"""The front while it grows, and the three ways to choose from it: by name, on the chart and in the table."""

import pandas as pd
import streamlit as st

from fmcsp import wording
from fmcsp.charts.front import front_chart
from fmcsp.front import Objectives, named_choices
from fmcsp.instance import Instance
from fmcsp.result import Result
from fmcsp.schedule import current_plan
from fmcsp.ui.runs import Run
from fmcsp.ui.state import Desk
from fmcsp.ui.text import CHART_TOOLS, show_chart
from fmcsp.ui.widgets import progress_with_stop

FRONT_DESCRIPTION = "The best trade-offs between finishing soon and a short average time in the shop"


def current_mark(instance: Instance) -> dict[str, Objectives]:
    current = current_plan(instance)
    return {"Current order": current.objectives} if current else {}


@st.fragment(run_every=0.4)
def live(run: Run) -> None:
    progress_with_stop(run)
    if run.progress:
        instance = run.request.instance
        chart = front_chart(instance, run.progress.front, marks=current_mark(instance), height=420)
        show_chart(chart, FRONT_DESCRIPTION, "live")


def named_buttons(desk: Desk, result: Result) -> None:
    instance = result.instance
    choices = named_choices(result.front)
    for column, (name, index) in zip(st.columns(len(choices)), choices.items(), strict=True):
        point = result.front[index]
        finish = wording.duration(point.makespan, instance.unit)
        average = wording.duration(wording.average_flow(instance, point.total_flow_time), instance.unit)
        column.button(
            f"**{name}**  \ndone in {finish} · average {average}",
            type="primary" if index == desk.chosen else "secondary",
            width="stretch",
            wrap=True,
            on_click=setattr,
            args=(desk, "chosen", index),
        )


def clickable_front(desk: Desk, result: Result) -> None:
    def choose() -> None:
        # A chart drops its selection whenever it is redrawn, so an empty one means nothing.
        for point in st.session_state.front.selection.points:
            if "customdata" in point:
                desk.chosen = int(point["customdata"][0])

    objectives = [point.objectives for point in result.front]
    marks = current_mark(result.instance) if st.session_state.get("show_current", True) else {}
    figure = front_chart(result.instance, objectives, desk.chosen, marks)
    st.plotly_chart(
        figure, key="front", on_select=choose, selection_mode="points", config=CHART_TOOLS, alt=FRONT_DESCRIPTION
    )
    st.toggle("Show the current order", True, key="show_current", persist_state="session")


def options_table(desk: Desk, result: Result) -> None:
    def choose() -> None:
        for row, _ in st.session_state.options["selection"]["cells"]:
            desk.chosen = row

    # Cells are selected, not rows, because that is what the arrow keys do.
    cells = st.session_state.get("options", {}).get("selection", {}).get("cells", [])
    if [row for row, _ in cells] != [desk.chosen]:
        st.session_state.options = {"selection": {"cells": [(desk.chosen, "Option")]}}
    st.caption("Click a row, or use the arrow keys.")
    st.dataframe(
        _options(result),
        key="options",
        on_select=choose,
        selection_mode="single-cell",
        hide_index=True,
        alt="Every option",
    )


def _options(result: Result) -> pd.DataFrame:
    instance, choices = result.instance, named_choices(result.front)
    unit = f", {instance.unit}" if instance.unit else ""
    return pd.DataFrame(
        {
            "Option": index + 1,
            "Name": ", ".join(name for name, named in choices.items() if named == index),
            "Finish everything in": wording.duration(point.makespan, instance.unit),
            "Average time in the shop": wording.duration(
                wording.average_flow(instance, point.total_flow_time), instance.unit
            ),
            f"Makespan{unit}": point.makespan,
            f"Total flow time{unit}": point.total_flow_time,
        }
        for index, point in enumerate(result.front)
    )
