"""Why is there no single best schedule?"""

from itertools import pairwise

import streamlit as st

from fmcsp.text.glossary import TERMS
from fmcsp.ui.common.text import escaped, refusal_shown
from fmcsp.ui.learn import (
    changeovers,
    choosing,
    due_dates,
    every_schedule,
    judging,
    quiz,
    search,
    try_it,
    two_goals,
    weights,
)
from fmcsp.ui.navigation import open_page
from fmcsp.ui.session import state

# Teachers' handouts hold links to the steps, so a step keeps its number for good.
STEPS = {
    "1": try_it,
    "2": two_goals,
    "3": every_schedule,
    "4": weights,
    "5": changeovers,
    "5b": due_dates,
    "6": search,
    "7": judging,
    "8": quiz,
}
FOLLOWING = dict(pairwise(STEPS))
LONGEST_NAME = 24


def open_step(number: str) -> None:
    st.query_params["step"] = number


def start_again() -> None:
    quiz.reset()
    open_step("1")


open_page("learn")
session = state.session()
# The address says which step is open, so that each has its own link.
asked = st.query_params.get("step", "1")
step = st.session_state["learn.step"] = asked if asked in STEPS else "1"

header = st.container(horizontal=True, vertical_alignment="center")
with st.container():
    case = choosing.current_case()
with header:
    st.title(STEPS[step].TITLE, anchor=False)
    st.segmented_control(
        "Step",
        STEPS,
        key="learn.step",
        required=True,
        label_visibility="collapsed",
        on_change=lambda: open_step(st.session_state["learn.step"]),
    )
    if step in FOLLOWING:
        st.button("Next", "learn.next", type="primary", on_click=open_step, args=(FOLLOWING[step],))
    else:
        st.button("Start again", "learn.next", type="primary", on_click=start_again)
    with st.popover("Glossary", icon=":material/menu_book:"):
        entries = (f"**{escaped(term)}.** {escaped(TERMS[term])}" for term in sorted(TERMS, key=str.lower))
        st.markdown("\n\n".join(entries))
    name = case.instance.name
    name = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
    with st.popover(f"Case: {escaped(name)}", icon=":material/swap_horiz:", key="learn.cases"):
        choosing.show(case, session, step)

with refusal_shown("This step cannot be shown for this case: "):
    STEPS[step].show(case)
