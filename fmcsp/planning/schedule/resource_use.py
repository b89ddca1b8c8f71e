"""Where each crew and tool is, and when. Charts, lists and measures all read this. Moments are working time."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fmcsp.model.resource import Resource
from fmcsp.model.time.periods import Periods, gaps, without
from fmcsp.planning.schedule.operations import Schedule


class Booking(NamedTuple):
    """One unit of a resource at one machine, pauses included."""

    start: float
    end: float
    machine: int
    family: str
    """That of the first job."""
    rows: tuple[int, ...]
    """Of the schedule's operations: one, a whole run for a mounted tool, or none for a changeover that no job used."""
    unit: int = 0


def bookings(schedule: Schedule) -> list[list[Booking]]:
    """By resource, in the order of their starts."""
    return [_with_units(sorted(_taken(schedule, each))) for each in schedule.instance.resources]


def _taken(schedule: Schedule, resource: Resource) -> Iterator[Booking]:
    table, machines = schedule.operations, schedule.instance.machines

    def family(row: int) -> str:
        return schedule.jobs[table.job[row]].family

    for name in dict.fromkeys(resource.machines):
        machine = machines.index(name)
        queue = np.flatnonzero(table.machine == machine).tolist()
        runs = groupby(queue, key=lambda row: not resource.families or family(row) in resource.families)
        for run in (tuple(rows) for needed, rows in runs if needed):
            if resource.needed_for == "mounted":
                start = table.setup_start[run[0]] if table.changeover[run[0]] else table.start[run[0]]
                yield Booking(start, table.end[run[-1]], machine, family(run[0]), run)
                continue
            works = resource.needed_for == "work"
            takes = table.work if works else table.changeover
            starts, ends = (table.start, table.end) if works else (table.setup_start, table.setup_end)
            yield from (Booking(starts[row], ends[row], machine, family(row), (row,)) for row in run if takes[row])
    for pause in schedule.pauses if resource.needed_for != "work" else ():
        if pause.family and resource.is_needed(machines[pause.machine], pause.family):
            yield Booking(pause.start, pause.end, pause.machine, pause.family, ())


def _with_units(taken: list[Booking]) -> list[Booking]:
    """A unit stays at its machine where it can, and no more units are used than are ever needed at once."""
    latest: dict[int, Booking] = {}
    for place, booking in enumerate(taken):
        free = [(last.machine != booking.machine, unit) for unit, last in latest.items() if last.end <= booking.start]
        unit = min(free)[1] if free else len(latest)
        latest[unit] = taken[place] = booking._replace(unit=unit)
    return taken


def off_shift(schedule: Schedule, resource: int) -> Periods:
    """When none of a crew is there, though the plant is at work."""
    line = schedule.instance.line
    staffing = line.needs.staffing[resource]
    away = line.plant.open_time(staffing[staffing[:, 2] == 0, :2]) / line.scale
    return without(away, np.empty((0, 2)), 0, schedule.span)


def crew_pauses(schedule: Schedule, booked: list[list[Booking]]) -> dict[int, Periods]:
    """By machine: when its work or its changeover stands still only because a crew has gone home."""
    found: dict[int, Periods] = {}
    for resource, own in enumerate(booked):
        away = off_shift(schedule, resource)
        for machine in {each.machine for each in own} if len(away) else ():
            idle = gaps(np.array([each[:2] for each in own if each.machine == machine]), 0, schedule.span)
            found[machine] = np.vstack([*found.get(machine, ()), without(away, idle, 0, schedule.span)])
    for machine, periods in found.items():
        stops = [(each.start, each.end) for each in schedule.pauses if each.machine == machine and not each.family]
        found[machine] = without(periods, np.reshape(stops, (-1, 2)), 0, schedule.span)
    return found
