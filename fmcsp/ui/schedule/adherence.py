"""Did the floor keep to the plan?"""

import pandas as pd
import streamlit as st

from fmcsp.charts.adherence import adherence_chart
from fmcsp.exports.adherence_table import adherence_rows
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.adherence import plan_against_actual
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.schedule.dispatch import table
from fmcsp.ui.session.drafts import Drafts


def show(instance: Instance, drafts: Drafts) -> None:
    by = st.radio("Period", ["By day", "By week"], horizontal=True, **drafts.kept("adherence.by"))
    periods = plan_against_actual(instance, "day" if by == "By day" else "week")
    show_chart(adherence_chart(periods), "The share of orders that kept their planned day and their due date")
    table(pd.DataFrame(adherence_rows(periods)), "Plan against actual, the latest first")
    st.caption("Where an export gives no actual times, a finished order counts as having run to plan.")
