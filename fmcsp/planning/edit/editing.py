"""Changes to an instance that reach into several of its parts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np

from fmcsp.errors import InputError, listed
from fmcsp.model.changeovers.rule_table import RuleTable, machines_meant
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job, Step
from fmcsp.model.kept_reading import KeptReading
from fmcsp.model.machine import Downtime, Machine, Stage, machine_arguments
from fmcsp.model.names import WILDCARD, key
from fmcsp.model.resource import Resource
from fmcsp.model.time.calendar import Calendar, OwnHours


def machines_of(instance: Instance) -> list[Machine]:
    """In the order of the line."""
    return [instance.machine_records[number] for numbers in instance.stage_machines for number in numbers]


def with_machines(instance: Instance, machines: Sequence[Machine]) -> Instance:
    """A machine takes its times, changeovers, downtime and hours along, whether it is renamed, moved or removed.

    A stage stands where its first machine does. A new machine starts as a copy of the first that its stage has
    already. In a new stage jobs take no time as yet, and changeovers are missing.
    """
    if not machines:
        raise InputError("there are no machines. Keep at least one.")
    check_size(len(instance.jobs), len(instance.families), len(machines))
    stages: dict[str, list[Machine]] = {}
    for machine in machines:
        stages.setdefault(machine.stage or machine.name, []).append(machine)
    machines = [machine for members in stages.values() for machine in members]
    if [each.number for each in machines] == [each.number for each in machines_of(instance)]:
        machines.sort(key=lambda machine: machine.number or 0)
    _check_past(instance, machines, stages)
    heirs = _heirs(instance, stages)
    _check_still_able(instance, stages, heirs)
    inherited = dict(zip(heirs, instance.stage_records, strict=True))

    new = len(instance.machines)
    first = {name: next((each.number for each in own if each.number is not None), new) for name, own in stages.items()}
    columns = [first[each.stage or each.name] if each.number is None else each.number for each in machines]
    setups = np.pad(instance.changeovers.times, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)[:, :, columns]
    setups[np.diag_indices(len(instance.changeovers.families))] = 0

    places = [list(stages).index(heir) if heir else None for heir in heirs]
    stage_of = [list(stages).index(each.stage or each.name) for each in machines]

    def carried(job: Job) -> Job:
        waits = dict.fromkeys(stages, 0.0)
        for heir, wait in zip(heirs, job.waits, strict=False):
            if heir:
                waits[heir] = max(wait, waits[heir])
        steps = _carried_steps(job, columns, places, stage_of)
        return replace(job.on_machines(columns), waits=job.waits and tuple(waits.values()), steps=steps)

    line = tuple(
        replace(inherited.get(name, Stage(name, ())), name=name, machines=tuple(each.name for each in own))
        for name, own in stages.items()
    )
    if not any(machine.stage for machine in machines) and line == tuple(Stage(name, (name,)) for name in stages):
        line = ()
    origins = {each.name: (*instance.machines, "")[was] for each, was in zip(machines, columns, strict=True)}
    return replace(
        instance,
        stages=line,
        resources=carried_resources(instance, origins),
        changeover_rules=carried_rules(instance, origins, line),
        kept_reading=_with_former_names(instance, machines),
        jobs=tuple(map(carried, instance.jobs)),
        changeovers=replace(instance.changeovers, times=setups),
        **machine_arguments(machines),
    )


def _carried_steps(
    job: Job, columns: Sequence[int], places: Sequence[int | None], stage_of: Sequence[int]
) -> tuple[Step, ...]:
    """`places` holds each old stage's new number. What a step that goes waited for, the next does, or else the last."""
    steps: list[Step] = []
    after: tuple[str, ...] = ()
    for old in job.steps:
        step, stage = old.on_machines(columns), places[old.stage]
        after = tuple(dict.fromkeys([*after, *step.after]))
        if step.times and stage not in (own := [stage_of[machine] for machine in step.times]):
            stage = own[0]
        if stage is not None and (step.times or not old.times):
            times = {machine: time for machine, time in step.times.items() if stage_of[machine] == stage}
            lot_times = {machine: step.lot_times[machine] for machine in times}
            steps.append(step._replace(stage=stage, times=times, lot_times=lot_times, after=after))
            after = ()
    if after and steps:
        steps[-1] = steps[-1]._replace(after=tuple(dict.fromkeys([*steps[-1].after, *after])))
    return tuple(steps)


def _with_former_names(instance: Instance, machines: Sequence[Machine]) -> KeptReading | None:
    """Next week's files will still use them."""
    reading = instance.kept_reading or KeptReading((), {})
    pairs = [(new, instance.machine_records[new.number]) for new in machines if new.number is not None]
    stages = {new.stage for new, _ in pairs}
    before = {new.stage: old.stage for new, old in pairs if new.stage and old.stage and old.stage not in stages}
    before = {stage: stage for stage in stages} | before | {new.name: old.name for new, old in pairs}
    former = {name: was for name, old in before.items() if (was := reading.former_names.get(old, old)) != name}
    return replace(reading, former_names=former) if former or instance.kept_reading else None


def carried_resources(instance: Instance, origins: dict[str, str]) -> tuple[Resource, ...]:
    """A machine needs what its origin did. A crew or a tool that no machine needs any longer goes."""
    needed = ([name for name, origin in origins.items() if origin in each.machines] for each in instance.resources)
    return tuple(
        replace(each, machines=tuple(own)) for each, own in zip(instance.resources, needed, strict=True) if own
    )


def carried_rules(instance: Instance, origins: dict[str, str], stages: Sequence[Stage]) -> ChangeoverRules | None:
    """`origins` holds, for each machine, the one so far whose changeovers it has."""
    if not (rules := instance.changeover_rules):
        return None

    @cache
    def names(old: str) -> list[str]:
        meant = machines_meant(old, instance.machines, instance.stages)
        heirs = [machine for machine, origin in origins.items() if origin in meant]
        groups = [] if key(old) in map(key, instance.machines) else [old, *(stage.name for stage in stages)]
        same = [name for name in groups if name == WILDCARD or machines_meant(name, list(origins), stages) == heirs]
        return same[:1] or heirs

    def carried(table: RuleTable) -> RuleTable:
        return RuleTable.of(rule._replace(machine=name) for rule in table for name in names(rule.machine))

    by_attribute = {attribute: carried(table) for attribute, table in rules.by_attribute.items()}
    return replace(rules, by_family=carried(rules.by_family), by_attribute=by_attribute)


def _check_past(instance: Instance, machines: list[Machine], stages: dict[str, list[Machine]]) -> None:
    def states(records: Sequence[Machine]) -> list[tuple[object, ...]]:
        return [(each.number, each.set_up_for, each.free_from) for each in records]

    same_stages = tuple(tuple(each.number for each in own) for own in stages.values()) == instance.stage_machines
    if instance.past and not (same_stages and states(machines) == states(instance.machine_records)):
        raise InputError("jobs have started on these machines, so they can only be renamed. To hold one, replan.")


def _heirs(instance: Instance, stages: dict[str, list[Machine]]) -> list[str | None]:
    """For each stage so far, the one that takes over its waits: that with most of its machines, or with its name."""
    stage_of = {machine.number: name for name, members in stages.items() for machine in members}
    heirs = []
    for name, numbers in zip(instance.stage_names, instance.stage_machines, strict=True):
        votes = Counter(stage_of[number] for number in numbers if number in stage_of)
        tally = {stage: (count, stage == name) for stage, count in votes.items()}
        heirs.append(max(tally, key=tally.__getitem__, default=name if name in stages else None))
    return heirs


def _check_still_able(instance: Instance, stages: dict[str, list[Machine]], heirs: list[str | None]) -> None:
    """A job that loses its only machine of a stage would skip that stage without a word."""
    remaining = {machine.number for members in stages.values() for machine in members}
    for heir, numbers in zip(heirs, instance.stage_machines, strict=True):
        gone, kept = set(numbers) - remaining, set(numbers) & remaining
        if gone and kept:
            stranded = [
                job.name
                for job in instance.jobs
                if any(step.times.keys() <= gone for step in job.route(instance.stage_machines))
            ]
            if stranded:
                raise InputError(
                    f"without {listed(instance.machines[each] for each in sorted(gone))}, no machine of '{heir}' can "
                    f"do {listed(stranded)}. First give those jobs a time on another, or let them skip the stage."
                )


def with_calendar(
    instance: Instance, calendar: Calendar | None, own_hours: tuple[OwnHours, ...] | None = None
) -> Instance:
    """Whatever had a place on the clock keeps it: dates, downtime, and the time from which a machine is free.

    None leaves the `own_hours` as they are. Without a calendar, nothing has hours, and downtime is working time.
    """
    old, downtime = instance.calendar, instance.downtime
    if old and not calendar:
        downtime = tuple(_in_working_time(old, each) for each in downtime)
    elif old:
        downtime = tuple(_on_clock(old, each) for each in downtime)
    now = instance.past.clock if instance.past else 0
    if now and old and calendar and old.date_at(now) != replace(old, time_zone=calendar.time_zone).date_at(now):
        raise InputError("the clocks have changed since the start, so this would move finished jobs. Keep the zone.")
    notes = tuple(note for note in instance.notes if not (calendar and asks_for_start(note)))
    if calendar and not instance.unit:
        notes += ("The times had no unit. With shifts, they are taken as minutes.",)
    own_hours = () if not calendar else instance.own_hours if own_hours is None else own_hours
    resources = instance.resources if calendar else tuple(replace(each, shifts=()) for each in instance.resources)
    changed = replace(
        instance, calendar=calendar, own_hours=own_hours, downtime=downtime, resources=resources, notes=notes
    )
    if not (old and changed.calendar and any(instance.machine_ready)):
        return changed
    moments = (old.moment(minutes) if minutes else None for minutes in instance.machine_ready)
    return replace(changed, machine_ready=tuple(max(0, changed.calendar.minutes(at)) if at else 0 for at in moments))


def asks_for_start(note: str) -> bool:
    return note.startswith("Dates") and "--start" in note


def _in_working_time(calendar: Calendar, down: Downtime) -> Downtime:
    edges = (max(0, calendar.minutes(edge)) if isinstance(edge, datetime) else edge for edge in (down.start, down.end))
    return Downtime(down.machine, *edges)


def _on_clock(calendar: Calendar, down: Downtime) -> Downtime:
    if isinstance(down.start, datetime) or isinstance(down.end, datetime):
        return down
    end = calendar.moment(down.end, ending=True)
    return Downtime(down.machine, min(calendar.moment(down.start), end, key=calendar.clock_minutes), end)


def idle_families(instance: Instance) -> list[str]:
    """Those that only the changeover table knows."""
    in_use = {*(job.family for job in instance.all_jobs), *instance.set_up_for}
    return [family for family in instance.changeovers.families if family not in in_use]


def without_families(instance: Instance, families: Sequence[str]) -> Instance:
    """Only `idle_families` are removed. A crew or a tool that only they needed goes with them."""
    gone = set(families) & set(idle_families(instance))
    kept = [family for family in instance.changeovers.families if family not in gone]
    resources = tuple(
        replace(each, families=tuple(family for family in each.families if family not in gone))
        for each in instance.resources
        if not (each.families and gone.issuperset(each.families))
    )
    return replace(instance, changeovers=instance.changeovers.among(kept), resources=resources) if gone else instance


def with_renamed_families(instance: Instance, families: Mapping[str, str]) -> tuple[Resource, ...]:
    """The resources, once the jobs have these `families`, by their names so far.

    A family whose jobs have all gone to one new family was renamed. The old name stays too, as its changeovers do.
    """
    heirs: dict[str, set[str]] = {}
    for job in instance.jobs:
        if job.name in families:
            heirs.setdefault(job.family, set()).add(families[job.name])
    renamed = {old: min(new) for old, new in heirs.items() if len(new) == 1 and min(new) not in instance.families}
    return tuple(
        replace(each, families=tuple(dict.fromkeys([*each.families, *filter(None, map(renamed.get, each.families))])))
        for each in instance.resources
    )
