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
    "This plan": sources.this_plan,
    "Upload": upload_tab.show,
    "Samples": sources.samples,
    "Generate": sources.generator,
    "Edit": edit_tab.show,
    "Shifts": shifts_tab.show,
    "Recent": recent.show,
}

open_page("instance")
session, view = state.session(), drafts.of_tab()
if session.result and not (session.is_sample or view.get("instance.tab") or view.get(upload_state.FILES)):
    view.set("instance.tab", "This plan")

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(escaped(session.instance.name), anchor=False)
    undo.control(session)
    # Otherwise the plan that was open before would be solved, and taken for that of the files.
    unread = view.get("instance.tab", "Upload") == "Upload" and upload_state.current(session).is_stuck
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

tabs = st.tabs(list(TABS), default="Upload", **view.kept("instance.tab"))
for tab, show in zip(tabs, TABS.values(), strict=True):
    if tab.open:
        with tab:
            show(session)

with refusal_shown("This instance cannot be read back: "):
    readback.show(session.instance)
