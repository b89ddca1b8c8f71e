"""An instance's downtime as a table, and back."""

from dataclasses import replace
from datetime import datetime

import pandas as pd

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Downtime, Moment
from fmcsp.ui.instance.edit.text_cells import Problems, moment_text, parse_moment, text_rows

HEADINGS = ("Machine", "Down from", "Back at")


def to_table(instance: Instance) -> pd.DataFrame:
    """With a blank row at the end, to type in."""
    rows = [_cells(instance, each) for each in instance.downtime]
    return pd.DataFrame([*rows, ("", "", "")], dtype=object)


def from_table(instance: Instance, table: pd.DataFrame, shown: Instance | None = None) -> Instance:
    """`shown` is the instance that the table was typed over, if its calendar has changed since."""
    problems, downtime, shown = Problems(), [], shown or instance
    untouched = {_cells(shown, old): each for old, each in zip(shown.downtime, instance.downtime, strict=False)}
    for row, (machine, *cells) in enumerate(text_rows(table), 1):
        if kept := untouched.get((machine, *cells)):
            downtime.append(kept)
        elif machine or any(cells):
            edges: list[Moment] = []
            with problems.at(row, "Machine"):
                if not machine:
                    raise InputError("the machine is missing. Choose one, or delete the row.")
            for heading, cell in zip(HEADINGS[1:], cells, strict=True):
                with problems.at(row, heading, machine):
                    if not cell:
                        raise InputError("it is blank. Fill it in, or delete the row.")
                    edges.append(parse_moment(cell, instance, ending=heading == HEADINGS[2]))
                    if isinstance(edges[-1], datetime) and not instance.calendar:
                        raise InputError("a date needs a plan start. Set one under Shifts, or type a time from it.")
            if len(edges) == 2:
                downtime.append(Downtime(machine, *edges))
    problems.raise_any()
    return replace(instance, downtime=tuple(downtime))


def _cells(instance: Instance, down: Downtime) -> tuple[str, ...]:
    return down.machine, moment_text(instance, down.start), moment_text(instance, down.end, ending=True)
