"""Changes that are made on the board, and the line that says what the last one gained and lost."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.planning.edit.by_hand import effects
from fmcsp.planning.edit.moving import put_down
from fmcsp.planning.edit.picking import Pick
from fmcsp.planning.edit.plant_moves import JobStep
from fmcsp.planning.schedule.evaluation import bent_rules
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.work.work import Work
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.session.state import Session

MOST_NAMED = 3
_LAST, _REFUSAL, _BEHIND = "board.last_change", "board.refusal", "board.behind"


class _Change(NamedTuple):
    doing: str
    job: str
    before: Schedule
    after: Point | None


def move(
    session: Session, schedule: Schedule, step: JobStep, machine: str, after: JobStep | None, *, run: bool
) -> None:
    def moved(work: Work) -> Work:
        pick = Pick(schedule, step, work.instance.pinned, run=run)
        return work.changed_by_hand(put_down(pick, schedule.instance.machines.index(machine), after))

    make(session, schedule, f"moving {'the run of ' * run}{step.job}", step.job, moved)


def make(session: Session, schedule: Schedule, doing: str, job: str, change: Callable[[Work], Work]) -> None:
    """For a callback. `schedule` is that of the plan in hand."""
    st.session_state[_BEHIND] = True
    try:
        session.revise(change, doing)
    except InputError as error:
        st.session_state[_REFUSAL] = f"Not changed: {error}"
    else:
        st.session_state[_LAST] = _Change(doing, job, schedule, session.point)


def undo(session: Session) -> None:
    st.session_state[_BEHIND] = True
    session.undo()


def page_is_behind() -> bool:
    """Whether only the board is being drawn again, though the plan has changed."""
    return bool(st.session_state.pop(_BEHIND, False))


def tell(session: Session, result: Result, schedule: Schedule) -> bool:
    """Shows what the last change did, if it is still the last, or why it was refused. False if there is neither."""
    page_is_behind()
    if refusal := st.session_state.pop(_REFUSAL, ""):
        show_error(refusal)
        return True
    last: _Change | None = st.session_state.get(_LAST)
    if not last or last.after != session.point or last.doing != session.to_undo:
        return False
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**After {escaped(last.doing)}.** {escaped(_outcome(last, schedule, result))}")
        st.button("Undo this", icon=":material/undo:", on_click=session.undo)
    return True


def _outcome(change: _Change, after: Schedule, result: Result) -> str:
    instance, before = after.instance, change.before
    touched = effects(before, after)
    if not (touched.sooner or touched.later) and len(before.jobs) == len(after.jobs):
        return "No job finishes sooner or later."
    of_plan = scores.comparison(after.point, before.point, "before", instance, result.axes)
    told = [_own_gain(change, after), f"The plan {of_plan[0].lower()}{of_plan[1:]}"]
    if len(after.jobs) < len(before.jobs):
        told.insert(0, wording.going_ahead_without(before.instance, change.job))
    for lead, jobs in ("Now on time", touched.made_on_time), ("Now late", touched.made_late):
        if others := [job for job in jobs if job != change.job]:
            told.append(f"{lead}: {wording.names(others, MOST_NAMED)}.")
    return " ".join(filter(None, told))


def _own_gain(change: _Change, after: Schedule) -> str:
    """What became of the job that was moved, which the plan's totals may hide."""
    found = [
        (schedule.finished[place], schedule.lateness[place] > 0)
        for schedule in (change.before, after)
        for place, job in enumerate(schedule.jobs)
        if job.name == change.job
    ]
    if len(found) < 2 or found[0] == found[1]:
        return ""
    (was, was_late), (finished, is_late) = found
    state = {(True, False): ", and on time", (False, True): ", and late", (True, True): ", and still late"}
    by = wording.difference(abs(finished - was), after.instance.unit)
    return f"It is done {by} {'sooner' if finished < was else 'later'}{state.get((was_late, is_late), '')}."


def by_hand(session: Session, result: Result, point: Point) -> None:
    """How a plan that was changed by hand stands against the options, and the way back."""
    bent = bent_rules(session.instance if session.work.only_pins_changed else result.instance, point)
    note = f" This plan {' and '.join(bent)}, which a search may not." * bool(bent)
    standing = scores.against_the_front(result, point, session.chosen)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f":orange-badge[Changed by hand] {escaped(standing + note)}")
        back = f"Back to option {session.chosen + 1}"
        st.button(
            back, icon=":material/restart_alt:", type="tertiary", on_click=setattr, args=(session, "by_hand", None)
        )
