"""The jobs' parts, quantities and other details as a table, and back."""

from dataclasses import replace

import pandas as pd

from fmcsp.model.instance import Instance
from fmcsp.model.job_details import PART, QUANTITY, check_details, details_of, headings_of
from fmcsp.ui.instance.edit.text_cells import Problems, text_rows


def headings(instance: Instance) -> list[str]:
    return ["Job", *dict.fromkeys([PART, QUANTITY, *headings_of(job.details for job in instance.jobs)])]


def to_table(instance: Instance) -> pd.DataFrame:
    _, *names = headings(instance)
    rows = ([job.name, *(own.get(name, "") for name in names)] for job in instance.jobs for own in [dict(job.details)])
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame) -> Instance:
    (_, *names), problems, jobs = headings(instance), Problems(), []
    for row, (job, (_, *cells)) in enumerate(zip(instance.jobs, text_rows(table), strict=True), 1):
        with problems.at(row, "Job", job.name):
            check_details(details := details_of(dict(zip(names, cells, strict=True))))
            jobs.append(replace(job, details=details))
    problems.raise_any()
    return replace(instance, jobs=tuple(jobs))
