"""The files that are added on the Compare page: fronts from other programs, and further instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import streamlit as st

from fmcsp.errors import InputError, Question
from fmcsp.io.draft_store import digest
from fmcsp.io.front_file import FrontFile, read_fronts
from fmcsp.io.reading import read_with
from fmcsp.io.source import Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.text import wording
from fmcsp.ui.common import questions
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.session import drafts

Content = TypeVar("Content")
_FRONTS, _INSTANCES = "compare.fronts", "compare.files"
_ELSEWHERE = "The Instance page has more ways to read a file: load it there, and choose The current instance."


def fronts_input(subject: str, in_words: str, axes: Axes) -> None:
    """The files belong to `subject`, an instance with its objectives. Bare numbers would fit any other as well."""
    tab, name = drafts.of_tab(), f"{_FRONTS}.{subject}"

    def take_earlier() -> None:
        tab.set(name, list({each.name: each for each in (*tab.get(_FRONTS), *tab.get(name, []))}.values()))
        tab.set(_FRONTS, None)

    with st.popover("Add a front", icon=":material/upload:"):
        st.caption(f"For {escaped(in_words)}. The columns to have: `{','.join(axes.names)}`")
        tab.files(name, "Fronts from another program: CSV with a column for each objective, or a result file")
        if earlier := tab.get(_FRONTS):  # An earlier release did not note what they were for.
            label = f"Add {wording.names([each.name for each in earlier], 3)}, which you uploaded earlier"
            st.button(escaped(label), on_click=take_earlier)


def fronts(subject: str, axes: Axes) -> list[FrontFile]:
    read = _read_each(f"{_FRONTS}.{subject}", lambda source, answers: read_fronts(source, axes, answers))
    found = [front for _, each in read for front in each]
    if notes := [note for front in found for note in front.notes]:
        st.caption(escaped(" ".join(notes[:5]) + f" And {len(notes) - 5} more such notes." * (len(notes) > 5)))
    return found


def instances_input() -> None:
    with st.popover("Add files", icon=":material/upload:"):
        drafts.of_tab().files(_INSTANCES, "Each file is one instance")


def instances() -> tuple[list[Instance], bool]:
    """Those that could be read, and whether that is all of them."""
    zone = users_zone()
    read = list(
        _read_each(_INSTANCES, lambda each, answers: _instance(each.name, each.data, answers, zone), _ELSEWHERE)
    )
    if added := [f"{name} ({each.name}, {wording.count(len(each.jobs), 'job')})" for name, each in read]:
        st.caption(escaped(f"And from files: {', '.join(added)}"))
    return [instance for _, instance in read], len(read) == len(drafts.of_tab().get(_INSTANCES, []))


@st.cache_resource(max_entries=64, show_spinner=False)
def _instance(name: str, data: bytes, answers: dict[str, str], zone: str) -> Instance:
    return read_with(Inquiry(answers, in_person=True, time_zone=zone), [Source(name, data)], None, None)


def _read_each(
    name: str, read: Callable[[Source, dict[str, str]], Content], hint: str = ""
) -> Iterator[tuple[str, Content]]:
    """The files of that draft, by name. What keeps one from being read is asked or said here, on the page itself."""
    tab = drafts.of_tab()
    sources: Sequence[Source] = tab.get(name, [])
    for source in sources:
        place = f"answers.{name}.{digest(source)}"
        answers = tab.get(place, {})
        try:
            yield source.name, read(source, answers)
        except InputError as error:
            if isinstance(error, Question):
                st.markdown(f"**{escaped(source.name)}**")
                questions.form(error, tab, f"{place}.choice", partial(_answer, place, answers))
            else:
                show_error(f"{error} {hint}".strip())
            rest = [each for each in sources if each is not source] or None
            st.button(escaped(f"Remove {source.name}"), f"{place}.remove", on_click=tab.set, args=(name, rest))
        if answers:
            label = escaped(f"Change my answers about {source.name}")
            st.button(label, f"{place}.forget", type="tertiary", on_click=tab.set, args=(place, None))


def _answer(place: str, earlier: dict[str, str], given: dict[str, str]) -> None:
    drafts.of_tab().set(place, earlier | given)
