"""Repeated runs on one or many instances, with statistics."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.folders import data_folder
from fmcsp.io.reading import read
from fmcsp.io.source import Source
from fmcsp.model.instance import Instance
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.study.analysis import Analysis, analyse
from fmcsp.study.design import RunRecord, Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.report import figures, report_html
from fmcsp.study.running import prepare_study, run_study
from fmcsp.ui.common.settings import KEPT
from fmcsp.ui.common.text import escaped, refusal_shown, show_chart
from fmcsp.ui.common.widgets import table_heading
from fmcsp.ui.session.background import Task

CURRENT = "The current instance"


@dataclass(frozen=True)
class Findings:
    path: Path
    analysis: Analysis


def instances_input(current: Instance) -> dict[str, Instance]:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = st.multiselect("Instances", [CURRENT, *SAMPLES], [CURRENT], key="compare.instances", **KEPT)
        with st.popover("Add files", icon=":material/upload:"):
            files = st.file_uploader("Each file is one instance", accept_multiple_files=True, key="compare.files")
    instances = [current if title == CURRENT else read(sample_path(title)) for title in titles]
    for file in files:
        with refusal_shown():
            instances.append(_read_upload(file.name, file.getvalue()))
    labelled: dict[str, Instance] = {}
    for number, instance in enumerate(dict.fromkeys(instances), 1):
        labelled[instance.name if instance.name not in labelled else f"{instance.name} ({number})"] = instance
    return labelled


@st.cache_resource(max_entries=64, show_spinner=False)
def _read_upload(name: str, data: bytes) -> Instance:
    return read(Source(name, data))


def start(study: Study, path: Path | None = None) -> Task[Findings]:
    """Runs `study` in a new folder, or goes on with it in `path`."""
    task: Task[Findings] = Task(kind="a study")
    where = path or _studies() / f"{datetime.datetime.now():%Y-%m-%d %H.%M} {task.id[:4]}"

    def work() -> Findings:
        prepare_study(study)  # Until the status changes, the page can tell of compiling.
        folder = StudyFolder(where)
        total = len(study.run_keys())
        done = {record.key for record in folder.records() if not record.error} if path else set()

        def count(record: RunRecord) -> None:
            done.add(record.key)
            task.share, task.status = min(1.0, len(done) / total), f"{len(done)} of {total} runs done"

        task.status = f"Trying to prove the true fronts, then starting {total - len(done)} runs."
        run_study(study, folder, on_record=count, stop=task.stop)
        return _findings(where)

    task.begin(work)
    return task


def open_input() -> Task[Findings] | None:
    """Offers the studies that were run here, or any folder that `fmcsp compare` wrote."""
    with st.popover("Open a study", icon=":material/folder_open:"):
        earlier = sorted((path.name for path in _studies().glob("*") if path.is_dir()), reverse=True)
        label = "An earlier study, or the path of a folder that `fmcsp compare` wrote"
        chosen = st.selectbox(label, earlier, None, accept_new_options=True, placeholder="Choose, or type a path")
        if st.button("Open", disabled=not chosen) and chosen:
            task: Task[Findings] = Task()
            try:
                task.outcome = _findings(_studies() / chosen if chosen in earlier else Path(chosen).expanduser())
            except InputError as error:
                task.error = str(error)
            task.done.set()
            return task
    return None


def _studies() -> Path:
    return data_folder() / "studies"


def _findings(path: Path) -> Findings:
    folder = StudyFolder(path)
    return Findings(path, analyse(folder.study(), folder.records(), folder.proofs()))


def show(findings: Findings) -> Task[Findings] | None:
    """Returns a new task if the user asks to finish the study."""
    analysis, study = findings.analysis, findings.analysis.study
    st.success(escaped(analysis.verdict), icon=":material/gavel:")
    failed = [record for record in analysis.records if record.error]
    if failed:
        st.warning(escaped(f"{len(failed)} runs failed. The first: {failed[0].key.algorithm}, {failed[0].error}"))
    done, total = len(analysis.records) - len(failed), len(study.run_keys())
    with st.container(horizontal=True, vertical_alignment="center"):
        extent = f"{done} of {total} runs for {study.objectives_in_words()}, {study.budget_in_words()}"
        st.caption(escaped(f"{extent}. Saved in {findings.path}"))
        if done < total and st.button("Finish the study", icon=":material/resume:"):
            return start(study, findings.path)
        report = "report.html", "text/html"
        st.download_button("Report", lambda: report_html(analysis), *report, icon=":material/download:")
    if not analysis.yardsticks:
        return None

    labels = list(analysis.yardsticks)
    label = st.selectbox("Instance shown in the charts", labels, width=360) if len(labels) > 1 else labels[0]
    charts = figures(analysis, label)
    for column, (title, figure) in zip(st.columns(len(charts)), charts.items(), strict=True):
        with column:
            st.markdown(f"**{escaped(title)}**")
            show_chart(figure, title)
    st.caption(escaped(analysis.yardsticks[label].in_words()))
    for title, table in analysis.tables().items():
        if not table.empty:
            table_heading(title, table, "thorough")
            st.dataframe(table, hide_index=True, placeholder="n/a", alt=title)
    return None
