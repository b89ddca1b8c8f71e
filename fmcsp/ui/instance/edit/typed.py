"""What is typed under Edit and Shifts and not applied yet, and the instance that it makes.

All of it is applied together: a table that was left behind could not follow a change to the machines or the calendar.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from fmcsp.errors import located
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.model.routes import OVERTAKING_NOTE
from fmcsp.planning.edit.editing import idle_families, with_calendar, without_families
from fmcsp.planning.schedule.bottleneck import stage_loads
from fmcsp.planning.work.work import Work
from fmcsp.ui.instance.edit import (
    changeover_table,
    detail_table,
    downtime_table,
    hours_fields,
    job_table,
    machine_table,
    plant_tables,
    route_table,
)
from fmcsp.ui.instance.edit.grids import by_place
from fmcsp.ui.instance.readback import facts
from fmcsp.ui.session.drafts import UNAPPLIED, Drafts

CALENDAR, SET, REMOVED = "edit.calendar", "set", "removed"
"""The draft that says which button was pressed under Shifts, and its values."""
ANSWERS = "edit.answers"
"""The times given for missing changeovers, by `gap_keys`."""


class Change(NamedTuple):
    place: str
    make: Callable[[Instance], Instance]


def changes(drafts: Drafts, shown: Instance) -> list[Change]:
    """Machines come last, since every other table counts or names them as they are `shown`."""
    return list(_changes(drafts, shown))


def places(drafts: Drafts, shown: Instance) -> str:
    """Empty if nothing is typed."""
    return ", ".join(dict.fromkeys(change.place for change in changes(drafts, shown)))


def result(drafts: Drafts, work: Work) -> Instance:
    """Raises InputError, or MissingChangeovers until the `ANSWERS` have them."""
    return work.preferences.changed(work.instance, partial(_changed, drafts, changes(drafts, work.instance)))


def _changed(drafts: Drafts, pending: list[Change], instance: Instance) -> Instance:
    answers = drafts.get(ANSWERS, {})
    for place, make in pending:
        try:
            with located(place):
                instance = make(instance)
        except MissingChangeovers as missing:
            if not answers.keys() >= set(keys := gap_keys(missing)):
                raise
            instance = missing.completed([answers[key] for key in keys])
    # Nothing is saved that the page could not read back.
    facts.headline(instance, stage_loads(instance))
    facts.shop_facts(instance)
    return instance


def set_aside(drafts: Drafts, shown: Instance) -> dict[str, str]:
    """By name, the places of the drafts that were typed over something that has changed since, as by Undo or a pin."""
    fields = hours_fields.to_fields(shown)
    bases: dict[str, tuple[str, Callable[[], Any]]] = {
        "edit.name": ("Name", lambda: shown.name),
        "edit.jobs": ("Jobs", lambda: by_place(job_table.to_table(shown))),
        "edit.details": ("Parts and quantities", lambda: by_place(detail_table.to_table(shown))),
        "edit.machines": ("Machines", lambda: by_place(machine_table.to_table(shown))),
        "edit.routes": ("Routes", lambda: by_place(route_table.to_table(shown))),
        "edit.stages": ("Tanks", lambda: by_place(plant_tables.stages_table(shown))),
        "edit.resources": ("Crews and tools", lambda: by_place(plant_tables.resources_table(shown))),
        "edit.downtime": ("Downtime", lambda: by_place(downtime_table.to_table(shown))),
        "edit.hours": ("Shifts", lambda: by_place(hours_fields.to_table(shown))),
    }
    bases |= {f"edit.shifts.{name}": ("Shifts", partial(fields.get, name)) for name in fields}
    for machine in (None, *range(len(shown.machines))):
        bases[changeovers_name(machine)] = "Changeovers", partial(_changeover_cells, shown, machine)
    return {
        name: place
        for name, (place, base) in bases.items()
        if drafts.get(name) is not None and drafts.typed(name, base()) is None
    }


def _changeover_cells(instance: Instance, machine: int | None) -> pd.DataFrame:
    return by_place(changeover_table.to_table(instance, machine))


def forget(drafts: Drafts, but: Collection[str]) -> None:
    for name in set(drafts.names(UNAPPLIED)).difference(but):
        drafts.set(name, None)


def gap_keys(missing: MissingChangeovers) -> list[tuple[str | None, ...]]:
    return [(before, after, *machines) for before, after, machines in missing.gaps()]


def changeovers_name(machine: int | None) -> str:
    return f"edit.changeovers.{'all' if machine is None else machine}"


def _changes(drafts: Drafts, shown: Instance) -> Iterator[Change]:
    def table(name: str, to_table: Callable[[Instance], pd.DataFrame]) -> pd.DataFrame | None:
        return None if drafts.get(name) is None else drafts.typed(name, by_place(to_table(shown)))

    if (name := drafts.typed("edit.name", shown.name, "").strip()) and name != shown.name:
        yield Change("Name", partial(replace, name=name))
    if drafts.typed("edit.overtaking", shown.overtaking, shown.overtaking) != shown.overtaking:
        notes = tuple(note for note in shown.notes if note != OVERTAKING_NOTE)
        yield Change("Machines", partial(replace, overtaking=not shown.overtaking, notes=notes))
    for machine in (None, *range(len(shown.machines))):
        cells = table(changeovers_name(machine), partial(changeover_table.to_table, machine=machine))
        if cells is not None:
            read = partial(changeover_table.from_table, machine=machine, edited=cells, shown=shown)
            yield Change("Changeovers", read)
    if (cells := table("edit.stages", plant_tables.stages_table)) is not None:
        yield Change("Tanks", partial(plant_tables.with_stages, table=cells))
    if (cells := table("edit.details", detail_table.to_table)) is not None:
        yield Change("Parts and quantities", partial(detail_table.from_table, table=cells))
    if (cells := table("edit.routes", route_table.to_table)) is not None:
        yield Change("Routes", partial(route_table.from_table, table=cells))
    if (cells := table("edit.jobs", job_table.to_table)) is not None:
        yield Change("Jobs", partial(job_table.from_table, table=cells, shown=shown))
    if drafts.get("edit.idle") and (idle := drafts.typed("edit.idle", idle_families(shown))):
        yield Change("Changeovers", partial(without_families, families=idle))

    before = hours_fields.to_fields(shown)
    fields = {name: drafts.typed(f"edit.shifts.{name}", value, value) for name, value in before.items()}
    own_hours, pressed = table("edit.hours", hours_fields.to_table), drafts.get(CALENDAR)
    if pressed == REMOVED:
        yield Change("Shifts", partial(with_calendar, calendar=None))
    elif fields != before or own_hours is not None or (pressed and not shown.calendar):
        yield Change("Shifts", partial(_with_hours, fields=fields, table=own_hours))

    if (cells := table("edit.resources", plant_tables.resources_table)) is not None:
        yield Change("Crews and tools", partial(plant_tables.with_resources, table=cells, shown=shown))
    if (cells := table("edit.downtime", downtime_table.to_table)) is not None:
        yield Change("Downtime", partial(downtime_table.from_table, table=cells, shown=shown))
    if (cells := table("edit.machines", machine_table.to_table)) is not None:
        yield Change("Machines", partial(machine_table.from_table, table=cells, shown=shown))


def _with_hours(instance: Instance, fields: dict[str, Any], table: pd.DataFrame | None) -> Instance:
    own_hours = None if table is None else hours_fields.from_table(instance, table)
    return with_calendar(instance, hours_fields.from_fields(fields), own_hours)
