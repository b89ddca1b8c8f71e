"""Tables of the least that the rest of a schedule must take, whatever order is chosen.

A schedule's times are longest paths through its grid of jobs and machines, so any one path is a lower bound. Each
table takes, at every step, the best choice for the planner against the longest way on for the path. Times are shifted
right until they fit 16 bits; rounding down keeps every bound valid.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.flowshop.shop import Shop, outside
from fmcsp.solver.jit.compiling import inline, kernel

FIRST_MEMBER, COUNT, STRIDE = range(3)
FIRST_KIND, FIRST_REST, SIZE = range(3)
DEAD_END = -1
HUGE = 2**31 - 1


class RestNumbering(NamedTuple):
    """Numbers every "rest" of a family: how many jobs of each kind are left. Identical jobs are one kind.

    A rest is `families[f, FIRST_REST]` plus the sum of each kind's STRIDE times the number left.
    """

    members: Integers
    kinds: Integers
    families: Integers
    """With a closing line, so that line f + 1 says where family f ends."""
    shift: int


class Relaxation(NamedTuple):
    through: NDArray[np.int16]
    """`[rest, d, k]`: machine d ends the rest no sooner than this after machine k is free. k = m is time 0."""
    ends: NDArray[np.int32]
    """`[rest, k]`: the same for the sum of the rest's end times."""
    makespans: NDArray[np.int16]
    """`[done, next, k]`: from machine k being set up for family `next` to the end of everything, or DEAD_END."""
    flows: NDArray[np.int32]


def kinds_by_family(ticks: Ticks) -> list[list[list[int]]]:
    families: list[dict[tuple[int, ...], list[int]]] = [defaultdict(list) for _ in ticks.family_order]
    for job, (family, release, times) in enumerate(zip(ticks.family, ticks.release, ticks.times.tolist(), strict=True)):
        families[family][release, *times].append(job)
    return [list(kinds.values()) for kinds in families]


def count_rests(ticks: Ticks) -> int:
    return sum(math.prod(len(jobs) + 1 for jobs in kinds) for kinds in kinds_by_family(ticks))


def table_bytes(ticks: Ticks) -> int:
    families, machines = len(ticks.family_order), len(ticks.ready)
    return count_rests(ticks) * (machines + 1) * (2 * machines + 4) + 2**families * families * machines * 6


def new_layout(ticks: Ticks) -> RestNumbering:
    members: list[int] = []
    kinds: list[tuple[int, int, int]] = []
    families, first_rest = [], 0
    for family in kinds_by_family(ticks):
        families.append((len(kinds), first_rest, sum(map(len, family))))
        stride = 1
        for jobs in family:
            kinds.append((len(members), len(jobs), stride))
            members += jobs
            stride *= len(jobs) + 1
        first_rest += stride
    families.append((len(kinds), first_rest, 0))
    arrays = (np.array(part, dtype=np.int64) for part in (members, kinds, families))
    return RestNumbering(next(arrays), next(arrays), next(arrays), shift=max(0, ticks.horizon.bit_length() - 15))


def new_relaxation(shop: Shop, layout: RestNumbering) -> Relaxation:
    rests, machines, families = layout.families[-1, FIRST_REST], len(shop.ready), len(layout.families) - 1
    by_order = (2**families, families, machines)
    return Relaxation(
        np.zeros((rests, machines, machines + 1), np.int16),
        np.zeros((rests, machines + 1), np.int32),
        np.zeros(by_order, np.int16),
        np.zeros(by_order, np.int32),
    )


@inline
def number_left(layout: RestNumbering, family: int, rest: int, kind: int) -> int:
    return (rest - layout.families[family, FIRST_REST]) // layout.kinds[kind, STRIDE] % (layout.kinds[kind, COUNT] + 1)


@inline
def next_of_kind(layout: RestNumbering, kind: int, left: int) -> int:
    return layout.members[layout.kinds[kind, FIRST_MEMBER] + layout.kinds[kind, COUNT] - left]


@inline
def jobs_left(layout: RestNumbering, family: int, rest: int) -> int:
    count = 0
    for kind in range(layout.families[family, FIRST_KIND], layout.families[family + 1, FIRST_KIND]):
        count += number_left(layout, family, rest, kind)
    return count


@inline
def whole_family(layout: RestNumbering, family: int) -> int:
    return layout.families[family + 1, FIRST_REST] - 1


@inline
def jobs_outside(layout: RestNumbering, done: int) -> int:
    count = 0
    for family in range(len(layout.families) - 1):
        count += layout.families[family, SIZE] * (1 - (done >> family & 1))
    return count


@kernel
def fill_rests(shop: Shop, layout: RestNumbering, tables: Relaxation, family: int, start: int, stop: int) -> None:
    """Fills `through` and `ends` for some rests of a family; the smaller ones must be there."""
    machines, shift = len(shop.ready), layout.shift
    for rest in range(start, stop):
        later, first = jobs_left(layout, family, rest) - 1, True
        for kind in range(layout.families[family, FIRST_KIND], layout.families[family + 1, FIRST_KIND]):
            left = number_left(layout, family, rest, kind)
            if not left:
                continue
            job, after = next_of_kind(layout, kind, left), rest - layout.kinds[kind, STRIDE]
            release = shop.release[job] >> shift
            for last in range(machines):
                row, onward, path = tables.through[rest, last], tables.through[after, last], 0
                for machine in range(last, -1, -1):
                    path = max(path, onward[machine]) + (shop.times[job, machine] >> shift)
                    row[machine] = path if first else min(path, row[machine])
                path = max(release + path, onward[machines])
                row[machines] = path if first else min(path, row[machines])
            ends, own, others = tables.ends[rest], 0, 0
            for machine in range(machines - 1, -1, -1):
                time = shop.times[job, machine] >> shift
                own, others = own + time, max(others, tables.ends[after, machine]) + later * time
                ends[machine] = own + others if first else min(own + others, ends[machine])
            total = release + own + max(later * release + others, tables.ends[after, machines])
            ends[machines] = total if first else min(total, ends[machines])
            first = False


@kernel
def fill_orders(shop: Shop, layout: RestNumbering, tables: Relaxation, start: int, stop: int) -> None:
    """Fills `makespans` and `flows` for the sets `done` from `stop - 1` down to `start`; the larger must be there."""
    machines, families = len(shop.ready), outside(shop)
    for done in range(stop - 1, start - 1, -1):
        for family in range(families):
            if done >> family & 1:
                continue
            then, whole = done | 1 << family, whole_family(layout, family)
            later = jobs_outside(layout, then)
            makespans, flows = tables.makespans[done, family], tables.flows[done, family]
            for last in range(machines):
                makespan, flow = _cheapest_way_on(shop, layout, tables, then, family, last, later)
                if makespan == HUGE:
                    makespans[0] = DEAD_END
                    break
                for machine in range(last + 1):
                    path = tables.through[whole, last, machine]
                    makespans[machine] = max(makespans[machine], path + makespan)
                    flows[machine] = max(flows[machine], tables.ends[whole, machine] + later * path + flow)


@inline
def _cheapest_way_on(
    shop: Shop, layout: RestNumbering, tables: Relaxation, done: int, before: int, machine: int, jobs: int
) -> tuple[int, int]:
    makespan = flow = HUGE if jobs else 0
    for family in range(outside(shop)):
        if not (done >> family & 1 or shop.forbidden[before, family] or tables.makespans[done, family, 0] == DEAD_END):
            setup = shop.setups[before, family, machine] >> layout.shift
            makespan = min(makespan, setup + tables.makespans[done, family, machine])
            flow = min(flow, jobs * setup + tables.flows[done, family, machine])
    return makespan, flow
