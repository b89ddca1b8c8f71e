"""The layout that every step shares."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fmcsp.learn.case import Case
from fmcsp.model.instance import Instance
from fmcsp.results.front import Values
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped

MOST_MACHINES_ABOVE = 2
_LARGE_TYPE = """<style>
.st-key-lesson_sentences p { font-size: 1.2rem; line-height: 1.45; }
.st-key-lesson_sentences { min-height: 4rem; }
.st-key-lesson_controls p { font-size: 1.05rem; }
.st-key-lesson_controls [data-testid="stMetricValue"] p { font-size: 1.6rem; }
</style>"""


def layout(sentences: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Writes `sentences`, which are Markdown, and returns the places for the picture and for the controls.

    A picture of up to 440 pixels fits a screen of 1366 by 768.
    """
    st.html(_LARGE_TYPE)
    st.container(key="lesson_sentences").markdown(sentences)
    picture, controls = st.columns([5, 2], gap="medium")
    return picture, controls.container(key="lesson_controls")


def gantt_and_plane(instance: Instance) -> tuple[DeltaGenerator, DeltaGenerator, int]:
    """Places for the two, and the plane's height. Under a Gantt chart of many rows it would be off the screen."""
    if len(instance.machines) <= MOST_MACHINES_ABOVE:
        return st.container(), st.container(), 250
    left, right = st.columns([3, 2])
    return left, right, 340


def order_in_words(sequence: tuple[str, ...]) -> str:
    """Markdown."""
    return " → ".join(map(escaped, sequence))


def amount(instance: Instance, time: float) -> str:
    """A time as the lessons' axes show it: never in hours, and never on the clock."""
    return f"{wording.number(time)} {instance.unit}".strip()


def tries(case: Case) -> list[Values]:
    """What the learner's own orders have scored in this tab. Append to it to add one."""
    return st.session_state.setdefault("learn.tries", {}).setdefault(case, [])
