"""Lets the planner move, reassign and pin jobs, and shows what each change did."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from fmcsp.charts.front import front_chart
from fmcsp.errors import listed
from fmcsp.planning.edit import by_hand, plant_moves
from fmcsp.planning.schedule.evaluation import bent_rules, schedule_of
from fmcsp.planning.work.choosing import finishes
from fmcsp.planning.work.work import Work
from fmcsp.results.front import Point, best_within
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.ui.common.text import escaped, refusal_shown, show_chart
from fmcsp.ui.session.state import Session

TO_THE_START, IN_TURN, IN_TIME = "The start", "Its turn in the sequence", "What starts before it"
FAMILY, JOB, MACHINE, PIN = "Move a family", "Move a job", "Change machine", "Pin a job"
STEP = "Move a step"
MOST_NAMED = 20


def show(session: Session, result: Result, point: Point) -> bool:
    """True if the planner asks for the rest to be planned around the pins."""
    left, right = st.columns(2, gap="large")
    with left:
        _Form(session, result, point).show()
        _changes(session, result, point)
        plan_again = _pins(session)
    with right:
        marks = {"By hand": point.on(result.axes)} if session.by_hand else {}
        done = finishes(result.instance, result.axes, [point, *result.front])
        chart = front_chart(result.instance, result.axes, result.values, session.chosen, marks, finishes=done)
        show_chart(chart, "The schedule changed by hand, against the front", "by_hand")
    return plan_again


class _Form:
    def __init__(self, session: Session, result: Result, plan: Point) -> None:
        self.session, self.instance, self.plan = session, result.instance, plan

    def show(self) -> None:
        forms = {FAMILY: self.move_family, JOB: self.move_job, MACHINE: self.change_machine, PIN: self.pin}
        if self.instance.plant_rules:
            forms = {FAMILY: self.move_family, JOB: self.move_job, STEP: self.move_step, PIN: self.pin}
        kinds = [kind for kind in forms if kind != MACHINE or self.instance.needs_queues]
        kind = st.radio("Change", kinds, horizontal=True, **self.session.drafts.kept("hand.kind", over=kinds))
        with refusal_shown("Not changed: "):
            forms[kind]()

    def _choice(self, label: str, options: Sequence[str], over: str = "", **style: Any) -> str:
        """The draft is dropped once it is no longer among the options, and not merely because they have moved."""
        drafts, name = self.session.drafts, f"hand.choice.{label}"
        if drafts.get(name, options[0]) not in options:
            drafts.set(name, None)
        return st.selectbox(label, options, **style, **drafts.kept(name, over=over))

    def _job(self, jobs: Sequence[str]) -> str:
        return self._choice("Job", sorted(jobs, key=self.instance.job_index.__getitem__), format_func=self._named)

    def _named(self, job: str) -> str:
        return f"{job} ({self.instance.jobs[self.instance.job_index[job]].family})"

    def _places(self, jobs: Sequence[str], but: str) -> dict[str, str | None]:
        return {TO_THE_START: None} | {self._named(job): job for job in jobs if job != but}

    def _take(self, doing: str, plan: Point) -> None:
        _apply(self.session, doing, lambda work: work.changed_by_hand(plan))

    def move_family(self) -> None:
        runs = by_hand.family_runs(self.instance, self.plan.sequence)
        pieces = {f"{family} (from {jobs[0]})": jobs for family, jobs in runs}
        piece = self._choice("Family", list(pieces))
        places = {TO_THE_START: None} | {name: jobs[-1] for name, jobs in pieces.items() if name != piece}
        after = places[self._choice("Put it after", list(places))]
        if st.button("Move it", type="primary"):
            self._take(f"moving {piece}", by_hand.move(self.instance, self.plan, pieces[piece], after))

    def move_job(self) -> None:
        job = self._job(self.plan.sequence)
        places = self._places(self.plan.sequence, but=job)
        after = places[self._choice("Put it after", list(places))]
        if st.button("Move it", type="primary"):
            self._take(f"moving {job}", by_hand.move(self.instance, self.plan, [job], after))

    def change_machine(self) -> None:
        instance, plan, queues = self.instance, self.plan, self.plan.queues or {}
        job = self._job(plan.sequence)
        st.caption(escaped(f"It runs on {', '.join(name for name, queue in queues.items() if job in queue)}."))
        machines = by_hand.machines_for(instance, job)
        if not machines:
            st.info("No other machine can do this job. Choose another job, or give it a time there under Instance.")
            return
        machine = self._choice("Put it on", sorted(machines, key=lambda name: job in queues[name]), over=job)
        places = self._places(queues[machine], but=job)
        place = self._choice("There, put it after", [IN_TURN, *places])
        if st.button("Move it", type="primary"):
            if place == IN_TURN:
                changed = by_hand.put_on(instance, plan, job, machine)
            else:
                changed = by_hand.put_after(instance, plan, job, machine, places[place])
            verb = "moving" if job in queues[machine] else "putting"
            self._take(f"{verb} {job} on {machine}", changed)

    def move_step(self) -> None:
        instance, plan, rows = self.instance, self.plan, plant_moves.open_steps(self.instance, self.plan)
        job = self._job(plan.sequence)
        steps = {f"Step {each.step}": each for each in rows if each.job == job}
        if not steps:
            st.info("Every step of this job has begun. Choose another job.")
            return
        step = steps[self._choice("Step", list(steps), over=job)]
        st.caption(escaped(f"It runs on {rows[step].machine}."))
        machines = sorted(plant_moves.machines_able(instance, step), key=rows[step].machine.__eq__)
        machine = self._choice("Put it on", machines, over=str(step))
        queue = [each for each, row in rows.items() if row.machine == machine and each != step]
        places = {IN_TIME: plant_moves.in_turn(instance, plan, step, machine), TO_THE_START: None}
        places |= {f"{self._named(each.job)}, step {each.step}": each for each in queue}
        after = places[self._choice("There, put it after", list(places))]
        if st.button("Move it", type="primary"):
            changed = plant_moves.put_steps(instance, plan, [step], machine, after)
            self._take(f"putting step {step.step} of {job} on {machine}", changed)

    def pin(self) -> None:
        pinned, sequence = self.session.instance.pinned, self.plan.sequence
        st.caption("Pinned jobs go first, in the order pinned, in every search. A search may change their machines.")
        if not (free := set(sequence).difference(pinned)):
            st.info("Every job is pinned.")
            return
        job = self._job(list(free))
        with st.container(horizontal=True):
            alone, with_earlier = st.button("Pin it next", type="primary"), st.button("Pin it and all before it")
        if alone or with_earlier:
            jobs = [job] if alone else [each for each in sequence[: sequence.index(job) + 1] if each in free]
            doing = f"pinning {job}" if alone else f"pinning up to {job}"
            _apply(self.session, doing, lambda work: work.pinning([*pinned, *jobs]))


def _apply(session: Session, doing: str, change: Callable[[Work], Work]) -> None:
    before = session.work
    session.revise(change, doing)
    if session.work == before:
        st.info("It is there already, so nothing has changed.")
    else:
        st.session_state.last_change = doing, before.point, session.point
        st.rerun()


def _changes(session: Session, result: Result, point: Point) -> None:
    option, name = result.front[session.chosen], f"option {session.chosen + 1}"
    doing, before, after = st.session_state.get("last_change", ("", None, None))
    if is_last := after == point and doing == session.to_undo:
        with st.container(border=True):
            st.markdown(f"**After {escaped(doing)}.** {_difference(result, before, point, 'before')}")
            st.button("Undo this", icon=":material/undo:", on_click=session.undo)
    if session.by_hand and not (is_last and before == option):
        st.markdown(f"**Against {name}.** {_difference(result, option, point, name)}")
    if bent := bent_rules(session.instance if session.work.only_pins_changed else result.instance, point):
        st.caption(escaped(f"This plan {' and '.join(bent)}, which a search may not. It is scored as it stands."))
    if session.by_hand:
        st.button(f"Back to {name}", icon=":material/restart_alt:", on_click=setattr, args=(session, "by_hand", None))


def _difference(result: Result, before: Point, after: Point, name: str) -> str:
    if before == after:
        return "The plan is as it was."
    instance = result.instance
    effects = by_hand.effects(schedule_of(instance, before), schedule_of(instance, after))
    lines = [
        scores.comparison(after, before, name, instance, result.axes),
        f"Made late: {listed(effects.made_late)}." * bool(effects.made_late),
        f"Brought on time: {listed(effects.made_on_time)}." * bool(effects.made_on_time),
        f"Complete sooner: {wording.count(len(effects.sooner), 'job')}; later: {len(effects.later):,}.",
    ]
    return escaped("\n".join(filter(None, lines)))


def _pins(session: Session) -> bool:
    pinned = session.instance.pinned
    if not pinned:
        return False
    with st.container(border=True):
        st.markdown(f"**Pinned, in this order:** {escaped(listed(pinned, MOST_NAMED))}")
        with st.container(horizontal=True), refusal_shown("Not changed: "):
            plan_again = st.button("Plan the rest again", icon=":material/play_arrow:")
            if len(pinned) > 1 and st.button(escaped(f"Unpin {pinned[-1]}")):
                _apply(session, f"unpinning {pinned[-1]}", lambda work: work.pinning(pinned[:-1]))
            if st.button("Unpin all"):
                _apply(session, "unpinning", lambda work: work.pinning(()))
    return plan_again


def against_the_front(result: Result, point: Point) -> str:
    first, second = point.on(result.axes)
    rival = best_within(result.values, first)
    if rival is None or result.values[rival][1] > second:
        return "**No option beats this schedule on both counts.**"
    if result.values[rival] == (first, second):
        return f"**This schedule is as good as option {rival + 1} on both counts.**"
    told = scores.comparison(result.front[rival], point, "this schedule", result.instance, result.axes)
    return f"**Option {rival + 1} is better.** {told}"
