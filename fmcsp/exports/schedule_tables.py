"""A schedule as tables for people. Times are dates where there is a calendar, else numbers from the plan's start."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fmcsp.exports.activities import activities
from fmcsp.exports.differences import CHANGED
from fmcsp.exports.floor_lists import Choice, Sheet, chosen_sheets, machine_list, places, sheet
from fmcsp.exports.layout import NOTES, Layout, picked
from fmcsp.exports.resource_lists import resource_list
from fmcsp.planning.schedule.operations import Schedule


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
    parts = pd.DataFrame(layout.names), layout.details, pd.DataFrame(span | layout.deadlines | layout.notes)
    return layout.rounded(pd.concat(parts, axis=1))


def dispatch_list(schedule: Schedule, machine_index: int) -> pd.DataFrame:
    return machine_list(Layout(schedule), machine_index)


def sheets(layout: Layout, choice: Choice | None) -> Iterator[Sheet]:
    """The lists that were chosen, or else all those that follow the summary."""
    if choice:
        yield from chosen_sheets(layout, choice)
        return
    jobs, lateness = job_list(layout), layout.schedule.lateness
    if lateness.any():
        latest_first = np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness)]
        yield "Late jobs", layout.title("Late jobs"), jobs.iloc[latest_first].drop(columns="Note")
    yield "Sequence", layout.title("Sequence"), jobs
    for place in range(len(places(layout.instance))):
        yield sheet(layout, place)


def one_table(layout: Layout, choice: Choice | None) -> pd.DataFrame:
    """For a format that has no sheets: the rows of every list, and on each of them the plan's measures."""
    instance, (place, period) = layout.instance, choice or Choice()
    machines = [each for each in range(len(instance.machines)) if place in (None, each)]
    lists = [activities(layout, machine) for machine in machines]
    if lists:
        where = pd.DataFrame(picked(layout.places, np.repeat(machines, list(map(len, lists)))))
        lists = [pd.concat([where, pd.concat(lists, ignore_index=True)], axis=1)]
    for number, resource in enumerate(instance.resources):
        if not choice or place == len(instance.machines) + number:
            own = resource_list(layout, number).drop(columns="Task")
            lists += [own.assign(Activity="Booked", **{"Crew or tool": resource.name})] * bool(len(own) or not lists)
    table = pd.concat(lists, ignore_index=True)
    facts: dict[str, float | str] = {**layout.scores(layout.schedule.point), **layout.identity}
    facts |= {"Changed by hand": "Yes"} if layout.by_hand else {}
    facts |= {"Status": layout.as_of} if instance.past else {}
    table = period.rows_of(table) if period else table
    return layout.rounded(table.assign(**{f"Plan: {heading}": value for heading, value in facts.items()}))


def row_styles(table: pd.DataFrame) -> dict[int, str]:
    """For one of the tables above: changeovers and pauses are quiet, late jobs alert, and what has changed marked."""
    late = table["Note"].isin(NOTES[2:]) if "Note" in table else False
    changed = table[CHANGED].notna() if CHANGED in table else False
    styles = {"quiet": table["Position"].isna(), "alert": late, "marked": changed, "marked alert": late & changed}
    return {row: style for style, rows in styles.items() for row in np.flatnonzero(rows).tolist()}
