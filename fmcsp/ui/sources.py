"""The ways to get an instance: a sample, an upload or the generator."""

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.generator import LONGEST_SETUP, generate
from fmcsp.io.reading import read
from fmcsp.io.source import Source
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.ui.state import Desk
from fmcsp.ui.text import show_error


def samples(desk: Desk) -> None:
    with st.container(horizontal=True):
        for title in SAMPLES:
            st.button(title, on_click=lambda title=title: desk.load(read(sample_path(title))))
    st.caption("All samples are made up.")


def upload(desk: Desk) -> None:
    def load() -> None:
        st.session_state.upload_error = ""
        if files := st.session_state.upload:
            try:
                desk.load(read(*(Source(file.name, file.getvalue()) for file in files)))
            except InputError as error:
                st.session_state.upload_error = str(error)

    label = "A jobs table with a changeover table, a JSON instance, or a benchmark file"
    files = st.file_uploader(label, accept_multiple_files=True, key="upload", on_change=load)
    if files and st.session_state.get("upload_error"):
        show_error(st.session_state.upload_error)


def generator(desk: Desk) -> None:
    with st.form("generator", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        setups = st.selectbox("Changeovers", LONGEST_SETUP, 1, lambda kind: f"{kind}: 1 to {LONGEST_SETUP[kind]}")
        families = st.number_input("Families", 1, 200, 8)
        most_jobs = st.number_input("Most jobs a family", 1, 50, 10)
        machines = st.number_input("Machines", 1, 50, 6)
        seed = st.number_input("Seed", 0, 10**9, 1)
        if st.form_submit_button("Generate"):
            desk.load(generate(setups, families, machines, seed, jobs=(1, most_jobs)))
            st.rerun()
