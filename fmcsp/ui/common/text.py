"""Shows users' text as text. Streamlit reads Markdown, links, images and formulas into nearly every label."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import plotly.graph_objects as go
import streamlit as st

from fmcsp.errors import InputError

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
_WORD_JOINER = "\u2060"
_WOULD_BE_REPLACED = re.compile(r"(?<=[:@])(?=[\w/+-])|(?<=www)(?=\.)|(?<=[-<>])(?=[->=])", re.IGNORECASE)
_WOULD_OPEN = re.compile(r"(?<=[<&])(?=\S)|(?<=\])(?=\()|^(?=[^\w'\"(]|\d+[.)])")
_WOULD_STYLE = re.compile(r"[\\`]|([*~$]).*\1|(?<![^\W_])_.*_")
CHART_TOOLS = {"displaylogo": False, "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]]}


def escaped(text: str) -> str:
    """Markdown that shows `text` as it is."""
    # Links, emoji and arrows are recognised after backslashes are removed, so an invisible character breaks them up.
    unlinked = _WOULD_BE_REPLACED.sub(_WORD_JOINER, text)
    return _PUNCTUATION.sub(r"\\\1", unlinked).replace("\n", "  \n")


def as_label(text: str) -> str:
    """As `escaped`, for the whole label of a field. A screen reader gets that unrendered, and would say each backslash.

    Only code can show paired marks, as in "2*3*4", without one.
    """
    text = _WOULD_BE_REPLACED.sub(_WORD_JOINER, " ".join(text.split()))
    if not _WOULD_STYLE.search(text):
        return _WOULD_OPEN.sub(_WORD_JOINER, text)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}"


def ticked(sentence: str, out_of_date: bool) -> str:
    """Good news of a plan, which may not hold once its instance has been edited."""
    return f":gray[Before the edit: {sentence}]" if out_of_date else f":green[:material/check_circle:] {sentence}"


def show_error(error: Exception | str) -> None:
    st.error(escaped(str(error)), icon=":material/error:")


@contextmanager
def refusal_shown(lead: str = "") -> Iterator[None]:
    """Shows an InputError raised inside, and lets the page go on."""
    try:
        yield
    except InputError as error:
        show_error(f"{lead}{error}")


def show_chart(figure: go.Figure, description: str, key: str | None = None) -> None:
    st.plotly_chart(figure, config=CHART_TOOLS, alt=description, key=key)
