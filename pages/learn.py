"""Why is there no single best schedule?"""

import streamlit as st

from fmcsp.text.glossary import TERMS
from fmcsp.ui.common.text import escaped, refusal_shown
from fmcsp.ui.learn import changeovers, choosing, every_schedule, judging, quiz, search, try_it, two_goals, weights
from fmcsp.ui.navigation import open_page

LESSONS = (try_it, two_goals, every_schedule, weights, changeovers, search, judging, quiz)
STEPS = {str(number): lesson for number, lesson in enumerate(LESSONS, 1)}


def open_step(number: str | int) -> None:
    st.query_params["step"] = str(number)


open_page("learn")
# The address says which step is open, so that each has its own link.
asked = st.query_params.get("step", "1")
step = st.session_state["learn.step"] = asked if asked in STEPS else "1"
last = int(step) == len(STEPS)

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(STEPS[step].TITLE, anchor=False)
    st.segmented_control(
        "Step",
        STEPS,
        key="learn.step",
        required=True,
        label_visibility="collapsed",
        on_change=lambda: open_step(st.session_state["learn.step"]),
    )
    following = 1 if last else int(step) + 1
    st.button("Start again" if last else "Next", "learn.next", type="primary", on_click=open_step, args=(following,))
    with st.popover("Glossary", icon=":material/menu_book:"):
        entries = (f"**{escaped(term)}.** {escaped(TERMS[term])}" for term in sorted(TERMS, key=str.lower))
        st.markdown("\n\n".join(entries))
    with st.popover("Case", icon=":material/swap_horiz:"):
        choosing.show()

with refusal_shown("This step cannot be shown for this case: "):
    STEPS[step].show(choosing.current_case())
