"""Shows an instance back to the planner, so that a misreading is noticed before it is planned."""

import numpy as np
import streamlit as st

from fmcsp import wording
from fmcsp.changeovers import START
from fmcsp.charts.readback import changeover_chart, load_chart, machine_loads
from fmcsp.instance import Instance
from fmcsp.schedule import current_plan
from fmcsp.ui.text import escaped, show_chart


def show(instance: Instance) -> None:
    _counts(instance)
    if instance.notes:
        notes = "\n".join(f"- {escaped(note)}" for note in instance.notes)
        st.info(f"**Assumed or left out**\n{notes}", icon=":material/info:")
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Work on each machine", anchor=False)
        st.caption("The bottleneck has the most work: nothing can finish sooner than it does.")
        show_chart(load_chart(instance), "Processing time on each machine")
    with right:
        _changeovers(instance)


def _counts(instance: Instance) -> None:
    current = current_plan(instance)
    facts = {
        "Jobs": f"{len(instance.jobs):,}",
        "Families": f"{len(instance.families):,}",
        "Machines": f"{len(instance.machines):,}",
        "Bottleneck": escaped(instance.machines[machine_loads(instance).argmax()]),
        "The current order takes": wording.duration(current.makespan, instance.unit) if current else "Not allowed",
    }
    with st.container(horizontal=True, gap="large"):
        for label, value in facts.items():
            st.metric(label, value, width="content")


def _changeovers(instance: Instance) -> None:
    if not (instance.ticks.setups.any() or instance.ticks.forbidden.any()):
        st.subheader("Changeovers", anchor=False)
        st.caption("Changeovers take no time in this instance.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Changeovers", anchor=False)
        machine = st.selectbox(
            "Machine",
            range(-1, len(instance.machines)),
            format_func=lambda index: "Longest of all machines" if index < 0 else instance.machines[index],
            label_visibility="collapsed",
            width=230,
        )
    st.caption(escaped(longest_changeover(instance)))
    show_chart(changeover_chart(instance, None if machine < 0 else machine), "Changeover times between families")


def longest_changeover(instance: Instance) -> str:
    """One pair in words, by which a matrix that was read the wrong way round is noticed."""
    ticks = instance.ticks
    between = ticks.setups[:START] if ticks.setups[:START].any() else ticks.setups
    before, after, machine = (int(index) for index in np.unravel_index(between.argmax(), between.shape))
    pair = instance.changeovers.among(instance.families).pair_in_words(before, after)
    time = wording.difference(ticks.value(between.max()), instance.unit)
    crosses = " A cross marks a forbidden pair." if ticks.forbidden.any() else ""
    return f"The longest, {pair} on {instance.machines[machine]}, takes {time}.{crosses}"
