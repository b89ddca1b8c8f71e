"""The table of jobs that a replan adds."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.errors import InputError, located
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.questions.new_order import has_routings, with_order
from fmcsp.ui.session.drafts import Drafts

_DRAFT = "replan.added"


def table(instance: Instance, drafts: Drafts) -> pd.DataFrame:
    # Machines' columns are keyed by number, since a machine may be called anything.
    unit = f" ({instance.unit})" if instance.unit else ""
    columns: dict[str, Any] = {
        "job": st.column_config.TextColumn("Job"),
        "part": st.column_config.TextColumn("Part") if has_routings(instance) else None,
        "quantity": st.column_config.NumberColumn("Quantity", min_value=0) if has_routings(instance) else None,
        "like": st.column_config.SelectboxColumn("Like job", options=[job.name for job in instance.all_jobs]),
        "family": st.column_config.SelectboxColumn("Family", options=instance.changeovers.families),
        "due": st.column_config.DatetimeColumn("Due", format="YYYY-MM-DD HH:mm")
        if instance.calendar
        else st.column_config.NumberColumn(f"Due{unit}", min_value=0),
        **{
            str(index): st.column_config.NumberColumn(name + unit, min_value=0)
            for index, name in enumerate(instance.machines)
        },
    }
    kinds = dict.fromkeys(columns, "float64") | dict.fromkeys(("job", "part", "like", "family"), "str")
    kinds |= {"due": "datetime64[s]"} if instance.calendar else {}
    empty = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})
    with st.expander("Jobs to add"):
        st.caption(
            "A part and a quantity are enough, because the routings give the rest. "
            * has_routings(instance)
            + "A job that is like another takes its route, waits, batches and lot times, and whatever family or times "
            "you leave empty."
            + " Otherwise, leave a time empty where the machine cannot do the job."
            * _has_choices(instance)
        )
        rows = drafts.table(_DRAFT, empty, column_config=columns, num_rows="dynamic", placeholder="", alt="Jobs to add")
    return rows.dropna(how="all")


def names(rows: pd.DataFrame) -> list[str]:
    return [name.strip() for name in rows["job"].dropna()]


def jobs(instance: Instance, rows: pd.DataFrame) -> tuple[Instance, list[Job]]:
    """With the instance to add them to, since a new part may be a family of its own."""
    cells, added = rows.astype(object).where(rows.notna(), None), []
    for number, (name, part, quantity, like, family, due, *times) in enumerate(cells.to_numpy().tolist(), 1):
        if not (name := (name or "").strip()):
            raise InputError(f"new job {number} lacks its name. Fill it in.")
        if (part := (part or "").strip() or None) or quantity is not None:
            order = {"name": name, "part": part, "quantity": quantity, "like": like, "family": family}
            with located(f"new job '{name}'"):
                larger = with_order(instance, order | {"times": times if set(times) != {None} else None})
            instance, job = replace(instance, changeovers=larger.changeovers), larger.jobs[-1]
        else:
            job = _job(instance, name, like, family, times)
        added.append(job.due_at(due.to_pydatetime() if isinstance(due, pd.Timestamp) else due))
    return instance, added


def _job(instance: Instance, name: str, like: str | None, family: str | None, typed: list[float | None]) -> Job:
    model = next((job for job in instance.all_jobs if job.name == like), Job("", "", (None,) * len(typed)))
    family = family or model.family
    times = tuple(usual if time is None else time for time, usual in zip(typed, model.times, strict=True))
    if not family:
        raise InputError(f"new job '{name}' lacks its family. Fill it in.")
    if None in times and not (_has_choices(instance) and set(times) != {None}):
        raise InputError(f"new job '{name}' has no time on '{instance.machines[times.index(None)]}'. Fill it in.")
    return model.repeated(name, family, times)


def _has_choices(instance: Instance) -> bool:
    """On a line where every job visits every machine, an empty time is a slip."""
    return len(instance.stage_machines) < len(instance.machines) or any(None in job.times for job in instance.all_jobs)
