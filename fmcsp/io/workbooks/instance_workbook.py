"""An instance as an Excel workbook that reads back the same, and a filled-in one to start from."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fmcsp.errors import InputError
from fmcsp.io.calendar_text import dates_text, days_text, spans_text
from fmcsp.io.tables.headings import heading
from fmcsp.io.tables.sheet import fault_in, key
from fmcsp.io.workbooks.workbook_writer import Cell, WorkbookWriter
from fmcsp.model.calendar import Calendar
from fmcsp.model.changeovers import START, Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.planning.replan import without_past

FORMAT = "fmcsp-workbook 2"
"""Always, since in format 1 a day typed under Due means its start."""
MAX_ROWS = 2**20 - 1
RESERVED = {
    "family": re.compile(r"start|\*"),
    "machine": re.compile(r"\*|job|family|release|due|from|to"),
    "job": re.compile(r"(grand |sub-? ?)?totals?:?|sum:?|summe|gesamt"),
}
"""The reader gives these words a meaning of their own."""
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f]")

HELP = {
    "This file": "A made-up week. Overwrite it with your own, save it, and upload it. Times are in minutes.",
    "Jobs": "A row a job, in the order in which you would run them today, and a column a machine. Release is the "
    "earliest start, and Due the promised end. Both may be left empty.",
    "Changeovers": "A row for every pair of families, with the time on each machine. Start is a machine that is not "
    "set up for any family. X forbids a pair. * stands for any family, so one row can cover many pairs.",
    "Machines": "A row a machine, in the order of the line. To add or rename one, do so here, in Jobs and in "
    "Changeovers. Set up for may be left empty. Free from is a date, or 0 for the plan's start.",
    "Plan": "When the plan starts, and when the line works. Write Days as Mon-Fri, Shifts and Breaks as "
    "06:00-14:00, 14:00-22:00, and Days off as 2027-01-01.",
}


def to_workbook(instance: Instance) -> bytes:
    """After a replan it holds what is left to plan, and not the jobs that had started."""
    check(instance)
    return _filled(without_past(instance)).finish()


def check(instance: Instance) -> None:
    """Refuses what a workbook cannot hold, without the time that writing it takes."""
    instance = without_past(instance)
    if instance.additions:
        raise InputError(
            f"a workbook cannot hold what '{instance.name}' has: {', '.join(instance.additions)}. Save as JSON instead."
        )
    _check_names("job", instance.current_order)
    _check_names("family", [*instance.families, *instance.changeovers.families, *filter(None, instance.set_up_for)])
    _check_names("machine", instance.machines)
    if _listed_pairs(instance.changeovers).sum() > MAX_ROWS:
        raise InputError("there are more changeovers than a sheet has rows. Save as JSON instead.")


def template() -> bytes:
    book = _filled(made_up_week())
    sheet = book.sheet("Help")
    sheet.set_widths([16, 90])
    sheet.title("How to fill in this workbook")
    for label, text in HELP.items():
        sheet.fact(label, text, columns=1, width=90)
    return book.finish()


def made_up_week() -> Instance:
    families = ("White", "Red", "Black")
    changeovers = Changeovers.filled(families, 3)
    for before, after in np.argwhere(~np.eye(3, dtype=bool)):
        changeovers.times[before, after] = (10, 20 if before < after else 45 * (before - after), 5)
    changeovers.times[START] = (10, 15, 5)
    changeovers.forbidden[families.index("Black"), families.index("White")] = True
    jobs = (
        Job("A-101", "White", (190, 260, 120), due_date=datetime(2027, 1, 6, 14)),
        Job("A-102", "Red", (320, 180, 150), due_date=datetime(2027, 1, 7, 14)),
        Job("A-103", "White", (90, 310, 210)),
        Job("A-104", "Black", (240, 150, 280), due_date=datetime(2027, 1, 8, 14)),
        Job("A-105", "Red", (130, 340, 100), release_date=datetime(2027, 1, 5, 6)),
        Job("A-106", "Black", (410, 220, 160)),
        Job("A-107", "Red", (70, 120, 260), due_date=datetime(2027, 1, 7, 22)),
        Job("A-108", "White", (280, 90, 190)),
    )
    shifts, breaks = ((time(6), time(14)), (time(14), time(22))), ((time(10), time(10, 30)),)
    return Instance(
        "Made-up week",
        ("Cut", "Coat", "Pack"),
        jobs,
        changeovers,
        machine_ready=(0, 60, 0),
        set_up_for=(None, "White", None),
        calendar=Calendar(datetime(2027, 1, 4, 6), tuple(range(5)), shifts, breaks),
    )


def _filled(instance: Instance) -> WorkbookWriter:
    book = WorkbookWriter()
    book.sheet("Jobs").long_table(_jobs(instance), text_columns=(0, 1))
    book.sheet("Changeovers").long_table(_changeovers(instance), text_columns=(0, 1))
    book.sheet("Machines").long_table(_machines(instance), text_columns=(0, 1))
    book.sheet("Plan").long_table(_plan(instance))
    return book


def _check_names(kind: str, names: Iterable[str]) -> None:
    """Refuses a name that would come back as another."""
    seen: dict[str, str] = {}
    for name in names:
        if RESERVED[kind].fullmatch(key(name)) or fault_in(name) or (kind == "machine" and heading(name).per_piece):
            fault = "that word has a meaning of its own there"
        elif CONTROL_CHARACTERS.search(name):
            fault = "it has a control character in it"
        elif name != name.strip():
            fault = "spaces around a name are dropped there"
        elif seen.setdefault(key(name), name) != name:
            fault = f"it would be taken for '{seen[key(name)]}'"
        else:
            continue
        raise InputError(f"a workbook cannot hold the {kind} '{name}': {fault}. Rename it, or save as JSON instead.")


def _headings(instance: Instance) -> list[str]:
    """The times of a machine called "Oven (h)" must not be taken for hours."""
    return [f"{name} (min)" if heading(name).unit else name for name in instance.machines]


def _jobs(instance: Instance) -> pd.DataFrame:
    rows = [
        (job.name, job.family, *job.times, job.release_date or job.release or None, _due(job)) for job in instance.jobs
    ]
    return pd.DataFrame(rows, columns=["Job", "Family", *_headings(instance), "Release", "Due"])


def _due(job: Job) -> Cell:
    """A date at 00:00 would come back as the end of its day."""
    if job.due_date and job.due_date.time() == time.min:
        return f"{job.due_date - timedelta(days=1):%Y-%m-%d} 24:00"
    return job.due_date or job.due


def _listed_pairs(table: Changeovers) -> NDArray[np.bool_]:
    listed = table.forbidden | ~np.isnan(table.times).all(axis=2)
    np.fill_diagonal(listed, False)
    return listed


def _changeovers(instance: Instance) -> pd.DataFrame:
    table, listed = instance.changeovers, _listed_pairs(instance.changeovers)
    crosses, sources = ["X"] * len(instance.machines), (*table.families, "Start")
    rows = [
        (
            sources[before],
            table.families[after],
            *(crosses if table.forbidden[before, after] else table.times[before, after].tolist()),
        )
        for before in (START, *range(len(table.families)))
        for after in np.flatnonzero(listed[before])
    ]
    return pd.DataFrame(rows, columns=["From", "To", *_headings(instance)])


def _machines(instance: Instance) -> pd.DataFrame:
    free = [_free_from(instance.calendar, ready) for ready in instance.machine_ready]
    return pd.DataFrame({"Machine": instance.machines, "Set up for": instance.set_up_for, "Free from": free})


def _free_from(calendar: Calendar | None, ready: float) -> Cell:
    """A date, where one says exactly the same."""
    if ready and calendar and calendar.minutes(moment := calendar.moment(ready)) == ready:
        return moment
    return ready


def _plan(instance: Instance) -> pd.DataFrame:
    settings: dict[str, Cell] = {"Format": FORMAT, "Name": instance.name, "Unit": instance.unit or "none"}
    if calendar := instance.calendar:
        settings |= {
            "Start": calendar.start,
            "Days": days_text(calendar.days),
            "Shifts": spans_text(calendar.shifts),
            "Breaks": spans_text(calendar.breaks),
            "Days off": dates_text(calendar.days_off),
        }
    return pd.DataFrame(settings.items(), columns=["Setting", "Value"])
