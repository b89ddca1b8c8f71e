"""The Edit tab: the name, and jobs, changeovers, machines and downtime in tables that take a paste from Excel."""

from collections.abc import Sequence
from typing import get_args

import streamlit as st

from fmcsp.io.plant_text import HELD_UNTIL, RESOURCE_HEADINGS
from fmcsp.io.workbooks import changeover_sheets
from fmcsp.model.changeovers.rules import SEPARATOR, ChangeoverRules
from fmcsp.model.instance import Instance
from fmcsp.model.job_fields import JOB_FIELDS, LOT_TIMES
from fmcsp.model.resource import Use
from fmcsp.planning.edit.editing import idle_families
from fmcsp.planning.work.work import Work
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, refusal_shown
from fmcsp.ui.instance.edit import (
    applying,
    changeover_table,
    detail_table,
    downtime_table,
    job_table,
    machine_table,
    plant_tables,
    route_table,
    typed,
)
from fmcsp.ui.instance.edit.grids import grid, machine_input, more_rules
from fmcsp.ui.instance.edit.text_cells import time_text
from fmcsp.ui.session.drafts import Drafts, of_tab
from fmcsp.ui.session.state import Session

PARTS = ("Jobs", "Changeovers", "Machines", "Downtime")
MORE = (
    "For jobs: priorities, pins, batches, waits, routes and linked orders. For machines: stages with several "
    "machines, changeovers that need the job, overtaking, crews, tools and tanks."
)
DATE = "a date, as 2027-01-08 14:00"


def show(session: Session) -> None:
    instance, drafts, view = session.instance, session.drafts, of_tab()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        part = st.segmented_control("Table", PARTS, default="Jobs", required=True, **view.kept("instance.table"))
        machine, more = None, False
        if part == "Changeovers":
            kept = view.kept("instance.machine", over=instance.machines)
            machine = machine_input(instance, "Times on", "All machines", width=220, **kept)
        elif part != "Downtime":
            more = more_rules(view, "instance.more", _has_more(instance), MORE)
        st.space("stretch")
        st.text_input("Name", instance.name, width=300, **drafts.kept("edit.name", over=instance.name))
        _start_from_nothing(session)
    with st.container():
        if part == "Jobs":
            _jobs(drafts, instance, more)
        elif part == "Changeovers":
            _changeovers(drafts, instance, machine)
        elif part == "Machines":
            _machines(drafts, instance, more)
        else:
            _downtime(drafts, instance)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Apply", type="primary"):
            applying.apply(session)
            st.rerun()
        applying.show_status(session)


def _has_more(instance: Instance) -> bool:
    """Lot times alone do not count: they change a plan only where there are batches."""
    of_jobs = any(field.is_used(instance.jobs) for field in JOB_FIELDS if field is not LOT_TIMES)
    of_machines = instance.stages or instance.attached_setups or instance.overtaking
    return bool(of_jobs or of_machines or instance.pinned or instance.plant_rules)


def _start_from_nothing(session: Session) -> None:
    with st.popover("Start from nothing", key=f"nothing.{session.id}"):
        label, kept = "Machines in the order of the line, between commas", of_tab().kept("instance.new_machines")
        machines = st.text_input(label, "Machine 1, Machine 2", **kept)
        st.caption("You get one job to type over. What you have now stays under Recent.")
        if st.button("Start a new plan"):
            with refusal_shown():
                session.adopt(Work(job_table.starter(machines)), "starting from nothing")
                st.rerun()


def _jobs(drafts: Drafts, instance: Instance, more: bool) -> None:
    times = "Times are minutes or h:mm" if instance.unit else "Times are plain numbers"
    dates = DATE if instance.calendar else "a time from the start, or a date once shifts are set"
    st.caption(
        "Type, or paste from Excel without the headings. Add a job in the last row; to delete one, tick its left edge "
        f"and press Delete.  \n{times}; a blank or - means that the job does not use the machine. Release and Due are "
        f"optional: {dates}."
        + more
        * (
            "  \nPriority 3 makes lateness count three times. Pins 1, 2, 3 go first in that order. Batches are equal "
            "parts that move on as they are made. A wait, as for cooling, needs no machine."
            + " A lot time is the part of a time that passes before the first batch."
            * LOT_TIMES.is_used(instance.jobs)
        )
    )
    if (rules := instance.changeover_rules) and rules.by_attribute:
        form, example = (escaped(text) for text in (SEPARATOR.join(rules.by_attribute), instance.families[0]))
        st.caption(f"Type a family as **{form}**, such as {example}. A new one gets its changeovers from the rules.")
    if instance.past:
        started = wording.count(len(instance.past.begun), "started job")
        st.caption(f"The replan keeps {started} unchanged. Only those left to plan are listed.")
    grid(drafts, "edit.jobs", job_table.to_table(instance), job_table.headings(instance, more), can_grow=True)
    if _is_open("Parts and quantities", "instance.details", False):
        _details(drafts, instance)
    if more and _is_open("Routes and linked orders", "instance.routes", any(job.steps for job in instance.jobs)):
        _routes(drafts, instance)


def _details(drafts: Drafts, instance: Instance) -> None:
    pending = {change.place for change in typed.changes(drafts, instance)}
    if "Jobs" in pending and "Parts and quantities" not in pending:
        st.caption("Press Apply first, so that the rows are those of the jobs that you have typed.")
    else:
        st.caption("They are for the floor's lists, and change no time.")
        grid(drafts, "edit.details", detail_table.to_table(instance), detail_table.headings(instance), locked=[0])


def _routes(drafts: Drafts, instance: Instance) -> None:
    pending = {change.place for change in typed.changes(drafts, instance)}
    if "Jobs" in pending and "Routes" not in pending:
        st.caption("Press Apply first, so that the steps are those of the jobs that you have typed.")
    else:
        st.caption(
            "A job's steps go by their numbers, so a new row numbered 25 comes between 20 and 30. It may return to a "
            "machine. Rows with the same number are alternatives.  \nAfter names the jobs that must be complete before "
            "the step starts. Maximum wait is the longest that the job may wait for its next step."
        )
        grid(drafts, "edit.routes", route_table.to_table(instance), route_table.HEADINGS, can_grow=True)


def _is_open(label: str, name: str, in_use: bool) -> bool:
    return st.toggle(label, in_use, **of_tab().kept(name, over=in_use))


def _changeovers(drafts: Drafts, instance: Instance, machine: int | None) -> None:
    ranges = " A range means that machines differ; they keep their times unless you type over it." * (machine is None)
    st.caption(
        f"{'Minutes' if instance.unit else 'Time'} from the row's family to the column's. Start is the first setup. "
        f"X forbids the pair on all machines. A blank is missing, never 0.{ranges}"
    )
    table, headings = changeover_table.to_table(instance, machine), changeover_table.headings(instance)
    grid(drafts, typed.changeovers_name(machine), table, headings, locked=[0])
    if idle := idle_families(instance):
        st.multiselect("Remove families that have no jobs", idle, width=450, **drafts.kept("edit.idle", over=idle))
    if instance.changeover_rules:
        _rules(instance.changeover_rules)


def _rules(rules: ChangeoverRules) -> None:
    with st.expander("Rules for new families"):
        combined = {"longest": "the longest time counts", "sum": "their times add up"}.get(rules.combine or "")
        st.caption(
            "These came with your files, and give a new family its times. To change them, upload them again."
            + f" Where several attributes change, {combined}." * bool(combined)
        )
        table = changeover_sheets.rules_table(rules)
        table["Time"] = [time if isinstance(time, str) else time_text(time) for time in table["Time"]]
        st.dataframe(table if rules.by_attribute else table.drop(columns="Attribute"), hide_index=True, row_height=30)


def _machines(drafts: Drafts, instance: Instance, more: bool) -> None:
    if instance.past:
        st.caption("The replan keeps the started jobs, so machines can only be renamed. To hold one, replan again.")
    else:
        st.caption(
            "Jobs pass the machines in the order of Step. Set up for is the family on the machine now. Free from is "
            f"{_moment(instance)}. After adding a machine, type its times under Jobs: they start at 0."
            + more
            * (
                "  \nGive machines the same Stage, and a job takes one of them. One that you add to a stage starts "
                "with the times and changeovers of the stage's first machine."
            )
        )
    families = dict.fromkeys(["", *instance.changeovers.families, *filter(None, instance.set_up_for)])
    grid(
        drafts,
        "edit.machines",
        machine_table.to_table(instance),
        machine_table.HEADINGS[: None if more else machine_table.PLAIN_COLUMNS],
        can_grow=not instance.past,
        locked=[0, 2, 3] if instance.past else [],
        choices={2: list(families), 5: ["", machine_table.YES]},
    )
    if more:
        st.checkbox(
            "Jobs may overtake each other between stages",
            instance.overtaking,
            help="Otherwise one order holds for all machines, as on a conveyor.",
            **drafts.kept("edit.overtaking", over=instance.overtaking),
        )
        _plant(drafts, instance)


def _plant(drafts: Drafts, instance: Instance) -> None:
    if _is_open("Crews and tools", "instance.resources", bool(instance.resources)):
        st.caption(
            "A row for each that machines share, such as: Mechanics, 1, Blister, changeover. A stage stands for all "
            "its machines. A mounted tool stays on its machine through a run.  \nName Families if only those need it. "
            "Shifts are optional, with the number of people: Mon-Fri 06:00-14:00 (2); 14:00-22:00 (1)."
        )
        table, uses = plant_tables.resources_table(instance), ["", *get_args(Use)]
        grid(drafts, "edit.resources", table, RESOURCE_HEADINGS, can_grow=True, choices={3: uses})
    in_use = any(each.held_until or each.no_pause or each.max_wait is not None for each in instance.stages)
    if _is_open("Tanks, and work that cannot wait or pause", "instance.stage_rules", in_use):
        st.caption(
            "A tank is held until the next step has emptied it. Work that cannot pause starts only if it can end "
            "before the machine closes. Maximum wait is the longest that a job may wait for its next step."
        )
        choices: dict[int, Sequence[str]] = {1: ["", *HELD_UNTIL.values()], 2: ["", machine_table.YES]}
        table = plant_tables.stages_table(instance)
        grid(drafts, "edit.stages", table, plant_tables.STAGE_HEADINGS, locked=[0], choices=choices)


def _downtime(drafts: Drafts, instance: Instance) -> None:
    st.caption(
        f"When a machine cannot work, as for maintenance. Each end is {_moment(instance)}. "
        "Work pauses, and goes on afterwards. Regular hours are under Shifts."
    )
    table = downtime_table.to_table(instance)
    grid(drafts, "edit.downtime", table, downtime_table.HEADINGS, can_grow=True, choices={0: instance.machines})


def _moment(instance: Instance) -> str:
    return DATE if instance.calendar else "a time from the start"
