"""The form for when the day does not go to plan."""

from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.planning.operations import Schedule
from fmcsp.planning.replan import replan, waiting_jobs
from fmcsp.text import wording
from fmcsp.ui.common.moments import moment_input
from fmcsp.ui.common.text import escaped, refusal_shown


def form(schedule: Schedule, edited: Instance, option: int | None) -> Instance | None:
    """Returns what is left to plan, on the run in which the button is pressed."""
    instance = schedule.instance
    with st.container(horizontal=True, vertical_alignment="bottom"):
        now = moment_input(
            instance, "Keep what has started by", "replan.now", instance.past.now if instance.past else 0
        )
        waiting = waiting_jobs(schedule, now or 0)
        count = len(schedule.jobs) - len(waiting)
        st.caption(f"Started by then, and kept in their order: {count:,} of {len(schedule.jobs):,} jobs.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        down = st.multiselect("Machines that are down", instance.machines, width=330)
        later = (now or 0) + 60
        holds = {
            name: moment_input(instance, f"{escaped(name)} is back at", f"replan.hold.{name}.{now}", later)
            for name in down
        }
    dropped = st.multiselect("Jobs to drop", waiting, width=676)
    with st.expander("Jobs to add"):
        rows = _new_jobs_table(instance)
    finish_family = st.checkbox("Finish the family that is running first", True, help="Otherwise it may be split.")
    if st.button("Replan the rest", type="primary", icon=":material/restart_alt:"):
        with refusal_shown("Cannot replan: "):
            if now is None or None in holds.values():
                raise InputError("a time is empty. Fill it in.")
            ends = {name: until or 0 for name, until in holds.items()}
            added = _new_jobs(instance, rows)
            return replan(schedule, now, ends, dropped, added, finish_family, edited=edited, option=option)
    st.caption(f"The present plan stays under Recent on the Instance page. {wording.LIMITS}")
    return None


def _new_jobs_table(instance: Instance) -> list[dict[str, Any]]:
    # Columns are keyed by number, since a machine may be called anything.
    unit = f" ({instance.unit})" if instance.unit else ""
    columns: dict[str, Any] = {
        "job": st.column_config.TextColumn("Job"),
        "family": st.column_config.SelectboxColumn("Family", options=instance.changeovers.families),
        **{
            str(index): st.column_config.NumberColumn(name + unit, min_value=0)
            for index, name in enumerate(instance.machines)
        },
    }
    kinds = dict.fromkeys(columns, "float64") | {"job": "str", "family": "str"}
    if instance.calendar:
        columns["due"] = st.column_config.DatetimeColumn("Due", format="YYYY-MM-DD HH:mm")
        kinds["due"] = "datetime64[s]"
    empty = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})
    table = st.data_editor(empty, column_config=columns, num_rows="dynamic", key="replan.added", alt="Jobs to add")
    return table.dropna(how="all").to_dict("records")


def _new_jobs(instance: Instance, rows: list[dict[str, Any]]) -> list[Job]:
    jobs = []
    for number, row in enumerate(rows, 1):
        due = row.pop("due", None)
        if any(pd.isna(value) for value in row.values()):
            raise InputError(
                f"new job {number} has an empty cell. Give its name, its family and every time (0 for none)."
            )
        name, family, *times = row.values()
        due_date = None if pd.isna(due) else pd.Timestamp(due).to_pydatetime()
        jobs.append(Job(name.strip(), family, tuple(times), due_date=due_date))
    return jobs
