"""Repeated runs on one or many instances, with statistics."""

import streamlit as st

from fmcsp.io.reading import read
from fmcsp.io.source import Source
from fmcsp.model.instance import Instance
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.study.report import figures, report_html
from fmcsp.text import wording
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, refusal_shown, show_chart
from fmcsp.ui.common.widgets import table_heading
from fmcsp.ui.compare import studies
from fmcsp.ui.session import drafts
from fmcsp.ui.session.drafts import kept

CURRENT = "The current instance"


def instances_input(current: Instance) -> dict[str, Instance]:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = st.multiselect("Instances", [CURRENT, *SAMPLES], [CURRENT], **kept("compare.instances"))
        with st.popover("Add files", icon=":material/upload:"):
            sources = drafts.of_tab().files("compare.files", "Each file is one instance")
    instances = [current if title == CURRENT else read(sample_path(title)) for title in titles]
    added = []
    for source in sources:
        with refusal_shown():
            instances.append(_read_upload(source.name, source.data))
            added.append(f"{source.name} ({wording.count(len(instances[-1].jobs), 'job')})")
    if added:
        st.caption(escaped(f"And from files: {', '.join(added)}"))
    labelled: dict[str, Instance] = {}
    for number, instance in enumerate(dict.fromkeys(instances), 1):
        labelled[instance.name if instance.name not in labelled else f"{instance.name} ({number})"] = instance
    return labelled


@st.cache_resource(max_entries=64, show_spinner=False)
def _read_upload(name: str, data: bytes) -> Instance:
    return read(Source(name, data))


def show(findings: studies.Findings) -> None:
    analysis, study = findings.analysis, findings.analysis.study
    st.success(escaped(analysis.verdict), icon=":material/gavel:")
    failed = [record for record in analysis.records if record.error]
    if failed:
        st.warning(escaped(f"{len(failed)} runs failed. The first: {failed[0].key.algorithm}, {failed[0].error}"))
    done, total = len(analysis.records) - len(failed), len(study.run_keys())
    with st.container(horizontal=True, vertical_alignment="center"):
        extent = f"{done} of {total} runs for {study.objectives_in_words()}, {study.budget_in_words()}"
        st.caption(escaped(f"{extent}. Saved in {findings.path}"))
        if done < total and study.scripts:
            st.caption("It has an algorithm from a file, which the dashboard never runs. Finish it with its command.")
        elif done < total and not studies.running():
            st.button("Finish the study", icon=":material/resume:", on_click=studies.start, args=(study, findings.path))
        download("Report", lambda: report_html(analysis), "report.html", mime="text/html")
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
    for title, table in analysis.tables().items():
        if not table.empty:
            table_heading(title, table, "thorough")
            st.dataframe(table, hide_index=True, placeholder="n/a", alt=title)
