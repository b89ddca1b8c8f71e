"""Between orders and keys: a key for each family, then a key for each job."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.arrays import copy, rotate, sort_by_key
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel, record, scratch


class Decoder(NamedTuple):
    family: Integers
    """By job."""
    members: Integers
    """The jobs that are not pinned, grouped by family: those of family f are `members[first[f]:first[f + 1]]`."""
    first: Integers
    forbidden: NDArray[np.bool_]
    """`[before, after]`: whether some stage has no machine that may. The last `before` is the start."""
    fallback: Integers
    """The families of `members`, as an allowed schedule has them."""
    pinned: Integers
    families: Integers
    """Room for as many as `fallback`, and in `sums` for a number a job."""
    sums: Floats
    rules: Record
    """Whether families may be `split`. If not, `held` is 1 where the last pin's family has to be finished first."""

    @property
    def key_count(self) -> int:
        return len(self.first) - 1 + len(self.family)


def new_decoder(instance: Instance, family_order: Sequence[int]) -> Decoder:
    """`family_order` stands in where keys lead only to forbidden changeovers."""
    line, count = instance.line, len(instance.families)
    family, pinned = line.family.astype(np.int64), np.array([instance.job_index[name] for name in instance.pinned], int)
    free = np.setdiff1d(np.arange(len(family)), pinned)
    sizes, rules = np.bincount(family[free], minlength=count), record(split=np.bool_, held=np.int64)
    rules["split"] = instance.split_families and 1 < count < len(family)
    held = [] if rules["split"] else [each for each in family[pinned[-1:]].tolist() if sizes[each]]
    rules["held"] = len(held)
    fallback = np.array([each for each in dict.fromkeys([*held, *family_order]) if sizes[each]], np.int64)
    by_stage = [line.setups.forbidden[:, :, list(machines)].all(axis=2) for machines in instance.stage_machines]
    return Decoder(
        family=family,
        members=free[np.argsort(family[free], kind="stable")].astype(np.int64),
        first=np.append(0, np.cumsum(sizes)).astype(np.int64),
        forbidden=np.ascontiguousarray(np.logical_or.reduce(by_stage)),
        fallback=fallback,
        pinned=pinned.astype(np.int64),
        families=scratch(len(fallback)),
        sums=scratch(len(family), np.float64),
        rules=rules,
    )


def order_of(instance: Instance, keys: ArrayLike) -> Integers:
    """The jobs of a plain flow line in the order that `keys` stand for. Runs the decoding without compiling it."""
    decoder, keys = new_decoder(instance, instance.ticks.family_order), np.asarray(keys, dtype=np.float64)
    if keys.shape != (decoder.key_count,):
        raise ValueError(f"{decoder.key_count} keys are needed, one a family and one a job, not {keys.size}.")
    order = np.empty(len(instance.jobs), np.int64)
    decode(decoder, keys, order)
    return order


def keys_of(decoder: Decoder, order: Integers, lowest: float, highest: float) -> Floats:
    """Keys that decode to `order`, spread evenly. Where families stay whole, each is gathered at its first job."""
    count, family = len(decoder.first) - 1, decoder.family
    places, sizes = np.argsort(order), np.bincount(family)
    if decoder.rules["split"]:
        halves = (places + 0.5) / len(order)
        means = np.bincount(family, halves) / sizes
        shares = np.append(means, 2 * halves - means[family])
    else:
        grouped, starts = np.lexsort((places, family)), np.cumsum(sizes) - sizes
        ranks = places[grouped[starts]].argsort().argsort()
        shares = np.append((ranks + 0.5) / count, (grouped.argsort() - starts[family] + 0.5) / sizes[family])
    return lowest + shares * (highest - lowest)


@kernel
def decode_rows(decoder: Decoder, keys: Floats, orders: Integers) -> None:
    for row in range(len(orders)):
        decode(decoder, keys[row], orders[row])


@inner
def decode(decoder: Decoder, keys: Floats, order: Integers) -> None:
    """Ranked order value, after the pinned jobs. Ties keep the given order."""
    pins, count = len(decoder.pinned), len(decoder.first) - 1
    copy(decoder.pinned, order, pins)
    before = decoder.family[order[pins - 1]] if pins else count
    if decoder.rules["split"]:
        _rank_jobs(decoder, keys, order[pins:], before)
    else:
        _rank_families(decoder, keys, order[pins:], before)


@inline
def _rank_families(decoder: Decoder, keys: Floats, order: Integers, before: int) -> None:
    """Families by rising key, and the jobs of each by rising key."""
    families, position = decoder.families, 0
    copy(decoder.fallback, families, len(families))
    sort_by_key(families[decoder.rules["held"] :], keys)
    if not _avoid_forbidden(decoder, families, before):
        copy(decoder.fallback, families, len(families))
    for family in families:
        size = decoder.first[family + 1] - decoder.first[family]
        copy(decoder.members[decoder.first[family] :], order[position:], size)
        sort_by_key(order[position : position + size], keys[len(decoder.first) - 1 :])
        position += size


@inline
def _avoid_forbidden(decoder: Decoder, families: Integers, before: int) -> bool:
    """Where the next family may not follow, the first one that may goes ahead of it. False at a dead end."""
    for position in range(len(families)):
        chosen = position
        while decoder.forbidden[before, families[chosen]]:
            chosen += 1
            if chosen == len(families):
                return False
        if chosen != position:
            rotate(families, position, chosen, chosen + 1)
        before = families[position]
    return True


@inline
def _rank_jobs(decoder: Decoder, keys: Floats, order: Integers, start: int) -> None:
    """By the sum of a job's key and its family's: families with distant keys stay apart, and others mingle."""
    family, forbidden = decoder.family, decoder.forbidden
    for job in range(len(family)):
        decoder.sums[job] = keys[family[job]] + keys[len(decoder.first) - 1 + job]
    copy(decoder.members, order, len(order))
    sort_by_key(order, decoder.sums)
    for position in range(len(order)):
        before, chosen = family[order[position - 1]] if position else start, position
        while chosen < len(order) and forbidden[before, family[order[chosen]]]:
            chosen += 1
        if chosen == len(order):
            _put_back(decoder, order, position, start)
        elif chosen != position:
            rotate(order, position, chosen, chosen + 1)


@inline
def _put_back(decoder: Decoder, order: Integers, position: int, start: int) -> None:
    """At a dead end, the job goes to the latest earlier place that allows it, if there is one."""
    family, own = decoder.family, decoder.family[order[position]]
    for place in range(position - 1, -1, -1):
        before = family[order[place - 1]] if place else start
        if not (decoder.forbidden[before, own] or decoder.forbidden[own, family[order[place]]]):
            rotate(order, place, position, position + 1)
            return
