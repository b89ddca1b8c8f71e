"""The part of the replan's form that says what has happened: machines that are down, and jobs that are off plan."""

from collections.abc import Sequence

import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Moment
from fmcsp.model.time.clock import moment_after
from fmcsp.planning.replan.broken_waits import broken_waits
from fmcsp.planning.replan.revision import Holds, Report, running_holds
from fmcsp.planning.replan.steps import State
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import wording
from fmcsp.ui.common.moments import WIDTH, moment_input
from fmcsp.ui.common.text import as_label, escaped
from fmcsp.ui.session.drafts import Drafts

STATES: dict[State, tuple[str, str]] = {
    "running": ("Running", "Where the plan has it"),
    "done": ("Done", "Every machine"),
    "not started": ("Not started", "Any machine"),
}
"""The word for each, and what it means to name no machine."""
USUAL_REPAIR = 60


def holds(instance: Instance, drafts: Drafts, now: Moment) -> Holds:
    """A machine that is down already has its row unasked, and is left out unless its end is changed."""
    running, before = running_holds(instance, now), drafts.get("replan.down", [])
    draft_of = {machine: f"replan.hold.{number}." for number, machine in enumerate(instance.machines)}

    def forget_those_taken_off() -> None:
        for machine in (draft_of.keys() & before).difference(drafts.get("replan.down")):
            drafts.discard(draft_of[machine])

    kept = drafts.kept("replan.down", on_change=forget_those_taken_off)
    down = st.multiselect("Machines that are down", instance.machines, width=WIDTH, **kept)
    soon = moment_after(instance.calendar, now, USUAL_REPAIR)
    found: dict[str, Moment | tuple[Moment, Moment]] = {}
    for machine in dict.fromkeys([*running, *down]):
        draft, end = draft_of[machine], running.get(machine)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            back = f"{machine} is back at"
            until = moment_input(instance, back, drafts, f"{draft}until", end or soon, follows=bool(end))
            if end is None:
                since = moment_input(instance, f"{machine} went down at", drafts, f"{draft}since", now)
                since = now if since is None else since
                # An empty end covers no time, and the model then asks for one.
                found[machine] = since, since if until is None else until
            else:
                down_until = f"{machine} is down until {wording.moment(instance, end)}."
                st.caption(f"{escaped(down_until)} Make that sooner or later here.")
                found |= {} if until is None or until == end else {machine: until}
    return found


def reports(schedule: Schedule, drafts: Drafts) -> list[Report]:
    jobs = {job.name: job for job in schedule.jobs}
    names = st.multiselect(
        "Jobs that are ahead of the plan, or behind",
        jobs,
        help="Say how far each has really come. All others count as gone to plan, as far as these leave room for that.",
        width=2 * WIDTH + 16,
        **drafts.kept("replan.reported"),
    )
    return [_report(schedule.instance, jobs[name], drafts) for name in names]


def _report(instance: Instance, job: Job, drafts: Drafts) -> Report:
    name, route = job.name, instance.routes[instance.positions[job.name]]
    returns = len({step.stage for step in route}) < len(route)
    places = {
        instance.machines[machine] + f", step {number}" * returns: (instance.machines[machine], number)
        for number, step in enumerate(route, 1)
        for machine in step.times
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        state = st.selectbox(
            as_label(f"{name} is"),
            STATES,
            format_func=lambda state: STATES[state][0],
            width=157,
            **drafts.kept(f"replan.state.{job.name}"),
        )
        place = st.selectbox(
            as_label(f"Machine of {name}"),
            places,
            None,
            placeholder=STATES[state][1],
            width=240,
            **drafts.kept(f"replan.machine.{job.name}"),
        )
        label = f"{name} will end at" if state == "running" else f"{name} ended at, if known"
        at = None if state == "not started" else moment_input(instance, label, drafts, f"replan.at.{job.name}", None)
        share = _share_done(job, drafts) if state == "running" and at is None else None
    machine, step = places.get(place or "", (None, None))
    return Report(job.name, state, machine, at, step, share)


def _share_done(job: Job, drafts: Drafts) -> float | None:
    """A job knows its times and not its quantity, so both numbers are asked for."""
    done, whole = (
        st.number_input(label, least, None, None, width=157, **drafts.kept(f"replan.{key}.{job.name}"))
        for label, least, key in (("Or: pieces done", 0, "pieces"), ("Out of", 1, "out_of"))
    )
    return done / whole if done is not None and whole else None


def warn_of_broken_waits(instance: Instance) -> None:
    if sentences := broken_waits(instance):
        st.warning("\n\n".join(map(escaped, sentences)), icon=":material/timer_off:")


def read_back(schedule: Schedule, operations: Sequence[Report]) -> None:
    """How the replan will take the floor to stand, for the planner to hold against what they see."""
    instance = schedule.instance
    begun = {each.job for each in operations if each.state != "not started"}
    done = begun - {each.job for each in operations if each.state != "done"}
    counts = f"{len(done):,} done, {len(begun - done):,} under way, {len(schedule.jobs) - len(begun):,} not started"
    running = sorted(
        (each for each in operations if each.state == "running"),
        key=lambda each: instance.machines.index(each.machine or ""),
    )
    lines = (
        f"\n- **{escaped(each.machine or '')}** has {escaped(each.job)} until {wording.moment(instance, each.at or 0)}"
        for each in running
    )
    st.markdown(f"Jobs at that time: {counts}.\n{''.join(lines)}")
