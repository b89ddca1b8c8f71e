"""A workbook to start from, filled in with a made-up week."""

from datetime import datetime, time

import numpy as np

from fmcsp.io.tables.machines.machine_rows import ATTACHED
from fmcsp.io.workbooks.instance_workbook import filled
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.time.calendar import Calendar

HELP = {
    "This file": "A made-up week. Overwrite it with your own, save it, and upload it. Times are in minutes. "
    "Whatever is empty here may stay empty.",
    "Jobs": "A row a job, in the order in which you would run them today, and a column a machine. Leave a time empty "
    "where the machine cannot do the job. Release is the earliest start, and Due the promised end. With a Lateness "
    "weight of 3, each late minute counts three times. With 4 Batches, a job moves on in quarters. A wait, as for "
    "drying, runs on the clock: head its column Wait after, and a machine or stage. A Lot time is the part "
    "of the job's time on a machine that is spent once, before the first batch. Under After, name the jobs "
    "that must be complete first, between commas. A column headed Detail: and any name only describes the job, "
    "for the floor's lists.",
    "Changeovers": "A row for every pair of families, with the time on each machine. Start is a machine that is not "
    "set up for any family. X forbids a pair. * stands for any family, so one row can cover many pairs.",
    "Changeover rules": "Use these instead of the pairs, or beside them; the most specific wins. Machine may be a "
    "stage, and * may stand in a name, as in *blue. For changeovers that depend on colour, size or allergen, add such "
    "a column to Jobs, write its heading under Attribute, and its values under From and To. To may be lower or higher.",
    "Machines": "A row a machine, in the order of the line. To add or rename one, do so here, in Jobs and in "
    "Changeovers. Machines with the same Stage are alternatives; a Count of 2 makes two of the same. Free from is a "
    f"date, or 0 for the plan's start. Under {ATTACHED}, write yes if the machine cannot be set up ahead. Give its "
    "hours only where they differ from the Plan's. For a tank, write next step starts or next step ends under Held "
    "until. Cannot pause is yes or no. Maximum wait is the longest that a job may wait for its next step.",
    "Crews and tools": "A row for each that machines share, such as: Mechanics, 1, Coat, changeover. Name machines or "
    "stages, between commas. Needed for is changeover, work, or mounted for a tool that stays on a machine through a "
    "run. Name Families if only those need it. Write a crew's own Shifts as Mon-Fri 06:00-14:00 (2); 14:00-22:00 (1).",
    "Routes": "If jobs return to a machine, delete the machines' columns from Jobs. Add a sheet headed Job, Step, "
    "Machine, Time, with a row for each step.",
    "Downtime": "A row for each period in which a machine or stage is down, from one date and time until another.",
    "Plan": "When the plan starts, and when the line works. Write Days as Mon-Fri, Shifts and Breaks as "
    "06:00-14:00, 14:00-22:00, Days off as 2027-01-01, Weekday shifts as Fri 06:00-12:00, and Overtime as "
    "2027-01-09 06:00-14:00. Split families and Overtaking are yes or no. Pinned jobs go first: A-103, A-101. "
    "Time zone is a name such as Europe/Berlin; left empty, it is that of your computer. "
    "Combine is longest or sum: how changeover times count where several attributes change.",
}


def template() -> bytes:
    book = filled(made_up_week(), whole=True)
    sheet = book.sheet("Help")
    sheet.set_widths([18, 90])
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
