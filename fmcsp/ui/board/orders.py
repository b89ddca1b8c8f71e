"""Beside the board: the orders that need a look, or the one that is open."""

from collections.abc import Mapping, Sequence
from secrets import token_hex

import numpy as np
import pandas as pd
import streamlit as st

from fmcsp.model.job_details import PART, QUANTITY
from fmcsp.planning.edit.changes import DroppedJob
from fmcsp.planning.edit.picking import movable, row_of
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.planning.replan.moves import moves_of
from fmcsp.planning.schedule.measures import by_urgency
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.risk import IF_SLOWER
from fmcsp.questions.lateness import Explanation
from fmcsp.text import wording
from fmcsp.ui.board import changes
from fmcsp.ui.common.text import escaped
from fmcsp.ui.session.state import Session

PICK_UP = "board.pick_up"
MOST_LISTED, MOST_NAMED = 8, 12
_DRAFT = "board.order"


def choose(session: Session, job: str | None, step: int = 0) -> None:
    session.drafts.set(_DRAFT, job and [job, step])


def chosen(session: Session) -> tuple[str, int]:
    job, step = session.drafts.get(_DRAFT, ("", 0))
    return job, step


def to_look_at(session: Session, schedule: Schedule, risks: Mapping[str, float]) -> None:
    """The answer to a planner's first question."""
    instance, late = schedule.instance, by_urgency(schedule)[: np.count_nonzero(schedule.lateness)]
    out_of_date = session.out_of_date and not session.work.only_pins_changed
    if len(late):
        head = f"{len(late):,} of {wording.count(len(schedule.jobs), 'job')} {'is' if len(late) == 1 else 'are'} late"
        st.warning(f"{head}.", icon=":material/alarm:")
        _listed(session, schedule, {schedule.jobs[job].name: schedule.lateness[job] for job in late}, "{} late")
    elif instance.has_due_dates and out_of_date:
        st.info("No job was late before the edit.")
    elif instance.has_due_dates:
        st.success("No job is late.", icon=":material/check_circle:")
    if risks and not out_of_date:
        st.markdown(
            f":orange-badge[{wording.count(len(risks), 'job')} at risk] On time, but late {IF_SLOWER}.",
            help="To plan with room to spare, set a margin under What matters, on the Solve page.",
        )
        _listed(session, schedule, risks, "would be {} late")
    if pins := session.instance.pinned:
        st.markdown(f"**Pinned, in this order:** {escaped(wording.names(pins, MOST_NAMED))}")
        _pin_button(session, schedule, "Unpin all", "unpinning", (), "")
    if not (instance.has_due_dates or pins):
        st.caption("Click a bar, and its order opens here.")


def _listed(session: Session, schedule: Schedule, delays: Mapping[str, float], words: str) -> None:
    def label(job: str) -> str:
        return f"{job}, {words.format(wording.difference(delays[job], schedule.instance.unit))}"

    jobs, key = list(delays), f"board.more.{words}"
    with st.container(gap=None):
        for job in jobs[: MOST_LISTED if len(jobs) <= MOST_LISTED else MOST_LISTED // 2]:
            st.button(
                escaped(label(job)),
                type="tertiary",
                icon=":material/chevron_right:",
                on_click=choose,
                args=(session, job),
            )
    if len(jobs) > MOST_LISTED:
        st.selectbox(
            f"All {len(jobs):,}",
            jobs,
            None,
            label,
            key,
            on_change=lambda: choose(session, st.session_state[key]),
            placeholder=f"All {len(jobs):,}",
            label_visibility="collapsed",
        )


def open_order(
    session: Session, schedule: Schedule, step: JobStep, why: Explanation, risks: Mapping[str, float]
) -> None:
    instance, row = schedule.instance, row_of(schedule, step)
    job = schedule.jobs[schedule.operations.job[row]]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.subheader(escaped(job.name), anchor=False)
        st.button("Close", icon=":material/close:", type="tertiary", on_click=choose, args=(session, None))
    _actions(session, schedule, step, bool(movable(schedule)[row]))
    if why.lateness:
        state = f":red-badge[{wording.difference(why.lateness, instance.unit)} late]"
    else:
        state = ":orange-badge[At risk]" if job.name in risks else ":green-badge[On time]" * (job.due is not None)
    details = dict(job.details)
    facts = {name: details.pop(name) for name in (PART, QUANTITY) if name in details} | {"Family": job.family}
    facts |= {"Due": wording.due(instance, job)} if job.due is not None else {}
    facts["Complete"] = wording.clock_time(instance, why.completion)
    st.markdown(f"{_facts(facts)} {state}")
    for each in moves_of(instance, schedule.point) if instance.is_steady else ():
        if each.job == job.name:
            was = f"on {each.old_machine} {wording.at(instance, each.old_start)}"
            st.caption(escaped(f"Moved in this revision. Had you carried on, step {each.step} would start {was}."))
    st.markdown("**Why it is late**" if why.lateness else "**Where its time goes**")
    st.markdown("\n".join(f"- {escaped(sentence)}" for sentence in why.sentences[1:]))
    with st.popover("All of its time", type="tertiary"):
        _time_table(why)
    if details:
        st.markdown(_facts(details))


def _facts(facts: Mapping[str, str]) -> str:
    return "  \n".join(f":gray[{escaped(name)}] {escaped(value)}" for name, value in facts.items())


def _actions(session: Session, schedule: Schedule, step: JobStep, is_open: bool) -> None:
    job, pins, sequence = step.job, session.instance.pinned, schedule.point.sequence
    if job not in session.instance.job_index or job not in sequence:
        return
    with st.container(horizontal=True, gap="xsmall"):
        what = st.menu_button("Move", ["This job", "Its run"], icon=":material/open_with:", disabled=not is_open)
        if what:
            st.session_state[PICK_UP] = {"id": token_hex(4), "run": what == "Its run"}
            st.rerun(scope="fragment")
        if job in pins:
            _pin_button(session, schedule, "Unpin", f"unpinning {job}", [each for each in pins if each != job], job)
        else:
            with st.popover("Pin", icon=":material/keep:"):
                st.caption("Pinned jobs go first, in the order pinned, in every search.", width=260)
                earlier = (each for each in sequence[: sequence.index(job) + 1] if each not in pins)
                _pin_button(session, schedule, "Pin it next", f"pinning {job}", [*pins, job], job)
                _pin_button(
                    session, schedule, "Pin it and all before it", f"pinning up to {job}", [*pins, *earlier], job
                )
        can_go = DroppedJob(job).is_possible(session.instance)
        st.button(
            "Drop",
            icon=":material/delete:",
            help="Take it out of the plan" if can_go else "It has started, so it stays in the plan",
            disabled=not can_go,
            on_click=changes.make,
            args=(session, schedule, f"dropping {job}", job, lambda work: work.dropping(job)),
        )


def _pin_button(session: Session, schedule: Schedule, label: str, doing: str, pins: Sequence[str], job: str) -> None:
    st.button(label, on_click=changes.make, args=(session, schedule, doing, job, lambda work: work.pinning(pins)))


def _time_table(why: Explanation) -> None:
    table = pd.DataFrame(
        {
            "Cause": [part.words[0].upper() + part.words[1:] for part in why.parts],
            "Machine": [part.machine for part in why.parts],
            "Time": [wording.duration(part.time, why.instance.unit) for part in why.parts],
            "Share": np.array([part.time for part in why.parts]) / (why.completion or 1),
            "Jobs": [wording.names(part.jobs, MOST_NAMED) for part in why.parts],
        }
    )
    share = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
    columns = {"Share": share, "Jobs": st.column_config.TextColumn(width="large")}
    st.dataframe(
        table, 680, "content", hide_index=True, column_config=columns, placeholder="", alt="Where the time went"
    )
