"""A schedule as tables for people. Times are dates where there is a calendar, else numbers from the plan's start."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fmcsp.model.instance import Instance
from fmcsp.model.ticks import Floats
from fmcsp.planning.operations import Schedule

CHANGEOVER, HOLD = "Changeover", "On hold"
NOTES = np.array(["", "Started", "Late", "Started, late"], dtype=object)


def with_unit(label: str, instance: Instance) -> str:
    return f"{label} ({instance.unit})" if instance.unit else label


def operations(schedule: Schedule) -> pd.DataFrame:
    """A row for each job on each machine, in the order of the sequence."""
    instance, rows = schedule.instance, schedule.operations.by_job()
    return pd.DataFrame(
        {
            **{heading: column[rows.job] for heading, column in _names(schedule).items()},
            "Machine": _texts(instance.machines)[rows.machine],
            with_unit("Changeover before", instance): rows.changeover.round(6),
            **_span(instance, rows.start, rows.end, _releases(schedule)[rows.job]),
            **({"Note": _notes(schedule)[rows.job]} if _has_notes(instance) else {}),
        }
    )


def sequence(schedule: Schedule) -> pd.DataFrame:
    """A row a job, from its start on the first machine to its end on the last."""
    instance, start = schedule.instance, schedule.operations.first_visits().start
    table = pd.DataFrame(_names(schedule) | _span(instance, start, schedule.completion, _releases(schedule)))
    if instance.has_due_dates:
        late = schedule.lateness
        table[_time_heading("Due", instance)] = _due(schedule)
        table[with_unit("Late by", instance)] = np.where(late > 0, late.round(6), np.nan)
    if _has_notes(instance):
        table["Note"] = _notes(schedule)
    return table


def dispatch_list(schedule: Schedule, machine_index: int) -> pd.DataFrame:
    """All that one machine does, in order. Changeovers and holds are the rows without a position."""
    instance, rows = schedule.instance, schedule.operations.on(machine_index)
    names = {heading: column[rows.job] for heading, column in _names(schedule).items()}
    changed = np.flatnonzero(rows.changeover)
    pauses = [pause for pause in schedule.pauses if pause.machine == machine_index]
    stops = [
        *((CHANGEOVER, names["Family"][row], rows.setup_start[row], rows.setup_end[row]) for row in changed),
        *((CHANGEOVER if pause.family else HOLD, pause.family or "", pause.start, pause.end) for pause in pauses),
    ]
    tasks, families, starts, ends = zip(*stops, strict=True) if stops else ((), (), (), ())
    start, end = np.append(rows.start, starts), np.append(rows.end, ends)
    table = pd.DataFrame(
        {
            "Position": pd.array([*names["Position"].tolist(), *[None] * len(stops)], dtype="Int64"),
            "Task": [*names["Job"], *tasks],
            "Family": [*names["Family"], *families],
            **_span(instance, start, end, np.append(_releases(schedule)[rows.job], np.zeros(len(stops)))),
            with_unit("Takes", instance): np.append(rows.work, np.subtract(ends, starts)).round(6),
            **({"Note": [*_notes(schedule)[rows.job], *[""] * len(stops)]} if _has_notes(instance) else {}),
        }
    )
    # The sort is stable, so a job that takes no time stays ahead of whatever starts with it.
    return table.iloc[np.argsort(start, kind="stable")].reset_index(drop=True)


def stop_rows(table: pd.DataFrame) -> list[int]:
    """The changeovers and holds in one of the tables above."""
    return np.flatnonzero(table["Position"].isna()).tolist()


def late_rows(table: pd.DataFrame) -> list[int]:
    return np.flatnonzero(table["Note"].isin(NOTES[2:])).tolist() if "Note" in table else []


def _names(schedule: Schedule) -> dict[str, NDArray[Any]]:
    return {
        "Position": np.arange(1, len(schedule.jobs) + 1),
        "Job": _texts([job.name for job in schedule.jobs]),
        "Family": _texts([job.family for job in schedule.jobs]),
    }


def _texts(names: ArrayLike) -> NDArray[np.object_]:
    """NumPy's own strings would all be as long as the longest."""
    return np.array(names, dtype=object)


def _releases(schedule: Schedule) -> Floats:
    return np.array([job.release for job in schedule.jobs], dtype=float)


def _time_heading(label: str, instance: Instance) -> str:
    return label if instance.calendar else with_unit(label, instance)


def _span(instance: Instance, start: Floats, end: Floats, release: Floats) -> dict[str, NDArray[Any]]:
    """The Start and End columns."""
    calendar = instance.calendar
    if not calendar:
        return {with_unit("Start", instance): start, with_unit("End", instance): end}
    # Work that takes no time can fall on a pause. It then comes before the pause, if the job is released by then.
    ends = np.maximum(calendar.moments(end, ending=True), calendar.moments(release))
    return {"Start": np.minimum(calendar.moments(start), ends), "End": ends}


def _due(schedule: Schedule) -> NDArray[Any]:
    calendar = schedule.instance.calendar
    due = np.array([job.due for job in schedule.jobs], dtype=float)
    if not calendar:
        return due
    dates = np.array([job.due_date for job in schedule.jobs], dtype="datetime64[s]")
    in_minutes = np.isnat(dates) & ~np.isnan(due)
    dates[in_minutes] = calendar.moments(due[in_minutes], ending=True)
    return dates


def _has_notes(instance: Instance) -> bool:
    return instance.has_due_dates or instance.past is not None


def _notes(schedule: Schedule) -> NDArray[np.object_]:
    started = np.arange(len(schedule.jobs)) < len(schedule.jobs) - len(schedule.instance.jobs)
    return NOTES[started + 2 * (schedule.lateness > 0)]
