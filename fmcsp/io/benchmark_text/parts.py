"""What all benchmark layouts are made of: lines of numbers, and jobs, families and machines that go by number."""

import re
from collections.abc import Sequence

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.time.ticks import MAX_TICKS, Floats

Line = tuple[int, str]
"""A line's number in the file, and its text."""

_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def numbers_in(lines: list[Line], signed: bool = False) -> Floats:
    values = []
    for number, line in lines:
        for word in line.split():
            if not _NUMBER.fullmatch(word.removeprefix("-") if signed else word):
                raise InputError(
                    f"line {number}: expected a number{', 0 or more,' * (not signed)} but found '{word[:30]}'."
                )
            if abs(float(word)) > MAX_TICKS:
                raise InputError(f"line {number}: '{word[:30]}' is too large; the limit is {MAX_TICKS:g}.")
            values.append(float(word))
    return np.array(values)


def as_counts(values: Floats, place: str, how_many: int = 2) -> list[int]:
    if len(values) != how_many or not all(value >= 1 and value % 1 == 0 for value in values):
        raise InputError(f"{place}: expected {how_many} counts, each a whole number above 0.")
    return [int(value) for value in values]


def table_in(lines: list[Line], rows: int, columns: int, what: str, signed: bool = False) -> Floats:
    values = numbers_in(lines, signed)
    remedy = "Check that the file is whole and that its header is right."
    # A short row and a long one can add up to the right total, with every number between them out of place.
    for number, line in lines:
        if rows > 1 and (found := len(line.split())) != columns:
            raise InputError(f"line {number}: expected {columns} numbers for {what}, but found {found}. {remedy}")
    if len(values) != rows * columns:
        place = f"line {lines[-1][0]}" if lines else "the end of the file"
        raise InputError(
            f"{place}: expected {rows} × {columns} numbers for {what}, but there are {len(values)} in all. {remedy}"
        )
    return values.reshape(rows, columns)


def to_instance(
    name: str, times: Floats, family: Sequence[int], setups: Floats | None = None, notes: Sequence[str] = ()
) -> Instance:
    """`setups` is indexed [machine, before, after], with the initial setups on the diagonal."""
    count = max(family) + 1
    table = Changeovers.filled([f"F{number + 1}" for number in range(count)], times.shape[1])
    if setups is not None:
        table.times[:START] = setups.transpose(1, 2, 0)
        table.times[START] = table.times[range(count), range(count)]
        table.times[range(count), range(count)] = 0
    return Instance(
        name=name,
        machines=tuple(f"M{number + 1}" for number in range(times.shape[1])),
        jobs=tuple(Job(f"J{job + 1}", f"F{family[job] + 1}", tuple(row)) for job, row in enumerate(times.tolist())),
        changeovers=table,
        notes=tuple(notes),
    )
