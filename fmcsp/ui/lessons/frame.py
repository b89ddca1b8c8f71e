"""The layout that every step shares."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fmcsp.ui.text import escaped

_LARGE_TYPE = """<style>
.st-key-lesson_sentences p { font-size: 1.2rem; line-height: 1.45; }
.st-key-lesson_sentences { min-height: 5.25rem; }
.st-key-lesson_controls p { font-size: 1.05rem; }
</style>"""


def layout(sentences: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Writes `sentences`, which are Markdown, and returns the places for the picture and for the controls.

    A picture of up to 440 pixels fits a screen of 1366 by 768.
    """
    st.html(_LARGE_TYPE)
    st.container(key="lesson_sentences").markdown(sentences)
    picture, controls = st.columns([5, 2], gap="medium")
    return picture, controls.container(key="lesson_controls")


def order_in_words(sequence: tuple[str, ...]) -> str:
    """Markdown."""
    return " → ".join(map(escaped, sequence))
