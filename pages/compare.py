"""Which algorithm is better?"""

import streamlit as st

from fmcsp.study.design import MAX_RUNS
from fmcsp.text import wording
from fmcsp.ui.common import widgets
from fmcsp.ui.common.text import escaped, refusal_shown, show_error
from fmcsp.ui.compare import compare_form, compare_quick, compare_thorough, studies, uploads
from fmcsp.ui.navigation import open_page
from fmcsp.ui.session import state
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
    axes = compare_form.objectives_input(session.instance)
    chosen = compare_thorough.instances_input(session.instance) if mode == THOROUGH else [session.instance]
added, all_read = uploads.instances() if mode == THOROUGH else ([], True)
instances = compare_thorough.labelled([*chosen, *added])
subject = compare_form.subject_of(instances.values(), axes)
algorithms = compare_form.algorithms_input(instances.values(), axes)
form = st.container(horizontal=True, vertical_alignment="bottom")

if mode == QUICK:
    about, comparisons = compare_form.subject_in_words(instances, axes), compare_quick.tasks()
    busy = next((each for each in comparisons.values() if not each.done.is_set()), None)
    with form:
        seed = st.number_input("Seed", 0, 10**9, 1, width=130, **kept("compare.seed"))
        if study := compare_form.study_form(instances, axes, algorithms, 1, "Run the comparison", bool(busy)):
            compare_quick.start(study, seed, subject)
            st.rerun()
        uploads.fronts_input(subject, about, axes)
    guests, last = uploads.fronts(subject, axes), comparisons.get(subject)
    if busy:
        widgets.follow(busy)
        if busy is not last:
            st.caption("That comparison is of another instance or other objectives than those now chosen.")
    if not last:
        waiting = f" Added to them: {wording.names([each.name for each in guests], 4)}." if guests else ""
        what = f"Runs each ticked algorithm once on **{escaped(about)}**, and sets the fronts side by side."
        st.info(what + escaped(waiting))
        compare_quick.mention_others(subject)
    elif last.error:
        show_error(last.error)
    elif last.outcome:
        compare_quick.show(last.outcome, guests)
else:
    task = studies.running()
    with form:
        runs = st.number_input("Runs of each", 1, MAX_RUNS, 10, width=130, **kept("compare.runs"))
        barred = bool(task) or not all_read
        if study := compare_form.study_form(instances, axes, algorithms, runs, "Run the study", barred):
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
            compare_thorough.show(findings, subject)
        elif not task:
            st.info(
                "Runs each ticked algorithm with many seeds, and tests whether the differences are more than chance."
            )
