"""Saved work: open, rename, download or delete it, or bring it from another computer."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.planning.work.work import Work
from fmcsp.text import wording
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.session.state import Session

AT_A_TIME = 6
_ERROR, _SHOWN, _FILE = "recent_error", "recent_shown", "recent_file"


def show(session: Session) -> None:
    with st.container():
        if error := st.session_state.pop(_ERROR, ""):
            show_error(error)
    try:
        entries, faults = store.recent()
    except InputError as fault:
        show_error(fault)
        entries, faults = [], {}
    if not entries:
        st.write("Nothing is saved yet. Whatever you upload, edit or solve is saved as you go.")
    shown = st.session_state.get(_SHOWN, AT_A_TIME)
    names = Counter(entry.name.strip() for entry in entries)
    for entry in entries[:shown]:
        _row(session, entry, names[entry.name.strip()] > 1)
    if len(entries) > shown:
        more = {_SHOWN: 3 * shown}
        st.button(f"Show more ({len(entries) - shown:,} older)", on_click=st.session_state.update, args=(more,))
    for work_id, message in faults.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(escaped(f"Saved work cannot be read, and is left as it is. {message}"))
            _delete_button(session, work_id, "this unreadable work")
    st.file_uploader(
        "Open work that was downloaded on another computer", key=_FILE, on_change=_attempt, args=(_open_file, session)
    )
    st.caption(escaped(f"Work is saved in {data_folder() / 'work'}"))


def _row(session: Session, entry: store.Entry, name_is_shared: bool) -> None:
    is_open = entry.id == session.id
    state = "orange-badge[Out of date]" if entry.out_of_date else "green-badge[Solved]"
    when = wording.clock(entry.saved.astimezone().replace(tzinfo=None))
    if entry.undo:
        when += f", after {escaped(entry.undo[-1].doing)}"
    if name_is_shared:
        when = f"no. {entry.id[:4]} · {when}"
    size = (
        f"{wording.count(entry.jobs, 'job')}, {wording.count(entry.families, 'family', 'families')}, "
        f"{wording.count(entry.machines, 'machine')}"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{escaped(entry.name.strip())}** :{state if entry.solved else 'gray-badge[Not solved]'} "
            f":small[{when} · {size}{' · open in this tab' if is_open else ''}]",
            width="stretch",
        )
        st.button("Open", key=f"open_{entry.id}", on_click=_attempt, args=(session.open, entry.id))
        # A renamed row moves to the top. A new key closes the box, which would stay open on another row.
        with (
            st.popover("Rename", key=f"ask_name_{entry.id}_{entry.saved}"),
            st.form(f"rename_{entry.id}", border=False),
        ):
            key = f"name_{entry.id}_{entry.name}"
            st.text_input("New name", entry.name, key=key)
            st.form_submit_button(
                "Save the name", key=f"rename_to_{entry.id}", on_click=_attempt, args=(_rename, session, entry.id, key)
            )
        _download_button(entry.name, lambda: store.load(entry.id).work, f"download_{entry.id}")
        _delete_button(session, entry.id, f"'{entry.name}'" + " and all its revisions" * bool(entry.revisions))
    if entry.revisions:
        _revisions(session, entry)


def _revisions(session: Session, entry: store.Entry) -> None:
    with st.expander(wording.count(len(entry.revisions), "other revision")):
        for number, revision in enumerate(entry.revisions):
            load, key = partial(store.load_revision, entry.id, revision), f"{entry.id}_{number}"
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"{escaped(revision.name)} :small[{wording.count(revision.jobs, 'job')}]", width="stretch")
                st.button("Go back to it", key=f"back_{key}", on_click=_attempt, args=(_go_back, session, entry, load))
                _download_button(revision.name, load, f"download_{key}")
        st.caption(f"The last {store.MAX_REVISIONS} are kept. Download any that you need for longer.")


def _go_back(session: Session, entry: store.Entry, load: Callable[[], Work]) -> None:
    revision = load()
    session.open(entry.id)
    session.go_on_with(revision, "going back")


def _download_button(name: str, load: Callable[[], Work], key: str) -> None:
    file_name = re.sub(r"[^\w -]+", "_", name)[:80] + ".fmcsp.json"
    download("Download", lambda: work_json.to_bytes(load()), file_name, mime="application/json", icon=None, key=key)


def _delete_button(session: Session, work_id: str, name: str) -> None:
    with st.popover("Delete", key=f"ask_delete_{work_id}"):
        st.write(escaped(f"Delete {name}? This cannot be undone."))
        st.button(
            "Yes, delete", key=f"delete_{work_id}", type="primary", on_click=_attempt, args=(session.delete, work_id)
        )


def _attempt(action: Callable[..., None], *arguments: Any) -> None:
    try:
        action(*arguments)
    except InputError as error:
        st.session_state[_ERROR] = str(error)


def _rename(session: Session, work_id: str, key: str) -> None:
    if not (name := st.session_state[key].strip()):
        raise InputError("The name is empty. Type one.")
    if work_id == session.id:
        session.edit(replace(session.instance, name=name))
    else:
        store.rename(work_id, name)


def _open_file(session: Session) -> None:
    if file := st.session_state[_FILE]:
        session.adopt(work_json.read_work(Source(file.name, file.getvalue())))
