"""The keys of the instance format and what each may hold.

Keys are checked in the order given here. The context holds the `version`, and gathers `notes`, and the `machines` and
`families` for later keys.
"""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BeforeValidator, Field, create_model, field_validator, model_validator

from fmcsp.errors import InputError, did_you_mean
from fmcsp.io.json.shapes import (
    Amount,
    Day,
    Flag,
    List,
    Moment,
    Number,
    OrBlank,
    Shape,
    Text,
    TimeOfDay,
    When,
    pair,
    whole,
)
from fmcsp.model.job_details import details_of
from fmcsp.model.job_fields import JOB_FIELDS, JobField
from fmcsp.model.resource import Use
from fmcsp.model.time.calendar import AROUND_THE_CLOCK, WEEKDAYS
from fmcsp.model.time.ticks import MAX_TICKS


def _remember_machines(machines: tuple[str, ...], info: Any) -> Any:
    info.context.machines = machines
    return machines


def _remember_families(families: Any, info: Any) -> Any:
    info.context.families = counts = Counter(family.name for family in families)
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise InputError(f"'{repeated[0]}' is listed twice. Put all its jobs in one entry.")
    return families


def _within_limit(time: float) -> float:
    if abs(time) > MAX_TICKS:
        raise InputError(f"the time is too large; the limit is {MAX_TICKS:g}. Use a larger unit.")
    return time


def _one_a_machine(times: tuple[Any, ...], info: Any) -> tuple[Any, ...]:
    # A large instance has millions of times, and their sum is found much sooner than their largest.
    if sum(filter(None, times)) > MAX_TICKS:
        _within_limit(max(filter(None, times)))
    if len(times) != len(info.context.machines):
        raise InputError(f"there are {len(times)} times for {len(info.context.machines)} machines. Give one a machine.")
    return times


def _given_in_version_1(times: tuple[Any, ...], info: Any) -> tuple[Any, ...]:
    if info.context.version == 1 and None in times:
        raise InputError('a time is missing. Give it or, if that machine cannot do the job, set "version" to 2.')
    return times


def _among(known: Collection[str], name: str, what: str, remedy: str) -> str:
    if name not in known:
        raise InputError(f"'{name}' is not a {what}.{did_you_mean(name, known) or remedy}")
    return name


_LIST_IT = " List it under families, or remove it here."
FamilyName = Annotated[Text, AfterValidator(lambda name, info: _among(info.context.families, name, "family", _LIST_IT))]
MachineName = Annotated[Text, AfterValidator(lambda name, info: _among(info.context.machines, name, "machine", ""))]
Weekday = Annotated[Text, AfterValidator(lambda name: _among(WEEKDAYS, name, "day", f" Use {', '.join(WEEKDAYS)}."))]
Time = Annotated[Amount, AfterValidator(_within_limit)]
Times = Annotated[List[Amount], AfterValidator(_one_a_machine)]
Span = Annotated[tuple[TimeOfDay, TimeOfDay], pair('pairs of times, as in [["06:00", "14:00"]]')]
SetupTimes = Annotated[List[Amount | None], AfterValidator(_one_a_machine)]
"""null is a time that is not known."""
JobTimes = Annotated[SetupTimes, AfterValidator(_given_in_version_1)]
Period = Annotated[tuple[When, When], pair("pairs of dates or of numbers, as in [[120, 180]]")]
SetupRow = Annotated[dict[FamilyName, SetupTimes], Field(fail_fast=True)]
FAMILY_PAIR = 'two different families, as in ["Black", "White"]'

SINCE_VERSION = {
    **dict.fromkeys(("split_families", "pinned", "stages", "overtaking", "attached_setups", "downtime"), 2),
    **dict.fromkeys(("machine_calendars", "weekday_shifts", "overtime"), 2),
    **dict.fromkeys(("route", "resources", "held_until", "no_pause", "max_wait", "history", "begun_orders"), 3),
    "details": 3,
    **{field.key: field.since for field in JOB_FIELDS},
}
"""The keys that version 1 lacks."""


class HandWritten(Shape):
    """An unknown key is left out with a note. One that looks like a slip for an absent key is refused instead."""

    @model_validator(mode="before")
    @classmethod
    def _note_unknown_keys(cls, found: Any, info: Any) -> Any:
        if not isinstance(found, dict):
            return found
        known = {key for key in cls.__pydantic_fields__ if SINCE_VERSION.get(key, 1) <= info.context.version}
        for key in found:
            if key not in known and key in cls.__pydantic_fields__:
                since = SINCE_VERSION[key]
                info.context.notes.append(f"The key '{key}' was left out. It counts only from \"version\" {since} on.")
            elif key not in known:
                if hint := did_you_mean(key, sorted(known - found.keys()), cutoff=0.8):
                    raise InputError(f"the key '{key}' is not known.{hint}")
                info.context.notes.append(f"The key '{key}' is not known and was left out.")
        return {key: value for key, value in found.items() if key in known}


def _one_of(*words: str) -> AfterValidator:
    return AfterValidator(lambda word: _among(words, word, "choice here", f" Use {' or '.join(words)}."))


class StepShape(HandWritten):
    times: Annotated[dict[MachineName, Time], Field(fail_fast=True)]
    lot_times: dict[MachineName, Time] | None = None
    wait: Time | None = None
    max_wait: Time | None = None
    after: List[Text] | None = None


def _number_as_text(found: Any) -> Any:
    return f"{found:.15g}" if type(found) is float else str(found) if type(found) is int else found


class _TimedJobShape(HandWritten):
    name: Text
    times: JobTimes | None = None
    route: List[StepShape] | None = None
    release: Time | None = None
    due: Annotated[Number, AfterValidator(_within_limit)] | None = None
    release_date: Moment | None = None
    due_date: Moment | None = None
    details: (
        Annotated[dict[Text, Annotated[Text, BeforeValidator(_number_as_text)]], AfterValidator(details_of)] | None
    ) = None

    @field_validator("due_date", mode="before")
    @classmethod
    def _end_of_the_day(cls, found: Any, info: Any) -> Any:
        try:
            day = date.fromisoformat(found)
        except (TypeError, ValueError):
            return found
        info.context.notes.append("A due date without a time of day means the end of that day.")
        return f"{day}T23:59"


def _optional(field: JobField) -> Any:
    kind: Any = Annotated[int, whole(1)] if field.is_whole else Amount if field.per == "job" else List[Time]
    return kind | None, None


JobShape: Any = create_model("JobShape", __base__=_TimedJobShape, **{each.key: _optional(each) for each in JOB_FIELDS})


class FamilyShape(HandWritten):
    name: Text
    jobs: List[JobShape]


class CalendarShape(HandWritten):
    start: Moment
    time_zone: OrBlank[Text] = None
    days: List[Weekday] = WEEKDAYS
    shifts: List[Span] = AROUND_THE_CLOCK
    breaks: List[Span] = ()
    days_off: List[Day] = ()
    weekday_shifts: dict[Weekday, List[Span]] | None = None
    overtime: dict[Day, List[Span]] | None = None


class OwnHoursShape(HandWritten):
    days: List[Weekday] | None = None
    shifts: List[Span] | None = None
    breaks: List[Span] | None = None
    days_off: List[Day] | None = None
    weekday_shifts: dict[Weekday, List[Span]] | None = None
    overtime: dict[Day, List[Span]] | None = None


class StageShape(HandWritten):
    name: Text
    machines: List[MachineName]
    held_until: Annotated[Text, _one_of("next_start", "next_end")] | None = None
    no_pause: Flag = False
    max_wait: Time | None = None


class CrewShiftShape(HandWritten):
    hours: Span
    count: Annotated[int, whole(1)] | None = None
    days: List[Weekday] = WEEKDAYS


class ResourceShape(HandWritten):
    name: Text
    count: Annotated[int, whole(1)] = 1
    machines: List[MachineName]
    needed_for: Annotated[Text, _one_of(*get_args(Use))]
    families: List[FamilyName] | None = None
    shifts: List[CrewShiftShape] | None = None


class OperationShape(Shape):
    job: Text
    step: Annotated[int, whole(1)]
    machine: Text
    changeover_start: Amount | None = None
    start: Amount
    end: Amount


class StartedShape(Shape):
    family: Text
    job: JobShape


class TaskShape(Shape):
    machine: MachineName
    family: Text
    job: Text | None = None
    time: Time
    start: Time | None = None
    end: Time | None = None
    visit: Annotated[int, whole(0)] = 0


class HoursShape(Shape):
    until: Time
    periods: List[Annotated[tuple[Time, Time], pair("pairs of numbers, as in [[0, 240]]")]]


class PastShape(HandWritten):
    now: Time
    clock: Time
    start: Moment | None = None
    revision: Annotated[int, whole(1)]
    replaces: Text | None = None
    option: Annotated[int, whole(1)] | None = None
    from_version_1: Flag = False
    set_up_for: List[Text | None]
    unfinished: List[Text | None]
    started: List[StartedShape] = ()
    tasks: List[TaskShape]
    hours: List[HoursShape] = ()
    queues: List[List[Text]] = ()
    operations: List[OperationShape] = ()
    frozen: (
        List[Annotated[tuple[Text, Annotated[int, whole(1)]], pair('a job and a step, as in [["J7", 2]]')]] | None
    ) = None


class FirstStartedShape(StartedShape):
    setup_start: Times
    setup_end: Times
    start: Times
    end: Times


class PauseShape(Shape):
    machine: MachineName
    start: Time
    end: Time
    family: Text | None = None


class FirstPastShape(HandWritten):
    """As version 1 has it."""

    now: Time
    started: List[FirstStartedShape] = ()
    pauses: List[PauseShape] = ()
    running_family: Text | None = None


class StageEndShape(Shape):
    stage: Text
    planned: When
    actual: When


class BegunOrderShape(Shape):
    name: Text
    stages: List[StageEndShape] = ()


class FinishedOrderShape(BegunOrderShape):
    due: When | None = None
    planned: When
    actual: When


class InstanceShape(HandWritten):
    format: str
    version: int
    name: Text
    unit: Any = None
    machines: Annotated[List[Text], AfterValidator(_remember_machines)]
    families: Annotated[List[FamilyShape], AfterValidator(_remember_families)]
    initial_setups: SetupRow | None = None
    setups: Annotated[dict[FamilyName, SetupRow], Field(fail_fast=True)] | None = None
    forbidden: OrBlank[List[Annotated[tuple[FamilyName | None, FamilyName], pair(FAMILY_PAIR)]]] = None
    machine_ready: Annotated[Times | None, BeforeValidator(lambda times: None if times == [] else times)] = None
    set_up_for: List[FamilyName | None] | None = None
    calendar: CalendarShape | None = None
    past: Any = None
    changeover_rules: Any = None
    reading: Any = None
    history: List[FinishedOrderShape] | None = None
    begun_orders: List[BegunOrderShape] | None = None
    current_order: List[Text] | None = None
    split_families: Flag | None = None
    overtaking: Flag | None = None
    pinned: List[Text] | None = None
    stages: List[StageShape] | None = None
    resources: List[ResourceShape] | None = None
    attached_setups: List[MachineName] | None = None
    downtime: Annotated[dict[MachineName, List[Period]], Field(fail_fast=True)] | None = None
    machine_calendars: Annotated[dict[MachineName, OwnHoursShape], Field(fail_fast=True)] | None = None
