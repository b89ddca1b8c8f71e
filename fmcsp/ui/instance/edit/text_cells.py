"""The cells of the page's tables. All hold text: a grid of numbers would drop a bad paste without a word."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any

import numpy as np
import pandas as pd

from fmcsp.errors import InputError
from fmcsp.io.tables.cells.dates import as_datetime, readings
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment

MAX_PROBLEMS = 10
FORBIDDEN = ("x", "forbidden")
_NUMBER = re.compile(r"\d{1,15}([.,]\d*)?|[.,]\d+")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_HOURS = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_PART_OF_A_DATE = re.compile(r"([0-2]?\d|3[01])\.(0[1-9]|1[0-2])|20\d{6}")
_END_OF_DAY = time(23, 59)


class Problems:
    """Gathers a table's faults, so that all are shown at once."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    @contextmanager
    def at(self, row: int | str, column: str, name: str = "") -> Iterator[None]:
        """The grid shows no row numbers, so a long table's row needs its `name` too."""
        try:
            yield
        except InputError as error:
            named = f" ({name})" if name else ""
            self._lines.append(f"Row {row!r}{named}, column '{column}': {error}")

    def raise_any(self) -> None:
        if self._lines:
            more = len(self._lines) - MAX_PROBLEMS
            raise InputError("\n".join(self._lines[:MAX_PROBLEMS] + [f"And {more:,} more."] * (more > 0)))


def text_rows(table: pd.DataFrame) -> list[list[str]]:
    rows: list[list[Any]] = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    return [[str(cell).strip() for cell in row] for row in rows]


def check_name(name: str, row: int, taken: dict[str, int]) -> None:
    """Notes the row of `name` in `taken`."""
    if not name:
        raise InputError("the name is missing. Type one, or delete the row.")
    if taken.setdefault(name, row) != row:
        raise InputError(f"'{name}' is also in row {taken[name]}. Give each its own name.")


def time_text(value: float) -> str:
    return np.format_float_positional(float(value), trim="-")


def parse_time(text: str, unit: str) -> float:
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise InputError(f"'{text}' could be read two ways. Type {text.replace(',', '')} or {text.replace(',', '.')}.")
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if unit and (match := _HOURS.fullmatch(text)):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return round(60 * hours + minutes + seconds / 60, 6)
    remedy = "Type minutes, such as 45, or hours and minutes, such as 1:20." if unit else "Type a number, 0 or more."
    raise InputError(f"'{text}' is not a time. {remedy}")


def moment_text(instance: Instance, moment: Moment, *, ending: bool = False) -> str:
    """A date wherever there can be one."""
    if not isinstance(moment, datetime):
        if not instance.calendar:
            return time_text(moment)
        moment = instance.calendar.moment(moment, ending=ending)
    moment = instance.calendar.unambiguous(moment) if instance.calendar else moment
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def parse_moment(text: str, instance: Instance, *, ending: bool = False) -> Moment:
    """A date, or a time from the plan's start. A date alone means its beginning or, if `ending`, its end."""
    meanings = set(readings(text).values())
    if len(meanings) == 1:
        return as_datetime(meanings.pop(), _END_OF_DAY if ending else time.min)
    if _NUMBER.fullmatch(minutes := text.removesuffix("min").strip()):
        if minutes == text and (instance.calendar or (instance.unit and _PART_OF_A_DATE.fullmatch(text))):
            raise InputError(
                f"'{text}' is not a whole date. Type the year first, as 2027-01-08 14:00, or '{text} min' for working "
                "time from the start."
            )
        return parse_time(minutes, instance.unit)
    fault = "could be day or month first" if meanings else "is not a date"
    raise InputError(f"'{text}' {fault}. Type the year first, as 2027-01-08 14:00.")


def parse_number(text: str, what: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise InputError(f"'{text}' is not a number. Type {what}, or leave it blank.")
    return parse_time(text, "")
