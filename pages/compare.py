"""Which algorithm is better?"""

import streamlit as st

from fmcsp.study.design import MAX_RUNS
from fmcsp.ui.common import widgets
from fmcsp.ui.common.settings import KEPT
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.compare import compare_form, compare_quick, compare_thorough
from fmcsp.ui.navigation import open_page
from fmcsp.ui.session import state

QUICK, THOROUGH = "Quick", "Thorough"

open_page("compare")
session = state.session()
tasks = st.session_state.setdefault("comparisons", {})

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Compare algorithms", anchor=False)
    mode = st.segmented_control(
        "Depth", [QUICK, THOROUGH], default=QUICK, required=True, key="depth", label_visibility="collapsed", **KEPT
    )

with st.container(horizontal=True, vertical_alignment="bottom"):
    axes = compare_form.objectives_input()
    instances = (
        compare_thorough.instances_input(session.instance) if mode == THOROUGH else {"current": session.instance}
    )
algorithms = compare_form.algorithms_input(instances.values(), axes)
with st.container(horizontal=True, vertical_alignment="bottom"):
    if mode == QUICK:
        seed = st.number_input("Seed", 0, 10**9, 1, key="compare.seed", width=130, **KEPT)
        study = compare_form.study_form(instances, axes, algorithms, 1, "Run the comparison")
        quick = compare_quick.start(study, seed) if study else None
        uploads = st.popover("Add a front", icon=":material/upload:")
    else:
        runs = st.number_input("Runs of each", 1, MAX_RUNS, 10, key="compare.runs", width=130, **KEPT)
        study = compare_form.study_form(instances, axes, algorithms, runs, "Run the study")
        opened = compare_thorough.open_input()
        thorough = compare_thorough.start(study) if study else opened

if new := quick if mode == QUICK else thorough:
    if mode in tasks:
        tasks[mode].stop.set()
    tasks[mode] = new
task = tasks.get(mode)
running = task and not task.done.is_set()

if mode == QUICK:
    with uploads:
        # They join the comparison on show, whose objectives need not be those now chosen.
        guests = compare_quick.uploaded_fronts(task.outcome.study.axes if task and task.outcome else axes)

if not task and mode == QUICK:
    st.info(
        f"Runs each ticked algorithm once on **{escaped(session.instance.name)}**, and sets the fronts side by side."
    )
elif not task:
    st.info("Runs each ticked algorithm with many seeds, and tests whether the differences are more than chance.")
elif running:
    widgets.follow(task)
    if mode == THOROUGH:
        st.caption("If you close or reload this tab, the study stops. Its runs are kept: go on with **Open a study**.")
elif task.error:
    show_error(task.error)
elif task.outcome and mode == QUICK:
    compare_quick.show(task.outcome, guests)
elif task.outcome and (resumed := compare_thorough.show(task.outcome)):
    tasks[mode] = resumed
    st.rerun()
