"""The public benchmark layouts: Taillard's flowshops, Ruiz's setups (SDST) and group scheduling (FG)."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fmcsp.errors import InputError
from fmcsp.io.extent import check_words
from fmcsp.model.changeovers import START, Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
from fmcsp.model.ticks import MAX_TICKS, Floats

Line = tuple[int, str]
"""A line's number in the file, and its text."""

_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUP_MARK = re.compile(
    r"(^|[\r\n])[ \t]*(Families[ \t]+\d+[ \t]*[\r\n]|Number of Jobs in each Family)", re.IGNORECASE
)
_HEADER_LENGTH = 100_000
_TAILLARD_MARK = re.compile(r"\s*number of jobs, number of machines", re.IGNORECASE)
_PLAIN_MARK = re.compile(r"\s*\d+\s+\d+(\s|$)")
_SECTIONS = {
    "factories": r"factories",
    "Families": r"families",
    "Machines": r"machines",
    "setup type": r"setup ?type",
    "Number of Jobs in each Family": r"number of jobs in each family",
    "Jobs in each Family": r"jobs in each family",
    "Total number of jobs": r"total number of jobs",
    "Processing times of jobs": r"processing times[a-z ]*",
    "Setup times between Families": r"\w+ times between families.*",  # the public files misspell the first word
}


def recognises(text: str) -> bool:
    return bool(_GROUP_MARK.search(text, 0, _HEADER_LENGTH) or _TAILLARD_MARK.match(text) or _PLAIN_MARK.match(text))


def read(text: str, name: str) -> Instance:
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as in text copied from a web page
    check_words(text)
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if _GROUP_MARK.search(text, 0, _HEADER_LENGTH):
        return _read_groups(lines, name)
    return _read_taillard(lines, name) if _TAILLARD_MARK.match(text) else _read_flowshop(lines, name)


def _read_flowshop(lines: list[Line], name: str) -> Instance:
    """n and m, a row a job, and perhaps a setup matrix a machine. Ruiz's own files number each time's machine."""
    header = 1 if len(lines[0][1].split()) > 1 else 2
    jobs, machines = _counts(_numbers(lines[:header])[:2], f"line {lines[0][0]}")
    check_size(jobs, 1, machines)
    body = [line for line in lines[header:] if not re.fullmatch(r"SSD|M\d+", line[1])]
    if jobs != machines and [len(line.split()) for _, line in body] == [jobs] * machines:
        times = _table(body, machines, jobs, "processing times").T
        return _instance(name, times, [0] * jobs, notes=["The times were read as a row a machine."])
    first_row = _numbers(body[:1])
    paired = len(first_row) == 2 * machines and first_row[::2].tolist() == list(range(machines))
    width = machines * (1 + paired)
    times = _table(body[:jobs], jobs, width, "processing times")
    if paired:
        for (number, _), row in zip(body, times, strict=False):
            if row[::2].tolist() != list(range(machines)):
                raise InputError(f"line {number}: the machines must be numbered 0 to {machines - 1}, in order.")
        times = times[:, 1::2]
    if len(body) == jobs:
        return _instance(name, times, [0] * jobs)
    check_size(jobs, jobs, machines)
    setups = _table(body[jobs:], machines * jobs, jobs, "setup times").reshape(machines, jobs, jobs)
    setups[:, range(jobs), range(jobs)] = 0
    return _instance(name, times, range(jobs), setups)


def _read_taillard(lines: list[Line], name: str) -> Instance:
    """Taillard's own files: a row a machine, and up to ten instances."""
    starts = [index for index, (_, line) in enumerate(lines) if _TAILLARD_MARK.match(line)]
    first = lines[: starts[1]] if starts[1:] else lines
    jobs, machines = _counts(_numbers(first[1:2])[:2], f"line {first[0][0] + 1}")
    check_size(jobs, 1, machines)
    times = _table(first[3:], machines, jobs, "processing times").T
    notes = [f"The file holds {len(starts)} instances; the first was read."] if starts[1:] else []
    return _instance(name, times, [0] * jobs, notes=notes)


def _read_groups(lines: list[Line], name: str) -> Instance:
    sections = _sections(lines)

    def section(title: str) -> list[Line]:
        if not sections.get(title):
            raise InputError(f"the section '{title}' is missing or empty. Add it.")
        return sections[title]

    def counts(title: str, how_many: int) -> list[int]:
        return _counts(_table(section(title), 1, how_many, f"'{title}'")[0], f"line {section(title)[0][0]}", how_many)

    (families,), (machines,) = counts("Families", 1), counts("Machines", 1)
    check_size(0, families, machines)
    sizes = counts("Number of Jobs in each Family", families)
    jobs = sum(sizes)
    check_size(jobs, families, machines)
    if "Total number of jobs" in sections and counts("Total number of jobs", 1) != [jobs]:
        place = section("Total number of jobs")[0][0]
        raise InputError(f"line {place}: the families hold {jobs} jobs, which is not this total. Correct one of them.")
    family = np.repeat(range(families), sizes)
    if members := sections.get("Jobs in each Family"):
        listed = _table(members, 1, jobs, "'Jobs in each Family'")[0]
        if listed.min() > 1 or any(b - a != 1 for a, b in pairwise(sorted(listed))):
            raise InputError(f"line {members[0][0]}: 'Jobs in each Family' must list each of the {jobs} jobs once.")
        if len(members) == families:
            for (number, line), size in zip(members, sizes, strict=True):
                if len(line.split()) != size:
                    raise InputError(f"line {number}: this family was said to have {size} jobs. List that many.")
        family = family[np.argsort(listed)]
    times = _table(section("Processing times of jobs"), jobs, machines, "processing times")
    setups = _table(section("Setup times between Families"), machines * families, families, "setup times")
    factories = counts("factories", 1)[0] if sections.get("factories") else 1
    notes = [f"'Factories {factories}' was ignored: all jobs are planned on one line."] if factories > 1 else []
    return _instance(name, times, family.tolist(), setups.reshape(machines, families, families), notes)


def _sections(lines: list[Line]) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, line in lines:
        if line[0].isalpha():
            for title, pattern in _SECTIONS.items():
                if found := re.match(pattern + r"\s*:?", line, re.IGNORECASE):
                    current, line = sections.setdefault(title, []), line[found.end() :].strip()
                    break
        if line and not re.fullmatch(r"on machine\s+\d+", line, re.IGNORECASE):
            current.append((number, line))
    return sections


def _numbers(lines: list[Line]) -> Floats:
    values = []
    for number, line in lines:
        for word in line.split():
            if not _NUMBER.fullmatch(word):
                raise InputError(f"line {number}: expected a number, 0 or more, but found '{word[:30]}'.")
            if float(word) > MAX_TICKS:
                raise InputError(f"line {number}: '{word[:30]}' is too large; the limit is {MAX_TICKS:g}.")
            values.append(float(word))
    return np.array(values)


def _counts(values: Floats, place: str, how_many: int = 2) -> list[int]:
    if len(values) != how_many or not all(value >= 1 and value % 1 == 0 for value in values):
        raise InputError(f"{place}: expected {how_many} counts, each a whole number above 0.")
    return [int(value) for value in values]


def _table(lines: list[Line], rows: int, columns: int, what: str) -> Floats:
    values = _numbers(lines)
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


def _instance(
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
