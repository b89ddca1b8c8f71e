"""The tasks that a browser tab follows, other than a search of its work. A reload finds them again."""

from collections import deque
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from fmcsp.ui.session import drafts
from fmcsp.ui.session.background import Task

MAX_ENDED = 8
_DRAFT = "following."
_by_name: WeakValueDictionary[str, Task[Any]] = WeakValueDictionary()
"""A task's own thread holds it while it runs."""
_latest: deque[Task[Any]] = deque(maxlen=MAX_ENDED)


def tasks() -> dict[str, Task[Any]]:
    """By the place on a page where each is shown."""
    if "following" not in st.session_state:
        st.session_state.following = {}
        for draft in drafts.of_tab().names(_DRAFT):
            if task := find(drafts.of_tab().get(draft)):
                task.follow_from_this_tab()
                st.session_state.following[draft.removeprefix(_DRAFT)] = task
    return st.session_state.following


def follow(place: str, name: str, task: Task[Any]) -> None:
    """The task can then be found by `name`, from any tab."""
    _by_name[name] = tasks()[place] = task
    _latest.append(task)
    task.follow_from_this_tab()
    drafts.of_tab().set(_DRAFT + place, name)


def name_at(place: str) -> str | None:
    """Of the last task that was followed there. The name outlasts the server."""
    return drafts.of_tab().get(_DRAFT + place)


def find(name: str) -> Task[Any] | None:
    return _by_name.get(name)
