"""Repeated runs on one or many instances, with statistics."""

from dataclasses import replace

import streamlit as st

from fmcsp.io.reading import read
from fmcsp.model.instance import Instance
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.study.design import MAX_RUNS
from fmcsp.study.paper import paper_zip
from fmcsp.study.report import figures, report_html
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.common.widgets import table_heading
from fmcsp.ui.compare import studies, uploads
from fmcsp.ui.compare.compare_form import subject_in_words, subject_of
from fmcsp.ui.compare.reference_front import offer_reference
from fmcsp.ui.session import drafts
from fmcsp.ui.session.drafts import kept

CURRENT = "The current instance"
ENOUGH_RUNS = 10
"""With as many, any number of the built-in algorithms can be told apart."""


def instances_input(current: Instance) -> list[Instance]:
    """Draws its widgets in a row."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = st.multiselect("Instances", [CURRENT, *SAMPLES], [CURRENT], **kept("compare.instances"))
        uploads.instances_input()
    return [current if title == CURRENT else read(sample_path(title)) for title in titles]


def labelled(instances: list[Instance]) -> dict[str, Instance]:
    by_label: dict[str, Instance] = {}
    for number, instance in enumerate(dict.fromkeys(instances), 1):
        by_label[instance.name if instance.name not in by_label else f"{instance.name} ({number})"] = instance
    return by_label


def show(findings: studies.Findings, chosen: str) -> None:
    """A study of another subject than the `chosen` one is shown only when it is asked for, and then says so."""
    analysis, study = findings.analysis, findings.analysis.study
    about = escaped(subject_in_words(study.instances, study.axes))
    if subject_of(study.instances.values(), study.axes) == chosen:
        st.markdown(f"**{about}**")
    elif studies.is_opened():
        st.warning(f"This study is of **{about}**, which is not what is chosen above.", icon=":material/history:")
    else:
        st.info(f"Your last study is of **{about}**, which is not what is chosen above.", icon=":material/history:")
        st.button("Show that study", on_click=studies.open_study, args=(findings.path,))
        return
    (st.warning if analysis.unequal_effort else st.success)(escaped(analysis.verdict), icon=":material/gavel:")
    failed = [record for record in analysis.records if record.error]
    if failed:
        st.warning(escaped(f"{len(failed)} runs failed. The first: {failed[0].key.algorithm}, {failed[0].error}"))
    done, total = len(analysis.records) - len(failed), len(study.run_keys())
    st.caption(escaped(f"{done} of {total} runs, {study.budget_in_words()}. Saved in {findings.path}"))
    with st.container(horizontal=True, vertical_alignment="center"):
        if study.scripts:
            st.caption("It has an algorithm from a file, which the dashboard never runs. Add runs with its command.")
        elif not studies.running():
            _offer_runs(findings, is_complete=done == total)
        download("Report", lambda: report_html(analysis), "report.html", mime="text/html")
        if analysis.yardsticks:
            download("PDF figures and LaTeX tables", lambda: paper_zip(analysis), "paper.zip", mime="application/zip")
    if not analysis.yardsticks:
        return

    labels = list(analysis.yardsticks)
    shown = drafts.of_tab().kept("compare.charted", over=labels)
    label = st.selectbox("Instance shown in the charts", labels, width=360, **shown) if len(labels) > 1 else labels[0]
    charts = figures(analysis, label)
    for column, (title, figure) in zip(st.columns(len(charts)), charts.items(), strict=True):
        with column:
            st.markdown(f"**{escaped(title)}**")
            show_chart(figure, title)
    st.caption(escaped(analysis.yardsticks[label].in_words()))
    offer_reference(analysis.yardsticks[label])
    for title, table in analysis.tables().items():
        if not table.empty:
            table_heading(title, table, "thorough")
            st.dataframe(table, hide_index=True, placeholder="n/a", alt=title)


def _offer_runs(findings: studies.Findings, is_complete: bool) -> None:
    study = findings.analysis.study
    if not is_complete:
        st.button("Finish the study", icon=":material/resume:", on_click=studies.start, args=(study, findings.path))
    elif study.runs < MAX_RUNS and not any(record.outdated for record in findings.analysis.records):
        more = replace(study, runs=min(MAX_RUNS, max(ENOUGH_RUNS, 2 * study.runs)))
        label = f"Run more: from {study.runs} to {more.runs} of each"
        st.button(label, icon=":material/add:", on_click=studies.start, args=(more, findings.path))
