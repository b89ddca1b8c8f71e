"""The planning problem: jobs in families, a line of machines and the changeovers between families."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fmcsp.changeovers import Changeovers
from fmcsp.errors import InputError, listed
from fmcsp.family_order import allowed_order
from fmcsp.ticks import Ticks, to_ticks

MAX_JOBS, MAX_FAMILIES, MAX_MACHINES = 20_000, 1_000, 200
MAX_SETUP_TIMES = 6_000_000
"""Families × families × machines."""


@dataclass(frozen=True)
class Job:
    name: str
    family: str
    times: tuple[float, ...]
    release: float = 0
    due: float | None = None


@dataclass(frozen=True)
class Instance:
    """A problem that is known to have a schedule: building one that has none raises InputError.

    `jobs` stand in the current order, which may split a family. All times count working time from the plan's
    start, in `unit`: "min", or "" where the source does not say.
    """

    name: str
    machines: tuple[str, ...]
    jobs: tuple[Job, ...] = field(repr=False)
    changeovers: Changeovers = field(repr=False)
    machine_ready: tuple[float, ...] = ()
    unit: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader assumed or left out."""
    ticks: Ticks = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.machine_ready:
            object.__setattr__(self, "machine_ready", (0,) * len(self.machines))
        self._check_shape()
        object.__setattr__(self, "ticks", self._to_ticks())

    @cached_property
    def families(self) -> tuple[str, ...]:
        """The families that have jobs, as they first appear."""
        return tuple(dict.fromkeys(job.family for job in self.jobs))

    @cached_property
    def job_index(self) -> dict[str, int]:
        return {job.name: index for index, job in enumerate(self.jobs)}

    @property
    def current_order(self) -> tuple[str, ...]:
        return tuple(self.job_index)

    def _check_shape(self) -> None:
        if not self.machines:
            raise InputError("there are no machines. Give at least one.")
        if not self.jobs:
            raise InputError("there are no jobs. Give at least one.")
        check_size(len(self.jobs), len(self.families), len(self.machines))
        _check_names("machine", self.machines)
        _check_names("job", (job.name for job in self.jobs))
        _check_names("family", self.families)
        count = len(self.machines)
        for job in self.jobs:
            if len(job.times) != count:
                raise InputError(f"job '{job.name}' has {len(job.times)} times for {count} machines. Give one each.")
        if len(self.machine_ready) != count:
            raise InputError(f"machine_ready has {len(self.machine_ready)} times for {count} machines. Give one each.")

    def _to_ticks(self) -> Ticks:
        table = self.changeovers.among(self.families)
        itself = np.diag_indices(len(self.families))
        table.times[itself], table.forbidden[itself] = 0, False
        table.times[table.forbidden] = 0
        self._check_complete(table)
        return to_ticks(
            family=np.array([table.index[job.family] for job in self.jobs]),
            times=np.array([job.times for job in self.jobs], dtype=float),
            setups=table.times,
            release=np.array([job.release for job in self.jobs], dtype=float),
            ready=np.array(self.machine_ready, dtype=float),
            forbidden=table.forbidden,
            family_order=allowed_order(table),
        )

    def _check_complete(self, table: Changeovers) -> None:
        unknown = np.isnan(table.times)
        pairs = np.argwhere(unknown.any(axis=2))
        if len(pairs):
            before, after = pairs[0]
            machines = listed(np.array(self.machines)[unknown[before, after]])
            more = f" {len(pairs) - 1} more pairs lack one too." if len(pairs) > 1 else ""
            raise InputError(
                f"there is no changeover time {table.pair_in_words(before, after)} on {machines}. "
                f"Add it (0 if it takes no time), or forbid the pair.{more}"
            )


def check_size(jobs: int, families: int, machines: int) -> None:
    """Readers call this before they allocate anything of the size that a file claims."""
    for count, limit, what in (
        (jobs, MAX_JOBS, "jobs"),
        (families, MAX_FAMILIES, "families"),
        (machines, MAX_MACHINES, "machines"),
        (families * families * machines, MAX_SETUP_TIMES, "changeover times (families × families × machines)"),
    ):
        if count > limit:
            raise InputError(f"there are {count:,} {what}, and the limit is {limit:,}. Plan a smaller part at a time.")


def _check_names(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"a {kind} has no name. Give it one.")
        if count > 1:
            raise InputError(f"the {kind} name '{name}' is used {count} times. Give each its own name.")
