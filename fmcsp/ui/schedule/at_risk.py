"""Which orders are on time only as long as nothing runs slow?"""

import pandas as pd
import streamlit as st

from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.risk import IF_SLOWER, at_risk
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped
from fmcsp.ui.schedule.dispatch import MAX_NAMED, table


def show(schedule: Schedule) -> None:
    if not (jobs := at_risk(schedule)):
        return
    head = f":orange-badge[{wording.count(len(jobs), 'job')} at risk] On time, but late {IF_SLOWER}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            f"{head}: {wording.names([f'**{escaped(job)}**' for job in jobs], MAX_NAMED)}.",
            help="To plan with room to spare, set a margin under What matters, on the Solve page.",
        )
        with st.popover("All at risk"):
            delays = [wording.duration(delay, schedule.instance.unit) for delay in jobs.values()]
            table(pd.DataFrame({"Job": list(jobs), "Would be late by": delays}), "The jobs at risk", 360)
