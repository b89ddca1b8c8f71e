"""Order the families and jobs by hand, and watch both numbers."""

from dataclasses import replace
from itertools import permutations

import plotly.graph_objects as go
import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.charts.lessons.cloud import TYPE_SIZE, Plane, for_projector
from fmcsp.learn.case import Case, jobs_by_family
from fmcsp.planning.operations import Schedule
from fmcsp.planning.schedule import clash_in, timetable
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.learn.frame import amount, layout, tries
from fmcsp.ui.session import drafts

TITLE = "Try it yourself"


def show(case: Case) -> None:
    instance = case.instance
    invitation = "Change the order, and try to make both small."
    picture, controls = layout(
        f"This line has {wording.count(len(instance.jobs), 'job')} to run on "
        f"{wording.count(len(instance.machines), 'machine')}, one family after another. "
        "The **makespan** is when the last job is finished, and the **total flow time** adds up how long each job is "
        f"in the shop. {invitation if len(case.schedules) > 1 else 'This case allows only one order.'}"
    )
    with controls:
        schedule = timetable(instance, _ask_for_order(case))
    point, tried = schedule.point, tries(case)
    if point.objectives not in tried:
        tried.append(point.objectives)

    with picture:
        show_chart(_large_gantt(case, schedule), "Gantt chart of your order", "learn.gantt")
        numbers, scatter = st.columns([1, 3], vertical_alignment="center")
    numbers.metric("Makespan", amount(case, point.makespan))
    numbers.metric("Total flow time", amount(case, point.total_flow_time))
    plane = Plane([each.objectives for each in case.schedules], instance.unit, height=250)
    plane.dots("Your tries", tried, "try")
    plane.dots("This order", [point.objectives], "chosen")
    plane.figure.update_layout(
        legend={"orientation": "v", "x": 1, "yanchor": "top"}, yaxis_title_text="Total flow time"
    )
    with scatter:
        show_chart(plane.figure, "Your tries, by makespan and total flow time", "learn.tries.chart")


def _ask_for_order(case: Case) -> list[str]:
    """Offers only what is allowed, so no choice can be refused."""
    members = jobs_by_family(case.instance)
    allowed = [
        order
        for order in permutations(members)
        if not clash_in(case.instance, [job for family in order for job in members[family]])
    ]

    def ask(label: str, orders: list[tuple[str, ...]]) -> tuple[str, ...]:
        if len(orders) == 1:
            return orders[0]
        kept = drafts.of_tab().kept(f"learn.{label}", over=orders)
        return st.selectbox(label, orders, format_func=" → ".join, **kept)

    families = ask("Order of the families", allowed)
    jobs = {family: ask(f"Jobs of {escaped(family)}", list(permutations(members[family]))) for family in members}
    return [job for family in families for job in jobs[family]]


def _large_gantt(case: Case, schedule: Schedule) -> go.Figure:
    # Without a unit the chart does not switch to hours, so its axis agrees with the numbers beside it.
    in_bare_numbers = replace(schedule, instance=replace(case.instance, unit=""))
    figure = for_projector(gantt(in_bare_numbers, (0, case.schedules[-1].makespan)))
    if case.instance.unit and not case.instance.calendar:
        figure.update_xaxes(title_text=f"Time ({case.instance.unit})")
    figure.update_traces(textfont_size=TYPE_SIZE - 2, selector={"type": "bar"})
    return figure.update_layout(uniformtext_minsize=11, height=130 + 32 * (len(case.instance.machines) + 1))
