"""A list for the floor: that of one machine, crew or tool, or those of all machines, for a period or the whole plan."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmcsp.exports.activities import STATUS, WORK, activities
from fmcsp.exports.details import DUE
from fmcsp.exports.differences import CHANGED
from fmcsp.exports.layout import Layout
from fmcsp.exports.periods import Period, days
from fmcsp.exports.resource_lists import resource_list
from fmcsp.model.instance import Instance
from fmcsp.model.job_details import PART, QUANTITY

Sheet = tuple[str, str, pd.DataFrame]
"""A short name, a title and the rows."""
ALL_MACHINES = "All machines"


class Choice(NamedTuple):
    place: int | None = None
    """One of the `places`, or None for all machines."""
    period: Period | None = None


def places(instance: Instance) -> list[str]:
    """What has a list of its own: the machines, then the crews and tools."""
    return [*instance.machines, *(each.name for each in instance.resources)]


def sheet(layout: Layout, place: int, period: Period | None = None) -> Sheet:
    instance, name = layout.instance, places(layout.instance)[place]
    when = [period.label] if period else []
    if (number := place - len(instance.machines)) >= 0:
        return name, layout.title(name, *when), _in(period, layout, layout.rounded(resource_list(layout, number)))
    title = layout.title(layout.with_stage(place), *when)
    return name, title + f" · status {layout.as_of}" * bool(instance.past), machine_list(layout, place, period)


def chosen_sheets(layout: Layout, choice: Choice) -> Iterator[Sheet]:
    """Of all machines, those with nothing to do take no paper."""
    if choice.place is not None:
        return iter([sheet(layout, choice.place, choice.period)])
    every = [sheet(layout, machine, choice.period) for machine in range(len(layout.instance.machines))]
    return iter([each for each in every if len(each[2])] or every[:1])


def chosen_table(layout: Layout, choice: Choice) -> pd.DataFrame:
    """The rows of the `chosen_sheets` as one table."""
    if choice.place is not None:
        return sheet(layout, choice.place, choice.period)[2]
    machines = range(len(layout.instance.machines))
    lists = [_in(choice.period, layout, activities(layout, machine)) for machine in machines]
    table = _as_list(layout, pd.concat(lists, ignore_index=True))
    table.insert(0, "Machine", np.repeat(layout.places["Machine"], list(map(len, lists))))
    return table


def machine_list(layout: Layout, machine: int, period: Period | None = None) -> pd.DataFrame:
    """All that one machine does, in order. Changeovers and pauses are the rows without a position."""
    return _as_list(layout, _in(period, layout, activities(layout, machine)))


def _as_list(layout: Layout, table: pd.DataFrame) -> pd.DataFrame:
    """To fit a sheet of paper, it leaves to the sequence what belongs to a whole job, and drops empty columns."""
    table = table.assign(Task=table["Job"].where(table["Activity"] == WORK, table["Activity"]))
    if "Note" in table:  # The status says what has started.
        table["Note"] = np.where(table["Note"].isin(["Late", "Started, late"]), "Late", "")
    times = [*layout.moments(Start=np.empty(0), End=np.empty(0)), layout.working("Takes")]
    first = [each for each in ("Position", "Task", PART, QUANTITY, "Family", "Step", *times, STATUS) if each in table]
    of_the_job = [*layout.moments(Complete=np.empty(0)), *list(layout.deadlines)[DUE in layout.columns : -1]]
    rest = [
        each for each in (CHANGED, *table) if each in table and each not in (*first, *of_the_job, "Activity", "Job")
    ]
    filled = [
        each for each in dict.fromkeys(rest) if _is_filled(table[each]) or each in layout.details or each == "Note"
    ]
    return layout.rounded(table[[*first, *filled]])


def _is_filled(column: pd.Series) -> bool:
    return bool((column.dropna() != "").any())


def _in(period: Period | None, layout: Layout, table: pd.DataFrame) -> pd.DataFrame:
    """A steady revision's lists begin with the day of its update, and not with last week's work."""
    if not period and layout.instance.is_steady and (left := days(layout.schedule)):
        period = left[0]._replace(end=datetime.max)
    return period.rows_of(table) if period else table
