"""Shows an instance back to the planner, so that a misreading is noticed before it is planned."""

from datetime import datetime

import numpy as np
import streamlit as st

from fmcsp.charts.readback import changeover_chart, load_chart, machine_loads
from fmcsp.model.changeovers import START
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule import bent_rules, current_plan
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.instance.edit_shifts import asks_for_start
from fmcsp.ui.instance.edit_widgets import machine_input

MAX_LISTED = 6


def show(instance: Instance) -> None:
    _counts(instance)
    if facts := shop_facts(instance):
        st.markdown("  \n".join(f"**{topic}:** {escaped(fact)}" for topic, fact in facts.items()))
    # The note that asks for a start names a flag. The page has its own prompt.
    if notes := "\n".join(f"- {escaped(note)}" for note in instance.notes if not asks_for_start(note)):
        st.info(f"**Assumed or left out**\n{notes}", icon=":material/info:")
    st.caption(f"**Limits:** {wording.LIMITS}")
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
    }
    label = "The current order finishes" if instance.calendar else "The current order takes"
    facts[label] = wording.moment(instance, current.makespan, ending=True) if current else "Not allowed"
    with st.container(horizontal=True, gap="large"):
        for label, value in facts.items():
            st.metric(label, value, width="content")


def shop_facts(instance: Instance) -> dict[str, str]:
    """What the charts do not show, by topic. Topics with nothing to say are left out."""
    jobs, machines = instance.jobs, instance.machines
    setups = zip(machines, instance.set_up_for, strict=True)
    busy = zip(machines, instance.machine_ready, strict=True)
    facts = {
        "Shifts": instance.calendar.in_words() if instance.calendar else "",
        "Replanned": _replanned(instance),
        "Releases": _spread(instance, [(job.release, job.release_date) for job in jobs if job.release], ending=False),
        "Due dates": _spread(instance, [(job.due, job.due_date) for job in jobs if job.due is not None], ending=True),
        "Set up now": _some([f"{machine} for '{family}'" for machine, family in setups if family]),
        "Busy": _some([f"{machine} until {wording.moment(instance, ready)}" for machine, ready in busy if ready]),
        "Forbidden": _forbidden(instance),
        "Current order": _splits(instance),
    }
    return {topic: fact for topic, fact in facts.items() if fact}


def _replanned(instance: Instance) -> str:
    if not instance.past:
        return ""
    started = wording.count(len(instance.past.started), "started job")
    return f"at {wording.moment(instance, instance.past.now)}, keeping {started}. This page shows what is left."


def _spread(instance: Instance, times: list[tuple[float, datetime | None]], *, ending: bool) -> str:
    """A date is shown as it was given, even if the shop is closed then."""
    if not times:
        return ""
    ordered = sorted(times, key=lambda each: (each[0], each[1] or datetime.min))
    first, last = (
        wording.clock(date) if date else wording.moment(instance, time, ending=ending)
        for time, date in (ordered[0], ordered[-1])
    )
    return f"{wording.count(len(times), 'job')}, " + (f"at {first}." if first == last else f"from {first} to {last}.")


def _forbidden(instance: Instance) -> str:
    if not instance.changeovers.forbidden.any():
        return ""
    table = instance.changeovers.among(instance.families)
    return _some([table.pair_in_words(before, after) for before, after in np.argwhere(table.forbidden).tolist()])


def _splits(instance: Instance) -> str:
    if not ((current := current_plan(instance)) and (bent := bent_rules(instance, current))):
        return ""
    return f"it {' and '.join(bent)}, and is scored with the extra changeovers. New schedules keep families whole."


def _some(phrases: list[str]) -> str:
    more = f" and {len(phrases) - MAX_LISTED:,} more" if len(phrases) > MAX_LISTED else ""
    return f"{'; '.join(phrases[:MAX_LISTED])}{more}." if phrases else ""


def _changeovers(instance: Instance) -> None:
    if not (instance.ticks.setups.any() or instance.ticks.forbidden.any()):
        st.subheader("Changeovers", anchor=False)
        st.caption("Changeovers take no time in this instance.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Changeovers", anchor=False)
        machine = machine_input(instance, "Machine", "Longest of all machines", label_visibility="collapsed", width=230)
    st.caption(escaped(longest_changeover(instance)))
    show_chart(changeover_chart(instance, machine), "Changeover times between families")


def longest_changeover(instance: Instance) -> str:
    """One pair in words, by which a matrix that was read the wrong way round is noticed."""
    ticks = instance.ticks
    between = ticks.setups[:START] if ticks.setups[:START].any() else ticks.setups
    before, after, machine = (int(index) for index in np.unravel_index(between.argmax(), between.shape))
    pair = instance.changeovers.among(instance.families).pair_in_words(before, after)
    time = wording.difference(ticks.value(between.max()), instance.unit)
    crosses = " A cross marks a forbidden pair." if ticks.forbidden.any() else ""
    return f"The longest, {pair} on {instance.machines[machine]}, takes {time}.{crosses}"
