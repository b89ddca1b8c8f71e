"""The changeovers that an instance's jobs can meet, machine by machine."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.data import InstanceData
from fmcsp.model.time.ticks import Floats


class Setups(NamedTuple):
    """Both are `[before, after, machine]`. The last row is for each machine as it stands at the start."""

    times: NDArray[Any]
    forbidden: NDArray[np.bool_]

    def by_family(self, families: Sequence[str]) -> Changeovers:
        """A pair counts as forbidden if it is so on any machine."""
        return Changeovers(tuple(families), self.times, np.logical_or.reduce(self.forbidden, axis=2))


def needed_changeovers(instance: InstanceData, times: Floats) -> tuple[Changeovers, NDArray[np.bool_]]:
    """Among the families in use, and which times are missing. Only a machine that can run both families needs one."""
    count, machines = len(instance.families), np.arange(len(instance.machines))
    known = instance.changeovers.among(list(dict.fromkeys([*instance.families, *filter(None, instance.set_up_for)])))
    itself = np.diag_indices(len(known.families))
    known.times[itself], known.forbidden[itself] = 0, False
    known.times[known.forbidden] = 0
    runs = np.zeros((count, len(machines)), dtype=bool)
    np.logical_or.at(runs, [known.index[job.family] for job in instance.jobs], ~np.isnan(times))
    needed = np.zeros(known.times.shape, dtype=bool)
    needed[:count, :count] = runs[:, None] & runs
    needed[_first_rows(instance, known), :count, machines] = runs.T
    return known, needed & np.isnan(known.times)


def setups_of(instance: InstanceData, known: Changeovers) -> Setups:
    """For the families that have jobs."""
    count, machines, rows = len(instance.families), np.arange(len(instance.machines)), _first_rows(instance, known)
    table = known.among(instance.families)
    table.times[START] = known.times[rows, :count, machines].T
    forbidden = np.repeat(table.forbidden[..., None], len(machines), axis=2)
    forbidden[START] = known.forbidden[rows, :count].T
    for machine, family in enumerate(instance.must_finish):
        if family:
            forbidden[START, :, machine] = np.arange(count) != table.index[family]
    table.times[np.isnan(table.times)] = 0
    return Setups(table.times, forbidden)


def _first_rows(instance: InstanceData, known: Changeovers) -> list[int]:
    """By machine: the row of the family that it is set up for."""
    return [START if family is None else known.index[family] for family in instance.set_up_for]
