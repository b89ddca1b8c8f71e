"""Which algorithm is better?"""

import streamlit as st

from fmcsp.study.design import MAX_RUNS
from fmcsp.ui.common import widgets
from fmcsp.ui.common.text import escaped, refusal_shown, show_error
from fmcsp.ui.compare import compare_form, compare_quick, compare_thorough, studies
from fmcsp.ui.navigation import open_page
from fmcsp.ui.session import following, state
from fmcsp.ui.session.drafts import kept

QUICK, THOROUGH = "Quick", "Thorough"

open_page("compare")
session = state.session()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Compare algorithms", anchor=False)
    mode = st.segmented_control(
        "Depth", [QUICK, THOROUGH], default=QUICK, required=True, label_visibility="collapsed", **kept("depth")
    )

with st.container(horizontal=True, vertical_alignment="bottom"):
    axes = compare_form.objectives_input()
    instances = (
        compare_thorough.instances_input(session.instance) if mode == THOROUGH else {"current": session.instance}
    )
algorithms = compare_form.algorithms_input(instances.values(), axes)
form = st.container(horizontal=True, vertical_alignment="bottom")

if mode == QUICK:
    task = following.tasks().get(QUICK)
    busy = task is not None and not task.done.is_set()
    with form:
        seed = st.number_input("Seed", 0, 10**9, 1, width=130, **kept("compare.seed"))
        if study := compare_form.study_form(instances, axes, algorithms, 1, "Run the comparison", busy):
            task = compare_quick.start(study, seed)
            following.follow(QUICK, task.id, task)
            st.rerun()
        with st.popover("Add a front", icon=":material/upload:"):
            # They join the comparison on show, whose objectives need not be those now chosen.
            guests = compare_quick.uploaded_fronts(task.outcome.study.axes if task and task.outcome else axes)
    if not task:
        name = escaped(session.instance.name)
        st.info(f"Runs each ticked algorithm once on **{name}**, and sets the fronts side by side.")
    elif busy:
        widgets.follow(task)
    elif task.error:
        show_error(task.error)
    elif task.outcome:
        compare_quick.show(task.outcome, guests)
else:
    task = studies.running()
    with form:
        runs = st.number_input("Runs of each", 1, MAX_RUNS, 10, width=130, **kept("compare.runs"))
        if study := compare_form.study_form(instances, axes, algorithms, runs, "Run the study", bool(task)):
            studies.start(study)
            st.rerun()
        studies.open_input()
    if task:
        widgets.follow(task)
        st.caption("If you close this tab, the study stops. Its runs are kept: go on with **Open a study**.")
    if studies.is_opened():
        st.button("Close the study that you opened", icon=":material/close:", type="tertiary", on_click=studies.close)
    with refusal_shown():
        if findings := studies.on_show():
            compare_thorough.show(findings)
        elif not task:
            st.info(
                "Runs each ticked algorithm with many seeds, and tests whether the differences are more than chance."
            )
