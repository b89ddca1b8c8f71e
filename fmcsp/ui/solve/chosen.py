"""The plan in hand: what it gains and costs, and its Gantt chart."""

import pandas as pd
import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.work.choosing import amount_of
from fmcsp.planning.work.preferences import measures_of
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.text.glossary import explain
from fmcsp.ui.common.text import show_chart, ticked
from fmcsp.ui.navigation import go_to
from fmcsp.ui.schedule import dispatch
from fmcsp.ui.schedule.floor_news import warn_of_broken_waits
from fmcsp.ui.session.state import Session


def show(session: Session, result: Result, point: Point) -> None:
    instance = result.instance
    schedule = schedule_of(instance, point)
    warn_of_broken_waits(instance)
    if session.by_hand:
        # After another search, the chosen option is not the one that was changed.
        option, chosen = f"Option {session.chosen + 1}", result.front[session.chosen]
        told = scores.comparison(point, chosen, option.lower(), instance, result.axes)
        st.markdown(f":orange-badge[Changed by hand] {told}")
        plans = {"By hand": point, option: chosen}
    else:
        st.markdown(f"**Option {session.chosen + 1}.** {scores.trade_off(result, session.chosen)}")
        end, objective = scores.rival(result, session.chosen)
        plans = {"This option": point} | ({objective.best: result.front[end]} if end != session.chosen else {})
    label, _, plain = baseline(instance)
    _table(instance, plans | ({label: plain} if plain else {}))
    # Under the chart the button would be out of sight.
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            _lateness(schedule, session.out_of_date)
        if st.button("Use this schedule", icon=":material/arrow_forward:", type="primary"):
            go_to("schedule")
    chart = gantt(schedule, (0, max(each.makespan for each in (point, *result.front))), row_height=28)
    show_chart(chart, "Gantt chart of the chosen option", "gantt")
    dispatch.moves(schedule, expanded=True)


def _table(instance: Instance, plans: dict[str, Point]) -> None:
    """All that the sentence leaves out."""
    headings = {each: scores.heading_in_brief(instance, each) for each in measures_of(instance)}
    cells = {name: [amount_of(instance, each, plan) for plan in plans.values()] for each, name in headings.items()}
    st.dataframe(
        pd.DataFrame({"Plan": list(plans), **cells}),
        hide_index=True,
        column_config={name: st.column_config.Column(help=explain(each)) for each, name in headings.items()},
        row_height=26,
        height="content",
        alt="This plan beside those that it is compared with",
    )


def _lateness(schedule: Schedule, out_of_date: bool) -> None:
    instance = schedule.instance
    if late := wording.late_jobs(schedule.lateness, instance.unit):
        st.markdown(f":red[:material/schedule: {late}.]")
    elif instance.has_due_dates:
        st.markdown(ticked("Every job is on time.", out_of_date))
