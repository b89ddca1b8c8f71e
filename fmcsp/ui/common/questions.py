"""One form for all that a planner's files leave open."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.errors import Question
from fmcsp.io.tables.inquiry import Preview
from fmcsp.ui.common.text import as_label, escaped
from fmcsp.ui.session.drafts import Drafts


def form(asked: Question, drafts: Drafts, name: str, answer: Callable[[dict[str, str]], object]) -> None:
    """Any question that is left open is asked again, if the other answers leave it a question."""
    keys: dict[str, str] = {}

    def use() -> None:
        chosen = {option: choice for option, key in keys.items() if (choice := st.session_state.get(key)) is not None}
        if chosen:
            for number in range(len(keys)):
                drafts.discard(f"{name}.{number}")
            answer(chosen)

    with st.container(border=True):
        count = len(asked.questions)
        st.warning(f"The files leave {count} question{'s' * (count > 1)} open.", icon=":material/help:")
        shown = []
        for number, question in enumerate(asked.questions):
            if question.preview and question.preview not in shown:
                shown.append(question.preview)
                _preview(question.preview)
            labels = {answer: escaped(meaning) for answer, meaning in question.choices.items()}
            kept = drafts.kept(f"{name}.{number}", over=[question.text, *labels])
            keys[question.option] = kept["key"]
            st.markdown(f"**{number + 1}.** {escaped(question.text)}")
            style: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed", **kept}
            st.radio(as_label(question.text), list(labels), None, labels.__getitem__, **style)
        st.button("Use this answer" if count == 1 else "Use these answers", f"{name}.use", type="primary", on_click=use)


def _preview(preview: Preview) -> None:
    headings, *rows = zip(*zip_longest(*preview, fillvalue=""), strict=True)
    labels = {str(place): st.column_config.TextColumn(heading) for place, heading in enumerate(headings)}
    st.dataframe(pd.DataFrame(rows, columns=list(labels)), column_config=labels, hide_index=True, row_height=30)
