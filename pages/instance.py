"""What are we planning?"""

import streamlit as st

from fmcsp.ui.common import settings, undo
from fmcsp.ui.common.text import escaped
from fmcsp.ui.instance import edit_shifts, edit_tab, edit_upload, readback, recent, sources
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.session import state

TABS = {
    "Samples": sources.samples,
    "Upload": edit_upload.show,
    "Generate": sources.generator,
    "Edit": edit_tab.show,
    "Shifts": edit_shifts.show,
    "Recent": recent.show,
}

open_page("instance")
session = state.session()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(escaped(session.instance.name), anchor=False)
    undo.control(session)
    if st.button("Find the best schedules", type="primary", icon=":material/play_arrow:"):
        session.solve(settings.latest_request(session.instance))
        go_to("solve")

# Always there, even if empty: the tabs would lose their state if they moved.
with st.container():
    edit_shifts.prompt_for_start(session.instance, tabs_key="source")

for tab, show in zip(st.tabs(list(TABS), key="source", on_change="rerun"), TABS.values(), strict=True):
    if tab.open:
        with tab:
            show(session)

readback.show(session.instance)
