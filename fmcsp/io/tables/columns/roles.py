"""The roles and units that a person gives to columns, whatever their headings say."""

import re
from collections.abc import Mapping
from dataclasses import replace

from fmcsp.errors import InputError, did_you_mean
from fmcsp.io.tables.cells.sheet import key, letters
from fmcsp.io.tables.columns.headings import Heading, known_roles, measure

PREFIX = "column:"
"""Before a heading, in the name of an answer."""
ROLES = {
    "job": "Job or order",
    "part": "Part",
    "family": "Family",
    "quantity": "Quantity",
    "time": "Time or rate",
    "machine": "Machine's name",
    "step": "Step",
    "unit": "Unit of the time",
    "per": "Base quantity",
    "due": "Due",
    "release": "Earliest start",
    "material": "Material date",
    "priority": "Priority",
    "weight": "Weight of lateness",
    "status": "Status",
    "done": "Quantity done",
    "remaining": "Quantity remaining",
    "percent_done": "Percent done",
    "actual_start": "Actual start",
    "actual_end": "Actual end",
    "line": "Line of the order",
    "alternate": "Another machine that will do",
    "only_on": "The only machine for the order",
    "after": "After these orders",
    "parent": "Order that waits for this one",
    "efficiency": "Efficiency",
    "scrap": "Scrap, with 5 for 5%",
    "scrap_share": "Scrap, with 0.05 for 5%",
    "load": "Pieces in a load",
    "wait": "Wait",
    "max_wait": "Maximum wait",
    "transfer": "Transfer quantity",
    "batches": "Number of batches",
    "from": "Changeover from",
    "to": "Changeover to",
    "attribute": "Attribute",
    "ignore": "Not used",
}
MACHINE_ROLES = {
    "machine": ROLES["machine"],
    "stage": "Stage",
    "count": "Count",
    "step": ROLES["step"],
    "efficiency": ROLES["efficiency"],
    "set_up_for": "Set up for",
    "free_from": "Free from",
    "shifts": "Shifts",
    "days": "Days",
    "breaks": "Breaks",
    "down_from": "Down from",
    "down_until": "Down until",
    "held_until": "Held until",
    "no_pause": "Cannot pause",
    "max_wait": ROLES["max_wait"],
    "ignore": ROLES["ignore"],
}
"""In a table of machines."""
MEASURES = {
    "min": "Minutes",
    "h": "Hours",
    "s": "Seconds",
    "min/job": "Minutes a job",
    "h/job": "Hours a job",
    "s/job": "Seconds a job",
    "min/pc": "Minutes a piece",
    "h/pc": "Hours a piece",
    "s/pc": "Seconds a piece",
    "min/100": "Minutes per 100",
    "h/100": "Hours per 100",
    "min/1000": "Minutes per 1,000",
    "h/1000": "Hours per 1,000",
    "pcs/h": "Pieces an hour",
    "pcs/min": "Pieces a minute",
}
"""Those that are offered. Whatever a heading can say is understood too."""
SEVERAL = ("time", "wait", "max_wait", "lot_time", "unit", "alternate", "status", "after", "ignore")
"""The roles that more than one column of a table may have."""
DATES = ("release", "material", "due")


def with_told_roles(headings: Mapping[int, Heading], label: str, answers: Mapping[str, str]) -> dict[int, Heading]:
    """`label` names the sheet. A column that is given a role takes it from any that only had the heading for it."""
    told = {key(option.removeprefix(PREFIX)): each for option, each in answers.items() if option.startswith(PREFIX)}
    if not told:
        return dict(headings)
    found = {}
    for column, each in headings.items():
        names = (
            f"{sheet}{name}" for sheet in (f"{label}!", "") for name in (f"{each.text} {letters(column)}", each.text)
        )
        if answer := next((told[key(name)] for name in names if key(name) in told), None):
            found[column] = _told(each, answer)
    taken = {each.role for each in found.values()} - set(SEVERAL)
    return {
        column: found.get(column) or (replace(each, role="ignore") if each.role in taken else each)
        for column, each in headings.items()
    }


def _told(heading: Heading, answer: str) -> Heading:
    """An answer is a role, a unit, or both as in `time:s/pc`."""
    role, _, unit = (part.strip() for part in answer.partition(":"))
    if not unit and measure(role):
        role, unit = heading.role if heading.role in ("wait", "max_wait", *DATES) else "time", role
    if after := re.fullmatch(r"(?i)((?:max[ _])?wait) after (.+)", role):
        role, heading = after[1], replace(heading, after=after[2])
    role = "_".join(role.casefold().split())
    if role not in {*ROLES, *MACHINE_ROLES, *known_roles()}:
        raise InputError(
            f"column '{heading.text}': '{role}' is neither a role nor a unit.{did_you_mean(role, [*ROLES, *MEASURES])} "
            f"The roles are {', '.join(ROLES | MACHINE_ROLES)}."
        )
    heading = replace(heading, role="item" if role == "part" else role, told=True)
    if not unit:
        return heading
    if not (stated := measure(unit)):
        raise InputError(f"column '{heading.text}': '{unit}' is no unit. Give one such as {', '.join(MEASURES)}.")
    per = heading.per if stated.per is None and not heading.rate else stated.per
    return replace(heading, unit=stated.unit or heading.unit, per=per, rate=stated.rate, slashed=False)


def measure_of(heading: Heading) -> str:
    """The heading's unit as an answer would give it. Empty if it has none."""
    unit = {1: "min", 60: "h", 1 / 60: "s"}.get(heading.unit or 0, "")
    if heading.rate:
        return f"pcs/{unit}" if heading.per == 1 else f"{heading.per:g} pcs/{unit}"
    if heading.per is None or not unit:
        return unit
    return f"{unit}/{ {0: 'job', 1: 'pc'}.get(int(heading.per), int(heading.per)) }"
