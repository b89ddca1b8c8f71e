"""Shows the board, and carries out what is done on it."""

import json
from collections.abc import Collection
from contextlib import suppress
from importlib.resources import files
from itertools import groupby
from typing import Any

import numpy as np
import streamlit as st

from fmcsp.charts.board import board
from fmcsp.errors import InputError
from fmcsp.model.time.clock import clock_minutes
from fmcsp.planning.edit.obstacles import obstacles
from fmcsp.planning.edit.picking import Pick, movable
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.risk import at_risk
from fmcsp.questions.lateness import Explanation, explain
from fmcsp.questions.today import present_time
from fmcsp.ui.board import changes, orders
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.session.state import Session

KEY = "board"
PANEL_HEIGHT = 440
_SCRIPTS = "clock.js", "drawing.js", "carry.js", "board.js"
"""A component has one script, so these are joined, and see each other's names."""
_STYLE = """<style>
div:has(> .st-key-board_chart) { min-width: min(470px, 100%); flex-grow: 1000 }
div:has(> .st-key-board_order) { flex: 1 1 clamp(260px, 25vw, 380px) }
.st-key-board_order :is(p, li) { font-size: 0.875rem }
.st-key-standing { min-height: 3.2rem; justify-content: center }
</style>"""
"""On a phone the open order goes under the chart. The line above it keeps its height, whatever it says."""


def _text(*names: str) -> str:
    return "\n".join(files(__package__).joinpath(name).read_text(encoding="utf-8") for name in names)


_SOURCES: dict[str, Any] = {"html": _text("board.html"), "css": _text("board.css"), "js": _text(*_SCRIPTS)}


def show(session: Session, schedule: Schedule) -> None:
    # Most clicks leave the plan as it is, and thousands of jobs take a second to write out.
    instance, point, *drawn = st.session_state.get("board.drawn", (None, None))
    if instance is not schedule.instance or point != schedule.point:
        risks = at_risk(schedule)
        drawn = [risks, json.dumps(board(schedule, risks), separators=(",", ":"))]
        st.session_state["board.drawn"] = schedule.instance, schedule.point, *drawn
    st.html(_STYLE)
    _show(session, schedule, *drawn)


@st.fragment
def _show(session: Session, schedule: Schedule, risks: dict[str, float], plan: str) -> None:
    if changes.page_is_behind():
        st.rerun()
    instance, step = schedule.instance, _open_step(session, schedule)
    why = step and explain(instance, schedule.point, step.job)
    data = {
        "plan": plan,
        "name": f"board {instance.name.partition(', revision ')[0]} {instance.calendar and instance.calendar.start}",
        "pins": session.instance.pinned,
        "now": _now(schedule),
        "open": step and why and _told_of(schedule, step, why, session.instance.pinned),
        "answers": st.session_state.get("board.answers"),
        "pickUp": st.session_state.get(orders.PICK_UP),
    }
    with st.container(horizontal=True):
        with st.container(key="board_chart"):
            component = st.components.v2.component("planning_board", **_SOURCES)
            component(key=KEY, data=data, on_action_change=lambda: act(session, schedule, st.session_state[KEY].action))
        with st.container(height=PANEL_HEIGHT, border=False, gap="xsmall", key="board_order"):
            if step and why:
                orders.open_order(session, schedule, step, why, risks)
            else:
                orders.to_look_at(session, schedule, risks)


def act(session: Session, schedule: Schedule, action: dict[str, Any] | None) -> None:
    if not action:
        return
    st.session_state["board.answers"] = action.get("id")
    if action["kind"] == "undo":
        changes.undo(session)
        return
    orders.choose(session, action.get("job"), action.get("step", 0))
    if action["kind"] == "move":
        step, after = JobStep(action["job"], action["step"]), action["after"] and JobStep(**action["after"])
        changes.move(session, schedule, step, action["machine"], after, run=action["run"])


def _open_step(session: Session, schedule: Schedule) -> JobStep | None:
    """Unless one was clicked, the order's first that can still move."""
    job, step = orders.chosen(session)
    if (position := next((place for place, each in enumerate(schedule.jobs) if each.name == job), None)) is None:
        return None
    own = schedule.operations.job == position
    steps, still_open = schedule.operations.step[own] + 1, movable(schedule)[own]
    return JobStep(job, step if step in steps else int(min(steps[still_open], default=1)))


def _now(schedule: Schedule) -> dict[str, Any] | None:
    instance, calendar = schedule.instance, schedule.instance.calendar
    if not calendar:
        return {"time": instance.past.now, "label": "Now"} if instance.past else None
    time = calendar.working_time(clock_minutes(calendar, present_time(instance, users_zone())))
    label = "Now, before the start" if not time else "Now, after the end" if time > schedule.span else "Now"
    return {"time": min(time, schedule.span), "label": label}


def _told_of(schedule: Schedule, step: JobStep, why: Explanation, pins: Collection[str]) -> dict[str, Any]:
    machines, table, lit = schedule.instance.machines, schedule.operations, why.lit_in(schedule)
    forbidden: list[dict[str, Any]] = [{}, {}]
    with suppress(InputError):  # It has begun.
        picks = Pick(schedule, step, pins), Pick(schedule, step, pins, run=True)
        forbidden = [{name: _ranges(obstacles(pick, at)) for at, name in enumerate(machines)} for pick in picks]
    return {
        **step._asdict(),
        "due": next(job.due for job in schedule.jobs if job.name == step.job),
        "waitedFor": [(name, np.flatnonzero(lit[table.machine == at]).tolist()) for at, name in enumerate(machines)],
        "forbidden": forbidden,
    }


def _ranges(reasons: list[str]) -> list[tuple[int, int, str]]:
    """The first place of each stretch that one rule forbids, the place after it, and the rule."""
    stretches = ((reason, list(places)) for reason, places in groupby(range(len(reasons)), reasons.__getitem__))
    return [(places[0], places[-1] + 1, reason) for reason, places in stretches if reason]
