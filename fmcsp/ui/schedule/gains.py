"""A schedule's figures, set against another's."""

import pandas as pd
import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Objective
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.measures import measures
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.work.choosing import amount_of, option_names
from fmcsp.planning.work.preferences import measures_of
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.text.glossary import explain
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.session.drafts import Drafts

# The board under them must be in view on a laptop.
_LOW = """<style>
[class*="st-key-measures"] { column-gap: 1.75rem; row-gap: 0.25rem }
[class*="st-key-measures"] [data-testid="stMetricValue"] { font-size: 1.15rem; line-height: 1.3; padding: 0 }
</style>"""


def metrics(schedule: Schedule, other: Schedule | None, other_name: str, key: str = "measures") -> None:
    """Every measure, so that no gain stands without its loss."""
    instance = schedule.instance
    changes = {
        each: _change(instance, each, schedule.point, (other or schedule).point) for each in measures_of(instance)
    }
    st.html(_LOW)
    with st.container(horizontal=True, key=key):
        for objective, change in changes.items():
            label, amount = scores.label(instance, objective), amount_of(instance, objective, schedule.point)
            st.metric(label, amount, change, "inverse", help=explain(objective), width="content")
        if other:
            lead = "Arrows compare with" if any(changes.values()) else "The same as"
            st.caption(f"{lead} {other_name}.", width=130)


def _change(instance: Instance, objective: Objective, point: Point, other: Point) -> str | None:
    if not (gap := scores.as_read(instance, objective, scores.gap(instance, objective, point, other))):
        return None
    return "+" * (gap > 0) + (wording.number(gap) if objective.unit == "jobs" else wording.duration(gap, instance.unit))


def machine_use(schedule: Schedule, current: Schedule | None) -> None:
    unit, ours, other = schedule.instance.unit, measures(schedule), baseline(schedule.instance).label.lower()
    table = pd.DataFrame(
        {
            "Machine": schedule.instance.machines,
            "Working": [wording.duration(time, unit) for time in ours.work],
            **({"Held": [wording.duration(time, unit) for time in ours.held]} if ours.held.any() else {}),
            "Changing over": [wording.duration(time, unit) for time in ours.changeover_time],
            "Use": ours.use,
        }
    )
    if current:
        theirs = measures(current)
        table[f"Changing over, {other}"] = [wording.duration(time, unit) for time in theirs.changeover_time]
        table[f"Use, {other}"] = theirs.use
    bar = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
    held = ", or is held by them" * bool(ours.held.any())
    st.caption(f"Use is the share of the whole plan in which a machine works on jobs{held}.")
    st.dataframe(table, hide_index=True, column_config={"Use": bar, f"Use, {other}": bar}, alt="Each machine's use")


def side_by_side(result: Result, schedule: Schedule, drafts: Drafts) -> None:
    plain, names = baseline(result.instance), option_names(result)
    others = {plain.label: plain.point} if plain.point else {}
    for index, point in enumerate(result.front):
        others[", ".join([f"Option {index + 1}", *map(str.lower, names.get(index, ()))])] = point
    label = st.selectbox("Set beside", others, width=330, **drafts.kept("schedule.beside", over=list(others)))
    other = schedule_of(result.instance, others[label])
    window = 0, max(schedule.span, other.span)
    name = plain.name if label == plain.label else label.split(",")[0].lower()
    st.markdown(scores.comparison(schedule.point, other.point, name, result.instance, result.axes))
    for column, title, each in zip(st.columns(2), ("This schedule", label), (schedule, other), strict=True):
        with column.container(border=True):
            st.markdown(f"**{title}**")
            metrics(each, None, "", f"measures.{title}")
            show_chart(gantt(each, window, row_height=30), f"Gantt chart: {title}", f"beside.{title}")
