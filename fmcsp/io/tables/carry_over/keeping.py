"""What new jobs take over from the instance whose jobs they replace."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import filterfalse, pairwise

from fmcsp.errors import listed
from fmcsp.io.tables.carry_over.kept_tables import former_names
from fmcsp.io.tables.changeovers import attributes
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.settings import CALENDAR_SETTINGS
from fmcsp.io.tables.machines.shop import LineLayout, MachineTables
from fmcsp.io.tables.misspellings import is_slip
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job, Step
from fmcsp.model.job_details import PART, QUANTITY, details_of
from fmcsp.model.job_fields import JOB_FIELDS
from fmcsp.model.machine import Machine, Moment
from fmcsp.model.names import key
from fmcsp.model.routes import relinked
from fmcsp.model.time.calendar import Calendar, OwnHours


def clues(keep: Instance, named_families: Collection[str], described_by: Sequence[str] | None) -> Clues:
    """Where new changeovers come with the jobs, they may add attributes, or go by family instead."""
    if described_by is None or described_by:
        described_by = attributes_with(keep, described_by or ())
    former = former_names(keep)
    stages = {each.name: each.machines for each in keep.stages}
    stems = {name: {re.sub(r" \d+$", "", former.get(each, each)) for each in own} for name, own in stages.items()}
    copies = {
        each: min(stems[name]) for name, own in stages.items() if len(stems[name]) == 1 < len(own) for each in own
    }
    families = {*map(key, keep.changeovers.families), *named_families}
    return Clues(keep.machines, (), True, families, stages, described_by, copies)


def has_steps_apart(keep: Instance) -> bool:
    """Whether some job has two steps that the reader would join into one."""
    pairs = (pair for route in keep.routes for pair in pairwise(route))
    return any(one.times.keys() == other.times.keys() and not one.wait for one, other in pairs)


def attributes_with(keep: Instance, named: Sequence[str]) -> list[str]:
    """Those that the kept changeovers depend on, then any others that are `named`."""
    return attributes.attributes_of([*(keep.changeover_rules.by_attribute if keep.changeover_rules else ()), *named])


def with_their_rules(keep: Instance, jobs: Sequence[Job], stated: Collection[str], notes: list[str]) -> tuple[Job, ...]:
    """A job with the name and family of an earlier one is that job, and keeps what the tables have not `stated`."""
    earlier = {(job.name, job.family): job for job in keep.all_jobs}
    fields = [field for field in JOB_FIELDS if field.key not in stated]
    if kept := ", ".join(field.plural for field in fields if field.is_used(keep.all_jobs)):
        if again := [job.name for job in jobs if (job.name, job.family) in earlier]:
            notes.append(f"Kept from before, for {listed(again)}: {kept}.")
        if new := [job.name for job in jobs if (job.name, job.family) not in earlier]:
            notes.append(f"Not set for the new jobs {listed(new)}: {kept}. The table has no column for these.")

    def completed(job: Job) -> Job:
        before = earlier.get((job.name, job.family), job)
        typed = {name: text for name, text in before.details if name in (PART, QUANTITY) and name not in stated}
        job = replace(job, details=details_of(typed | dict(job.details))) if typed else job
        return replace(job, **{field.key: getattr(before, field.key) for field in fields}).with_times(job.times)

    routed = {job.name: before for job in jobs if (before := earlier.get((job.name, job.family))) and before.steps}
    found = [completed(job) for job in jobs]
    kept_jobs = [_with_steps(job, routed[job.name], stated, keep) if job.name in routed else job for job in found]
    kept_jobs = list(relinked(kept_jobs, {job.name: job.name for job in jobs}, keep.stage_machines))
    if changed := [job.name for job, read in zip(kept_jobs, found, strict=True) if job != read]:
        notes.append(f"Kept from before, for {listed(changed)}: routes, maximum waits or linked orders.")
    has_limits = "max_wait" not in stated and any(step.max_wait is not None for job in keep.jobs for step in job.steps)
    if has_limits and (new := [job.name for job in jobs if (job.name, job.family) not in earlier]):
        notes.append(f"The new jobs {listed(new)} have no maximum waits of their own, as earlier jobs had.")
    return tuple(kept_jobs)


def _with_steps(job: Job, before: Job, stated: Collection[str], keep: Instance) -> Job:
    """Steps are matched by their stage, and by which visit to it they are."""

    def visits(of: Job) -> dict[tuple[int, int], Step]:
        route = of.route(keep.stage_machines)
        stages = [step.stage for step in route]
        return {(step.stage, stages[:at].count(step.stage)): step for at, step in enumerate(route)}

    new, old = visits(job), visits(before)
    steps = new if "route" in stated else visits(replace(job, steps=before.steps))
    limits, links = (new if part in stated else old for part in ("max_wait", "after"))
    bare = Step(0, {}, {}, 0)
    route = [
        step._replace(max_wait=limits.get(visit, bare).max_wait, after=links.get(visit, bare).after)
        for visit, step in steps.items()
    ]
    if unplaced := [name for visit, step in links.items() if visit not in steps for name in step.after]:
        route[0] = route[0]._replace(after=tuple(dict.fromkeys([*route[0].after, *unplaced])))
    return job.with_route(route, keep.stage_machines)


def machines(
    keep: Instance,
    read: Sequence[Machine],
    shop: MachineTables,
    line: LineLayout,
    calendar: Calendar | None,
    inquiry: Inquiry,
) -> list[Machine]:
    """As the tables of machines give them, and else as they were before."""
    blank = [Machine(name) for name in keep.machines]
    kept = [_updated(old, new, shop, line) for old, new in zip(keep.machine_records, blank, strict=True)]
    held = [each.name for each in kept if each.free_from or any(map(_is_in_minutes, each.downtime))]
    earlier = list(keep.machine_records)
    if held and keep.calendar and calendar and calendar.start != keep.calendar.start:
        earlier = [_on_the_clock(each, keep.calendar, calendar) for each in earlier]
    elif held and not inquiry.bookings:
        text = (
            f"In '{keep.name}', {listed(held)} had a 'Free from' or downtime, counted from the plan's start. "
            "Does that hold for these jobs too?"
        )
        choices = {"clear": "No, that is over", "keep": "Yes"}
        # From the very same start they are still true on the clock, so a script need not say.
        if keep.calendar and calendar:
            answer = inquiry.offer(text, "held_machines", choices, (), "keep")
        else:
            answer = inquiry.ask(text, "held_machines", choices, ())
        if answer == "keep":
            inquiry.notes.append(f"'Free from' and downtime are as in '{keep.name}' for {listed(held)}.")
        else:
            earlier = [
                each._replace(free_from=0, downtime=tuple(filterfalse(_is_in_minutes, each.downtime)))
                for each in earlier
            ]
    return [_updated(old, new, shop, line) for old, new in zip(earlier, read, strict=True)]


def _is_in_minutes(period: tuple[Moment, Moment]) -> bool:
    return not isinstance(period[0], datetime)


def _on_the_clock(machine: Machine, old: Calendar, new: Calendar) -> Machine:
    """Minutes from the old start stay at the time of day that they meant."""

    def dated(edge: Moment, ending: bool) -> datetime:
        return edge if isinstance(edge, datetime) else old.moment(edge, ending=ending)

    return machine._replace(
        free_from=machine.free_from and max(0, new.minutes(old.moment(machine.free_from))),
        downtime=tuple((dated(start, False), dated(end, True)) for start, end in machine.downtime),
    )


def _updated(old: Machine, new: Machine, shop: MachineTables, line: LineLayout) -> Machine:
    def source(fact: str) -> Machine:
        return new if shop.gives(fact, old.name, line) else old

    plant = OwnHours(old.name)
    parts = {name.replace(" ", "_"): source(name).hours or plant for name in CALENDAR_SETTINGS}
    hours = replace(plant, **{part: getattr(own, part) for part, own in parts.items()})
    return new._replace(
        free_from=source("free_from").free_from,
        attached=source("attached").attached,
        downtime=source("down_from").downtime,
        hours=None if hours == plant else hours,
    )


def set_up_for(
    keep: Instance, shop: MachineTables, line: LineLayout, families: Collection[str], inquiry: Inquiry
) -> tuple[dict[str, str], tuple[str | None, ...]]:
    """Each family that a machine is set up for, with its place; and each machine's."""
    told = [shop.gives("set_up_for", machine, line) for machine in keep.machines]
    places, stated = shop.with_set_up_for(dict.fromkeys(families, "Set up for"), line)
    earlier = _still_set_up(
        keep, [None if own else each for own, each in zip(told, keep.set_up_for, strict=True)], inquiry
    )
    current = tuple(one or other for one, other in zip(stated, earlier, strict=True))
    return {family: places.get(family, "Set up for") for family in current if family}, current


def _still_set_up(keep: Instance, earlier: Sequence[str | None], inquiry: Inquiry) -> Sequence[str | None]:
    """That is how the machines stood when the earlier plan began, which is seldom how they stand now."""
    states = [f"{machine} for {family}" for machine, family in zip(keep.machines, earlier, strict=True) if family]
    if not states or inquiry.bookings:
        return earlier
    text = f"At the start of '{keep.name}', machines were set up: {listed(states)}. Are they still?"
    choices = {"keep": "Yes", "clear": "No: each needs its first setup"}
    if inquiry.offer(text, "set_up_for", choices, (), "keep") == "clear":
        return (None,) * len(keep.machines)
    hint = "" if "set_up_for" in inquiry.answers else " If they are not, give --set-up-for clear."
    inquiry.notes.append(f"Machines are still set up as before: {listed(states)}.{hint}")
    return earlier


def pins(keep: Instance, jobs: Sequence[Job], notes: list[str]) -> tuple[str, ...]:
    families = {job.name: job.family for job in jobs}
    kept = tuple(name for name in keep.pinned if families.get(name) == keep.jobs[keep.job_index[name]].family)
    if kept:
        notes.append(f"Still pinned to go first: {listed(kept)}.")
    if gone := [name for name in keep.pinned if name not in kept]:
        notes.append(f"No longer pinned, as the table does not have the same job: {listed(gone)}.")
    return kept


def changeovers(
    keep: Instance, families: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    """The table for these `families`, each with its place. Those that look misspelt get no times from the rules."""
    table, rules, line = keep.changeovers, keep.changeover_rules, LineLayout(keep.machines, keep.stages)
    if not rules:
        if table.times.any() or table.forbidden.any():
            return table, None
        names = list(families)
        check_size(0, len(names), len(line.machines))
        inquiry.notes.append(f"As in '{keep.name}', changeovers take no time.")
        return Changeovers.filled(names, len(line.machines)), None
    new = [family for family in families if family not in table.index]
    slips = [family for family in new if _looks_misspelt(family, table.families, rules)]
    sound = [family for family in new if family not in slips]
    if rules.by_attribute and table == rules.table(table.families, line.machines, line.stages):
        # Nothing was edited, so nothing is lost with last week's combinations, which would pile up.
        table = table.among([])
    needed = [family for family in families if family not in slips]
    check_size(0, len({*table.families, *families, *needed}), len(line.machines))
    rules = attributes.with_combine(rules, list(dict.fromkeys(needed)), line, inquiry)
    if sound:
        inquiry.notes.append(f"New families, whose changeovers follow from the rules: {listed(sound)}.")
    table = rules.completing(table, needed, line.machines, line.stages)
    return table.among([*table.families, *slips]), rules


def _looks_misspelt(family: str, known: Sequence[str], rules: ChangeoverRules) -> bool:
    if not rules.by_attribute:
        return any(is_slip(family, other) for other in known)
    for value, table in zip(rules.values_of(family) or (), rules.by_attribute.values(), strict=False):
        named = {key(name) for name in (*table.before, *table.after) if name}
        if key(value) not in named and any(is_slip(value, name) for name in named):
            return True
    return False
