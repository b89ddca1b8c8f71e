"""A schedule as a table of operations, and tables as CSV that is safe to open in a spreadsheet."""

import numpy as np
import pandas as pd

from fmcsp.schedule import Schedule

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def operations(schedule: Schedule) -> pd.DataFrame:
    """A row for each job on each machine, in the order of the sequence."""
    jobs, machines = schedule.start.shape
    unit = f" ({schedule.instance.unit})" if schedule.instance.unit else ""
    return pd.DataFrame(
        {
            "Position": np.repeat(np.arange(1, jobs + 1), machines),
            "Job": np.repeat([job.name for job in schedule.jobs], machines),
            "Family": np.repeat([job.family for job in schedule.jobs], machines),
            "Machine": np.tile(schedule.instance.machines, jobs),
            f"Changeover before{unit}": (schedule.setup_end - schedule.setup_start).ravel().round(6),
            f"Start{unit}": schedule.start.ravel(),
            f"End{unit}": schedule.end.ravel(),
        }
    )


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte order mark, which Excel needs. Text that would start a formula gets an apostrophe."""
    safe = table.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[column] = safe[column].map(_as_text)
    return safe.to_csv(index=False, float_format="%.15g", lineterminator="\r\n").encode("utf-8-sig")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS) else value
