"""The instance format, `fmcsp-instance`. docs/reference/formats.md describes it."""

from collections.abc import Iterable
from datetime import datetime
from types import SimpleNamespace
from typing import Any

import numpy as np

from fmcsp.errors import InputError, located
from fmcsp.io.calendar_text import is_backwards, spans_text
from fmcsp.io.json import history_json, job_json, past_json, plant_json, reading_json, rules_json
from fmcsp.io.json.instance_shape import (
    FAMILY_PAIR,
    SINCE_VERSION,
    CalendarShape,
    InstanceShape,
    OwnHoursShape,
)
from fmcsp.io.json.json_values import plain, when_text
from fmcsp.io.json.shapes import Shape, check_format, read, unchecked_list
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Moment, Stage
from fmcsp.model.time.calendar import WEEKDAYS, Calendar, OwnHours, Span

FORMAT, VERSION = "fmcsp-instance", 3


def from_document(document: Any, fallback_name: str) -> Instance:
    version = check_format(document, FORMAT, VERSION)["version"]
    families, machines = unchecked_list(document, "families"), unchecked_list(document, "machines")
    check_size(sum(len(unchecked_list(family, "jobs")) for family in families), len(families), len(machines))
    context = SimpleNamespace(version=version, notes=[], machines=(), families=())
    found = read(InstanceShape, document | {"name": document.get("name") or fallback_name}, context)
    if found.unit not in (None, "", "min"):
        raise InputError('unit: only "min" is known. Leave it out for times in any other unit.')
    stages = tuple(Stage(**vars(stage)) for stage in found.stages or ())
    members = [stage.machines for stage in stages] or [(name,) for name in found.machines]
    context.stages = [list(map(found.machines.index, names)) for names in members]
    jobs = [job_json.from_entry(job, family.name, context) for family in found.families for job in family.jobs]
    with located("past"):
        past, holds = (None, []) if found.past is None else past_json.from_entry(found.past, context)
    with located("reading"):
        reading = None if found.reading is None else reading_json.from_entry(found.reading)
    with located("changeover_rules"):
        rules = None if found.changeover_rules is None else rules_json.from_entry(found.changeover_rules)
    downtime = [Downtime(name, *period) for name, own in (found.downtime or {}).items() for period in own]
    notes = context.notes + [f"The family '{family.name}' has no jobs." for family in found.families if not family.jobs]
    if found.calendar is None and any(job.release_date or job.due_date for job in jobs):
        notes.append("Dates of jobs count only once the plan has a start. Set one (--start on the command line).")
    for hours in filter(None, [found.calendar, *(found.machine_calendars or {}).values()]):
        notes += [
            f"The break {spans_text([span])} ends before it begins, so it lasts until the next day."
            for span in filter(is_backwards, hours.breaks or ())
        ]
    instance = Instance(
        name=found.name,
        machines=found.machines,
        jobs=_in_current_order(jobs, found.current_order),
        changeovers=_changeovers(found),
        machine_ready=found.machine_ready or (),
        set_up_for=found.set_up_for or (),
        unit=found.unit or "",
        calendar=_calendar(found.calendar) if found.calendar else None,
        past=past,
        notes=tuple(dict.fromkeys(notes)),
        stages=stages,
        resources=tuple(map(plant_json.resource_of, found.resources or ())),
        split_families=bool(found.split_families),
        overtaking=bool(found.overtaking),
        changeover_rules=rules,
        kept_reading=reading,
        pinned=found.pinned or (),
        attached_setups=found.attached_setups or (),
        downtime=(*downtime, *holds),
        own_hours=tuple(OwnHours(name, **_hours(own)) for name, own in (found.machine_calendars or {}).items()),
        **history_json.arguments(found),
    )
    return past_json.migrated(instance, found.past)


def _given(found: Shape) -> dict[str, Any]:
    return {key: value for key, value in vars(found).items() if value is not None}


def _calendar(found: CalendarShape) -> Calendar:
    with located("calendar"):
        return Calendar(**_hours(found))


def _hours(found: CalendarShape | OwnHoursShape) -> dict[str, Any]:
    hours = _given(found)
    if found.days is not None:
        hours["days"] = tuple(map(WEEKDAYS.index, found.days))
    if found.weekday_shifts is not None:
        hours["weekday_shifts"] = tuple((WEEKDAYS.index(day), spans) for day, spans in found.weekday_shifts.items())
    if found.overtime is not None:
        hours["overtime"] = tuple((day, span) for day, spans in found.overtime.items() for span in spans)
    return hours


def _in_current_order(jobs: list[Job], names: tuple[str, ...] | None) -> tuple[Job, ...]:
    if names is None:
        return tuple(jobs)
    if sorted(names) != sorted(job.name for job in jobs):
        raise InputError("current_order: it must name every job once. Correct it, or leave it out.")
    rank = {name: position for position, name in enumerate(names)}
    return tuple(sorted(jobs, key=lambda job: rank[job.name]))


def _changeovers(found: InstanceShape) -> Changeovers:
    table = Changeovers.filled([family.name for family in found.families], len(found.machines), np.nan)
    index: dict[str | None, int] = {None: START} | table.index
    if not found.initial_setups:
        table.times[START] = 0
    if not found.setups:
        table.times[:START] = 0
    for before, row in [(None, found.initial_setups or {}), *(found.setups or {}).items()]:
        if before in row and any(time != 0 for time in row[before]):
            place = f"setups from '{before}' to '{before}'"
            raise InputError(f"{place}: a family needs no changeover to itself. Remove it, or give 0.")
        if row:
            table.times[index[before], [index[after] for after in row]] = list(row.values())  # None becomes NaN.
    for number, (before, after) in enumerate(found.forbidden or (), 1):
        if before == after:
            raise InputError(f"forbidden, pair {number}: expected {FAMILY_PAIR}.")
        table.forbidden[index[before], index[after]] = True
    return table


def to_document(instance: Instance) -> dict[str, Any]:
    with_tools = [family for each in instance.resources for family in each.families]
    families = list(dict.fromkeys([*instance.changeovers.families, *instance.families, *with_tools]))
    table = instance.changeovers.among(families)
    members: dict[str, list[Job]] = {family: [] for family in families}
    for job in instance.jobs:
        members[job.family].append(job)
    grouped = tuple(job.name for jobs in members.values() for job in jobs)
    sources = [*families, None]
    forbidden = np.argwhere(table.forbidden)
    # An empty table would say that no family needs an initial setup.
    initial = _row_entry(table, START) or {families[0]: [None] * len(instance.machines)}
    optional = {
        "forbidden": [[sources[before], families[after]] for before, after in forbidden if before != after],
        "reading": instance.kept_reading and reading_json.to_entry(instance.kept_reading),
        "changeover_rules": instance.changeover_rules and rules_json.to_entry(instance.changeover_rules),
        "set_up_for": list(instance.set_up_for) if any(instance.set_up_for) else None,
        "calendar": instance.calendar and _calendar_entry(instance.calendar),
        "past": instance.past and past_json.to_entry(instance, instance.past),
        "machine_ready": plain(instance.machine_ready) if any(instance.machine_ready) else None,
        "current_order": list(instance.current_order) if grouped != instance.current_order else None,
        **history_json.entries(instance),
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        **({"unit": instance.unit} if instance.unit else {}),
        "machines": list(instance.machines),
        "families": [
            {"name": family, "jobs": [job_json.to_entry(job, instance) for job in jobs]}
            for family, jobs in members.items()
        ],
        "initial_setups": initial,
        "setups": {family: _row_entry(table, row) for row, family in enumerate(families)} if families[1:] else {},
        **{key: value for key, value in (optional | _line_entries(instance)).items() if value},
    }


def _line_entries(instance: Instance) -> dict[str, Any]:
    downtime: dict[str, list[Any]] = {}
    for each in instance.downtime:
        downtime.setdefault(each.machine, []).append(
            [_moment_entry(at, instance.calendar) for at in (each.start, each.end)]
        )
    return {
        "stages": list(map(plant_json.stage_entry, instance.stages)),
        "resources": list(map(plant_json.resource_entry, instance.resources)),
        "split_families": instance.split_families,
        "overtaking": instance.overtaking,
        "pinned": list(instance.pinned),
        "attached_setups": list(instance.attached_setups),
        "downtime": downtime,
        "machine_calendars": {each.machine: _hours_entry(each) for each in instance.own_hours},
    }


def _moment_entry(moment: Moment, calendar: Calendar | None) -> Any:
    return when_text(moment, calendar) if isinstance(moment, datetime) else plain([moment])[0]


def _row_entry(table: Changeovers, before: int) -> dict[str, list[float | None]]:
    known = ~np.isnan(table.times[before]).all(axis=1) & ~table.forbidden[before]
    columns = [after for after in np.flatnonzero(known).tolist() if after != before]
    times = table.times[before, columns]
    rows = times.astype(np.int64).tolist() if (times == np.floor(times)).all() else map(plain, times.tolist())
    return dict(zip((table.families[after] for after in columns), rows, strict=True))


def _calendar_entry(calendar: Calendar) -> dict[str, Any]:
    hours = {key: value for key, value in _hours_entry(calendar).items() if value or key not in SINCE_VERSION}
    return {
        "start": when_text(calendar.start),
        **({"time_zone": zone} if (zone := calendar.time_zone) else {}),
        **hours,
    }


def _hours_entry(hours: Calendar | OwnHours) -> dict[str, Any]:
    overtime: dict[str, list[Any]] = {}
    for day, span in hours.overtime or ():
        overtime.setdefault(day.isoformat(), []).extend(_spans_entry([span]))
    entry = {
        "days": [WEEKDAYS[day] for day in hours.days or ()],
        "shifts": _spans_entry(hours.shifts or ()),
        "breaks": _spans_entry(hours.breaks or ()),
        "days_off": [day.isoformat() for day in hours.days_off or ()],
        "weekday_shifts": {WEEKDAYS[day]: _spans_entry(spans) for day, spans in hours.weekday_shifts or ()},
        "overtime": overtime,
    }
    return {key: value for key, value in entry.items() if getattr(hours, key) is not None}


def _spans_entry(spans: Iterable[Span]) -> list[list[str]]:
    return [list(map(when_text, span)) for span in spans]
