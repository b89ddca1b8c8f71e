"""A schedule as tables for people. Times are dates where there is a calendar, else numbers from the plan's start."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fmcsp.exports.activities import CHANGEOVER_LABEL, WORK, activities
from fmcsp.exports.differences import CHANGED
from fmcsp.exports.layout import NOTES, Layout, picked
from fmcsp.planning.schedule.operations import Schedule

TASKS = {"changeover": CHANGEOVER_LABEL, "work": WORK, "mounted": "Mounted"}


def operations(schedule: Schedule) -> pd.DataFrame:
    """A row for each visit of a job to a machine, in the order of the sequence."""
    layout, rows = Layout(schedule), schedule.operations.by_job()
    start, end = layout.span(rows)
    return pd.DataFrame(
        picked(layout.names, rows.job)
        | layout.steps(rows)
        | picked(layout.places, rows.machine)
        | {layout.working("Changeover before"): rows.changeover.round(6)}
        | layout.moments(Start=start, End=end)
        | layout.held_until(rows)
        | layout.notes_of(rows)
    )


def sequence(schedule: Schedule) -> pd.DataFrame:
    return job_list(Layout(schedule))


def job_list(layout: Layout) -> pd.DataFrame:
    """A row a job, from its start on its first machine until it is complete, which is after any last wait."""
    schedule, first = layout.schedule, layout.schedule.operations.first_visits()
    span = layout.moments(Start=layout.span(first)[0], End=layout.not_before_release(schedule.finished, first.job))
    return pd.DataFrame(layout.names | span | layout.deadlines | layout.notes)


def dispatch_list(schedule: Schedule, machine_index: int) -> pd.DataFrame:
    return machine_list(Layout(schedule), machine_index)


def machine_list(layout: Layout, machine: int) -> pd.DataFrame:
    """All that one machine does, in order. Changeovers and pauses are the rows without a position."""
    table = still_to_do(layout, activities(layout, machine))
    activity = table.pop("Activity")
    table["Job"] = table["Job"].where(activity == WORK, activity)
    # So that it fits a sheet of paper, it leaves to the sequence what belongs to a whole job, and drops empty columns.
    of_the_job = [*layout.moments(Complete=np.empty(0)), *list(layout.deadlines)[:-1]]
    empty = [heading for heading, column in table.iloc[:, 6 + ("Step" in table) :].items() if column.isna().all()]
    empty += ["Needs"] * ("Needs" in table and not table["Needs"].any())
    if CHANGED in table:
        table.insert(6 + ("Step" in table), CHANGED, table.pop(CHANGED))
    return table.drop(columns=[*of_the_job, *empty], errors="ignore").rename(columns={"Job": "Task"})


def still_to_do(layout: Layout, table: pd.DataFrame) -> pd.DataFrame:
    """A steady revision's lists begin with what is running, and not with yesterday's work."""
    if not (layout.instance.past and layout.instance.is_steady):
        return table
    now = np.array([layout.instance.past.clock])
    (start, moment), (end, _) = layout.moments(Start=now, End=now).items()
    return table[(table[start] >= moment[0]) | (table[end] > moment[0])].reset_index(drop=True)


def resource_list(layout: Layout, number: int) -> pd.DataFrame:
    """Where a crew or a tool goes, in order. A mounted tool has a row for each run of jobs."""
    resource, booked, table = layout.instance.resources[number], layout.bookings[number], layout.schedule.operations
    mounted, names = resource.needed_for == "mounted", picked(layout.names, table.job)

    def joined(heading: str) -> list[str]:
        return [", ".join(dict.fromkeys(names[heading][list(each.rows)])) for each in booked]

    columns: dict[str, Any] = {"Position": np.arange(1, len(booked) + 1)}
    if mounted and resource.count > 1:
        columns["Unit"] = pd.array([each.unit + 1 for each in booked], "Int64")
    columns["Machine"] = layout.places["Machine"][[each.machine for each in booked]]
    columns |= {"Task": [TASKS[resource.needed_for]] * len(booked), "Job": joined("Job")}
    if layout.schedule.numbers_steps and not mounted:
        columns["Step"] = pd.array([table.step[each.rows[0]] + 1 if each.rows else None for each in booked], "Int64")
    columns["Family"] = [families or each.family for families, each in zip(joined("Family"), booked, strict=True)]
    end = layout.clock([each.end for each in booked], ending=True)
    start = np.minimum(layout.clock([each.start for each in booked], ending=False), end)
    return pd.DataFrame(columns | layout.moments(Start=start, End=end))


def sheets(layout: Layout) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The lists that follow the summary, each with a short name and a title."""
    instance, jobs, lateness = layout.instance, job_list(layout), layout.schedule.lateness
    if lateness.any():
        latest_first = np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness)]
        yield "Late jobs", f"Late jobs · {instance.name}", jobs.iloc[latest_first].drop(columns="Note")
    yield "Sequence", f"Sequence · {instance.name}", jobs
    for machine, name in enumerate(instance.machines):
        yield name, layout.title(machine), machine_list(layout, machine)
    for number, resource in enumerate(instance.resources):
        yield resource.name, f"{resource.name} · {instance.name}", still_to_do(layout, resource_list(layout, number))


def whole_plan(layout: Layout) -> pd.DataFrame:
    """One table for a format that has no sheets: the rows of every list, and on each of them the plan's measures."""
    lists = [activities(layout, machine) for machine in range(len(layout.instance.machines))]
    places = picked(layout.places, np.repeat(np.arange(len(lists)), list(map(len, lists))))
    table = pd.concat([pd.DataFrame(places), pd.concat(lists, ignore_index=True)], axis=1)
    for number, resource in enumerate(layout.instance.resources):
        if len(own := resource_list(layout, number).drop(columns="Task")):
            table = pd.concat(
                [table, own.assign(Activity="Booked", **{"Crew or tool": resource.name})], ignore_index=True
            )
    facts = layout.scores(layout.schedule.point) | layout.identity
    return table.assign(**{f"Plan: {heading}": value for heading, value in facts.items()})


def row_styles(table: pd.DataFrame) -> dict[int, str]:
    """For one of the tables above: changeovers and pauses are quiet, late jobs alert, and what has changed marked."""
    late = table["Note"].isin(NOTES[2:]) if "Note" in table else False
    changed = table[CHANGED].notna() if CHANGED in table else False
    styles = {"quiet": table["Position"].isna(), "alert": late, "marked": changed, "marked alert": late & changed}
    return {row: style for style, rows in styles.items() for row in np.flatnonzero(rows).tolist()}
