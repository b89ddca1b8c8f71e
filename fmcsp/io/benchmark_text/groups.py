"""The group-scheduling layout (FG), which has labelled sections."""

import re
from itertools import pairwise

import numpy as np

from fmcsp.errors import InputError
from fmcsp.io.benchmark_text.parts import Line, as_counts, table_in, to_instance
from fmcsp.model.instance import Instance, check_size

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


def read(lines: list[Line], name: str) -> Instance:
    sections = _sections(lines)

    def section(title: str) -> list[Line]:
        if not sections.get(title):
            raise InputError(f"the section '{title}' is missing or empty. Add it.")
        return sections[title]

    def counts(title: str, how_many: int) -> list[int]:
        return as_counts(
            table_in(section(title), 1, how_many, f"'{title}'")[0], f"line {section(title)[0][0]}", how_many
        )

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
        listed = table_in(members, 1, jobs, "'Jobs in each Family'")[0]
        if listed.min() > 1 or any(b - a != 1 for a, b in pairwise(sorted(listed))):
            raise InputError(f"line {members[0][0]}: 'Jobs in each Family' must list each of the {jobs} jobs once.")
        if len(members) == families:
            for (number, line), size in zip(members, sizes, strict=True):
                if len(line.split()) != size:
                    raise InputError(f"line {number}: this family was said to have {size} jobs. List that many.")
        family = family[np.argsort(listed)]
    times = table_in(section("Processing times of jobs"), jobs, machines, "processing times")
    setups = table_in(section("Setup times between Families"), machines * families, families, "setup times")
    factories = counts("factories", 1)[0] if sections.get("factories") else 1
    notes = [f"'Factories {factories}' was ignored: all jobs are planned on one line."] if factories > 1 else []
    return to_instance(name, times, family.tolist(), setups.reshape(machines, families, families), notes)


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
