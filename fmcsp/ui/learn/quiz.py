"""Step 8: questions, one at a time, with answers that explain."""

import streamlit as st

from fmcsp.learn.case import Case
from fmcsp.learn.questions import questions
from fmcsp.ui.common.text import escaped
from fmcsp.ui.learn.frame import layout

TITLE = "Check yourself"
NUMBER = "learn.question"
_LARGE_TYPE = "<style>.st-key-lesson_answers p { font-size: 1.2rem; }</style>"


def show(case: Case) -> None:
    asked = questions(case)
    number = st.session_state.get(NUMBER, 0) % len(asked)
    question = asked[number]
    answers, _ = layout(f"**Question {number + 1} of {len(asked)}.** {escaped(question.text)}")
    st.html(_LARGE_TYPE)
    with answers.container(key="lesson_answers"):
        choice = st.radio("Your answer", question.choices, None, key=f"learn.answer.{question.text}")
        if choice == question.answer:
            st.success(f"**Right.** {escaped(question.why)}", icon=":material/check_circle:")
        elif choice:
            st.warning(f"**Not quite. The answer is “{question.answer}”.** {escaped(question.why)}")
        label = "Next question" if number + 1 < len(asked) else "Back to the first question"
        st.button(label, key="learn.next_question", on_click=st.session_state.update, args=({NUMBER: number + 1},))


def reset() -> None:
    """An answer goes when its question leaves the page, so only the number is left to forget."""
    st.session_state.pop(NUMBER, None)
