"""Scores orders as they come from outside: checked, and arranged so as to keep pins and whole families."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.ticks import Integers
from fmcsp.solver.archive import Archive
from fmcsp.solver.jit.compiling import inline, kernel, scratch
from fmcsp.solver.line.plans import Row, new_row, order_at
from fmcsp.solver.line.scoring import Scorer, score_and_offer
from fmcsp.solver.line.tables import FAULTS, Tables

UNPLACED = -1


class Arranger(NamedTuple):
    row: Row
    """Its order begins with the pinned jobs, which never move."""
    groups: Integers
    """By job. The jobs of a group stay together: it is their family, or one group for all if families may be split."""
    sizes: Integers
    """By group: its jobs that are not pinned."""
    places: Integers
    """By group: where its next job goes."""
    seen: Integers


def new_arranger(instance: Instance, tables: Tables) -> Arranger:
    pinned = [instance.job_index[name] for name in instance.pinned]
    groups = instance.line.family.astype(np.int64) * (not instance.split_families)
    order = np.zeros(len(groups), np.int64)
    order[: len(pinned)] = pinned
    sizes = np.bincount(np.delete(groups, pinned), minlength=len(instance.families)).astype(np.int64)
    return Arranger(new_row(tables, order), groups, sizes, scratch(len(sizes)), scratch(len(groups)))


@kernel
def consider_orders(
    tables: Tables, scorer: Scorer, archive: Archive, arranger: Arranger, orders: Integers, outcomes: Integers
) -> int:
    """Each outcome is the two totals and the faults. Returns how many it did: it stops at a row that is no order."""
    for index in range(len(orders)):
        if not _is_order(orders[index], arranger.seen):
            return index
        _arrange(arranger, orders[index], arranger.row[order_at(tables, 0) :], tables.rules.pinned)
        score_and_offer(tables, scorer, archive, arranger.row)
        outcomes[index, 0], outcomes[index, 1] = scorer.totals[tables.rules.first], scorer.totals[tables.rules.second]
        outcomes[index, 2] = scorer.totals[FAULTS]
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
def _arrange(arranger: Arranger, order: Integers, arranged: Row, pinned: int) -> None:
    """After the pins comes the rest of the last pin's group, and then each group where its first job stood."""
    groups, places, free = arranger.groups, arranger.places, pinned
    for group in range(len(places)):
        places[group] = UNPLACED
    for place in range(pinned):
        arranger.seen[arranged[place]] = 0
    if pinned:
        group = groups[arranged[pinned - 1]]
        places[group], free = free, free + arranger.sizes[group]
    for job in order:
        group = groups[job]
        if arranger.seen[job]:
            if places[group] == UNPLACED:
                places[group], free = free, free + arranger.sizes[group]
            arranged[places[group]] = job
            places[group] += 1
