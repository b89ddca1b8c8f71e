"""Instances that need no file: the one in hand, the samples and the generator."""

from typing import Any

import streamlit as st

from fmcsp.io.reading import read
from fmcsp.model.generator import LONGEST_SETUP, generate
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.ui.session.drafts import of_tab
from fmcsp.ui.session.state import Session


def this_plan(session: Session) -> None:
    """The read-back follows under every tab, so this one only makes room for it."""
    if session.is_in_use:
        st.caption("This is the plan in use. To update it, drop today's export on the **Schedule** page.")


def samples(session: Session) -> None:
    with st.container(horizontal=True):
        for title in SAMPLES:
            st.button(title, on_click=lambda title=title: session.load(read(sample_path(title))))
    st.caption("All samples are made up.")


def generator(session: Session) -> None:
    def kept(name: str) -> dict[str, Any]:
        return of_tab().kept(f"generate.{name}")

    def longest(kind: str) -> str:
        return f"{kind}: 1 to {LONGEST_SETUP[kind]}"

    with st.container(horizontal=True, vertical_alignment="bottom"):
        setups = st.selectbox("Changeovers", LONGEST_SETUP, 1, longest, **kept("changeovers"))
        families = st.number_input("Families", 1, 200, 8, **kept("families"))
        most_jobs = st.number_input("Most jobs a family", 1, 50, 10, **kept("jobs"))
        machines = st.number_input("Machines", 1, 50, 6, **kept("machines"))
        seed = st.number_input("Seed", 0, 10**9, 1, **kept("seed"))
        if st.button("Generate"):
            session.load(generate(setups, families, machines, seed, jobs=(1, most_jobs)))
            st.rerun()
