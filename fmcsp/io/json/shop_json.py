"""The parts of the instance format that deal in dates: jobs, the calendar and the past of a replan."""

import math
from datetime import date, datetime, time
from typing import Any

from fmcsp.errors import InputError, did_you_mean, located
from fmcsp.io.json.json_values import (
    as_list,
    as_names,
    as_object,
    as_text,
    as_time,
    as_times,
    as_when,
    plain,
    unknown_keys,
    when_text,
)
from fmcsp.model.calendar import AROUND_THE_CLOCK, WEEKDAYS, Calendar, Span
from fmcsp.model.job import Job, Past, Pause, StartedJob

DATE_KEYS = ("release_date", "due_date")
JOB_KEYS = ("name", "times", "release", "due", *DATE_KEYS)
FIXED_TIMES = ("setup_start", "setup_end", "start", "end")


def read_job(entry: Any, number: int, family: str, machines: int, notes: list[str]) -> Job:
    name = as_text(as_object(entry, f"job {number}").get("name"), f"job {number}, name")
    with located(f"job '{name}'"):
        notes += unknown_keys(entry, JOB_KEYS)
        release, due = entry.get("release"), entry.get("due")
        return Job(
            name,
            family,
            as_times(entry.get("times"), "times", machines),
            0 if release is None else as_time(release, "release"),
            None if due is None else as_time(due, "due", lowest=-math.inf),
            *(None if entry.get(key) is None else as_when(datetime, entry[key], key) for key in DATE_KEYS),
        )


def job_entry(job: Job) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": job.name, "times": plain(job.times)}
    if job.release:
        entry["release"] = plain([job.release])[0]
    if job.due is not None:
        entry["due"] = plain([job.due])[0]
    return entry | {key: when_text(when) for key in DATE_KEYS if (when := getattr(job, key))}


def read_calendar(entry: Any, notes: list[str]) -> Calendar:
    found = as_object(entry, "calendar")
    with located("calendar"):
        notes += unknown_keys(found, ("start", "days", "shifts", "breaks", "days_off"))
        days = as_names(found["days"], "days") if "days" in found else WEEKDAYS
        for day in days:
            if day not in WEEKDAYS:
                raise InputError(f"days: '{day}' is not a day. Use {', '.join(WEEKDAYS)}.")
        return Calendar(
            start=as_when(datetime, found.get("start"), "start"),
            days=tuple(map(WEEKDAYS.index, days)),
            shifts=_spans(found["shifts"], "shifts") if "shifts" in found else AROUND_THE_CLOCK,
            breaks=_spans(found.get("breaks", []), "breaks"),
            days_off=tuple(as_when(date, day, "days_off") for day in as_list(found.get("days_off", []), "days_off")),
        )


def _spans(entries: Any, place: str) -> tuple[Span, ...]:
    if not all(isinstance(span, list) and len(span) == 2 for span in as_list(entries, place)):
        raise InputError(f'{place}: expected pairs of times, as in [["06:00", "14:00"]].')
    return tuple((as_when(time, begin, place), as_when(time, end, place)) for begin, end in entries)


def calendar_entry(calendar: Calendar) -> dict[str, Any]:
    return {
        "start": when_text(calendar.start),
        "days": [WEEKDAYS[day] for day in calendar.days],
        "shifts": [list(map(when_text, span)) for span in calendar.shifts],
        "breaks": [list(map(when_text, span)) for span in calendar.breaks],
        "days_off": [day.isoformat() for day in calendar.days_off],
    }


def read_past(entry: Any, machines: tuple[str, ...], notes: list[str]) -> Past:
    found = as_object(entry, "past")
    with located("past"):
        notes += unknown_keys(found, ("now", "started", "pauses", "running_family"))
        started, pauses = (enumerate(as_list(found.get(key, []), key), 1) for key in ("started", "pauses"))
        return Past(
            as_time(found.get("now"), "now"),
            tuple(_started(each, number, len(machines), notes) for number, each in started),
            tuple(_pause(each, number, machines) for number, each in pauses),
            _optional_name(found, "running_family"),
        )


def _started(entry: Any, number: int, machines: int, notes: list[str]) -> StartedJob:
    found = as_object(entry, f"started, entry {number}")
    with located(f"started, entry {number}"):
        job = read_job(found.get("job"), number, as_text(found.get("family"), "family"), machines, notes)
        return StartedJob(job, *(as_times(found.get(key), key, machines) for key in FIXED_TIMES))


def _pause(entry: Any, number: int, machines: tuple[str, ...]) -> Pause:
    found = as_object(entry, f"pause {number}")
    with located(f"pause {number}"):
        machine = as_text(found.get("machine"), "machine")
        if machine not in machines:
            raise InputError(f"'{machine}' is not a machine.{did_you_mean(machine, machines)}")
        start, end = as_time(found.get("start"), "start"), as_time(found.get("end"), "end")
        return Pause(machines.index(machine), start, end, _optional_name(found, "family"))


def _optional_name(found: dict[str, Any], key: str) -> str | None:
    return None if found.get(key) is None else as_text(found[key], key)


def past_entry(past: Past, machines: tuple[str, ...]) -> dict[str, Any]:
    return {
        "now": float(past.now),
        "started": [
            {"family": each.job.family, "job": job_entry(each.job)}
            | {key: plain(getattr(each, key)) for key in FIXED_TIMES}
            for each in past.started
        ],
        "pauses": [
            {
                "machine": machines[each.machine],
                "start": float(each.start),
                "end": float(each.end),
                "family": each.family,
            }
            for each in past.pauses
        ],
        "running_family": past.running_family,
    }
