"""The Edit tab: the name, and jobs, changeovers and machines in tables that take a paste from Excel."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.text import wording
from fmcsp.ui.common.text import refusal_shown
from fmcsp.ui.instance import edit_changeovers, edit_jobs, edit_machines
from fmcsp.ui.instance.edit_widgets import apply, ask_for_changeovers, confirm_applied, grid, key_for, machine_input
from fmcsp.ui.session.state import Session

Change = Callable[[], Instance]
"""Reads a table as it now stands."""


def show(session: Session) -> None:
    instance = session.instance
    key = key_for(instance, "edit")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        parts = ("Jobs", "Changeovers", "Machines")
        part = st.segmented_control("Table", parts, default="Jobs", required=True, key="edit.part")
        machine = machine_input(instance, "Times on", "All machines", width=220) if part == "Changeovers" else None
        st.space("stretch")
        name = st.text_input("Name", instance.name, key=f"{key}.name", width=300).strip()
        _start_from_nothing(session)

    key = f"{key}.{part}.{machine}"
    above_table = st.container()
    with st.form(key, border=False):
        if part == "Jobs":
            change = _jobs(instance, f"{key}.table")
        elif part == "Changeovers":
            change = _changeovers(instance, machine, f"{key}.table")
        else:
            change = _machines(instance, f"{key}.table")
        with st.container(horizontal=True, vertical_alignment="center"):
            submitted = st.form_submit_button("Apply", type="primary")
            confirm_applied()
            st.caption("Changes to the name and the table count once you press Apply.")
    if submitted:
        with above_table:
            missing = apply(session, lambda: replace(change(), name=name or instance.name))
        st.session_state["edit.missing"] = key, missing
    owner, missing = st.session_state.get("edit.missing", (None, None))
    if owner == key and missing:
        with above_table:
            if completed := ask_for_changeovers(missing):
                apply(session, lambda: replace(completed, name=name or instance.name))


def _start_from_nothing(session: Session) -> None:
    with st.popover("Start from nothing", key=key_for(session.instance, "nothing")), st.form("nothing", border=False):
        machines = st.text_input("Machines in the order of the line, between commas", "Machine 1, Machine 2")
        st.caption("You get one job to type over. What you have now stays under Recent.")
        if st.form_submit_button("Start a new plan"):
            with refusal_shown():
                session.load(edit_jobs.starter(machines))
                st.rerun()


def _jobs(instance: Instance, key: str) -> Change:
    times = "Times are minutes or h:mm" if instance.unit else "Times are plain numbers"
    dates = "dates, as 2027-01-08 14:00" if instance.calendar else "times from the start, or dates once shifts are set"
    st.caption(
        "Type, or paste from Excel without the headings. Add a job in the last row; to delete one, tick its left edge "
        f"and press Delete.  \n{times}; a blank is 0. Release and Due are optional: {dates}."
    )
    if instance.past:
        started = wording.count(len(instance.past.started), "started job")
        st.caption(f"The replan keeps {started} unchanged. Only those left to plan are listed.")
    table = grid(edit_jobs.to_table(instance), edit_jobs.headings(instance), key, can_grow=True)
    return lambda: edit_jobs.from_table(instance, table)


def _changeovers(instance: Instance, machine: int | None, key: str) -> Change:
    ranges = " A range means that machines differ; they keep their times unless you type over it." * (machine is None)
    st.caption(
        f"{'Minutes' if instance.unit else 'Time'} from the row's family to the column's. Start is the first setup. "
        f"X forbids the pair on all machines. A blank is missing, never 0.{ranges}"
    )
    table = grid(edit_changeovers.to_table(instance, machine), edit_changeovers.headings(instance), key, locked=[0])
    return lambda: edit_changeovers.from_table(instance, machine, table)


def _machines(instance: Instance, key: str) -> Change:
    if instance.past:
        st.caption("The replan keeps the started jobs, so machines can only be renamed. To hold one, replan again.")
    else:
        free = "a date, as 2027-01-08 14:00" if instance.calendar else "a time from the start"
        st.caption(
            "Every job passes the machines in the order of Step. Set up for is the family on the machine now. "
            f"Free from is {free}. After adding a machine, type its times under Jobs: they start at 0."
        )
    families = dict.fromkeys(["", *instance.changeovers.families, *filter(None, instance.set_up_for)])
    set_up_for = st.column_config.SelectboxColumn("Set up for", options=list(families), disabled=bool(instance.past))
    table = grid(
        edit_machines.to_table(instance),
        edit_machines.HEADINGS[: None if instance.additions else edit_machines.PLAIN_COLUMNS],
        key,
        can_grow=not instance.past,
        locked=[0, 3] if instance.past else [],
        special={2: set_up_for},
    )
    return lambda: edit_machines.from_table(instance, table)
