"""Why splitting a family can pay."""

import streamlit as st

from fmcsp.charts.lessons.cloud import Plane
from fmcsp.charts.lessons.large_gantt import large_gantt
from fmcsp.learn import splitting
from fmcsp.learn.case import Case
from fmcsp.learn.splitting import AXES, Choices
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.results.front import Point
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.learn.frame import amount, gantt_and_plane, layout
from fmcsp.ui.session import drafts

TITLE = "Due dates against changeovers"
LONGEST = 400
"""Percent."""
_SCALE = "learn.due_dates.scale"


def show(case: Case) -> None:
    own, tab = splitting.suits(case.instance), drafts.of_tab()
    found = splitting.choices(case.instance if own else splitting.one_oven(), tab.get(_SCALE, 100))
    instance, options = found.instance, (found.whole[0], *found.paying)
    picture, controls = layout(
        "Running each family in one piece saves changeovers, but an urgent job must wait for its family's turn. "
        f"**Splitting** a family lets it through, at the price of another changeover. {_moral(found)}"
    )
    with controls:
        labels = [_label(found, point) for point in options]
        chosen = st.radio(
            "Schedule",
            range(len(options)),
            format_func=labels.__getitem__,
            **tab.kept("learn.due_dates.option", over=labels),
        )
        st.slider("Changeover times", 0, LONGEST, 100, 50, "%d%%", **tab.kept(_SCALE))
        schedule = schedule_of(instance, options[chosen])
        st.markdown(
            "  \n".join(
                escaped(job.name)
                + (f", due at {wording.number(job.due)}" if job.due is not None else "")
                + (f": **{amount(instance, late)} late**" if late else "")
                for job, late in zip(schedule.jobs, schedule.lateness.tolist(), strict=True)
            )
        )
        if not own:
            st.caption(
                f"This step needs a case with due dates and up to six jobs, so it uses {escaped(instance.name)}."
            )
    whole, split = (sorted({point.on(AXES) for point in points}) for points in (found.whole, found.split))
    with picture:
        gantt_place, plane_place, height = gantt_and_plane(instance)
    plane = Plane([*whole, *split], instance.unit, height, ("Changeover time", "Lateness"))
    plane.dots("Split", split, "schedule")
    plane.dots("Families whole", whole, "whole")
    plane.dots("Splits that pay", [point.on(AXES) for point in found.paying], "front")
    plane.dots("Chosen", [options[chosen].on(AXES)], "chosen")
    with gantt_place:
        span = max(point.makespan for point in options)
        show_chart(large_gantt(schedule, span), "Gantt chart of the chosen schedule", "learn.due_dates.gantt")
    with plane_place:
        show_chart(plane.figure, "Every order, by changeover time and lateness", "learn.due_dates.plane")


def _moral(found: Choices) -> str:
    whole, instance = found.whole[0], found.instance
    if not whole.total_tardiness:
        return "Here no job need be late even with whole families, so **no split pays**."
    if not found.paying:
        return "Here **no split pays**: it would hold up the other jobs by as much as it gains, or more."
    free = not any(point.changeover_time for point in found.split)
    return (
        f"Here it brings lateness down from **{amount(instance, whole.total_tardiness)}** to "
        f"**{amount(instance, found.paying[-1].total_tardiness)}**. "
        + ("Changeovers take no time, so that costs nothing." if free else "Does it still pay with longer changeovers?")
    )


def _label(found: Choices, point: Point) -> str:
    instance = found.instance
    splits = splitting.runs(instance, point) - len(instance.families)
    changing, late = (amount(instance, value) for value in point.on(AXES))
    return f"**{wording.count(splits, 'split') if splits else 'Whole'}:** {late} late, {changing} of changeovers"
