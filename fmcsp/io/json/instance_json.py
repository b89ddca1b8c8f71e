"""The instance format, `fmcsp-instance`. docs/formats.md describes it."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from fmcsp.errors import InputError, did_you_mean, located
from fmcsp.io.json import shop_json
from fmcsp.io.json.json_values import as_list, as_names, as_object, as_text, as_times, check_format, plain, unknown_keys
from fmcsp.model.changeovers import START, Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job

FORMAT, VERSION = "fmcsp-instance", 1
KEYS = (
    *("format", "version", "name", "unit", "machines", "families"),
    *("initial_setups", "setups", "forbidden", "machine_ready", "current_order"),
    *("set_up_for", "calendar", "past"),
)


def from_document(document: Any, fallback_name: str) -> Instance:
    found = check_format(document, FORMAT, VERSION)
    notes = unknown_keys(found, KEYS)
    machines = as_names(found.get("machines"), "machines")
    entries = as_list(found.get("families"), "families")
    job_lists = (entry.get("jobs") for entry in entries if isinstance(entry, dict))
    check_size(sum(len(each) for each in job_lists if isinstance(each, list)), len(entries), len(machines))
    families, jobs = [], []
    for number, entry in enumerate(entries, 1):
        family = as_text(as_object(entry, f"family {number}").get("name"), f"family {number}, name")
        families.append(family)
        with located(f"family '{family}'"):
            notes += unknown_keys(entry, ("name", "jobs"))
            members = as_list(entry.get("jobs"), "jobs")
            jobs += [
                shop_json.read_job(job, place, family, len(machines), notes) for place, job in enumerate(members, 1)
            ]
        if not members:
            notes.append(f"The family '{family}' has no jobs.")
    if repeated := [name for name, count in Counter(families).items() if count > 1]:
        raise InputError(f"families: '{repeated[0]}' is listed twice. Put all its jobs in one entry.")
    if found.get("unit") not in (None, "", "min"):
        raise InputError('unit: only "min" is known. Leave it out for times in any other unit.')
    ready, calendar, past = found.get("machine_ready"), found.get("calendar"), found.get("past")
    if calendar is None and any(job.release_date or job.due_date for job in jobs):
        notes.append("Dates of jobs count only once the plan has a start. Set one (--start on the command line).")
    return Instance(
        name=as_text(found.get("name") or fallback_name, "name"),
        machines=machines,
        jobs=_in_current_order(jobs, found.get("current_order")),
        changeovers=_changeovers(found, families, len(machines)),
        machine_ready=as_times(ready, "machine_ready", len(machines)) if ready not in (None, []) else (),
        set_up_for=_set_up_for(found.get("set_up_for"), families),
        unit=found.get("unit") or "",
        calendar=None if calendar is None else shop_json.read_calendar(calendar, notes),
        past=None if past is None else shop_json.read_past(past, machines, notes),
        notes=tuple(dict.fromkeys(notes)),
    )


def _set_up_for(entries: Any, families: list[str]) -> tuple[str | None, ...]:
    names = [] if entries is None else as_list(entries, "set_up_for")
    return tuple(None if name is None else _family(name, "set_up_for", families) for name in names)


def _family(name: Any, place: str, families: Collection[str]) -> str:
    if as_text(name, place) not in families:
        hint = did_you_mean(name, families) or " List it under families, or remove it here."
        raise InputError(f"{place}: '{name}' is not a family.{hint}")
    return name


def _in_current_order(jobs: list[Job], order: Any) -> tuple[Job, ...]:
    if order is None:
        return tuple(jobs)
    names = as_names(order, "current_order")
    if sorted(names) != sorted(job.name for job in jobs):
        raise InputError("current_order: it must name every job once. Correct it, or leave it out.")
    rank = {name: position for position, name in enumerate(names)}
    return tuple(sorted(jobs, key=lambda job: rank[job.name]))


def _changeovers(found: dict[str, Any], families: list[str], machines: int) -> Changeovers:
    table = Changeovers.filled(families, machines, np.nan)

    def index(name: Any, place: str) -> int:
        return table.index[_family(name, place, table.index)]

    def read_row(before: int, row: Any, place: str) -> None:
        for name, times in as_object(row, place).items():
            after = index(name, place)
            values = _setup_times(times, f"{place} to '{name}'", machines)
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


def _setup_times(entry: Any, place: str, machines: int) -> tuple[float, ...]:
    """null is a time that is not known."""
    if None not in as_list(entry, place):
        return as_times(entry, place, machines)
    known = as_times([0 if time is None else time for time in entry], place, machines)
    return tuple(np.nan if given is None else time for given, time in zip(entry, known, strict=True))


def to_document(instance: Instance) -> dict[str, Any]:
    families = list(dict.fromkeys([*instance.changeovers.families, *instance.families]))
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
        "set_up_for": list(instance.set_up_for) if any(instance.set_up_for) else None,
        "calendar": instance.calendar and shop_json.calendar_entry(instance.calendar),
        "past": instance.past and shop_json.past_entry(instance.past, instance.machines),
        "machine_ready": plain(instance.machine_ready) if any(instance.machine_ready) else None,
        "current_order": list(instance.current_order) if grouped != instance.current_order else None,
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        **({"unit": instance.unit} if instance.unit else {}),
        "machines": list(instance.machines),
        "families": [
            {"name": family, "jobs": list(map(shop_json.job_entry, jobs))} for family, jobs in members.items()
        ],
        "initial_setups": initial,
        "setups": {family: _row_entry(table, row) for row, family in enumerate(families)} if families[1:] else {},
        **{key: value for key, value in optional.items() if value},
    }


def _row_entry(table: Changeovers, before: int) -> dict[str, list[float | None]]:
    known = ~np.isnan(table.times[before]).all(axis=1) & ~table.forbidden[before]
    rows = table.times[before].tolist()
    return {table.families[after]: plain(rows[after]) for after in np.flatnonzero(known) if after != before}
