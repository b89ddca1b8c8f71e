"""Instances that need no file: the samples and the generator."""

import streamlit as st

from fmcsp.io.reading import read
from fmcsp.model.generator import LONGEST_SETUP, generate
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.ui.session.state import Session


def samples(session: Session) -> None:
    with st.container(horizontal=True):
        for title in SAMPLES:
            st.button(title, on_click=lambda title=title: session.load(read(sample_path(title))))
    st.caption("All samples are made up.")


def generator(session: Session) -> None:
    with st.form("generator", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        setups = st.selectbox("Changeovers", LONGEST_SETUP, 1, lambda kind: f"{kind}: 1 to {LONGEST_SETUP[kind]}")
        families = st.number_input("Families", 1, 200, 8)
        most_jobs = st.number_input("Most jobs a family", 1, 50, 10)
        machines = st.number_input("Machines", 1, 50, 6)
        seed = st.number_input("Seed", 0, 10**9, 1)
        if st.form_submit_button("Generate"):
            session.load(generate(setups, families, machines, seed, jobs=(1, most_jobs)))
            st.rerun()
