"""Checks orders that come from outside, and arranges them to keep the pins and whole families."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import inline, kernel, scratch

UNPLACED = -1


class Arranger(NamedTuple):
    pinned: Integers
    groups: Integers
    """By job. The jobs of a group stay together: it is their family, or one group for all if families may be split."""
    sizes: Integers
    """By group: its jobs that are not pinned."""
    places: Integers
    """By group: where its next job goes."""
    seen: Integers


def new_arranger(instance: Instance) -> Arranger:
    pinned = np.array([instance.job_index[name] for name in instance.pinned], np.int64)
    groups = instance.line.family.astype(np.int64) * (not instance.split_families)
    sizes = np.bincount(np.delete(groups, pinned), minlength=len(instance.families)).astype(np.int64)
    return Arranger(pinned, groups, sizes, scratch(len(sizes)), scratch(len(groups)))


@kernel
def arrange(arranger: Arranger, orders: Integers, arranged: Integers) -> int:
    """Returns how many rows it did: it stops at one that does not hold every job once."""
    for index in range(len(orders)):
        if not _is_order(orders[index], arranger.seen):
            return index
        _gather(arranger, orders[index], arranged[index])
    return len(orders)


@inline
def _is_order(order: Integers, seen: Integers) -> bool:
    """If so, every job is left marked as seen."""
    for job in range(len(seen)):
        seen[job] = 0
    for job in order:
        if not 0 <= job < len(seen) or seen[job]:
            return False
        seen[job] = 1
    return True


@inline
def _gather(arranger: Arranger, order: Integers, arranged: Integers) -> None:
    """After the pins comes the rest of the last pin's group, and then each group where its first job stood."""
    groups, places, free = arranger.groups, arranger.places, len(arranger.pinned)
    for group in range(len(places)):
        places[group] = UNPLACED
    for place in range(free):
        arranged[place] = arranger.pinned[place]
        arranger.seen[arranged[place]] = 0
    if free:
        group = groups[arranged[free - 1]]
        places[group], free = free, free + arranger.sizes[group]
    for job in order:
        group = groups[job]
        if arranger.seen[job]:
            if places[group] == UNPLACED:
                places[group], free = free, free + arranger.sizes[group]
            arranged[places[group]] = job
            places[group] += 1
