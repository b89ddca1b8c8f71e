"""Which study a tab runs, and which it looks at. Looking at one never stops another."""

import datetime
import functools
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from fmcsp.errors import InputError, listed, using
from fmcsp.folders import data_folder, make_private
from fmcsp.study.analysis import Analysis, analyse
from fmcsp.study.design import RunRecord, Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import prepare_study, run_study
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped
from fmcsp.ui.session import drafts, following
from fmcsp.ui.session.background import Task

_PLACE, _OPENED, _READ = "study", "compare.opened", "compare.findings"


@dataclass(frozen=True)
class Findings:
    path: Path
    analysis: Analysis


def start(study: Study, path: Path | None = None) -> None:
    """Runs `study` in a new folder, or goes on with it in `path`."""
    if path and _follow_if_running(path):
        return
    task: Task[Findings] = Task(kind="a study")
    where = path or _studies() / f"{datetime.datetime.now():%Y-%m-%d %H.%M} {task.id[:4]}"

    def work() -> Findings:
        prepare_study(study)  # Until the status changes, the page can tell of compiling.
        with using(_studies()):
            make_private(_studies())
        folder = _folder(where)
        total = len(study.run_keys())
        done = {record.key for record in folder.records() if not record.error} if path else set()

        def count(record: RunRecord) -> None:
            done.add(record.key)
            task.share, task.status = min(1.0, len(done) / total), f"{len(done)} of {total} runs done"

        task.status = f"Trying to prove the true fronts, then starting {total - len(done)} runs."
        run_study(study, folder, on_record=count, stop=task.stop)
        return _findings(where)

    task.begin(work)
    following.follow(_PLACE, str(where), task)
    _keep_open(path if is_opened() else None)


def running() -> Task[Findings] | None:
    task = following.tasks().get(_PLACE)
    return task if task and not task.done.is_set() else None


def on_show() -> Findings | None:
    """The study that was opened, or else the last that this tab ran. Raises InputError where that failed."""
    followed, task = following.name_at(_PLACE), following.tasks().get(_PLACE)
    if not (path := drafts.of_tab().get(_OPENED) or followed):
        return None
    if task and path == followed:
        if task.error:
            raise InputError(task.error)
        return task.outcome
    if _READ not in st.session_state:
        st.session_state[_READ] = _findings(Path(path))
    return st.session_state[_READ]


def is_opened() -> bool:
    return bool(drafts.of_tab().get(_OPENED))


def close() -> None:
    _keep_open(None)


def open_study(path: Path) -> None:
    if not _follow_if_running(path) and following.name_at(_PLACE) == str(path):
        following.tasks().pop(_PLACE, None)  # The folder may hold more by now than that task found.
    _keep_open(path)


def _keep_open(path: Path | None) -> None:
    drafts.of_tab().set(_OPENED, path and str(path))
    st.session_state.pop(_READ, None)


def open_input() -> None:
    """Offers the studies that are in the data folder. A visitor may not be one who can read the server's others."""

    def open_chosen() -> None:
        open_study(_studies() / drafts.of_tab().get("compare.earlier"))

    earlier = {path.name: _described(path) for path in sorted(_studies().glob("*"), reverse=True) if path.is_dir()}
    with st.popover("Open a study", icon=":material/folder_open:"):
        chosen = st.selectbox(
            "An earlier study",
            earlier,
            None,
            lambda name: earlier.get(name, name),
            width=760,
            **drafts.of_tab().kept("compare.earlier"),
        )
        st.caption(escaped(f"To see a folder that the compare command wrote, copy it into {_studies()}"))
        st.button("Open", disabled=not chosen, on_click=open_chosen)


def _follow_if_running(path: Path) -> bool:
    """Unless that would leave this tab's own study without anyone to stop it."""
    task = following.find(str(path))
    if not task or task.done.is_set() or running() not in (None, task):
        return False
    following.follow(_PLACE, str(path), task)
    return True


def _described(path: Path) -> str:
    try:
        return _description(path, (path / "study.json").stat().st_mtime_ns)
    except (InputError, OSError):
        return f"{path.name} · cannot be read"


@functools.lru_cache(maxsize=1024)
def _description(path: Path, _written: int) -> str:
    study = _folder(path).study()
    extent = f"{wording.count(study.runs, 'run')}, {study.budget_in_words()}, {study.objectives_in_words()}"
    return " · ".join([path.name, listed(list(study.instances)), ", ".join(study.algorithms), extent])


def _studies() -> Path:
    return data_folder() / "studies"


def _folder(path: Path) -> StudyFolder:
    if path.resolve().parent != _studies().resolve():
        raise InputError(f"only studies in {_studies()} are opened here. Copy the study's folder there.")
    return StudyFolder(path)


def _findings(path: Path) -> Findings:
    folder = _folder(path)
    return Findings(path, analyse(folder.study(), folder.records(), folder.proofs()))
