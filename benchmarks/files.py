"""Times reading a large workbook and exporting its schedule, against openpyxl loading the same cells.

Run from the project's folder: python -m benchmarks.files
"""

import io
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import partial

import openpyxl

import fmcsp
from fmcsp.exports.exporting import WRITERS, export
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.io.workbooks.template import made_up_week
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.evaluation import timetable

FAMILIES, JOBS_A_FAMILY, MACHINES = 50, 100, 20
READ_TARGET, EXPORT_TARGET = 3, 10


def large_instance() -> Instance:
    """With a calendar and due dates, which make the most work for an export."""
    instance = fmcsp.generate("MSU", FAMILIES, MACHINES, jobs=(JOBS_A_FAMILY, JOBS_A_FAMILY))
    calendar = made_up_week().calendar
    assert calendar
    jobs = (replace(job, due_date=calendar.start + timedelta(days=row % 60)) for row, job in enumerate(instance.jobs))
    return replace(instance, jobs=tuple(jobs), calendar=calendar)


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def load_cells(workbook: bytes) -> None:
    for sheet in openpyxl.load_workbook(io.BytesIO(workbook), read_only=True):
        list(sheet.values)


def main() -> None:
    instance = large_instance()
    workbook, schedule = to_workbook(instance), timetable(instance, instance.current_order)
    bare = seconds(partial(load_cells, workbook))
    print(f"{len(instance.jobs):,} jobs on {MACHINES} machines. openpyxl alone loads their cells in {bare:.2f} s.")
    tasks: list[tuple[str, int, Callable[[], object]]] = [
        *((f"export {suffix}", EXPORT_TARGET, partial(export, schedule, "As given", suffix)) for suffix in WRITERS),
        ("read .xlsx", READ_TARGET, partial(fmcsp.read, Source("large.xlsx", workbook))),
    ]
    for name, target, action in tasks:
        taken = seconds(action)
        print(f"{name:<13}{taken:6.2f} s {taken / bare:5.1f} × that   (target: under {target} s)")


if __name__ == "__main__":
    main()
