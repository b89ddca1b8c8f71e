"""Decides which partial schedules could still add a point to the front, sixteen at a time.

It tries the orders of the remaining families depth first, running each family through its `Relaxation`. Once the
order is fixed, the bound sees every machine's setups and both objectives together, which no single path does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.flowshop.proof.relaxation import HUGE, SIZE, Relaxation, RestNumbering, jobs_outside, whole_family
from fmcsp.solver.flowshop.shop import Shop, outside
from fmcsp.solver.jit.compiling import inline, inner, scratch
from fmcsp.solver.jit.lanes import WIDTH, Lanes, Rows, below_bits, look_up, lowest_bit, maximum, rows_of, spread, widen
from fmcsp.solver.thread_state import ThreadState

DONE, LAST, ALIVE, UNTRIED, JOBS = range(5)
MAX_STEPS = 20_000
"""Then the search gives up, and keeps whatever it has not ruled out."""


class Lookahead(NamedTuple):
    ceilings: NDArray[np.int32]
    """By makespan: a flow must be below this to be new to the front. Both are shifted."""
    stack: Integers
    clocks: NDArray[np.int16]
    flows: NDArray[np.int32]
    hints: NDArray[np.int8]
    """`[done, last]`: the next family that last led to a new point. It is tried first."""
    nexts: NDArray[np.int32]
    """`[done, last]`: the families that may come next, as bits. All threads share it."""


def new_lookahead(shop: Shop, ceilings: NDArray[np.int32], nexts: NDArray[np.int32]) -> Lookahead:
    families, machines = len(shop.setups) - 1, len(shop.ready)
    clocks, flows = scratch(((families + 1) * machines, WIDTH), np.int16), scratch((families + 1, WIDTH), np.int32)
    hints = np.zeros((2**families, families), np.int8)
    return Lookahead(ceilings, scratch((families + 1, 5)), clocks, flows, hints, nexts)


def ceilings_of(front: list[tuple[int, int]], shift: int) -> NDArray[np.int32]:
    """Rounded up, so that a schedule is only ever dropped if a point of `front` truly covers it."""
    ceilings = np.full(2**16, HUGE, np.int32)
    for makespan, flow in front:
        ceilings[-(-makespan >> shift) :] = -(-flow >> shift)
    return ceilings


@inner
def promising(
    shop: Shop,
    layout: RestNumbering,
    tables: Relaxation,
    lookahead: Lookahead,
    thread: ThreadState,
    clocks: Rows,
    flow: Lanes,
    alive: int,
    done: int,
    family: int,
    rest: int,
    left: int,
) -> int:
    """The lanes among `alive`, as bits, that may yet beat the front.

    They have the `left` jobs of `rest` of `family` to run, and then the families outside `done`, which holds `family`.
    """
    machines, stack, everything = len(shop.ready), lookahead.stack, (1 << outside(shop)) - 1
    flows, before, jobs = rows_of(lookahead.flows, np.int32, 0), family, jobs_outside(layout, done)
    found, depth, steps = 0, -1, 0
    while True:
        depth += 1
        new_clocks = rows_of(lookahead.clocks, np.int16, depth * machines)
        flow = flow + run_rest(shop, layout, tables, before, family, rest, left, clocks, new_clocks)
        steps += machines // 4 + 1
        if done == everything:
            new = alive & below_bits(flow, look_up(lookahead.ceilings, new_clocks[machines - 1]))
            if new:
                found |= new
                for level in range(depth):
                    lookahead.hints[stack[level, DONE], stack[level, LAST]] = (
                        stack[level + 1, LAST] if level + 1 < depth else family
                    )
            depth -= 1
        else:
            flows[depth] = flow
            line = stack[depth]
            line[DONE], line[LAST], line[ALIVE], line[JOBS] = done, family, alive, jobs
            line[UNTRIED] = lookahead.nexts[done, family]

        alive = 0
        while not alive:
            if depth < 0 or steps > MAX_STEPS:
                thread.work += 4 * steps * machines
                return found if depth < 0 else stack[0, ALIVE]
            line = stack[depth]
            if not (line[UNTRIED] and line[ALIVE] & ~found):
                depth -= 1
                continue
            done, before, jobs = line[DONE], line[LAST], line[JOBS]
            family = np.int64(lookahead.hints[done, before])  # type: ignore[assignment]
            family = family if line[UNTRIED] >> family & 1 else lowest_bit(line[UNTRIED])
            line[UNTRIED] ^= 1 << family
            clocks, flow = rows_of(lookahead.clocks, np.int16, depth * machines), flows[depth]
            makespan, more = at_least(shop, layout, tables, done, before, family, jobs, clocks)
            alive = line[ALIVE] & ~found & below_bits(flow + more, look_up(lookahead.ceilings, makespan))
            steps += 1
        rest, left = whole_family(layout, family), layout.families[family, SIZE]
        done, jobs = done | 1 << family, jobs - left


@inline
def run_rest(
    shop: Shop,
    layout: RestNumbering,
    tables: Relaxation,
    before: int,
    family: int,
    rest: int,
    left: int,
    clocks: Rows,
    new_clocks: Rows,
) -> Lanes:
    """Bounds the clocks after `rest`. Returns a bound on the sum of its end times."""
    machines = len(shop.ready)
    flow = widen(spread(clocks, 0)) + tables.ends[rest, machines]
    for machine in range(machines):
        new_clocks[machine] = ready = clocks[machine] + (shop.setups[before, family, machine] >> layout.shift)
        flow = maximum(flow, widen(ready) * left + tables.ends[rest, machine])
    for last in range(machines - 1, -1, -1):
        through = tables.through[rest, last]
        end = spread(clocks, through[machines])
        for machine in range(last + 1):
            end = maximum(end, new_clocks[machine] + through[machine])
        new_clocks[last] = end
    return flow


@inline
def at_least(
    shop: Shop, layout: RestNumbering, tables: Relaxation, done: int, before: int, family: int, jobs: int, clocks: Rows
) -> tuple[Lanes, Lanes]:
    """Bounds the makespan, and the flow of the `jobs` to come, if `family` is next."""
    makespan = spread(clocks, 0)
    flow = widen(makespan)
    for machine in range(len(shop.ready)):
        ready = clocks[machine] + (shop.setups[before, family, machine] >> layout.shift)
        makespan = maximum(makespan, ready + tables.makespans[done, family, machine])
        flow = maximum(flow, widen(ready) * jobs + tables.flows[done, family, machine])
    return makespan, flow
