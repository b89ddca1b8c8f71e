"""What are we planning?"""

import streamlit as st

from fmcsp.ui.common import settings, undo
from fmcsp.ui.common.text import escaped, refusal_shown
from fmcsp.ui.instance import recent, sources
from fmcsp.ui.instance.edit import applying, edit_tab, shifts_tab
from fmcsp.ui.instance.readback import readback
from fmcsp.ui.instance.upload import upload_state, upload_tab
from fmcsp.ui.navigation import go_to, open_page
from fmcsp.ui.session import drafts, state

TABS = {
    "Samples": sources.samples,
    "Upload": upload_tab.show,
    "Generate": sources.generator,
    "Edit": edit_tab.show,
    "Shifts": shifts_tab.show,
    "Recent": recent.show,
}

open_page("instance")
session, view = state.session(), drafts.of_tab()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(escaped(session.instance.name), anchor=False)
    undo.control(session)
    # Otherwise the plan that was open before would be solved, and taken for that of the files.
    unread = view.get("instance.tab") == "Upload" and upload_state.current(session).is_stuck
    why = "Your files are not read yet. Settle what is asked below, or remove them." if unread else None
    find = st.button("Find the best schedules", type="primary", icon=":material/play_arrow:", disabled=unread, help=why)
    if find:
        applying.get_ready(session)
        session.solve(settings.latest_request(session.instance))
        go_to("solve")

# Always there, even if empty: the tabs would lose their state if they moved.
with st.container():
    applying.prompt_for_start(session.instance)
    applying.show_set_aside(session)
    applying.show_obstacle(session)

for tab, show in zip(st.tabs(list(TABS), **view.kept("instance.tab")), TABS.values(), strict=True):
    if tab.open:
        with tab:
            show(session)

with refusal_shown("This instance cannot be read back: "):
    readback.show(session.instance)
