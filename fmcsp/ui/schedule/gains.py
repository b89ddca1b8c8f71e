"""A schedule's figures, set against another's."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.model.objectives import DEFAULT_AXES, Objective
from fmcsp.planning.measures import measures
from fmcsp.planning.operations import Schedule
from fmcsp.planning.schedule import current_plan, schedule_of
from fmcsp.results.front import named_choices
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.text.glossary import define, explain
from fmcsp.ui.common.text import show_chart

CURRENT = "The current order"


def metrics(schedule: Schedule, other: Schedule | None, other_name: str) -> None:
    instance, unit = schedule.instance, schedule.instance.unit

    def metric(label: str, measure: Callable[[Schedule], float], explanation: str, shown: str = "") -> None:
        value, change = measure(schedule), None
        if other and (difference := round(value - measure(other), 6)):
            share = f" ({wording.percent(difference / measure(other))})" if measure(other) else ""
            change = f"{'+' if difference > 0 else '-'}{wording.duration(abs(difference), unit)}{share}"
        st.metric(label, shown or wording.duration(value, unit), change, "inverse", help=explanation, width="content")

    with st.container(horizontal=True, gap="medium"):
        for objective in DEFAULT_AXES:
            shown = scores.amount(instance, objective, getattr(schedule.point, objective.name))
            metric(scores.label(instance, objective), partial(_as_read, objective), explain(objective), shown)
        metric(
            "Changeover time",
            lambda each: measures(each).changeover_time.sum(),
            f"{define('Changeover')} Added up over all machines.",
        )
        if instance.has_due_dates:
            late = measures(schedule).late_jobs
            more = late - measures(other).late_jobs if other else 0
            st.metric("Late jobs", late, more or None, "inverse", width="content")
        if other:
            st.caption(f"Changes are against {other_name}.", width="content")


def _as_read(objective: Objective, schedule: Schedule) -> float:
    return scores.as_read(schedule.instance, objective, getattr(schedule.point, objective.name))


def machine_use(schedule: Schedule, current: Schedule | None) -> None:
    unit, ours = schedule.instance.unit, measures(schedule)
    table = pd.DataFrame(
        {
            "Machine": schedule.instance.machines,
            "Working": [wording.duration(time, unit) for time in ours.work],
            "Changing over": [wording.duration(time, unit) for time in ours.changeover_time],
            "Use": ours.use,
        }
    )
    if current:
        theirs = measures(current)
        table["Changing over, current order"] = [wording.duration(time, unit) for time in theirs.changeover_time]
        table["Use, current order"] = theirs.use
    bar = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
    st.caption("Use is the share of the whole plan in which a machine works on jobs.")
    st.dataframe(
        table, hide_index=True, column_config={"Use": bar, "Use, current order": bar}, alt="Each machine's use"
    )


def side_by_side(result: Result, schedule: Schedule) -> None:
    current, names = current_plan(result.instance), named_choices(result.values, result.axes)
    others = {CURRENT: current} if current else {}
    for index, point in enumerate(result.front):
        others[", ".join([f"Option {index + 1}", *(name.lower() for name in names if names[name] == index)])] = point
    label = st.selectbox("Set beside", others, width=330)
    other = schedule_of(result.instance, others[label])
    window = 0, max(schedule.span, other.span)
    name = label.split(",")[0].lower()
    st.markdown(scores.comparison(schedule.point, other.point, name, result.instance, result.axes))
    for column, title, each in zip(st.columns(2), ("This schedule", label), (schedule, other), strict=True):
        with column.container(border=True):
            st.markdown(f"**{title}**")
            metrics(each, None, "")
            show_chart(gantt(each, window, row_height=30), f"Gantt chart: {title}", f"beside.{title}")
