"""A schedule under search, with the tables that let a move be judged without its unchanged start and end."""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.compiling import Record, inline, inner, record, scratch
from fmcsp.kernels.shop import Shop, family_at, schedule_job
from fmcsp.ticks import Integers


class Walk(NamedTuple):
    """Row i of each table describes the moment just before position i. Column m, after the machines, is special.

    For any clocks at that moment, with the same jobs to come:

        makespan  = max(tails[i, m], max over k of clock[k] + tails[i, k])
        rest of the flow >= paths[i, m] + sum over k of clock[k] * paths[i, k]

    `paths[i, k]` counts the later jobs whose critical path crosses that moment on machine k. Those paths remain
    paths when the clocks change, hence the bound; it is exact while they remain critical.
    """

    order: Integers
    heads: Integers
    """The machine clocks, and in column m the flow so far."""
    tails: Integers
    paths: Integers
    state: Record
    """`length` jobs are in the schedule. Heads hold up to row `heads_to`, tails and paths from row `tails_from`."""


def new_walk(shop: Shop) -> Walk:
    jobs, machines = shop.times.shape
    heads, tails, paths = (scratch((jobs + 1, machines + 1)) for _ in range(3))
    heads[0, :machines] = shop.ready
    return Walk(scratch(jobs), heads, tails, paths, record(length=np.int64, heads_to=np.int64, tails_from=np.int64))


def load(walk: Walk, order: Integers) -> None:
    walk.order[:] = order
    walk.state["length"] = walk.state["tails_from"] = len(order)
    walk.state["heads_to"] = 0


@inline
def mark_changed(walk: Walk, start: int, stop: int) -> None:
    walk.state.heads_to = min(walk.state.heads_to, start)
    walk.state.tails_from = max(walk.state.tails_from, stop)


@inner
def extend_heads(shop: Shop, walk: Walk, row: int) -> None:
    """Makes the heads hold up to `row`."""
    machines = len(shop.ready)
    for position in range(walk.state.heads_to, row):
        before = family_at(shop, walk.order, position - 1, row)
        clocks, new_clocks = walk.heads[position], walk.heads[position + 1]
        end = schedule_job(shop, before, walk.order[position], clocks[:machines], new_clocks)
        new_clocks[machines] = clocks[machines] + end
    walk.state.heads_to = max(walk.state.heads_to, row)


@inline
def objectives(shop: Shop, walk: Walk) -> tuple[int, int]:
    """The exact makespan and flow."""
    length, machines = walk.state.length, len(shop.ready)
    extend_heads(shop, walk, length)
    return walk.heads[length, machines - 1], walk.heads[length, machines]


@inner
def renew_tails(shop: Shop, walk: Walk, first_row: int) -> None:
    """Makes tails and paths hold from `first_row` on."""
    length, machines = walk.state.length, len(shop.ready)
    heads, tails, paths = walk.heads, walk.tails, walk.paths
    extend_heads(shop, walk, length)
    for column in range(machines + 1):
        tails[length, column] = paths[length, column] = 0
    for row in range(length - 1, first_row - 1, -1):
        job = walk.order[row]
        setup = shop.setups[family_at(shop, walk.order, row - 1, length), shop.family[job]]
        tail, crossing, explained = 0, 1, 0
        for step in range(machines):
            machine = np.uint64(machines - 1 - step)  # unsigned, or numba tests every index for being negative
            time = shop.times[job, machine]
            tail = max(tail, tails[row + 1, machine]) + time
            tails[row, machine] = tail + setup[machine]
            # The paths through this operation go on to the job before if the machine held it up, else upstream.
            crossing += paths[row + 1, machine]
            held_up = crossing * (heads[row + 1, machine] == heads[row, machine] + setup[machine] + time)
            paths[row, machine] = held_up
            crossing -= held_up
            explained += held_up * heads[row, machine]
        tails[row, machines] = max(tails[row + 1, machines], shop.release[job] + tail)
        paths[row, machines] = heads[length, machines] - heads[row, machines] - explained
    walk.state.tails_from = first_row
