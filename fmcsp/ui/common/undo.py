"""The controls for undoing: one for a page's title row, and one for a form that was cleared."""

import streamlit as st

from fmcsp.ui.common.text import escaped
from fmcsp.ui.session.drafts import Drafts
from fmcsp.ui.session.state import Session


def control(session: Session) -> None:
    """Says what it would undo or redo, and shows nothing where there is neither.

    A page that changes the work further down, outside a callback, must run again for the words to follow.
    """
    with st.container(horizontal=True, width="content", vertical_alignment="center"):
        if doing := session.to_undo:
            st.button(
                f"Undo {escaped(doing)}", key="undo", icon=":material/undo:", type="tertiary", on_click=session.undo
            )
        if doing := session.to_redo:
            st.button(
                f"Redo {escaped(doing)}", key="redo", icon=":material/redo:", type="tertiary", on_click=session.redo
            )


def restore_button(drafts: Drafts, prefix: str, doing: str) -> None:
    """Undoes `drafts.clear(prefix)`."""
    if drafts.can_restore(prefix):
        st.button(f"Undo {doing}", icon=":material/undo:", type="tertiary", on_click=drafts.restore, args=(prefix,))
