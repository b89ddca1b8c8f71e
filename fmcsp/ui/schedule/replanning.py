"""The form for when the day does not go to plan."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.planning.replan.revision import Report, check_edits, progress
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.work.replan_work import News, next_revision
from fmcsp.planning.work.work import Work
from fmcsp.questions.today import time_in_plan
from fmcsp.ui.common import undo
from fmcsp.ui.common.moments import WIDTH, moment_input
from fmcsp.ui.common.text import escaped, refusal_shown, show_error
from fmcsp.ui.instance.edit import applying
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.schedule import floor_news, freezing, new_jobs
from fmcsp.ui.session.state import Session


def form(session: Session, schedule: Schedule) -> Work | None:
    """Returns the next revision, on the run in which the button is pressed."""
    instance, drafts = session.instance, session.drafts
    try:
        check_edits(schedule.instance, instance)
    except InputError as error:
        show_error(f"Cannot replan: {error}")
        return None
    if session.out_of_date:
        st.info("The replan takes in what you have edited since this plan was made.", icon=":material/update:")
    usual = time_in_plan(schedule.instance, schedule.point, users_zone())
    typed = moment_input(schedule.instance, "Keep what has started by", drafts, "replan.now", usual, "The time now.")
    now = usual if typed is None else typed
    holds = floor_news.holds(instance, drafts, now)
    reports = floor_news.reports(schedule, drafts)
    operations: list[Report] = []
    with st.container():
        try:
            operations = progress(schedule, now, holds, reports, instance)
        except InputError as error:
            st.warning(escaped(f"Check this first: {error}"), icon=":material/warning:")
        else:
            floor_news.read_back(schedule, operations)

    table = new_jobs.table(instance, drafts)
    begun = {each.job for each in operations if each.state != "not started"}
    waiting = [job.name for job in instance.jobs if job.name not in begun]
    unfinished = {each.job for each in operations if each.state == "not started" and instance.overtaking}
    under_way = [job.name for job in instance.jobs if job.name in begun and job.name in unfinished]

    def jobs(label: str, name: str, offered: Iterable[str], **style: Any) -> list[str]:
        # What is chosen stays on offer, so that correcting the time loses nothing.
        options = dict.fromkeys([*offered, *drafts.get(name, [])])
        return st.multiselect(label, options, width=WIDTH, **style, **drafts.kept(name))

    with st.container(horizontal=True):
        rush = jobs(
            "Jobs to put next",
            "replan.rush",
            [*new_jobs.names(table), *waiting, *under_way],
            help="Rush jobs, old or added. They are pinned in this order.",
        )
        dropped = jobs("Jobs to drop", "replan.dropped", waiting)
    afresh = st.checkbox(
        "Plan everything afresh that has not started",
        help="Otherwise the frozen hours stay as they are, and the search moves as few orders as it can.",
        **drafts.kept("replan.afresh"),
    )
    splits = session.work.preferences.splits(instance)
    finish_family = not (splits and (instance.plant_rules or not afresh)) and st.checkbox(
        "Finish the family that is running first",
        not splits,
        help="Otherwise the search may split it, to get an urgent job out.",
        **drafts.kept("replan.finish_family"),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Replan the rest", type="primary", icon=":material/restart_alt:")
        freeze = None if afresh else freezing.frozen_hours(drafts)
        st.button("Clear the form", type="tertiary", on_click=drafts.clear, args=("replan.",))
        undo.restore_button(drafts, "replan.", "clearing the form")
        st.caption("The present plan is kept as a revision, and Undo leads back to it.")
    if pressed:
        applying.get_ready(session)
        with refusal_shown("Cannot replan: "):
            if typed is None:
                raise InputError("'Keep what has started by' is empty. Give the time.")
            edited, added = new_jobs.jobs(session.instance, table)
            news = News(now, holds, reports, dropped, added, rush, finish_family, freeze)
            return next_revision(replace(session.work, instance=edited), schedule, news)
    return None
