"""The folded-away setting that an update and a replan share."""

import streamlit as st

from fmcsp.model.time.calendar import MAX_DAYS
from fmcsp.planning.replan.revision import FREEZE_HOURS
from fmcsp.ui.common.moments import WIDTH
from fmcsp.ui.session.drafts import Drafts


def frozen_hours(drafts: Drafts) -> float:
    """It belongs to the plan, and so holds for its later revisions."""
    with st.popover(f"Frozen hours: {drafts.get('freeze', FREEZE_HOURS):g}", type="tertiary", key="frozen_hours"):
        st.caption("What was to start within these hours keeps its machine and its order.", width=WIDTH)
        hours = 0.0, MAX_DAYS * 24.0, float(FREEZE_HOURS)
        return st.number_input("Frozen hours", *hours, 1.0, "%g", width=WIDTH, **drafts.kept("freeze"))
