"""Refuses, by name, an instance whose parts do not fit together."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.model.data import InstanceData
from fmcsp.model.job import Job
from fmcsp.model.job_details import check_details
from fmcsp.model.job_fields import JOB_FIELDS
from fmcsp.model.machine import Moment
from fmcsp.model.past import Past
from fmcsp.model.plant_checks import check_plant
from fmcsp.model.time.calendar import DAY, MAX_DAYS, WEEKDAYS, Calendar
from fmcsp.model.time.clock import clock_minutes
from fmcsp.model.time.ticks import MAX_TICKS

MAX_DOWNTIME = 20_000
"""Periods, on all machines together."""


def check_parts(instance: InstanceData) -> None:
    _check_names("machine", instance.machines)
    _check_names("job", (job.name for job in instance.all_jobs))
    _check_names("family", instance.families)
    _check_names("crew or tool", (each.name for each in instance.resources))
    count = len(instance.machines)
    for name, values in (("machine_ready", instance.machine_ready), ("set_up_for", instance.set_up_for)):
        if len(values) != count:
            raise InputError(f"{name} has {len(values)} entries for {count} machines. Give one each.")
    if instance.stages:
        _check_stages(instance)
    stages = instance.stage_names
    for job in instance.all_jobs:
        _check_job(job, stages, instance.machines)
    _check_listed("pinned", instance.pinned, instance.job_index, "job")
    _check_listed("attached_setups", instance.attached_setups, instance.machines, "machine")
    _check_downtime(instance)
    for job in instance.all_jobs:
        for step in job.steps:
            if any(instance.stage_of.get(machine) != step.stage for machine in step.times):
                raise InputError(
                    f"job '{job.name}': the machines of one of its steps are not of one stage. Regroup them."
                )
    if instance.plant_rules:
        check_plant(instance)
    for name, ready in zip(instance.machines, instance.machine_ready, strict=True):
        if instance.calendar and ready > 0 and (fault := out_of_reach(ready, instance.calendar)):
            raise InputError(f"machine '{name}': the time from which it is free {fault}. Correct it.")
    for job in instance.all_jobs:
        # The first release took any date, and what it stored must still open.
        due = (job.due_date if instance.rules else None) if job.due_date else job.due
        if due is not None and (fault := out_of_reach(due, instance.calendar)):
            raise InputError(f"job '{job.name}': its due date {fault}. Correct it, or leave it out.")
        if instance.rules and (fault := out_of_reach(job.release_date or job.release, instance.calendar)):
            raise InputError(f"job '{job.name}': its release {fault}. Correct it, or leave it out.")
        if instance.calendar and sum(job.waits) >= MAX_DAYS * DAY:
            raise InputError(f"job '{job.name}': its waits take over {MAX_DAYS // 365} years. Check their unit.")


def check_past(instance: InstanceData, past: Past) -> None:
    count, jobs = len(instance.machines), {job.name for job in (*past.started, *instance.jobs)}
    by_machine = past.set_up_for, past.unfinished, *[past.hours] * bool(past.start), *[past.queues] * bool(past.queues)
    if any(len(each) != count for each in by_machine) or not all(0 <= task.machine < count for task in past.tasks):
        raise InputError("jobs have started on these machines, so they can only be renamed. Keep them all.")
    worked_on = dict.fromkeys(task.job for task in past.tasks if task.job)
    if missing := [name for name in worked_on if name not in jobs]:
        raise InputError(f"job {listed(missing)} has started, so it cannot be removed or renamed. Put it back.")
    if idle := [job.name for job in past.started if job.name not in worked_on]:
        raise InputError(f"past: job {listed(idle)} is listed as started, but has no task. List it under families.")
    moments = [*(hours.until for hours in past.hours), *(task.end or task.start or 0 for task in past.tasks)]
    if instance.calendar and max([past.clock, *moments]) >= MAX_DAYS * DAY:
        raise InputError(f"past: it lasts over {MAX_DAYS // 365} years. Check the unit of its times.")


def machine_calendars(instance: InstanceData) -> tuple[Calendar, ...]:
    """One a machine, or none where all follow the plant's."""
    plant, own = instance.calendar, {each.machine: each for each in instance.own_hours}
    if not plant:
        if own:
            raise InputError(
                f"{listed(own)} has shifts of its own, but the plan has no calendar. Set the plan's start."
            )
        return ()
    _check_weekdays(plant, plant.weekday_shifts)
    _check_listed("machine_calendars", [each.machine for each in instance.own_hours], instance.machines, "machine")
    calendars = {}
    for name, hours in own.items():
        with located(f"machine '{name}'"):
            calendars[name] = hours.within(plant)
            _check_weekdays(calendars[name], hours.weekday_shifts or ())
    return tuple(calendars.get(name, plant) for name in instance.machines) if own else ()


def _check_weekdays(calendar: Calendar, weekday_shifts: Iterable[tuple[int, object]]) -> None:
    for day, _ in weekday_shifts:
        if day not in calendar.days:
            raise InputError(f"{WEEKDAYS[day]} has shifts, but is no working day. Add it to the days, or remove them.")


def _check_names(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"a {kind} has no name. Give it one.")
        if count > 1:
            raise InputError(f"the {kind} name '{name}' is used {count} times. Give each its own name.")


def _check_listed(place: str, names: Iterable[str], known: Collection[str], kind: str) -> None:
    for name, count in Counter(names).items():
        if name not in known:
            raise InputError(f"{place}: '{name}' is not a {kind}.{did_you_mean(name, known) or ' Remove it.'}")
        if count > 1:
            raise InputError(f"{place}: '{name}' is named {count} times. Name it once.")


def _check_stages(instance: InstanceData) -> None:
    _check_names("stage", (stage.name for stage in instance.stages))
    placed = [name for stage in instance.stages for name in stage.machines]
    _check_listed("stages", placed, instance.machines, "machine")
    if empty := [stage.name for stage in instance.stages if not stage.machines]:
        raise InputError(f"stages: {listed(empty)} has no machine. Give it one, or remove it.")
    if outside := [name for name in instance.machines if name not in placed]:
        raise InputError(f"stages: {listed(outside)} is in no stage. Put every machine in one.")


def _check_job(job: Job, stages: Sequence[str], machines: Sequence[str]) -> None:
    if len(job.times) != len(machines):
        raise InputError(f"job '{job.name}' has {len(job.times)} times for {len(machines)} machines. Give one each.")
    if job.times.count(None) == len(machines):
        raise InputError(f"no machine can do job '{job.name}'. Give it a time on at least one, or remove it.")
    if job.details:
        with located(f"job '{job.name}'"):
            check_details(job.details)
    for field in JOB_FIELDS:
        if not (values := field.values(job)):
            continue
        if len(values) != (count := len(field.places(stages, machines))):
            raise InputError(
                f"job '{job.name}' has {len(values)} {field.plural} for {count} {field.per}s. "
                "Give one each (0 for none)."
            )
        with located(f"job '{job.name}'"):
            for value in values:
                field.check(value)
    for machine, lot, time in zip(machines, job.lot_times, job.times, strict=False):
        if lot > (time or 0):
            raise InputError(
                f"job '{job.name}': its lot time on '{machine}' ({lot:g}) is longer than its time there "
                f"({time or 0:g}). The time includes the lot time; correct one of them."
            )


def check_downtime_count(periods: int) -> None:
    """Readers call this before they read any of them."""
    if periods > MAX_DOWNTIME:
        raise InputError(
            f"there are over {MAX_DOWNTIME:,} periods of downtime, the limit. Use shifts for regular ones."
        )


def _check_downtime(instance: InstanceData) -> None:
    calendar = instance.calendar
    check_downtime_count(len(instance.downtime))
    _check_listed("downtime", {each.machine for each in instance.downtime}, instance.machines, "machine")
    for each in instance.downtime:
        with located(f"downtime of '{each.machine}'"):
            start, end = each.start, each.end
            if isinstance(start, datetime) != isinstance(end, datetime):
                raise InputError("a period mixes a date and a number. Give two dates, or two numbers.")
            if isinstance(start, datetime) and not calendar:
                raise InputError("dates count only once the plan has a start. Set one, or give numbers.")
            first, last = (clock_minutes(calendar, at) if isinstance(at, datetime) else at for at in (start, end))
            if last < first:
                raise InputError(f"the period from {start} to {end} ends before it begins. Swap or correct them.")
            if fault := out_of_reach(end, calendar):
                raise InputError(f"its end {fault}. If it never opens, remove the machine.")


def out_of_reach(moment: Moment, calendar: Calendar | None) -> str:
    """Why a moment cannot be planned with; empty if it can."""
    if not calendar:
        within = isinstance(moment, datetime) or abs(moment) <= MAX_TICKS
        return "" if within else f"({moment:g}) is past the limit of {MAX_TICKS:g}"
    minutes = calendar.clock_minutes(moment) if isinstance(moment, datetime) else moment
    within = abs(minutes) < (MAX_DAYS - 2) * DAY
    if within and not isinstance(moment, datetime):
        within = calendar.reaches(minutes)
    shown = f"{moment:%Y-%m-%d}" if isinstance(moment, datetime) else f"{moment:,.0f} working minutes"
    return "" if within else f"({shown}) is over {MAX_DAYS // 365} years from the plan's start"
