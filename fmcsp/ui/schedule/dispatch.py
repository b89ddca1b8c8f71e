"""What goes to the floor: the lists and the files."""

import re
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.exports import differences, schedule_tables
from fmcsp.exports.exporting import check, export
from fmcsp.exports.layout import Layout
from fmcsp.model.objectives import Axes
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import wording
from fmcsp.ui.common.downloads import download
from fmcsp.ui.session.drafts import Drafts

DOWNLOADS = {".xlsx": "Excel", ".html": "Print version", ".csv": "CSV"}


def downloads(schedule: Schedule, axes: Axes, standing: str, option: int | None) -> None:
    stem = re.sub(r"\W+", "-", schedule.instance.name).strip("-")[:60] or "schedule"
    for suffix, label in DOWNLOADS.items():
        build = partial(export, schedule, standing, suffix, axes, option)
        download(label, build, stem + suffix, partial(check, schedule, suffix))


def dispatch_lists(schedule: Schedule, drafts: Drafts) -> None:
    machines, resources = schedule.instance.machines, schedule.instance.resources
    names, label = (*machines, *(each.name for each in resources)), "Machine, crew or tool" if resources else "Machine"
    kept = drafts.kept("dispatch.machine", over=names)
    number = st.selectbox(label, range(len(names)), format_func=names.__getitem__, width=330, **kept)
    if number < len(machines):
        table(schedule_tables.dispatch_list(schedule, number), "What this machine does, in order")
    else:
        layout = Layout(schedule)
        booked = schedule_tables.resource_list(layout, number - len(machines))
        table(schedule_tables.still_to_do(layout, booked), "Where it is needed, in order")


def moves(schedule: Schedule, *, expanded: bool = False) -> None:
    if moved := int(schedule.point.moved_jobs):
        with st.expander(f"What it moves: {wording.count(moved, 'order')}", expanded):
            table(differences.moves(Layout(schedule)), "The steps that this option moves, against carrying on")


def table(rows: pd.DataFrame, description: str, width: Any = "stretch") -> None:
    clocks = {
        name: st.column_config.DatetimeColumn(format="ddd D MMM HH:mm") for name in rows.select_dtypes("datetime")
    }
    st.dataframe(rows, width, hide_index=True, column_config=clocks, placeholder="", alt=description)
