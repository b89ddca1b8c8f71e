"""A job's optional fields, each declared once. JSON, workbooks, `build`, the editor and the checks follow this list."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from fmcsp.errors import InputError, check_whole
from fmcsp.model.job import Job

MAX_WEIGHT = 1_000_000
MAX_BATCHES = 1_000_000


@dataclass(frozen=True)
class JobField:
    key: str
    """Its name in `Job`, in JSON and in `build`."""
    plural: str
    """What a message calls it."""
    heading: str
    """In a workbook. {} stands for the stage or machine."""
    label: str
    """In the editor."""
    usual: float
    """What it is where nothing is given."""
    check: Callable[[float], object]
    """Raises InputError for a value that it cannot have."""
    per: Literal["job", "stage", "machine"] = "job"
    """A field with a value for each stage or machine holds times, and is empty where a job has none."""
    hint: str = ""
    """What to type, if it is no time."""
    is_whole: bool = False
    since: int = 2
    """The first version of the instance format that has it."""

    def places(self, stages: Sequence[str], machines: Sequence[str]) -> Sequence[str]:
        """What it has a value for, by name."""
        return {"job": [""], "stage": stages, "machine": machines}[self.per]

    def values(self, job: Job) -> tuple[float, ...]:
        """One for each of the `places`, or none if the job does not have the field."""
        value = getattr(job, self.key)
        if self.per == "job":
            return () if value == self.usual else (value,)
        return tuple(value)

    def value_of(self, values: Sequence[float]) -> float | tuple[float, ...]:
        """As `Job` holds it, from one value for each of the `places`."""
        if self.per == "job":
            return values[0]
        return tuple(values) if any(values) else ()

    def is_used(self, jobs: Iterable[Job]) -> bool:
        return any(value != self.usual for job in jobs for value in self.values(job))


def _check_weight(weight: float) -> None:
    if not (weight == 0 or 0.001 <= weight <= MAX_WEIGHT):
        raise InputError(f"its weight must be 0, or from 0.001 to {MAX_WEIGHT:,}, not {weight}.")


def _check_batches(batches: float) -> None:
    check_whole("batches", batches, 1, MAX_BATCHES)


def _check_time(time: float) -> None:
    if not time >= 0:
        raise InputError("a time is negative or not a number. Times must be 0 or more.")


WEIGHT = JobField(
    key="weight",
    plural="weights",
    heading="Lateness weight",
    label="Priority",
    usual=1,
    check=_check_weight,
    hint="how many times its lateness counts",
)
BATCHES = JobField(
    key="batches",
    plural="transfer batches",
    heading="Batches",
    label="Batches",
    usual=1,
    check=_check_batches,
    hint="in how many parts it moves on",
    is_whole=True,
)
WAITS = JobField(
    key="waits",
    plural="waits",
    heading="Wait after {} (min)",
    label="Wait after {}",
    usual=0,
    check=_check_time,
    per="stage",
)
LOT_TIMES = JobField(
    key="lot_times",
    plural="lot times",
    heading="Lot time on {} (min)",
    label="Lot time on {}",
    usual=0,
    check=_check_time,
    per="machine",
    since=3,
)
JOB_FIELDS = (WEIGHT, BATCHES, WAITS, LOT_TIMES)
