"""Shows an instance back to the planner, so that a misreading is noticed before it is planned."""

import streamlit as st

from fmcsp.charts.readback import changeover_chart, load_chart
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.bottleneck import Load, bottleneck, stage_loads
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.instance.edit.grids import machine_input
from fmcsp.ui.instance.readback import line_drawing
from fmcsp.ui.instance.readback.facts import headline, longest_changeover, shop_facts, to_check


def show(instance: Instance) -> None:
    if points := "\n".join(f"- {escaped(point)}" for point in to_check(instance)):
        st.info(f"**Check these first**\n{points}", icon=":material/fact_check:")
    loads = stage_loads(instance)
    with st.container(horizontal=True, gap="large"):
        for label, value in headline(instance, loads).items():
            st.metric(label, escaped(value) if label == "Bottleneck" else value, width="content")
    line_drawing.show(instance, bottleneck(loads))
    if facts := shop_facts(instance):
        st.markdown("  \n".join(f"**{escaped(topic)}:** {escaped(fact)}" for topic, fact in facts.items()))
    st.caption(f"**Limits:** {wording.LIMITS}")
    left, right = st.columns(2, gap="large")
    with left:
        _loads(instance, loads)
    with right:
        _changeovers(instance)


def _loads(instance: Instance, loads: list[Load]) -> None:
    shared = len(loads) < len(instance.machines)
    place = "at each stage" if shared else "on each machine"
    st.subheader(f"Work {place}", anchor=False)
    sharing = "A stage's work is shared among its machines. " * shared
    if any(load.end - load.work >= 1 / instance.line.scale for load in loads):
        st.caption(f"{sharing}Dotted time is closed, down or busy. Nothing can finish sooner than the bottleneck.")
    else:
        st.caption(f"{sharing}The bottleneck has the most work: nothing can finish sooner than it does.")
    show_chart(load_chart(instance, loads), f"Processing time {place}")


def _changeovers(instance: Instance) -> None:
    if not (instance.line.setups.times.any() or instance.line.has_forbidden):
        st.subheader("Changeovers", anchor=False)
        st.caption("Changeovers take no time in this instance.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Changeovers", anchor=False)
        machine = machine_input(instance, "Machine", "Longest of all machines", label_visibility="collapsed", width=230)
    st.caption(escaped(longest_changeover(instance)))
    show_chart(changeover_chart(instance, machine), "Changeover times between families")
