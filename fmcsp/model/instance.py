"""The planning problem: jobs in families, a line of machines and the changeovers between families."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError, listed
from fmcsp.model.calendar import Calendar
from fmcsp.model.changeovers import START, Changeovers
from fmcsp.model.family_order import allowed_order
from fmcsp.model.job import Job, Past
from fmcsp.model.ticks import Ticks, to_ticks

MAX_JOBS, MAX_FAMILIES, MAX_MACHINES = 20_000, 1_000, 200
MAX_SETUP_TIMES = 6_000_000
"""Families × families × machines."""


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
    set_up_for: tuple[str | None, ...] = ()
    """The family that each machine is set up for now. None means that it needs its initial setup."""
    unit: str = ""
    calendar: Calendar | None = None
    past: Past | None = field(default=None, repr=False)
    """After a replan, what had begun. `jobs` are then only those left to plan."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader assumed or left out."""
    ticks: Ticks = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.machine_ready:
            object.__setattr__(self, "machine_ready", (0,) * len(self.machines))
        if not self.set_up_for:
            object.__setattr__(self, "set_up_for", (None,) * len(self.machines))
        if self.calendar:
            object.__setattr__(self, "unit", "min")
        object.__setattr__(self, "jobs", tuple(job.on(self.calendar) for job in self.jobs))
        self._check_shape()
        object.__setattr__(self, "ticks", self._to_ticks())
        if self.calendar:
            self.calendar.moment(self.ticks.value(self.ticks.horizon))  # refuses a plan that outlasts the calendar

    @cached_property
    def all_jobs(self) -> tuple[Job, ...]:
        """Those that had started at a replan, then those left to plan."""
        return (*(each.job for each in (self.past.started if self.past else ())), *self.jobs)

    @cached_property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.all_jobs)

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
        _check_names("job", (job.name for job in self.all_jobs))
        _check_names("family", self.families)
        count = len(self.machines)
        for job in self.all_jobs:
            if len(job.times) != count:
                raise InputError(f"job '{job.name}' has {len(job.times)} times for {count} machines. Give one each.")
        for name, values in (("machine_ready", self.machine_ready), ("set_up_for", self.set_up_for)):
            if len(values) != count:
                raise InputError(f"{name} has {len(values)} entries for {count} machines. Give one each.")

    def _to_ticks(self) -> Ticks:
        table = self._changeovers_in_force()
        return to_ticks(
            family=np.array([table.index[job.family] for job in self.jobs]),
            times=np.array([job.times for job in self.jobs], dtype=float),
            setups=table.times,
            release=np.array([job.release for job in self.jobs], dtype=float),
            ready=np.array(self.machine_ready, dtype=float),
            past_flow=self.past.flow_time if self.past else 0,
            forbidden=table.forbidden,
            family_order=allowed_order(table),
        )

    def _changeovers_in_force(self) -> Changeovers:
        """The table of the families that have jobs. Its START row holds what each machine needs as it stands."""
        count = len(self.families)
        known = self.changeovers.among(list(dict.fromkeys([*self.families, *filter(None, self.set_up_for)])))
        itself = np.diag_indices(len(known.families))
        known.times[itself], known.forbidden[itself] = 0, False
        known.times[known.forbidden] = 0
        rows = [START if family is None else known.index[family] for family in self.set_up_for]
        machines = np.arange(len(self.machines))
        needed = np.zeros(known.times.shape, dtype=bool)
        needed[:count, :count] = needed[rows, :count, machines] = True
        if (unknown := needed & np.isnan(known.times)).any():
            raise MissingChangeovers(self, known, unknown)

        table = known.among(self.families)
        table.times[START] = known.times[rows, :count, machines].T
        table.forbidden[START] = known.forbidden[rows, :count].any(axis=0)
        if self.past and self.past.running_family in table.index:
            table.forbidden[START] = np.arange(count) != table.index[self.past.running_family]
        return table


class MissingChangeovers(InputError):
    """A missing time is never taken for 0. The error holds the rest of the instance, so that it can be completed."""

    def __init__(self, draft: Instance, table: Changeovers, unknown: NDArray[np.bool_]) -> None:
        self._draft, self._table, self._unknown = draft, table, unknown
        self._pairs = np.argwhere(unknown.any(axis=2))
        first, *others = (table.pair_in_words(*pair) for pair in self._pairs[:4])
        machines = listed(np.array(draft.machines)[unknown[tuple(self._pairs[0])]])
        unnamed = f" and {len(self._pairs) - 4} more" if len(self._pairs) > 4 else ""
        more = f" Also missing: {', '.join(others)}{unnamed}." if others else ""
        super().__init__(
            f"there is no changeover time {first} on {machines}. "
            f"Add it (0 if it takes no time), or forbid the pair.{more}"
        )

    def gaps(self) -> list[tuple[str | None, str, list[str]]]:
        """Each pair's two families, with None for the start, and the machines that lack a time."""
        families, machines = self._table.families, np.array(self._draft.machines)
        sources = (*families, None)
        return [(sources[a], families[b], machines[self._unknown[a, b]].tolist()) for a, b in self._pairs]

    def completed(self, times: Sequence[float | None]) -> Instance:
        """The instance with one time for each of the `gaps`; None forbids the pair."""
        given = self._draft.changeovers
        table = given.among(list(dict.fromkeys([*self._table.families, *given.families])))
        for (before, after), time in zip(self._pairs, times, strict=True):
            row = START if before == len(self._table.families) else before
            if time is None:
                table.forbidden[row, after] = True
            else:
                table.times[row, after, self._unknown[before, after]] = time
        return replace(self._draft, changeovers=table)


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
