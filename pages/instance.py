"""What are we planning?"""

import streamlit as st

from fmcsp.ui import readback, settings, sources, state
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.text import escaped

open_page("instance")
desk = state.desk()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(escaped(desk.instance.name), anchor=False)
    if st.button("Find the best schedules", type="primary", icon=":material/play_arrow:"):
        desk.solve(settings.latest_request(desk.instance))
        go_to("solve")

samples, upload, generator = st.tabs(["Samples", "Upload", "Generate"], key="source")
with samples:
    sources.samples(desk)
with upload:
    sources.upload(desk)
with generator:
    sources.generator(desk)

readback.show(desk.instance)
