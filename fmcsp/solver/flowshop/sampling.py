"""Scoring whole orders one at a time, and making them from random keys."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.arrays import copy, rotate
from fmcsp.solver.flowshop.shop import Shop, outside, score
from fmcsp.solver.jit.compiling import inline, inner, kernel, scratch
from fmcsp.solver.thread_state import ThreadState, exhausted, uniform


class Decoder(NamedTuple):
    """Turns F family keys followed by N job keys into `order`."""

    members: Integers
    """The jobs, grouped by family: those of family f are `members[first[f]:first[f + 1]]`."""
    first: Integers
    fallback: Integers
    """An allowed order of the families."""
    families: Integers
    order: Integers
    clocks: Integers


def new_decoder(ticks: Ticks) -> Decoder:
    return Decoder(
        members=np.argsort(ticks.family, kind="stable").astype(np.int64),
        first=np.append(0, np.cumsum(np.bincount(ticks.family))).astype(np.int64),
        fallback=np.array(ticks.family_order, dtype=np.int64),
        families=scratch(len(ticks.family_order)),
        order=scratch(len(ticks.times)),
        clocks=scratch(len(ticks.ready)),
    )


@kernel
def consider(shop: Shop, archive: Archive, thread: ThreadState, order: Integers, clocks: Integers) -> tuple[int, int]:
    """Scores an allowed order, counts it and offers it to the archive."""
    makespan, flow = score(shop, order, clocks)
    thread.evaluations += 1
    thread.work += shop.times.size
    offer(archive, makespan, flow, order)
    return makespan, flow


@inner
def decode(shop: Shop, decoder: Decoder, keys: Floats) -> None:
    """Ranked order value: families by rising key, and the jobs of each by rising key. Ties keep the given order."""
    count, families, order = outside(shop), decoder.families, decoder.order
    for family in range(count):
        families[family] = family
    sort_by_key(families, keys)
    if not _avoid_forbidden(shop, families):
        copy(decoder.fallback, families, count)
    position = 0
    for family in families:
        size = decoder.first[family + 1] - decoder.first[family]
        copy(decoder.members[decoder.first[family] :], order[position:], size)
        sort_by_key(order[position : position + size], keys[count:])
        position += size


@inner
def sort_by_key(items: Integers, keys: Floats) -> None:
    """Shell sort: numba's own sorts allocate, and these lists are short."""
    gap = 1
    while gap < len(items) // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(items)):
            item, place = items[index], index
            while place >= gap and (keys[items[place - gap]], items[place - gap]) > (keys[item], item):
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
        gap //= 3


@inline
def _avoid_forbidden(shop: Shop, families: Integers) -> bool:
    """Where the next family may not follow, the first one that may goes ahead of it. False at a dead end."""
    before = outside(shop)
    for position in range(len(families)):
        chosen = position
        while shop.forbidden[before, families[chosen]]:
            chosen += 1
            if chosen == len(families):
                return False
        if chosen != position:
            rotate(families, position, chosen, chosen + 1)
        before = families[position]
    return True


@kernel
def sample(shop: Shop, decoder: Decoder, archive: Archive, thread: ThreadState, keys: Floats, count: int) -> None:
    """Considers `count` random orders."""
    for _ in range(count):
        if exhausted(thread):
            return
        for index in range(len(keys)):
            keys[index] = uniform(thread)
        decode(shop, decoder, keys)
        consider(shop, archive, thread, decoder.order, decoder.clocks)


@kernel
def consider_keys(
    shop: Shop, decoder: Decoder, archive: Archive, thread: ThreadState, keys: Floats, outcomes: Integers
) -> None:
    """Decodes and considers each row of `keys`. Its outcome: makespan, flow, and whether the archive took it."""
    for row in range(len(keys)):
        if exhausted(thread):
            return
        decode(shop, decoder, keys[row])
        makespan, flow = score(shop, decoder.order, decoder.clocks)
        thread.evaluations += 1
        outcomes[row, 0], outcomes[row, 1] = makespan, flow
        outcomes[row, 2] = offer(archive, makespan, flow, decoder.order)
