"""The glossary, from A to Z."""

import streamlit as st

from fmcsp.text.glossary import TERMS
from fmcsp.ui.common.text import escaped

TITLE = "Glossary"


def show() -> None:
    st.markdown("\n\n".join(f"**{escaped(term)}.** {escaped(TERMS[term])}" for term in sorted(TERMS, key=str.lower)))
