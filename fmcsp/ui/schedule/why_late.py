"""Why is this order late?"""

import numpy as np
import pandas as pd
import streamlit as st

from fmcsp.charts.gantt import gantt
from fmcsp.planning.schedule.measures import by_urgency
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.questions.lateness import explain
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.session.drafts import Drafts

_DRAFT = "why.job"
MOST_NAMED = 12


def show(schedule: Schedule, drafts: Drafts) -> None:
    instance = schedule.instance
    lateness = {schedule.jobs[job].name: schedule.lateness[job] for job in by_urgency(schedule)}

    def label(job: str) -> str:
        return job + f", {wording.difference(lateness[job], instance.unit)} late" * bool(lateness[job])

    if drafts.get(_DRAFT) not in lateness:
        drafts.set(_DRAFT, None)
    job = st.selectbox("Job to explain", lateness, format_func=label, width=330, **drafts.kept(_DRAFT))
    why = explain(instance, schedule.point, job)
    st.markdown(escaped(why.text))
    lit = why.lit_in(schedule)
    until = min(schedule.span, 1.05 * schedule.operations.end[lit].max()) or schedule.span
    show_chart(gantt(schedule, (0, until), 30, lit), "Gantt chart, with the job and what held it up lit", "why")
    st.caption(
        "Lit: the job, and the jobs that it waits behind or for. The table has all of its time, up to its completion."
    )
    table = pd.DataFrame(
        {
            "Cause": [part.words[0].upper() + part.words[1:] for part in why.parts],
            "Machine": [part.machine for part in why.parts],
            "Time": [wording.duration(part.time, instance.unit) for part in why.parts],
            "Share": np.array([part.time for part in why.parts]) / (why.completion or 1),
            "Jobs": [wording.names(part.jobs, MOST_NAMED) for part in why.parts],
        }
    )
    share = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
    columns = {"Share": share, "Jobs": st.column_config.TextColumn(width="large")}
    st.dataframe(
        table, hide_index=True, height="content", column_config=columns, placeholder="", alt="Where the time went"
    )
