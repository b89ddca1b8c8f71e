"""The ways in which the planning board can colour its orders."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from fmcsp.charts.style import GREY, LATE, ORANGE, PALETTE, colours_of, family_colours, ink_on
from fmcsp.model.changeovers.rules import BLANK
from fmcsp.model.job_details import QUANTITY
from fmcsp.planning.schedule.operations import Schedule

LATENESS = {"Late": LATE, "At risk": ORANGE, "On time": PALETTE[0], "No due date": GREY}


def colourings(schedule: Schedule, at_risk: Collection[str]) -> list[dict[str, Any]]:
    """The first is by family."""
    found = [_colouring("Family", [job.family for job in schedule.jobs], family_colours(schedule.instance))]
    for name, values in _attributes(schedule):
        if len(set(values)) > 1 and all(name != each["name"] for each in found):
            found.append(_colouring(name, values, colours_of(sorted(set(values) - {BLANK})) | {BLANK: GREY}))
    if schedule.instance.has_due_dates:
        states = [
            "Late" if late else "At risk" if job.name in at_risk else "No due date" if job.due is None else "On time"
            for job, late in zip(schedule.jobs, schedule.lateness, strict=True)
        ]
        found.append(_colouring("Lateness", states, LATENESS))
    return found


def _attributes(schedule: Schedule) -> Iterator[tuple[str, list[str]]]:
    """Those that make up a family, and then what else the orders say, each with a value for every job."""
    if rules := schedule.instance.changeover_rules:
        described = {family: rules.values_of(family) for family in {job.family for job in schedule.jobs}}
        for place, name in enumerate(rules.by_attribute):
            yield name, [values[place] if (values := described[job.family]) else BLANK for job in schedule.jobs]
    details = [dict(job.details) for job in schedule.jobs]
    for heading in dict.fromkeys(heading for own in details for heading in own if heading != QUANTITY):
        yield heading, [own.get(heading, BLANK) for own in details]


def _colouring(name: str, values: Sequence[str], colours: Mapping[str, str]) -> dict[str, Any]:
    used = set(values)
    numbers = {value: number for number, value in enumerate(each for each in colours if each in used)}
    key = [{"label": value, "fill": colours[value], "ink": ink_on(colours[value])} for value in numbers]
    return {"name": name, "key": key, "of": [numbers[value] for value in values]}
