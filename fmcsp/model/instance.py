"""The planning problem, once it is checked: jobs in families, a line of machines and the changeovers between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError, listed
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.checks import check_parts, check_past, machine_calendars
from fmcsp.model.compiled.feasibility import AllowedPlan, allowed_plan
from fmcsp.model.compiled.flow_line import Ticks, to_ticks
from fmcsp.model.compiled.line import Line, to_line
from fmcsp.model.compiled.plant_feasibility import FeasiblePlant, feasible_plant
from fmcsp.model.compiled.setups import Setups, needed_changeovers, setups_of
from fmcsp.model.data import InstanceData
from fmcsp.model.past import Past, with_hours
from fmcsp.model.time.ticks import Floats

MAX_JOBS, MAX_FAMILIES, MAX_MACHINES = 20_000, 1_000, 200
MAX_SETUP_TIMES = 6_000_000
"""Families × families × machines."""


@dataclass(frozen=True)
class Instance(InstanceData):
    """A problem that is known to have a schedule. It comes from `read`, `build` or `generate`.

    All times count working time from the plan's start.

    Attributes:
        name: What charts and exports call it.
        machines: Their names.
        families: Their names.
        jobs: In the current order, which may split a family. Each has a `name`, a `family`, `times` (one a machine,
            None where it cannot run), a `release` and a `due`.
        current_order: The names of those jobs.
        unit: "min", or "" where the source does not say.
        notes: What the reader assumed or left out.

    Example:
        >>> bakery = fmcsp.read("sample_instances/teaching_case.json")
        >>> bakery.families, bakery.jobs[0].name, bakery.jobs[0].times
        (('Bread', 'Cakes', 'Biscuits'), 'Rye', (20, 10))
    """

    def __post_init__(self) -> None:
        if not self.machine_ready:
            object.__setattr__(self, "machine_ready", (0,) * len(self.machines))
        if not self.set_up_for:
            object.__setattr__(self, "set_up_for", (None,) * len(self.machines))
        if self.calendar:
            object.__setattr__(self, "unit", "min")
            object.__setattr__(self, "calendar", replace(self.calendar, of_machines=(), worked=None))
            object.__setattr__(self, "downtime", tuple(each.on(self.calendar) for each in self.downtime))
        if (of_machines := machine_calendars(self)) and self.calendar:
            object.__setattr__(self, "calendar", replace(self.calendar, of_machines=of_machines))
        if self.past:
            self._keep(self.past)
        object.__setattr__(self, "jobs", tuple(job.on(self.calendar) for job in self.jobs))
        if not self.machines:
            raise InputError("there are no machines. Give at least one.")
        if not self.jobs:
            raise InputError("there are no jobs. Give at least one.")
        check_size(len(self.jobs), len(self.families), len(self.machines))
        check_parts(self)
        if self.changeover_rules:
            self._complete_changeovers(self.changeover_rules)
        # Working these out refuses an instance that has no schedule, or that outlasts its calendar.
        _ = self.plant if self.plant_rules else self.allowed_plan if self.rules else self.ticks
        if self.calendar and not self.rules:
            self.calendar.moment(self.ticks.value(self.ticks.horizon))

    def _complete_changeovers(self, rules: ChangeoverRules) -> None:
        known = self.changeovers
        if new := [name for name in (*self.families, *self.set_up_for) if name and name not in known.index]:
            check_size(0, len({*known.families, *new}), len(self.machines))
            object.__setattr__(self, "changeovers", rules.completing(known, new, self.machines, self.stages))

    def _keep(self, past: Past) -> None:
        """Shifts hold only from the replan on, so the past keeps both its clock times and its working time."""
        check_past(self, past)
        holds = [each for each in self.downtime if not isinstance(each.start, datetime) and each.start <= past.now]
        repairs = [each.end for each in holds if not isinstance(each.end, datetime)]
        past = past.on(self.calendar, max([0, *repairs]))
        if self.calendar:
            object.__setattr__(self, "calendar", with_hours(self.calendar, past.hours))
        object.__setattr__(self, "past", replace(past, started=tuple(job.on(self.calendar) for job in past.started)))

    @cached_property
    def ticks(self) -> Ticks:
        """For the flowshop engine. Only an instance without `rules` has them."""
        if self.rules:
            raise InputError(f"this needs a plain flow line, and '{self.name}' has {', '.join(self.rules)}.")
        times = self.times_left()
        return to_ticks(self, times, self._setups(times).by_family(self.families), self.line if self.past else None)

    @cached_property
    def line(self) -> Line:
        times = self.times_left()
        return to_line(self, times, self._setups(times))

    @cached_property
    def allowed_plan(self) -> AllowedPlan:
        """One plan that breaks no rule."""
        return allowed_plan(self, self.line)

    @cached_property
    def plant(self) -> FeasiblePlant:
        """Its steps one by one, as `plant_rules` need them, and one plan that breaks no rule."""
        return feasible_plant(self, self.line)

    def _setups(self, times: Floats) -> Setups:
        known, missing = needed_changeovers(self, times)
        if missing.any():
            raise MissingChangeovers(self, known, missing)
        return setups_of(self, known)


class MissingChangeovers(InputError):
    """A missing time is never taken for 0. The error holds the rest of the instance, so that it can be completed."""

    hints: tuple[str, ...] = ()
    """The lines of the message that point at a likely cause, such as a misspelt family."""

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
