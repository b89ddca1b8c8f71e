"""An instance as an Excel workbook that reads back the same."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import pandas as pd

from fmcsp.errors import InputError
from fmcsp.io import calendar_text, plant_text
from fmcsp.io.tables.cells.delimited import join_names
from fmcsp.io.tables.cells.sheet import fault_in, key
from fmcsp.io.tables.columns.headings import DETAIL, heading
from fmcsp.io.tables.machines.machine_rows import ATTACHED
from fmcsp.io.tables.machines.settings import FORMATS, NONE
from fmcsp.io.workbooks import changeover_sheets, step_sheet
from fmcsp.io.workbooks.step_sheet import Column
from fmcsp.io.workbooks.workbook_writer import LONGEST_TEXT, Cell, WorkbookWriter, fits_a_cell
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.job_details import PART, QUANTITY, headings_of
from fmcsp.model.job_fields import JOB_FIELDS
from fmcsp.model.routes import has_own_route
from fmcsp.model.time.calendar import Calendar, OwnHours
from fmcsp.planning.replan.revision import without_past

MAX_ROWS = 2**20 - 1
RESERVED = {
    "family": re.compile(r"start|\*"),
    "machine": re.compile(r"\*|job|family|release|due|from|to"),
    "stage": re.compile(r"\*|job|family|release|due|from|to"),
    "crew or tool": re.compile(r"\*"),
    "job": re.compile(r"(grand |sub-? ?)?totals?:?|sum:?|summe|gesamt"),
}
"""The reader gives these words a meaning of their own."""
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f]")

HOURS: dict[str, Callable[[Any], str]] = {
    "Days": calendar_text.days_text,
    "Shifts": calendar_text.spans_text,
    "Breaks": calendar_text.spans_text,
    "Days off": calendar_text.dates_text,
    "Weekday shifts": calendar_text.weekday_shifts_text,
    "Overtime": calendar_text.overtime_text,
}


def to_workbook(instance: Instance) -> bytes:
    """After a replan it holds what is left to plan, and not the jobs that had started."""
    check(instance)
    return filled(without_past(instance)).finish()


def check(instance: Instance) -> None:
    """Refuses what a workbook cannot hold, without the time that writing it takes."""
    instance = without_past(instance)
    _check_names("job", instance.current_order)
    _check_names("family", [*instance.families, *instance.changeovers.families, *filter(None, instance.set_up_for)])
    _check_names("machine", instance.machines)
    _check_names("stage", (stage.name for stage in instance.stages))
    _check_names("crew or tool", (each.name for each in instance.resources))
    _check_names("family", (family for each in instance.resources for family in each.families))
    for stage in instance.stages:
        _check_distinct("stage", [*(name for name in instance.machines if name not in stage.machines), stage.name])
    _check_distinct("column", [name for name, _ in _job_columns(instance, whole=False)])
    for name, cells in [
        *((name, [value]) for name, value in _plan(instance, False).to_numpy()),
        *_machine_columns(instance, False),
        *_resource_columns(instance),
    ]:
        if not all(fits_a_cell(cell) for cell in cells if isinstance(cell, str)):
            raise InputError(
                f"'{name}' needs over {LONGEST_TEXT:,} characters, more than a cell holds. Save as JSON instead."
            )
    if changeover_sheets.listed_pairs(instance).sum() > MAX_ROWS:
        raise InputError("there are more changeovers than a sheet has rows. Save as JSON instead.")


def filled(instance: Instance, whole: bool = False) -> WorkbookWriter:
    """It has only the sheets, columns and settings that the instance uses, unless it is to be `whole`."""
    book, rules = WorkbookWriter(), changeover_sheets.rules_to_write(instance)
    names = 1 + len(rules.by_attribute if rules and rules.by_attribute else ["Family"])
    jobs = _frame(_job_columns(instance, whole))
    details = [place for place, name in enumerate(jobs.columns) if name.startswith(DETAIL)]
    book.sheet("Jobs").long_table(jobs, text_columns=[*range(names), *details])
    if step_sheet.is_needed(instance):
        book.sheet("Steps").long_table(_frame(step_sheet.columns(instance)), text_columns=(0, 2))
    if len(pairs := changeover_sheets.pairs_table(instance, _headings(instance))) or not rules:
        book.sheet("Changeovers").long_table(pairs, text_columns=(0, 1))
    if rules or whole:
        table = changeover_sheets.rules_table(rules or ChangeoverRules())
        if not (whole or table["Attribute"].any()):
            table = table.drop(columns="Attribute")
        book.sheet("Changeover rules").long_table(table, text_columns=range(table.shape[1] - 1))
    machines = _frame(_machine_columns(instance, whole))
    texts = [place for place, name in enumerate(machines.columns) if name in ("Machine", "Stage", "Set up for", *HOURS)]
    book.sheet("Machines").long_table(machines, text_columns=texts)
    if instance.resources or whole:
        book.sheet("Crews and tools").long_table(_frame(_resource_columns(instance)), text_columns=(0, 2, 3, 4, 5))
    if instance.downtime or whole:
        exact = partial(_exact, calendar=instance.calendar)
        periods = [(each.machine, exact(each.start), exact(each.end)) for each in instance.downtime]
        # Without the unit, a large number would be taken for a spreadsheet's date.
        unit = "" if all(isinstance(each.start, datetime) for each in instance.downtime) else " (min)"
        downtime = pd.DataFrame(periods, columns=["Machine", f"Down from{unit}", f"Down until{unit}"], dtype=object)
        if not periods:  # The columns are to be wide enough for dates.
            downtime = downtime.astype(dict.fromkeys(downtime.columns[1:], "datetime64[s]"))
        book.sheet("Downtime").long_table(downtime, text_columns=(0,))
    book.sheet("Plan").long_table(_plan(instance, whole))
    return book


def _frame(columns: Sequence[Column]) -> pd.DataFrame:
    return pd.DataFrame(zip(*(cells for _, cells in columns), strict=True), columns=[name for name, _ in columns])


def _in_use(columns: Mapping[str, Sequence[Cell]], whole: bool) -> list[Column]:
    return [(name, cells) for name, cells in columns.items() if whole or any(cell is not None for cell in cells)]


def _check_distinct(kind: str, names: Sequence[str]) -> None:
    if twice := [name for name, count in Counter(map(key, names)).items() if count > 1]:
        raise InputError(
            f"a workbook cannot hold the {kind} '{twice[0]}': something else has that name there. Rename it, or save "
            "as JSON instead."
        )


def _check_names(kind: str, names: Iterable[str]) -> None:
    """Refuses a name that would come back as another."""
    seen: dict[str, str] = {}
    for name in names:
        if RESERVED[kind].fullmatch(key(name)) or fault_in(name) or (kind == "machine" and heading(name).per_piece):
            fault = "that word has a meaning of its own there"
        elif CONTROL_CHARACTERS.search(name):
            fault = "it has a control character in it"
        elif not fits_a_cell(name):
            name, fault = f"{name[:40]}…", f"a cell holds {LONGEST_TEXT:,} characters at most"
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


def _job_columns(instance: Instance, whole: bool) -> list[Column]:
    jobs, rules = instance.jobs, changeover_sheets.rules_to_write(instance)
    described: list[Column] = [("Family", [job.family for job in jobs])]
    if rules and rules.by_attribute:
        attributes = zip(*(rules.values_of(job.family) or () for job in jobs), strict=True)
        described = list(zip(rules.by_attribute, attributes, strict=True))
    optional: list[Column] = []
    has_steps = step_sheet.is_needed(instance)
    times = zip(_headings(instance), zip(*(job.times for job in jobs), strict=True), strict=True)
    for field in (each for each in JOB_FIELDS if each.per == "job" or not has_steps):
        values = [field.values(job) for job in jobs]
        for index, place in enumerate(field.places(instance.stage_names, instance.machines)):
            cells = [own[index] if own else None for own in values]
            if whole or set(cells) - {None, field.usual}:
                optional.append((field.heading.format(place), cells))
    return [
        ("Job", instance.current_order),
        *described,
        *(() if has_steps else times),
        _moments("Release", [_exact(job.release_date or job.release or None, instance.calendar) for job in jobs]),
        _moments("Due", [_exact(_due(job), instance.calendar) for job in jobs]),
        *optional,
        *(() if has_steps else step_sheet.job_columns(instance, whole)),
        *_detail_columns(jobs, whole),
    ]


def _detail_columns(jobs: Sequence[Job], whole: bool) -> list[Column]:
    """Under a bare heading such as Quantity or Status, the reader would plan with them."""
    texts = [dict(job.details) for job in jobs]
    names = dict.fromkeys([*(PART, QUANTITY) * whole, *headings_of(job.details for job in jobs)])
    return [(DETAIL + name, [own.get(name) for own in texts]) for name in names]


def _moments(heading: str, cells: list[Cell]) -> tuple[str, list[Cell]]:
    """Beside dates, a number could be taken for a day unless the heading says what it is."""
    is_mixed = len({isinstance(cell, int | float) for cell in cells if cell}) > 1
    return heading + " (min)" * is_mixed, cells


def _exact(cell: Cell, calendar: Calendar | None) -> Cell:
    """A spreadsheet's dates have no offset, so one that needs it is written as text."""
    if isinstance(cell, datetime) and (moment := calendar.unambiguous(cell) if calendar else cell).tzinfo:
        return moment.isoformat(" ", "seconds")
    return cell


def _due(job: Job) -> Cell:
    """A date at 00:00 would be read as the whole of that day."""
    if job.due_date and not (job.due_date.tzinfo or job.due_date.fold) and job.due_date.time() == time.min:
        return f"{job.due_date - timedelta(days=1):%Y-%m-%d} 24:00"
    return job.due_date or job.due


def _machine_columns(instance: Instance, whole: bool) -> list[Column]:
    machines, in_order = instance.machine_records, [name for stage in instance.stages for name in stage.machines]
    line: dict[str, Sequence[Cell]] = {
        "Stage": [each.stage or None for each in machines],
        "Count": [None] * len(machines),
    }
    if in_order and (tuple(in_order) != instance.machines or all(each.stage.isdecimal() for each in machines)):
        line["Step"] = [in_order.index(each.name) + 1 for each in machines]
    hours = [_hours(each.hours) if each.hours else {} for each in machines]
    stages = [instance.stage_records[instance.stage_of[number]] for number in range(len(machines))]
    optional: dict[str, Sequence[Cell]] = {
        ATTACHED: ["yes" if each.attached else None for each in machines],
        **{name: [own.get(name) for own in hours] for name in HOURS},
        "Held until": [each.held_until and plant_text.HELD_UNTIL[each.held_until] for each in stages],
        "Cannot pause": ["yes" if each.no_pause else None for each in stages],
        "Maximum wait (min)": [each.max_wait for each in stages],
    }
    return [
        ("Machine", instance.machines),
        *_in_use(line, whole),
        ("Set up for", [each.set_up_for for each in machines]),
        _moments("Free from", [_free_from(instance.calendar, each.free_from) for each in machines]),
        *_in_use(optional, whole),
    ]


def _resource_columns(instance: Instance) -> list[Column]:
    rows = [plant_text.resource_cells(each, instance.stage_records) for each in instance.resources]
    return [
        (name, [int(row[place]) if name == "Count" else row[place] or None for row in rows])
        for place, name in enumerate(plant_text.RESOURCE_HEADINGS)
    ]


def _hours(hours: Calendar | OwnHours) -> dict[str, str]:
    """An empty cell would give a machine the plant's breaks, so where it has none it says so."""
    parts = {name: getattr(hours, key(name).replace(" ", "_")) for name in HOURS}
    empty = NONE if isinstance(hours, OwnHours) else ""
    return {name: HOURS[name](part) or empty for name, part in parts.items() if part is not None}


def _free_from(calendar: Calendar | None, ready: float) -> Cell:
    """A date, where one says exactly the same."""
    if ready and calendar and calendar.minutes(moment := calendar.moment(ready)) == ready:
        return _exact(moment, calendar)
    return ready


def _plan(instance: Instance, whole: bool) -> pd.DataFrame:
    rules, hours = changeover_sheets.rules_to_write(instance), _hours(instance.calendar) if instance.calendar else {}
    calendar = instance.calendar
    # The template leaves it open, so that a plan made from it takes the zone of whoever reads it.
    zone = (calendar and calendar.time_zone) or ("" if whole else NONE)
    optional = {
        "Weekday shifts": hours.pop("Weekday shifts", ""),
        "Overtime": hours.pop("Overtime", ""),
        "Split families": "yes" * instance.split_families,
        "Overtaking": "yes" if instance.overtaking else "no" * has_own_route(instance.jobs),
        "Pinned jobs": join_names(instance.pinned) if instance.pinned else "",
        "Combine": rules.combine if rules else "",
        "Blank times": "skip" * (whole or any(None in job.times for job in instance.jobs)),
    }
    settings: dict[str, Cell] = {
        "Format": FORMATS[-1],
        "Name": instance.name,
        "Unit": instance.unit or NONE,
        **({"Start": calendar.start, "Time zone": zone} if calendar else {}),
        **hours,
        **{name: value for name, value in optional.items() if value or whole},
    }
    return pd.DataFrame(settings.items(), columns=["Setting", "Value"])
