"""The instance format, `fmcsp-instance`. docs/formats.md describes it."""

import math
from collections import Counter
from typing import Any

import numpy as np

from fmcsp.changeovers import START, Changeovers
from fmcsp.errors import InputError, did_you_mean, located
from fmcsp.instance import Instance, check_size
from fmcsp.io.json_values import as_list, as_object, as_text, as_time, as_times, check_format, unknown_keys
from fmcsp.job import Job

FORMAT, VERSION = "fmcsp-instance", 1
KEYS = (
    *("format", "version", "name", "unit", "machines", "families"),
    *("initial_setups", "setups", "forbidden", "machine_ready", "current_order"),
)
JOB_KEYS = ("name", "times", "release", "due")


def from_document(document: Any, fallback_name: str) -> Instance:
    found = check_format(document, FORMAT, VERSION)
    notes = unknown_keys(found, KEYS)
    machines = tuple(as_text(name, "machines") for name in as_list(found.get("machines"), "machines"))
    families, jobs = [], []
    for number, entry in enumerate(as_list(found.get("families"), "families"), 1):
        family = as_text(as_object(entry, f"family {number}").get("name"), f"family {number}, name")
        families.append(family)
        with located(f"family '{family}'"):
            notes += unknown_keys(entry, ("name", "jobs"))
            members = as_list(entry.get("jobs"), "jobs")
            jobs += [_job(job, place, family, len(machines), notes) for place, job in enumerate(members, 1)]
        if not members:
            notes.append(f"The family '{family}' has no jobs.")
    if repeated := [name for name, count in Counter(families).items() if count > 1]:
        raise InputError(f"families: '{repeated[0]}' is listed twice. Put all its jobs in one entry.")
    check_size(len(jobs), len(families), len(machines))
    if found.get("unit") not in (None, "", "min"):
        raise InputError('unit: only "min" is known. Leave it out for times in any other unit.')
    ready = found.get("machine_ready")
    return Instance(
        name=as_text(found.get("name") or fallback_name, "name"),
        machines=machines,
        jobs=_in_current_order(jobs, found.get("current_order")),
        changeovers=_changeovers(found, families, len(machines)),
        machine_ready=as_times(ready, "machine_ready", len(machines)) if ready not in (None, []) else (),
        unit=found.get("unit") or "",
        notes=tuple(dict.fromkeys(notes)),
    )


def _job(entry: Any, number: int, family: str, machines: int, notes: list[str]) -> Job:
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
        )


def _in_current_order(jobs: list[Job], order: Any) -> tuple[Job, ...]:
    if order is None:
        return tuple(jobs)
    names = [as_text(name, "current_order") for name in as_list(order, "current_order")]
    if sorted(names) != sorted(job.name for job in jobs):
        raise InputError("current_order: it must name every job once. Correct it, or leave it out.")
    rank = {name: position for position, name in enumerate(names)}
    return tuple(sorted(jobs, key=lambda job: rank[job.name]))


def _changeovers(found: dict[str, Any], families: list[str], machines: int) -> Changeovers:
    table = Changeovers.filled(families, machines, np.nan)

    def index(name: Any, place: str) -> int:
        if as_text(name, place) not in table.index:
            hint = did_you_mean(name, families) or " List it under families, or remove it here."
            raise InputError(f"{place}: '{name}' is not a family.{hint}")
        return table.index[name]

    def read_row(before: int, row: Any, place: str) -> None:
        for name, times in as_object(row, place).items():
            after = index(name, place)
            values = as_times(times, f"{place} to '{name}'", machines)
            if before == after and any(values):
                raise InputError(f"{place} to '{name}': a family needs no changeover to itself. Remove it, or give 0.")
            table.times[before, after] = values

    if found.get("initial_setups") in (None, {}):
        table.times[START] = 0
    else:
        read_row(START, found["initial_setups"], "initial_setups")
    if found.get("setups") in (None, {}):
        table.times[:START] = 0
    else:
        for name, row in as_object(found["setups"], "setups").items():
            read_row(index(name, "setups"), row, f"setups from '{name}'")
    for number, pair in enumerate(as_list(found.get("forbidden") or [], "forbidden"), 1):
        place = f"forbidden, pair {number}"
        if len(as_list(pair, place)) != 2 or pair[0] == pair[1]:
            raise InputError(f'{place}: expected two different families, as in ["Black", "White"].')
        table.forbidden[START if pair[0] is None else index(pair[0], place), index(pair[1], place)] = True
    return table


def to_document(instance: Instance) -> dict[str, Any]:
    families = list(dict.fromkeys([*instance.families, *instance.changeovers.families]))
    table = instance.changeovers.among(families)
    members: dict[str, list[Job]] = {family: [] for family in families}
    for job in instance.jobs:
        members[job.family].append(job)
    grouped = tuple(job.name for jobs in members.values() for job in jobs)
    sources = [*families, None]
    optional = {
        "forbidden": [[sources[before], families[after]] for before, after in np.argwhere(table.forbidden)],
        "machine_ready": plain(instance.machine_ready) if any(instance.machine_ready) else None,
        "current_order": list(instance.current_order) if grouped != instance.current_order else None,
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        **({"unit": instance.unit} if instance.unit else {}),
        "machines": list(instance.machines),
        "families": [{"name": family, "jobs": list(map(_job_entry, jobs))} for family, jobs in members.items()],
        "initial_setups": _row_entry(table, START),
        "setups": {family: _row_entry(table, row) for row, family in enumerate(families)} if families[1:] else {},
        **{key: value for key, value in optional.items() if value},
    }


def _job_entry(job: Job) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": job.name, "times": plain(job.times)}
    if job.release:
        entry["release"] = plain([job.release])[0]
    if job.due is not None:
        entry["due"] = plain([job.due])[0]
    return entry


def _row_entry(table: Changeovers, before: int) -> dict[str, list[float]]:
    known = ~np.isnan(table.times[before]).any(axis=1) & ~table.forbidden[before]
    rows = table.times[before].tolist()
    return {table.families[after]: plain(rows[after]) for after in np.flatnonzero(known) if after != before}


def plain(times: Any) -> list[float]:
    """Whole numbers as ints, so that 4 is not written 4.0."""
    return [int(time) if time % 1 == 0 else float(time) for time in times]
