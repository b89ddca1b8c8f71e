"""Which of the orders' details go on the lists: the part, the quantity, and only those others that were asked for."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.job_details import PART, QUANTITY, headings_of

DUE = "Due"
"""It is no detail, but a machine's list has it only if it is asked for."""
_OF_THE_LISTS = re.compile(
    r"(Machine|Stage|Activity|Position|Job|Task|Family|Step|Start|End|Takes|Status|Changed|Held until|Needs|Paused"
    r"|Awaits batches|Then waits|Complete|Due|Weight|Late by|Note|Maximum wait|Unit|Crew or tool|Plan: .*)( \(.*\))?"
)
_COUNT = re.compile(r"[1-9][0-9]{0,14}")


def on_offer(instance: Instance) -> list[str]:
    others = [name for name in headings_of(instance.details) if name not in (PART, QUANTITY)]
    return list(dict.fromkeys([*[DUE] * instance.has_due_dates, *others]))


def check_columns(instance: Instance, columns: Sequence[str]) -> None:
    known = on_offer(instance)
    for name in columns:
        if name not in (PART, QUANTITY, *known):
            others = f" They have {listed(known, 12)}." if known else " Leave it out."
            raise InputError(f"the orders have no column '{name}'.{did_you_mean(name, known) or others}")


def detail_table(jobs: Sequence[Job], columns: Sequence[str]) -> pd.DataFrame:
    """A row a job. It has no column that would be empty, and none that could be taken for one of a list's own."""
    texts, table = [dict(job.details) for job in jobs], pd.DataFrame(index=range(len(jobs)))
    for name in dict.fromkeys([PART, QUANTITY, *columns]):
        if any(cells := [own.get(name, "") for own in texts]):
            heading = f"Order's {name}" if _OF_THE_LISTS.fullmatch(name) else name
            if name == QUANTITY and all(map(_COUNT.fullmatch, filter(None, cells))):
                table[heading] = pd.array([int(cell) if cell else None for cell in cells], "Int64")
            else:
                table[heading] = np.array(cells, dtype=object)
    return table
