"""Order the families and jobs by hand, and watch both numbers."""

from itertools import permutations

import streamlit as st

from fmcsp.charts.lessons.cloud import Plane
from fmcsp.charts.lessons.large_gantt import large_gantt
from fmcsp.learn.case import Case, jobs_by_family
from fmcsp.planning.schedule.evaluation import clash_in, timetable
from fmcsp.text import wording
from fmcsp.ui.common.text import as_label, show_chart
from fmcsp.ui.learn.frame import MOST_MACHINES_ABOVE, amount, gantt_and_plane, layout, tries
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
        gantt_place, plane_place, height = gantt_and_plane(instance)
    with gantt_place:
        show_chart(large_gantt(schedule, case.schedules[-1].makespan), "Gantt chart of your order", "learn.gantt")
    if len(instance.machines) <= MOST_MACHINES_ABOVE:
        numbers, plane_place = plane_place.columns([1, 3], vertical_alignment="center")
    else:
        numbers = plane_place.container(horizontal=True)
    numbers.metric("Makespan", amount(instance, point.makespan))
    numbers.metric("Total flow time", amount(instance, point.total_flow_time))
    plane = Plane([each.objectives for each in case.schedules], instance.unit, height)
    plane.dots("Your tries", tried, "try")
    plane.dots("This order", [point.objectives], "chosen")
    with plane_place:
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
    jobs = {family: ask(as_label(f"Jobs of {family}"), list(permutations(members[family]))) for family in members}
    return [job for family in families for job in jobs[family]]
