"""A schedule as the planning board's script draws it. Moments are working time, and orders are positions in `jobs`."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import Any

import numpy as np

from fmcsp.charts.colourings import colourings
from fmcsp.model.time.calendar import DAY, Calendar
from fmcsp.model.time.periods import united
from fmcsp.model.time.shifts import day_starts, shift_starts
from fmcsp.planning.edit.picking import movable
from fmcsp.planning.replan.moves import moves_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.resource_use import Booking, bookings, crew_pauses, off_shift
from fmcsp.text import wording

USUAL_SHIFT = 8 * 60
"""What the zoom takes for a shift where the line names none."""


def board(schedule: Schedule, at_risk: Collection[str] = ()) -> dict[str, Any]:
    instance, booked = schedule.instance, bookings(schedule)
    return {
        "span": schedule.span or 1,
        "inMinutes": bool(instance.unit),
        "wall": instance.calendar and _wall(instance.calendar, schedule.span),
        "periods": _periods(schedule),
        "orders": {
            "name": [job.name for job in schedule.jobs],
            "late": [f"{wording.difference(by, instance.unit)} late" if by else "" for by in schedule.lateness],
        },
        "colourings": colourings(schedule, at_risk),
        "machines": list(_machines(schedule, booked)),
        "resources": list(_resources(schedule, booked)),
    }


def _wall(calendar: Calendar, span: float) -> dict[str, list[float]]:
    """The moments from which working time and the clock on the wall run in step, with that clock in minutes of 1970."""
    half_hours = np.arange(-calendar.start.minute % 30, calendar.on_clock([span], ending=False)[0] + 30, 30)
    changed = half_hours[1:][np.diff(calendar.dates_at(half_hours)) != np.timedelta64(30, "m")]
    marks = sorted({0, *(at for at, _ in calendar.pauses(span)), *map(calendar.working_time, changed.tolist())})
    return {"from": marks, "clock": (calendar.moments(marks).astype(np.int64) / 60).tolist()}


def _periods(schedule: Schedule) -> dict[str, list[float]]:
    """Where each shift, day and week begins, and the last ends."""
    calendar, span = schedule.instance.calendar, schedule.span

    def every(minutes: int) -> list[float]:
        return np.arange(0, span + minutes + 1, minutes).tolist()

    if not calendar:
        usual = {"Shift": USUAL_SHIFT, "Day": DAY, "Week": 7 * DAY} if schedule.instance.unit else {}
        return {name: every(minutes) for name, minutes in usual.items()}
    until = calendar.moment(span)
    days, shifts = day_starts(calendar, until), shift_starts(calendar, until)
    weeks = {day.isocalendar()[:2]: day for day in reversed(days)}.values()

    def edges(starts: Iterable[datetime]) -> list[float]:
        return sorted({*map(calendar.minutes, starts), span or 1})

    has_shifts = any(begin != end for begin, end in calendar.shifts)
    return {"Shift": edges(shifts) if has_shifts else every(USUAL_SHIFT), "Day": edges(days), "Week": edges(weeks)}


def _machines(schedule: Schedule, booked: list[list[Booking]]) -> Iterator[dict[str, Any]]:
    """In the order of the line. Bars are numbered along their machine."""
    instance, table, is_open = schedule.instance, schedule.operations, movable(schedule)
    position = {job.name: place for place, job in enumerate(schedule.jobs)}
    steps = np.bincount(table.job)
    first_row = np.cumsum(steps) - steps

    def flagged(named: Iterable[tuple[str, int]]) -> Any:
        numbers = [first_row[position[job]] + step - 1 for job, step in named]
        return np.isin(first_row[table.job] + table.step, numbers)

    flags = {
        "late": (schedule.lateness[table.job] > 0) & (table.step == steps[table.job] - 1),
        "moved": flagged(each[:2] for each in moves_of(instance, schedule.point)) if instance.is_steady else False,
    }
    frozen = flagged((instance.past and instance.past.frozen) or ())
    without_crew = crew_pauses(schedule, booked)
    for stage, members in zip(instance.stage_names, instance.stage_machines, strict=True):
        for machine in members:
            own = table.machine == machine
            rows, pauses = table[own], [each for each in schedule.pauses if each.machine == machine]
            spans = {
                "Changeover": np.column_stack([rows.setup_start, rows.setup_end])[rows.changeover > 0].tolist(),
                "Held": np.column_stack([rows.end, rows.freed])[rows.freed > rows.end].tolist(),
                "No crew": without_crew[machine].tolist() if machine in without_crew else [],
            }
            for pause in pauses:
                spans.setdefault(pause.reason, []).append([pause.start, pause.end])
            if (own & frozen).any() and instance.past:
                spans["Frozen hours"] = [[instance.past.now, table.end[own & frozen].max().item()]]
            stops = [each for kind in ("Closed", "Down", "No crew") for each in spans.get(kind, ())]
            yield {
                "name": instance.machines[machine],
                "stage": stage,
                "order": rows.job.tolist(),
                "step": (rows.step + 1).tolist(),
                "start": rows.start.tolist(),
                "end": rows.end.tolist(),
                "begun": int(np.count_nonzero(~is_open[own])),
                "spans": {kind: each for kind, each in spans.items() if each},
                "stops": united(np.reshape(stops, (-1, 2))).tolist(),
                **{name: np.flatnonzero((own & flag)[own]).tolist() for name, flag in flags.items()},
            }


def _resources(schedule: Schedule, booked: list[list[Booking]]) -> Iterator[dict[str, Any]]:
    """A lane for each unit of a crew or a tool that is ever in use."""
    instance, table = schedule.instance, schedule.operations
    for number, (resource, own) in enumerate(zip(instance.resources, booked, strict=True)):
        units, away = max((each.unit for each in own), default=0) + 1, off_shift(schedule, number).tolist()
        for unit in range(units):
            lane = [each for each in own if each.unit == unit and each.rows]
            yield {
                "name": resource.name + f" {unit + 1}" * (units > 1),
                "order": [int(table.job[each.rows[0]]) for each in lane],
                "start": [float(each.start) for each in lane],
                "end": [float(each.end) for each in lane],
                "at": [instance.machines[each.machine] for each in lane],
                "spans": {"Closed": away} if away else {},
                "stops": away,
            }
