"""Where each crew and each tool is needed."""

from typing import Any

import numpy as np
import pandas as pd

from fmcsp.exports.activities import CHANGEOVER_LABEL, STATUS, WORK, statuses
from fmcsp.exports.layout import Layout, blank_if_zero, picked

TASKS = {"changeover": CHANGEOVER_LABEL, "work": WORK, "mounted": "Mounted"}


def resource_list(layout: Layout, number: int) -> pd.DataFrame:
    """Where a crew or a tool goes, in order. A mounted tool has a row for each run of jobs."""
    resource, booked, table = layout.instance.resources[number], layout.bookings[number], layout.schedule.operations
    mounted, names = resource.needed_for == "mounted", picked(layout.names, table.job)

    def joined(heading: str) -> list[str]:
        return [", ".join(dict.fromkeys(names[heading][list(each.rows)])) for each in booked]

    columns: dict[str, Any] = {"Position": np.arange(1, len(booked) + 1)}
    if mounted and resource.count > 1:
        columns["Unit"] = pd.array([each.unit + 1 for each in booked], "Int64")
    columns["Machine"] = layout.places["Machine"][[each.machine for each in booked]]
    columns |= {"Task": [TASKS[resource.needed_for]] * len(booked), "Job": joined("Job")}
    if layout.schedule.numbers_steps and not mounted:
        columns["Step"] = pd.array([table.step[each.rows[0]] + 1 if each.rows else None for each in booked], "Int64")
    columns["Family"] = [families or each.family for families, each in zip(joined("Family"), booked, strict=True)]
    end = layout.clock([each.end for each in booked], ending=True)
    start = np.minimum(layout.clock([each.start for each in booked], ending=False), end)
    columns |= layout.moments(Start=start, End=end) | {STATUS: statuses(layout, start, end).astype(object)}
    takes = table.work if resource.needed_for == "work" else table.changeover
    paused = blank_if_zero(end - start - [takes[each.rows[0]] if each.rows else np.inf for each in booked])
    return pd.DataFrame(columns | ({} if mounted or np.isnan(paused).all() else {layout.on_clock("Paused"): paused}))
