"""An instance's changeovers as a from/to matrix, and back; and the table of those that are missing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fmcsp.errors import InputError, listed
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.ui.instance.edit.text_cells import FORBIDDEN, Problems, parse_time, text_rows, time_text

GAP_HEADINGS = ("From", "To", "Machines", "Time")


def headings(instance: Instance) -> list[str]:
    return ["From \\ To", *_families(instance)]


def to_table(instance: Instance, machine: int | None) -> pd.DataFrame:
    """With None for `machine`, a cell stands for all machines, and shows a range where they differ."""
    table = instance.changeovers.among(_families(instance))
    times = table.times if machine is None else table.times[:, :, [machine]]
    least, most = np.fmin.reduce(times, axis=2), np.fmax.reduce(times, axis=2)
    texts = {value: time_text(value) for value in np.unique([least, most]).tolist()}

    def cell(before: int, after: int) -> str:
        low, high = least.item(before, after), most.item(before, after)
        if before == after:
            return "-"
        if table.forbidden[before, after]:
            return "X"
        if low == high:
            return texts[low]
        return f"{texts[low]} to {texts[high]}" if low < high else ""

    columns = range(len(table.families))
    rows = [[name, *(cell(before, after) for after in columns)] for before, name in _sources(table)]
    return pd.DataFrame(rows, dtype=object)


def from_table(
    instance: Instance, machine: int | None, edited: pd.DataFrame, shown: Instance | None = None
) -> Instance:
    """Only cells that differ from those `shown` are read, so the others keep their time on each machine."""
    table, problems = instance.changeovers.among(_families(instance)), Problems()
    machines = slice(None) if machine is None else machine
    old_rows = text_rows(to_table(shown or instance, machine))
    for (before, name), old_row, row in zip(_sources(table), old_rows, text_rows(edited), strict=True):
        for after, (old, cell) in enumerate(zip(old_row[1:], row[1:], strict=True)):
            if cell == old:
                continue
            with problems.at(name, table.families[after]):
                if before == after:
                    if cell and parse_time(cell, instance.unit):
                        raise InputError("there is no changeover within a family. Leave the cell blank.")
                    continue
                forbidden = cell.casefold() in FORBIDDEN
                if forbidden or table.forbidden[before, after]:
                    table.times[before, after] = np.nan  # whatever stood behind an X was never a real time
                table.forbidden[before, after] = forbidden
                if not forbidden:
                    table.times[before, after, machines] = parse_time(cell, instance.unit) if cell else np.nan
    problems.raise_any()
    return replace(instance, changeovers=table)


def gaps_table(missing: MissingChangeovers) -> pd.DataFrame:
    rows = [[before or "Start", after, listed(machines), ""] for before, after, machines in missing.gaps()]
    return pd.DataFrame(rows, dtype=object)


def from_gaps_table(table: pd.DataFrame, time_for_all: float | None) -> list[float | None]:
    problems = Problems()
    times: list[float | None] = []
    for row, (*_, cell) in enumerate(text_rows(table), 1):
        with problems.at(row, "Time"):
            if cell:
                times.append(None if cell.casefold() in FORBIDDEN else parse_time(cell, "min"))
            elif time_for_all is None:
                raise InputError("it is blank. Type a time or X, or give one time for all.")
            else:
                times.append(time_for_all)
    problems.raise_any()
    return times


def _families(instance: Instance) -> list[str]:
    """Those with jobs come first."""
    return list(dict.fromkeys([*instance.families, *instance.changeovers.families]))


def _sources(table: Changeovers) -> list[tuple[int, str]]:
    return [(START, "Start"), *enumerate(table.families)]
