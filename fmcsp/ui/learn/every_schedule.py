"""Dominance, and the front."""

import streamlit as st

from fmcsp.charts.lessons.cloud import Plane
from fmcsp.learn.case import Case, beats
from fmcsp.results.front import Values
from fmcsp.text import wording
from fmcsp.ui.common.text import CHART_TOOLS
from fmcsp.ui.learn.frame import amount, layout, order_in_words, tries

TITLE = "Every schedule at once"
_CHART = "learn.cloud"


def show(case: Case) -> None:
    picture, controls = layout(
        f"Here is every schedule of this case, {len(case.schedules):,} in all; those that score the same share a dot. "
        "One **dominates** (beats) another if it is no worse on either goal and better on at least one. "
        "Click around for the dots that nothing beats: they are the **Pareto front**."
    )
    examples = {point.objectives: point for point in case.schedules}
    dots, key = list(examples), f"learn.dot.{hash(tuple(examples))}"
    if key not in st.session_state:
        st.session_state[key] = _in_the_middle(dots)

    def choose() -> None:
        for clicked in st.session_state[_CHART].selection.points:
            if (clicked["x"], clicked["y"]) in examples:
                st.session_state[key] = dots[dots.index((clicked["x"], clicked["y"]))]

    with controls:
        chosen = st.selectbox(
            "Schedule (makespan, total flow time)",
            dots,
            format_func=lambda dot: f"{amount(case.instance, dot[0])}, {amount(case.instance, dot[1])}",
            key=key,
        )
        st.markdown(order_in_words(examples[chosen].sequence))
        better = sum(beats(point.objectives, chosen) for point in case.schedules)
        worse = sum(beats(chosen, point.objectives) for point in case.schedules)
        st.metric("It is beaten by", wording.count(better, "schedule") if better else "none: on the front")
        st.metric("It beats", wording.count(worse, "schedule"))
        revealed = st.toggle("Reveal the front", key="learn.reveal")

    plane = Plane(dots, case.instance.unit)
    plane.shade_around(chosen)
    # Of dots that overlap, a click takes the one drawn last, and that should be the better one.
    plane.dots("Schedules", dots[::-1], "schedule")
    if revealed:
        front = [point.objectives for point in case.front]
        plane.dots("Pareto front", front, "front")
        if tried := tries(case):
            found = len(set(tried) & set(front))
            controls.markdown(f"Your tries found **{found}** of its {wording.count(len(front), 'point')}.")
    plane.dots("Your tries", tries(case), "try")
    plane.dots("Chosen", [chosen], "chosen")
    picture.plotly_chart(
        plane.figure,
        key=_CHART,
        on_select=choose,
        selection_mode="points",
        config=CHART_TOOLS,
        alt="Every schedule, by makespan and total flow time",
    )


def _in_the_middle(dots: list[Values]) -> Values:
    """A dot to start from that has others in both of its shaded corners."""
    by_makespan, by_flow = sorted(dots), sorted(dots, key=lambda dot: dot[1])
    middle = len(dots) / 2
    return min(dots, key=lambda dot: abs(by_makespan.index(dot) - middle) + abs(by_flow.index(dot) - middle))
