"""Crews, tools and tanks as people type them: "Blister", "changeover", "Mon-Fri 06:00-14:00 (2)", "next step ends"."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Literal

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.io import calendar_text
from fmcsp.io.tables.misspellings import is_slip
from fmcsp.model.machine import Stage
from fmcsp.model.names import WILDCARD, key
from fmcsp.model.plant_checks import MAX_UNITS
from fmcsp.model.resource import CrewShift, Resource, Use
from fmcsp.model.time.calendar import WEEKDAYS

RESOURCE_HEADINGS = ("Crew or tool", "Count", "Machines", "Needed for", "Families", "Shifts")
HELD_UNTIL: dict[Literal["next_start", "next_end"], str] = {
    "next_start": "next step starts",
    "next_end": "next step ends",
}
_USES: dict[Use, str] = {
    "changeover": r"(change[ -]?over|set[ -]?up)s?",
    "work": r"work|working|running",
    "mounted": r"mount(ed)?",
}
_NAME = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?=[,;|\n]|$)|([^,;|\n]+)')
_SHIFT = re.compile(r"(?P<days>\D*)(?P<span>\d[\d:.]*\D{1,5}\d[\d:.]*)\s*(?:[(x×]\s*(?P<count>\d{1,9})\)?)?")
_EVERY_DAY = tuple(range(len(WEEKDAYS)))


def parse_resource(
    cells: Sequence[str],
    stages: Sequence[Stage],
    families: Collection[str],
    at: Callable[[int], AbstractContextManager[object]],
) -> Resource:
    """`cells` stand under the RESOURCE_HEADINGS. Each is read within `at` its place, which gathers the faults."""
    found = Resource(cells[0], 1, (), "work")
    with at(1):
        found = replace(found, count=_parse_count(cells[1]))
    with at(2):
        found = replace(found, machines=parse_machines(cells[2], stages))
    with at(3):
        found = replace(found, needed_for=_parse_use(cells[3]))
    with at(4):
        found = replace(found, families=_parse_families(cells[4], families))
    with at(5):
        found = replace(found, shifts=_parse_shifts(cells[5], found.count))
    return found


def resource_cells(resource: Resource, stages: Sequence[Stage]) -> tuple[str, ...]:
    machines, families = names_text(with_stage_names(resource.machines, stages)), names_text(resource.families)
    return resource.name, str(resource.count), machines, resource.needed_for, families, shifts_text(resource.shifts)


def parse_names(text: str, known: Collection[str]) -> list[str]:
    """A name with a comma in it stands in quotation marks, or alone. `known` holds the keys of such names."""
    if key(text) in known:
        return [text]
    return [name for quoted, bare in _NAME.findall(text) if (name := quoted.replace('""', '"') or bare.strip())]


def names_text(names: Iterable[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' if re.search(r'[,;|\n"]', name) else name for name in names)


def machines_named(names: Iterable[str], stages: Sequence[Stage]) -> tuple[str, ...]:
    """A stage's name stands for all its machines, unless it is also that of one of them."""
    every = [machine for stage in stages for machine in stage.machines]
    known = {stage.name: stage.machines for stage in stages} | {machine: (machine,) for machine in every}
    by_key = {WILDCARD: tuple(every)} | {key(name): own for name, own in known.items()}
    found: list[str] = []
    for name in names:
        if not (own := known.get(name) or by_key.get(key(name))):
            hint = did_you_mean(name, known) or f" Use one of {listed(known, 12)}."
            raise InputError(f"'{name}' is no machine or stage.{hint}")
        found += own
    return tuple(dict.fromkeys(found))


def parse_machines(text: str, stages: Sequence[Stage]) -> tuple[str, ...]:
    known = {key(name) for stage in stages for name in (stage.name, *stage.machines)}
    if not (names := parse_names(text, known)):
        raise InputError("it is blank. Name machines or stages, between commas.")
    return machines_named(names, stages)


def with_stage_names(machines: Sequence[str], stages: Sequence[Stage]) -> list[str]:
    """The reverse of `machines_named`."""
    names, taken = list(machines), {key(machine) for stage in stages for machine in stage.machines}
    for stage in stages:
        if len(stage.machines) > 1 and stage.machines[0] in names and key(stage.name) not in taken:
            first = names.index(stage.machines[0])
            if tuple(names[first : first + len(stage.machines)]) == stage.machines:
                names[first : first + len(stage.machines)] = [stage.name]
    return names


def _parse_families(text: str, known: Collection[str]) -> tuple[str, ...]:
    """One that has no jobs this week is kept, unless it looks like a slip for one that has."""
    spellings, found = {key(family): family for family in known}, []
    for name in parse_names(text, spellings):
        if key(name) not in spellings and (meant := next((each for each in known if is_slip(name, each)), None)):
            raise InputError(f"'{name}' is not a family. Did you mean '{meant}'? If not, remove it.")
        found.append(name if name in known else spellings.get(key(name), name))
    return () if found == [WILDCARD] else tuple(dict.fromkeys(found))


def _parse_count(text: str) -> int:
    """A blank is one."""
    if not re.fullmatch(r"\d{0,9}", text) or not 1 <= int(text or 1) <= MAX_UNITS:
        raise InputError(f"expected a whole number from 1 to {MAX_UNITS:,}, but found '{text}'. Correct it.")
    return int(text or 1)


def _parse_use(text: str) -> Use:
    for use, pattern in _USES.items():
        if re.fullmatch(pattern, key(text)):
            return use
    found = f"'{text}'" if text else "a blank"
    raise InputError(f"expected changeover, work or mounted, but found {found}. Say what it is needed for.")


def parse_held_until(text: str) -> Literal["next_start", "next_end"] | None:
    if key(text) in ("", "no", "none"):
        return None
    if match := re.fullmatch(r"(?:the )?(?:next[ _])?(?:step )?(start|end)s?", key(text)):
        return "next_start" if match[1] == "start" else "next_end"
    raise InputError(f"expected {' or '.join(HELD_UNTIL.values())}, but found '{text}'. Say until when.")


def _parse_shifts(text: str, count: int) -> tuple[CrewShift, ...]:
    """Days hold up to the next semicolon. A shift without a number has the whole `count`."""
    shifts = []
    for group in filter(str.strip, re.split(r"[;\n]", text)):
        days = _EVERY_DAY
        for item in filter(None, map(str.strip, re.split(r"(?<=[\d)])\s*(?:,|\band\b)", group))):
            if not (match := _SHIFT.fullmatch(item)):
                raise InputError(f"'{item}' is not a shift. Write it as Mon-Fri 06:00-14:00 (2), for two people.")
            days = calendar_text.parse_days(match["days"].strip(": ")) or days
            if not 1 <= (units := int(match["count"] or count)) <= count:
                raise InputError(f"'{item}' has {units}, but the count is {count}. Correct one of them.")
            shifts += [CrewShift(span, units, days) for span in calendar_text.parse_spans(match["span"])]
    return tuple(shifts)


def shifts_text(shifts: Iterable[CrewShift]) -> str:
    return "; ".join(
        f"{calendar_text.days_text(days) * (days != _EVERY_DAY)} {calendar_text.spans_text([span])} ({units})".strip()
        for span, units, days in shifts
    )
