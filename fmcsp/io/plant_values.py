"""Routes, crews and tools from Python values to the instance format, which knows no stage by its name."""

from collections.abc import Mapping
from typing import Any

from fmcsp.errors import InputError, located
from fmcsp.io.python_values import as_name, is_frame, is_list, plain_value

Stages = Mapping[str, list[str]]


def with_route(entry: dict[str, Any], route: Any, after: Any, stages: Stages) -> dict[str, Any]:
    """A job's entry with the `route`, or else with the steps that its times make. The first waits for `after`."""
    entry = dict(entry)
    if route is None:
        route = _steps(entry, stages)
    elif all(time is None for time in entry["times"]):
        del entry["times"]
    if not route or not is_list(route) or not all(isinstance(step, Mapping) for step in route):
        raise InputError('give the job times, or a route with a dict for each step, as in [{"times": {"Saw": 5}}].')
    steps: list[dict[str, Any]] = []
    for given in route:
        step = {**given, "after": _names(given.get("after")) + (_names(after) if not steps else [])}
        for part in ("times", "lot_times"):
            if isinstance(times := step.get(part), Mapping):
                step[part] = {machine: time for name, time in times.items() for machine in _machines(name, stages)}
        steps.append(step)
    return entry | {"route": steps}


def resource_entries(resources: Any, stages: Stages) -> list[dict[str, Any]]:
    rows = resources.to_dict("records") if is_frame(resources) else resources
    if not is_list(rows) or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("give a DataFrame, or a list with a dict for each crew or tool.")
    entries = []
    for number, row in enumerate(rows, 1):
        with located(f"row {number}"):
            entry = {key: value for key, value in plain_value(row).items() if value is not None}
        machines = [machine for name in _names(entry.get("machines")) for machine in _machines(name, stages)]
        entries.append(entry | {"machines": machines, "families": _names(entry.get("families")) or None})
    return entries


def _steps(entry: dict[str, Any], stages: Stages) -> list[dict[str, Any]]:
    """Takes the times, waits and lot times out of the `entry`."""
    machines = [machine for own in stages.values() for machine in own]
    times, lots = (dict(zip(machines, entry.pop(part, ()), strict=False)) for part in ("times", "lot_times"))
    waits = dict(zip(stages, entry.pop("waits", ()), strict=False))
    able = {stage: [machine for machine in own if times[machine] is not None] for stage, own in stages.items()}
    return [
        {
            "times": {machine: times[machine] for machine in own},
            "lot_times": {machine: lots.get(machine, 0) for machine in own},
            "wait": waits.get(stage),
        }
        for stage, own in able.items()
        if own
    ]


def _names(given: Any) -> list[Any]:
    """One name will do for a list of one."""
    return [] if given is None else [as_name(name) for name in (given if is_list(given) else [given])]


def _machines(name: Any, stages: Stages) -> list[Any]:
    is_stage = isinstance(name, str) and name in stages and not any(name in own for own in stages.values())
    return stages[name] if is_stage else [name]
