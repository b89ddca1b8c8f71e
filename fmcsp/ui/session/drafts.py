"""Whatever a person typed, chose or uploaded outlives its widget: a change of tab or page, and a reload.

    seconds = st.number_input("Seconds", value=5.0, **drafts.kept("seconds"))
    name = st.text_input("Name", instance.name, **session.drafts.kept("edit.name", over=instance.name))
    jobs = session.drafts.table("edit.jobs", jobs_table, num_rows="dynamic")
    sources = drafts.of_tab().files("compare.files", "Add files")
    if session.drafts.names("edit."): ...    # Something is typed and not applied.
    session.drafts.discard("edit.")          # It has been applied.

`session.drafts` belong to the piece of work, and come back when it is opened. `of_tab()` are those of the browser tab,
whatever it works on: settings, and which view is open. Do not use `st.form`: it keeps typing from the server.
"""

import secrets
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.errors import InputError
from fmcsp.io import draft_store
from fmcsp.io.draft_store import Draft, digest
from fmcsp.io.source import Source
from fmcsp.ui.common.text import escaped

UNAPPLIED = "edit."
"""Drafts whose names start so wait to be applied. They outlast a change of what they were typed over, and count again
once that is taken back: read them with `typed`."""
NEWS = "replan."
"""Drafts whose names start so say what has happened since the plan was made."""
EXPORT = f"{NEWS}export"
"""The files that wait to update the plan."""
_FORMS = (UNAPPLIED, NEWS, "promise.", "what_if.")
"""The other drafts of a piece of work only say how it is shown, and the latest holds."""
_OF_TAB, _CLEARED = "drafts", "cleared."


class Drafts:
    def __init__(
        self,
        stored: Path | None,
        folder: Callable[[], Path | None],
        mark: str = "",
        on_clash: Callable[[], object] | None = None,
    ) -> None:
        """Reads `stored`, and asks for the `folder` only to write. `mark` keeps its widgets apart from others'.

        `on_clash` is called instead of writing over another tab's typing. It should `move_to` another folder.
        """
        self._drafts, unreadable = draft_store.load(stored) if stored else ({}, [])
        self._stored, self._folder, self._mark, self._on_clash = stored, folder, mark, on_clash
        self._seen = {name: self._fingerprint(name) for name in self._drafts}
        self._restarts: Counter[str] = Counter()
        self._tables_shown: dict[str, pd.DataFrame] = {}
        self.fault = f"Something that you typed earlier cannot be read from {unreadable[0]}." if unreadable else ""
        """To be said once."""

    def kept(self, name: str, *, over: Any = None, on_change: Callable[[], object] | None = None) -> dict[str, Any]:
        """The `key` and `on_change` for any widget whose value can be set, `st.tabs` too.

        With `over`, such as the widget's default, the draft counts only while that stays the same.
        `on_change` finds the new value with `get`.
        """
        base = digest(over)
        key = self._key(name, base)
        if (draft := self._typed_over(name, base)) and key not in st.session_state:
            st.session_state[key] = draft.value

        def keep() -> None:
            self._keep(name, Draft(st.session_state[key], base))
            if on_change:
                on_change()

        return {"key": key, "on_change": keep}

    def table(self, name: str, table: pd.DataFrame, **style: Any) -> pd.DataFrame:
        """`st.data_editor`. The edits count while `table` stays the same. Rows are numbered afresh: use no index."""
        base = digest(table)
        # An editor whose columns change starts afresh, so it must be given the edits so far.
        key = self._key(name, base + digest(repr(style)))
        draft = self._typed_over(name, base)
        # The editor reports its edits against what it was first given, so that must stay while it is on the page.
        if key not in st.session_state or name not in self._tables_shown:
            self._tables_shown[name] = draft.value if draft else table.reset_index(drop=True)
        shown = self._tables_shown[name]

        def keep() -> None:
            edited = _with_edits(shown, st.session_state[key])
            self._keep(name, None if digest(edited) == base else Draft(edited, base))

        return st.data_editor(shown, key=key, on_change=keep, **style)

    def files(
        self, name: str, label: str, *, on_change: Callable[[], object] | None = None, **style: Any
    ) -> list[Source]:
        """`st.file_uploader`, and under it the files so far, each with a button that removes it.

        A file replaces an earlier one of its name, and goes last. `on_change` finds the files with `get`.
        """
        key = self._key(name, "")

        def change(added: list[Source], removed: set[str]) -> None:
            sources = [each for each in self.get(name, []) if each.name not in removed] + added
            self.set(name, sources or None)
            if on_change:
                on_change()

        def add() -> None:
            added = {file.name: Source(file.name, file.getvalue()) for file in st.session_state[key]}
            change(list(added.values()), set(added))

        st.file_uploader(label, accept_multiple_files=True, key=key, on_change=add, **style)
        if sources := self.get(name, []):
            with st.container(horizontal=True):
                for source in sources:
                    st.button(
                        escaped(source.name),
                        key=f"{name}.remove.{source.name}",
                        help="Remove this file",
                        icon=":material/close:",
                        on_click=change,
                        args=([], {source.name}),
                    )
        return list(sources)

    def get(self, name: str, default: Any = None) -> Any:
        """Also where its widget is not on the page."""
        return self._drafts[name].value if name in self._drafts else default

    def typed(self, name: str, over: Any, default: Any = None) -> Any:
        """As `get`, if it was typed `over` this."""
        draft = self._drafts.get(name)
        return draft.value if draft and draft.over == digest(over) else default

    def names(self, prefix: str = "") -> list[str]:
        return sorted(name for name in self._drafts if name.startswith(prefix))

    def set(self, name: str, value: Any, *, over: Any = None) -> None:
        """Keeps a value that has no widget, or puts one in a widget. None goes back to the widget's default."""
        self._restarts[name] += 1
        self._keep(name, None if value is None else Draft(value, digest(over)))

    def discard(self, prefix: str) -> None:
        """The widgets whose names start so go back to their defaults."""
        for name in self.names(prefix):
            self.set(name, None)

    def clear(self, prefix: str) -> None:
        """As `discard`, but `restore` brings them back."""
        self._rename(prefix, _CLEARED + prefix)

    def restore(self, prefix: str) -> None:
        self._rename(_CLEARED + prefix, prefix)

    def forget_cleared(self, prefix: str) -> None:
        self.discard(_CLEARED + prefix)

    def can_restore(self, prefix: str) -> bool:
        """Not once something else has been typed, which would be lost."""
        return bool(self.names(_CLEARED + prefix)) and not self.names(prefix)

    def swap(self, prefix: str, away: str, back: str) -> None:
        """Puts the drafts aside under the label `away`, and brings out those that were put aside under `back`."""
        self.discard(away + prefix)
        self._rename(prefix, away + prefix)
        self._rename(back + prefix, prefix)
        self.forget_cleared(prefix)

    def _rename(self, prefix: str, to: str) -> None:
        if names := self.names(prefix):
            self.discard(to)
        for name in names:
            new_name = to + name.removeprefix(prefix)
            self._restarts[new_name] += 1
            self._keep(new_name, self._drafts[name])
            self.set(name, None)

    def move_to(self, folder: Path) -> None:
        """For work that goes on in a copy."""
        if folder != self._stored:
            self._stored = folder
            for name in self._drafts:
                self._write(name)

    def _typed_over(self, name: str, base: str) -> Draft | None:
        draft = self._drafts.get(name)
        if not draft or draft.over == base:
            return draft
        if not name.startswith(UNAPPLIED):
            self.set(name, None)
        return None

    def _key(self, name: str, base: str) -> str:
        """The browser resets a widget only when its key changes."""
        return "~".join(str(part) for part in (name, self._mark, base, self._restarts[name]) if part)

    def _keep(self, name: str, draft: Draft | None) -> None:
        if draft:
            self._drafts[name] = draft
            self._stored = self._folder()
            is_typing = name.startswith(_FORMS) and not isinstance(draft.value, bool)
            if self._on_clash and is_typing and self._is_of_another_tab(name):
                self._on_clash()
            else:
                self._write(name)
        elif self._drafts.pop(name, None) and not self._is_of_another_tab(name):
            self._write(name)

    def _fingerprint(self, name: str) -> str:
        return draft_store.fingerprint(self._stored, name) if self._stored and self._on_clash else ""

    def _is_of_another_tab(self, name: str) -> bool:
        return self._fingerprint(name) not in ("", self._seen.get(name))

    def _write(self, name: str) -> None:
        try:
            if self._stored:
                draft_store.save(self._stored, name, self._drafts.get(name))
                self._seen[name] = self._fingerprint(name)
        except InputError as error:
            self.fault = f"Your last entry is in this tab, but would not survive a reload: {error}"


def of_tab() -> Drafts:
    """With its first draft, the tab gets an id in the address."""
    if _OF_TAB not in st.session_state:
        stated = st.query_params.get("tab", "")
        if draft_store.TAB_ID.fullmatch(stated):
            st.session_state.tab_id = stated
        stored = draft_store.tab_folder(stated) if "tab_id" in st.session_state else None
        st.session_state[_OF_TAB] = Drafts(stored, _tab_folder)
    # The menu's links drop the query.
    if "tab_id" in st.session_state and st.query_params.get("tab") != st.session_state.tab_id:
        st.query_params["tab"] = st.session_state.tab_id
    return st.session_state[_OF_TAB]


def kept(name: str) -> dict[str, Any]:
    """For a setting of the tab."""
    return of_tab().kept(name)


def _tab_folder() -> Path:
    if "tab_id" not in st.session_state:
        st.query_params["tab"] = st.session_state.tab_id = secrets.token_hex(6)
        draft_store.forget_old_tabs()
    return draft_store.tab_folder(st.session_state.tab_id)


def _with_edits(table: pd.DataFrame, edits: Any) -> pd.DataFrame:
    """What the editor would return. A click that takes it off the page can arrive together with the last edit."""
    deleted = set(edits["deleted_rows"])
    columns = {}
    for name, column in table.items():
        cells = [edits["edited_rows"].get(row, {}).get(str(name), cell) for row, cell in enumerate(column)]
        cells = [cell for row, cell in enumerate(cells) if row not in deleted]
        cells += [row.get(str(name)) for row in edits["added_rows"]]
        # NumPy's whole numbers and truth values cannot be blank.
        kind = column.convert_dtypes().dtype if column.dtype.kind in "iub" else column.dtype
        columns[name] = pd.Series(cells, dtype=kind)
    return pd.DataFrame(columns)
