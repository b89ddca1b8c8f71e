"""An instance from Python values. They are put in the instance format, so that one set of checks serves both."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias
from zoneinfo import ZoneInfo

from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.io import plant_values
from fmcsp.io.python_values import as_name, is_frame, is_list, is_missing, plain_value
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job_details import PART, QUANTITY
from fmcsp.model.job_fields import JOB_FIELDS
from fmcsp.model.routes import OVERTAKING_NOTE, switches_overtaking_on
from fmcsp.model.time.zones import computer_zone

if TYPE_CHECKING:
    import pandas as pd

Pair: TypeAlias = tuple[str | None, str]
ChangeoverTimes: TypeAlias = "float | Mapping[Pair, float] | pd.DataFrame"
JOB_KEYS = ("job", "family", "release", "due", *(field.key for field in JOB_FIELDS))


def build(
    jobs: "Iterable[Mapping[str, Any]] | pd.DataFrame",
    machines: Sequence[str] | Mapping[str, Sequence[str]],
    changeovers: "ChangeoverTimes | Mapping[str, ChangeoverTimes]" = 0,
    *,
    name: str = "Instance",
    unit: str = "",
    forbidden: Iterable[Pair] = (),
    set_up_for: Mapping[str, str] | None = None,
    machine_ready: Mapping[str, float] | None = None,
    split_families: bool = False,
    overtaking: bool = False,
    pinned: Sequence[str] = (),
    attached_setups: Sequence[str] = (),
    downtime: Mapping[str, Sequence[tuple[Any, Any]]] | None = None,
    calendar: Mapping[str, Any] | None = None,
    machine_calendars: Mapping[str, Mapping[str, Any]] | None = None,
    stage_rules: Mapping[str, Mapping[str, Any]] | None = None,
    resources: "Iterable[Mapping[str, Any]] | pd.DataFrame" = (),
) -> Instance:
    """An `Instance` from Python values or DataFrames. Raises InputError for one that is unclear or has no schedule.

    Args:
        jobs: A dict or a row for each job, in today's order: its "job" and "family", and its time under the name of
            each machine that can do it. Optional are "release" and "due" (numbers, or dates with a `calendar`),
            "weight", "batches", "waits" (by stage, the time to pass after it) and "lot_times" (by machine, the part of
            its time that is spent once, before the first batch). "after" names the jobs that must be complete first.
            A "route" takes the place of its times: a list of steps, each with "times" by machine or stage and any of
            "lot_times", "wait", "max_wait" and "after". None and NaN are absent. A due `date`, or a
            pandas date at 00:00, means the end of that day; a `datetime` is exact. "part", "quantity" and
            "details" (other texts, by heading) describe it on the floor's lists, and change no time.
        machines: Their names, first to last; or, by the name of each stage, the names of its machines.
        changeovers: One time for every change of family; or times by (from, to), where (None, to) is an initial
            setup; or a DataFrame with a row for each from and a column for each to; or one of these by machine.
        name: What charts and exports call it.
        unit: "min", or "" for any other.
        forbidden: The (from, to) pairs of families that may not follow each other.
        set_up_for: By machine, the family that it is set up for now.
        machine_ready: By machine, when it is first free.
        split_families: Whether a machine may return to a family.
        overtaking: Whether machines may order the jobs differently. They always may if a route returns to a
            stage or passes the stages in another order.
        pinned: The jobs that go first, in order.
        attached_setups: The machines that change over only once the job is there.
        downtime: By machine, (from, to) pairs of numbers or of datetimes.
        calendar: "start", and any of "days", "shifts", "breaks", "days_off", "weekday_shifts" and "overtime", as in
            instance JSON. Dates and times may be Python's own. Times are then minutes. Its "time_zone" is that of
            a start that has one, or else the computer's, unless you name another. With None the clocks never change.
        machine_calendars: By machine, those of the calendar's keys in which it differs.
        stage_rules: By stage, any of "held_until" ("next_start" or "next_end"), "no_pause" and "max_wait".
        resources: A dict or a row for each crew or tool: its "name", the "machines" or stages that need it, and what
            it is "needed_for" ("changeover", "work" or "mounted"). Optional are "count", "families" and "shifts".

    Example:
        >>> rye = {"job": "Rye", "family": "Bread", "Mix": 20, "Bake": 10}
        >>> lemon = {"job": "Lemon", "family": "Cakes", "Mix": 5, "Bake": 40, "due": 50}
        >>> bakery = fmcsp.build([rye, lemon], ["Mix", "Bake"], changeovers=15)
        >>> fmcsp.evaluate(bakery, ["Rye", "Lemon"]).total_tardiness
        35
    """
    from fmcsp.io.json import instance_json  # pydantic is slow to load.

    stages = _stages(machines)
    names = [machine for members in stages.values() for machine in members]
    with located("jobs"):
        rows = _rows(jobs, names)
    families: dict[str, list[dict[str, Any]]] = {}
    for number, row in enumerate(rows, 1):
        with located(f"jobs, row {number}"):
            families.setdefault(_name(row, "family"), []).append(_job(row, names, stages, bool(calendar)))
    check_size(len(rows), len(families), len(names))
    with located("changeovers"):
        setups = _setups(changeovers, names, list(families))
    for before, onward in setups.items():
        for family in filter(None, [before, *onward]):
            families.setdefault(family, [])
    with located("resources"):
        shared = plant_values.resource_entries(resources, stages)
    rules = _in_order("stage_rules", stage_rules, list(stages), {})
    if not all(isinstance(each, Mapping) for each in rules):
        raise InputError('stage_rules: give a dict for each stage, as in {"Tank": {"held_until": "next_end"}}.')
    document = {
        "format": instance_json.FORMAT,
        "version": instance_json.VERSION,
        "name": name,
        "unit": unit,
        "machines": names,
        "stages": [{**own, "name": stage, "machines": stages[stage]} for stage, own in zip(stages, rules, strict=True)]
        if isinstance(machines, Mapping) or any(rules)
        else None,
        "resources": shared or None,
        "families": [{"name": family, "jobs": members} for family, members in families.items()],
        "current_order": [_name(row, "job") for row in rows],
        "initial_setups": setups.pop(None, None),
        "setups": setups,
        "forbidden": list(map(_pair, forbidden)),
        "set_up_for": list(map(as_name, _in_order("set_up_for", set_up_for, names, None))),
        "machine_ready": _in_order("machine_ready", machine_ready, names, 0),
        "split_families": split_families,
        "overtaking": overtaking,
        "pinned": pinned if isinstance(pinned, str) else list(map(as_name, pinned)),
        "attached_setups": attached_setups,
        "downtime": downtime,
        "calendar": _with_zone(calendar) if calendar and isinstance(calendar, Mapping) else calendar,
        "machine_calendars": machine_calendars,
    }
    for key, value in document.items():
        with located(key):
            document[key] = plain_value(value)
    instance = instance_json.from_document(document, "Instance")
    if not instance.overtaking and switches_overtaking_on(instance.jobs):
        return replace(instance, overtaking=True, notes=(*instance.notes, OVERTAKING_NOTE))
    return instance


def _with_zone(calendar: Mapping[str, Any]) -> dict[str, Any]:
    of_start = getattr(calendar.get("start"), "tzinfo", None)
    zone = (
        calendar.get("time_zone", of_start)
        if "time_zone" in calendar or isinstance(of_start, ZoneInfo)
        else computer_zone()
    )
    return {**calendar, "time_zone": zone.key if isinstance(zone, ZoneInfo) else zone}


def _stages(machines: Any) -> dict[str, list[str]]:
    groups = list(machines.values()) if isinstance(machines, Mapping) else [machines]
    if not all(map(is_list, groups)) or not all(isinstance(name, str) for group in groups for name in group):
        raise InputError('machines: give a list of names, or a list for each stage, as in {"Mix": ["Mix 1", "Mix 2"]}.')
    if taken := [name for group in groups for name in group if name in JOB_KEYS]:
        raise InputError(f"machines: '{taken[0]}' means something else in a job. Give the machine another name.")
    if isinstance(machines, Mapping):
        return {stage: list(members) for stage, members in machines.items()}
    if len(set(machines)) < len(machines):
        raise InputError("machines: a name stands twice. Give each machine its own.")
    return {name: [name] for name in machines}


def _rows(jobs: Any, machines: list[str]) -> list[dict[str, Any]]:
    if is_frame(jobs):
        _check_unique(jobs.columns)
        check_size(len(jobs), 0, len(machines))
        jobs = jobs.to_dict("records")
    rows = list(jobs) if isinstance(jobs, Iterable) else [jobs]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("give a DataFrame, or a list with a dict for each job.")
    check_size(len(rows), 0, len(machines))
    keys = dict.fromkeys(key for row in rows for key in row)
    _check_known(keys, [*JOB_KEYS, "route", "after", "part", "quantity", "details", *machines])
    if rows and "route" not in keys and (unused := [machine for machine in machines if machine not in keys]):
        raise InputError(f"no job has a time for '{unused[0]}'. Give the times, or leave the machine out.")
    return [{key: value for key, value in row.items() if not is_missing(value)} for row in rows]


def _job(row: dict[str, Any], machines: list[str], stages: dict[str, list[str]], on_calendar: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": _name(row, "job"), "times": [row.get(machine) for machine in machines]}
    for key in row.keys() & {"release", "due"}:
        is_date = isinstance(plain_value(row[key]), str)
        if is_date and not on_calendar:
            raise InputError(f"'{key}' is {row[key]!r}. Give a number or, for dates, a calendar with the plan's start.")
        entry[f"{key}_date" if is_date else key] = row[key]
    for field in JOB_FIELDS:
        if field.key in row:
            given, places = row[field.key], list(field.places(list(stages), machines))
            entry[field.key] = given if field.per == "job" else _in_order(field.key, given, places, field.usual)
    part, quantity, others = (None if key in machines else row.get(key) for key in ("part", "quantity", "details"))
    if not isinstance(others, Mapping | None):
        raise InputError('details: give a dict of texts by heading, as in {"Customer": "North depot"}.')
    details = [*(others or {}).items(), (PART, part), (QUANTITY, quantity)]
    entry["details"] = {heading: text for heading, text in details if not is_missing(text)}
    route, after = (None if key in machines else plain_value(row.get(key)) for key in ("route", "after"))
    return plain_value(entry if route is None and not after else plant_values.with_route(entry, route, after, stages))


def _name(row: dict[str, Any], key: str) -> str:
    if not isinstance(name := as_name(row.get(key)), str):
        raise InputError(f"'{key}' must be a name, not {name!r}.")
    return name


def _setups(changeovers: Any, machines: list[str], families: list[str]) -> dict[Any, dict[str, list[Any]]]:
    """From and to, with a time for each machine. A machine with no table, or no initial setups, needs none."""
    if isinstance(changeovers, Mapping) and all(isinstance(key, str) for key in changeovers):
        tables = [_times(table, families) for table in _in_order("machines", changeovers, machines, 0)]
    else:
        tables = [_times(changeovers, families)] * len(machines)
    no_initial = [None if any(before is None for before, _ in table) else 0 for table in tables]
    no_change = [None if any(before for before, _ in table) else 0 for table in tables]
    setups: dict[Any, dict[str, list[Any]]] = {}
    for before, after in dict.fromkeys(pair for table in tables for pair in table):
        absent = no_change if before else no_initial
        times = [table.get((before, after), default) for table, default in zip(tables, absent, strict=True)]
        setups.setdefault(before, {})[after] = times
    return setups


def _times(table: Any, families: list[str]) -> dict[Pair, Any]:
    if isinstance(table, Real):
        return dict.fromkeys(permutations(families, 2), table) if table else {}
    if is_frame(table):
        _check_unique(table.columns)
        _check_unique(table.index)
        table = {(before, after): cell for before, row in table.to_dict("index").items() for after, cell in row.items()}
    if not isinstance(table, Mapping):
        raise InputError("give a number, a dict of times by (from, to), or a DataFrame.")
    times = {_pair(pair): plain_value(cell) for pair, cell in table.items() if not is_missing(cell)}
    return {(before, after): cell for (before, after), cell in times.items() if before != after or cell != 0}


def _pair(pair: Any) -> Pair:
    if is_list(pair) and len(pair) == 2:
        before, after = map(as_name, pair)
        if isinstance(after, str) and isinstance(before, str | None):
            return before, after
    raise InputError(f'{pair!r} is not a pair of families, such as ("Black", "White").')


def _in_order(what: str, by_name: Any, names: list[str], absent: Any) -> list[Any]:
    with located(what):
        if not isinstance(by_name, Mapping | None):
            raise InputError(f"give a dict whose keys are among {listed(names)}.")
        _check_known(by_name or (), names)
    return [(by_name or {}).get(name, absent) for name in names]


def _check_known(keys: Iterable[Any], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            hint = did_you_mean(str(key), known) or f" Leave it out, or use one of {listed(known, 12)}."
            raise InputError(f"{key!r} is not known here.{hint}")


def _check_unique(labels: Any) -> None:
    if labels.has_duplicates:
        raise InputError(f"{labels[labels.duplicated()][0]!r} stands twice in the DataFrame. Keep one.")
