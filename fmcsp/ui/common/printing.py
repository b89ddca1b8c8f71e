"""A button that opens the browser's print dialog for a page other than the dashboard."""

import secrets
from collections.abc import Callable

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.ui.common.text import show_error

# The frame stands outside Streamlit's page, which may be drawn again while the dialog is open.
_SCRIPT = """
export default function ({data}) {
  const earlier = document.getElementById("to-print");
  if (earlier?.dataset.press === data.press) return;
  earlier?.remove();
  const frame = Object.assign(document.createElement("iframe"), {id: "to-print", srcdoc: data.page, tabIndex: -1});
  frame.dataset.press = data.press;
  frame.ariaHidden = "true";
  frame.style = "position: fixed; width: 0; height: 0; border: 0";
  frame.onload = () => frame.contentWindow.print();
  document.body.append(frame);
}
"""


@st.fragment
def print_button(label: str, build: Callable[[], bytes]) -> None:
    """The page is built, and sent, only on a press."""
    with st.container(width="content", gap=None):
        if st.button(label, type="primary", icon=":material/print:"):
            try:
                data = {"page": build().decode(), "press": secrets.token_hex(8)}
            except InputError as error:
                show_error(f"Nothing was printed: {error}")
            else:
                st.components.v2.component("printer", js=_SCRIPT)(data=data, height=0, width=1)
