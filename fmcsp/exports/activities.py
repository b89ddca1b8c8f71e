"""All that a machine does, row by row: its work, its changeovers and its pauses. Every format lists these rows."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fmcsp.exports.differences import marks
from fmcsp.exports.layout import Columns, Layout, blank_if_zero, picked
from fmcsp.model.resource import Use
from fmcsp.model.time.periods import Periods, united, without
from fmcsp.model.time.ticks import Floats
from fmcsp.planning.replan.broken_waits import overdue_steps
from fmcsp.planning.schedule.operations import Operations

WORK, CHANGEOVER_LABEL, DOWN, CLOSED, NO_CREW = "Work", "Changeover", "Down", "Closed", "No crew"
STATUS, DONE, RUNNING, TO_DO = "Status", "Done", "Running", "To do"
MAXIMUM_WAIT = "Maximum wait"


def activities(layout: Layout, machine: int) -> pd.DataFrame:
    """In the order of their starts. A job that is interrupted has one row, and its pauses follow it."""
    rows = layout.schedule.operations.on(machine)
    parts = [_work(layout, rows, machine), _changeovers(layout, rows, machine), _unused_changeovers(layout, machine)]
    busy = np.vstack([np.column_stack([part["Start"], part["End"]]) for part in parts])
    parts += _pauses(layout, machine, busy)
    table = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
    start, end = table.pop("Start").to_numpy(), table.pop("End").to_numpy()
    for place, (heading, column) in enumerate(layout.moments(Start=start, End=end).items(), 4 + ("Step" in table)):
        table.insert(place, heading, column)
    table = table.astype(dict.fromkeys(["Position", *layout.steps(rows)], "Int64"))
    table = table.fillna(dict.fromkeys(["Job", "Family", "Needs", *layout.notes], ""))
    table[STATUS] = _statuses(layout, rows, table["Activity"].to_numpy(), start, end)
    details = layout.details.iloc[rows.job].reset_index(drop=True).reindex(table.index)
    table = table.join(details.fillna(dict.fromkeys(details.select_dtypes(exclude="number"), "")))
    # The sort is stable and the queue's order holds, so a job that takes no time stays ahead of what starts with it.
    turn = np.append(np.maximum.accumulate(start[: len(rows)]), start[len(rows) :])
    return table.iloc[np.argsort(turn, kind="stable")].reset_index(drop=True)


def _statuses(layout: Layout, rows: Operations, activity: NDArray[Any], start: Floats, end: Floats) -> NDArray[Any]:
    """At the last update or replan. The work comes first, and a pause has none."""
    found = statuses(layout, start, end, layout.begun(rows))
    return np.where((activity == WORK) | (activity == CHANGEOVER_LABEL), found, "").astype(object)


def statuses(layout: Layout, start: Floats, end: Floats, begun: ArrayLike = ()) -> NDArray[Any]:
    """By the clock, except for the first rows, of which `begun` tells."""
    now, known = round(layout.instance.past.clock if layout.instance.past else 0, 6), np.array(begun, bool)
    has_begun = np.append(known, start[len(known) :].round(6) < now)
    return np.where(has_begun, np.where(end.round(6) <= now, DONE, RUNNING), TO_DO)


def _work(layout: Layout, rows: Operations, machine: int) -> Columns:
    start, end = layout.span(rows)
    columns = _activity(WORK, start, end) | picked(layout.names, rows.job) | layout.steps(rows)
    columns |= {"Position": np.arange(1, len(rows) + 1), layout.working("Takes"): rows.work.round(6)}
    line, jobs = layout.instance.line, [layout.schedule.jobs[job] for job in rows.job]
    idle = np.zeros(len(rows))
    for family in {job.family for job in jobs if job.batches > 1}:
        own, hours = (
            np.array([job.batches > 1 and job.family == family for job in jobs]),
            line.needs.closures(machine, family, "work"),
        )
        opened, closed = (hours.open_time(edge[own] * line.scale) / line.scale for edge in (start, end))
        idle[own] = closed - opened - rows.work[own]
    waits = [job.waits[stage] if job.waits else 0 for job, stage in zip(jobs, rows.stage, strict=True)]
    components: list[tuple[str, ...]] = [()] * len(rows)
    for row, job in enumerate(jobs):
        for step in job.route(layout.instance.stage_machines)[rows.step[row] :][:1] if job.steps else ():
            waits[row], components[row] = step.wait, step.after
    return columns | {
        **layout.held_until(rows),
        **_needs(layout, machine, columns["Family"], "work", components),
        layout.on_clock("Paused"): blank_if_zero(end - start - rows.work - idle),
        layout.working("Awaits batches"): blank_if_zero(idle),
        layout.on_clock("Then waits"): blank_if_zero(np.array(waits, dtype=float)),
        **layout.moments(Complete=layout.not_before_release(layout.schedule.finished[rows.job], rows.job)),
        **picked(layout.deadlines, rows.job),
        **layout.notes_of(rows),
        **_overdue(layout, rows),
        **marks(layout, rows),
    }


def _overdue(layout: Layout, rows: Operations) -> Columns:
    """The warning stands where the batch would be used."""
    if not (overdue := overdue_steps(layout.instance)):
        return {}
    steps = zip(layout.names["Job"][rows.job], rows.step.tolist(), strict=True)
    return {
        MAXIMUM_WAIT: np.array(["Exceeded. Check the batch." if step in overdue else None for step in steps], object)
    }


def _needs(
    layout: Layout, machine: int, families: NDArray[Any], use: Use, components: Sequence[tuple[str, ...]] = ()
) -> Columns:
    """The crews and tools that each activity takes, and the orders that must be complete before it."""
    instance = layout.instance
    if not (instance.resources or any(components)):
        return {}
    texts = []
    for family, orders in zip_longest(families, components, fillvalue=()):
        needed = (*instance.line.needs.of(machine, family, use), *instance.line.needs.of(machine, family, "mounted"))
        texts.append(", ".join([*(instance.resources[each].name for each in needed), *orders]))
    return {"Needs": np.array(texts, dtype=object)}


def _changeovers(layout: Layout, rows: Operations, machine: int) -> Columns:
    rows = rows[rows.changeover > 0]
    return _changeover_rows(
        layout, machine, layout.names["Family"][rows.job], rows.setup_start, rows.setup_end, rows.changeover
    )


def _unused_changeovers(layout: Layout, machine: int) -> Columns:
    """Those that had begun at a replan, to a family that then did not come next."""
    pauses = [pause for pause in layout.schedule.pauses if pause.machine == machine and pause.family]
    start, end, time = np.reshape([(pause.start, pause.end, pause.changeover) for pause in pauses], (-1, 3)).T
    families = np.array([pause.family for pause in pauses], dtype=object)
    return _changeover_rows(layout, machine, families, start, end, time)


def _changeover_rows(
    layout: Layout, machine: int, families: NDArray[Any], start: Floats, end: Floats, time: Floats
) -> Columns:
    start, end = layout.clock(start, ending=False), layout.clock(end, ending=True)
    columns = _activity(CHANGEOVER_LABEL, start, end) | {"Family": families, layout.working("Takes"): time.round(6)}
    return (
        columns
        | {layout.on_clock("Paused"): blank_if_zero(end - start - time)}
        | _needs(layout, machine, families, "changeover")
    )


def _pauses(layout: Layout, machine: int, busy: Periods) -> list[Columns]:
    """Downtime during the plan, and closed hours that interrupt the machine or in which the plant works on."""
    line = layout.instance.line
    down, periods = united(line.downtime[machine]), line.closed[machine].periods
    closed = without(periods, down, 0, periods.max(initial=0))
    own = np.diff(line.plant.open_time(closed)).ravel() > 0
    down, closed, busy = down / line.scale, closed / line.scale, united(busy)
    interrupts = busy[:, 0].searchsorted(closed[:, 1]) > busy[:, 1].searchsorted(closed[:, 0], "right")
    left, returned = layout.crew_pauses.get(machine, np.empty((0, 2))).T
    return [
        _activity(NO_CREW, layout.clock(left, ending=False), layout.clock(returned, ending=True)),
        _activity(DOWN, *down[down[:, 0] < layout.schedule.finished.max()].T),
        _activity(CLOSED, *closed[interrupts | (own & (closed[:, 0] < busy.max(initial=0)))].T),
    ]


def _activity(name: str, start: Floats, end: Floats) -> Columns:
    return {"Activity": np.full(len(start), name, dtype=object), "Start": start, "End": end}
