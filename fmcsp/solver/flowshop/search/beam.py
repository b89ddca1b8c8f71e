"""Beam search: builds many orders job by job, and keeps at each step those that waste the least time.

It serves a line with one family, or with one job a family, and finds short flow times there far sooner than any
series of moves. Its times are rescaled and rounded, since they only guide; the order that comes out is scored exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.ticks import Integers
from fmcsp.solver.flowshop.shop import Shop
from fmcsp.solver.jit.compiling import Record, inline, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH, below_bits, lowest_bit, maximum, rows_of, spread
from fmcsp.solver.thread_state import ThreadState, exhausted

Table = NDArray[np.int32]
WEIGHT_BITS = 8
WORST = 2**31 - 1


class Beam(NamedTuple):
    """Jobs go by their position in the old order, WIDTH to a chunk, a job a lane. Nodes alternate between two sets."""

    times: Table
    """`[chunk, machine, lane]`, with the releases in place of a last machine."""
    setups: Table
    """`[row, chunk, machine, lane]`. Row 0 is the start; then comes a row for each job before, or one for all."""
    allowed: Integers
    """`[row, chunk]`: the lanes that may follow, as bits."""
    weights: Table
    load: Table
    """By machine: the makespan if it were never idle."""
    nodes: Table
    """`[set, node, column]`: m clocks, the work done on m machines, and the flow."""
    used: Integers
    trail: Table
    """`[step, node]`: its parent times the number of jobs, plus its job."""
    heap: Table
    promises: Table
    state: Record


def node_work(shop: Shop) -> int:
    """What one node costs at one step."""
    return (len(shop.times) // WIDTH + 2) * (len(shop.ready) + 4) * 3 + 150


def new_beam(shop: Shop, horizon: int, order: Integers, kept: int, width: int, slope: float, urgency: float) -> Beam:
    """Rebuilds all but the last `kept` jobs of `order`.

    `slope` tilts the weight of idle time towards the first or last machines; `urgency`, up to 1, weighs the makespan.
    """
    jobs, machines = len(order) - kept, len(shop.ready)
    # A promise is at most three horizons a job, and must fit 32 bits.
    scale = min(WORST / 4 / len(order), WORST >> (WEIGHT_BITS + 1)) / max(horizon, 1)
    families, times = shop.family[order[:jobs]], shop.times[order] * scale
    pairs = np.ix_(np.append(-1, families if len(shop.setups) > 2 else 0), families)
    tail = np.zeros(machines)
    for row in times[jobs:][::-1]:
        behind = np.cumsum(row[::-1])[::-1]
        tail = behind + np.maximum.accumulate((tail - behind + row)[::-1])[::-1]
    weights = 1 + slope * np.linspace(-1, 1, machines)
    allowed = _in_chunks(~shop.forbidden[pairs][..., None])[:, :, 0] @ (1 << np.arange(WIDTH, dtype=np.int64))
    nodes = scratch((2, width, 2 * machines + 1), np.int32)
    nodes[0, 0, :machines] = shop.ready * scale
    state = record(step=np.int64, count=np.int64, kept=np.int64, bound_weight=np.int64)
    state["count"], state["kept"], state["bound_weight"] = 1, kept, round(urgency * len(order) / 2)
    return Beam(
        times=_in_chunks(np.column_stack([times[:jobs], shop.release[order[:jobs]] * scale])),
        setups=_in_chunks(shop.setups[pairs] * scale),
        allowed=allowed,
        weights=np.rint(weights / weights.sum() * 2**WEIGHT_BITS).astype(np.int32),
        load=(times[:jobs].sum(axis=0) + tail).astype(np.int32),
        nodes=nodes,
        used=scratch((2, width, allowed.shape[1])),
        trail=scratch((jobs, width), np.int32),
        heap=scratch(width, np.int32),
        promises=scratch(WIDTH, np.int32),
        state=state,
    )


def _in_chunks(table: NDArray[np.generic]) -> Table:
    """From `[..., job, column]` to `[..., chunk, column, lane]`."""
    *leading, jobs, columns = table.shape
    padded = np.pad(table, [(0, 0)] * len(leading) + [(0, -jobs % WIDTH), (0, 0)])
    by_chunk = padded.reshape(*leading, -1, WIDTH, columns).swapaxes(-1, -2)
    chunks = scratch(by_chunk.shape, np.int32)
    chunks[:] = by_chunk
    return chunks


def finished(beam: Beam) -> bool:
    return beam.state["step"] == len(beam.trail) or not beam.state["count"]


def best_order(beam: Beam, order: Integers) -> Integers:
    """`order` as rebuilt, or as it was if forbidden changeovers left the beam no way through."""
    jobs, rebuilt = len(beam.trail), order.copy()
    if beam.state["count"]:
        node = int(beam.heap[: beam.state["count"]].argmin())
        for step in reversed(range(jobs)):
            node, job = divmod(int(beam.trail[step, node]), jobs)
            rebuilt[step] = order[job]
    return rebuilt


@kernel
def grow(beam: Beam, thread: ThreadState, steps: int) -> None:
    """Each partial order that is kept counts as an evaluation."""
    state = beam.state
    for _ in range(min(steps, len(beam.trail) - state.step)):
        if exhausted(thread):
            break
        count = 0
        for node in range(state.count):
            count = _offer_children(beam, node, count)
        for slot in range(count):
            _make_child(beam, slot)
        thread.evaluations = min(thread.allowance, thread.evaluations + count)
        state.count = count
        state.step += 1


@inline
def _setup_row(beam: Beam, node: int) -> int:
    step = beam.state.step
    return min(1 + beam.trail[step - 1, node] % len(beam.trail), len(beam.setups) - 1) if step else 0


@inline
def _offer_children(beam: Beam, node: int, count: int) -> int:
    """A child's promise is its flow, plus its idle time once for each job to come, plus a bound on its makespan."""
    machines, jobs, step, row = len(beam.load), len(beam.trail), beam.state.step, _setup_row(beam, node)
    parent, later = beam.nodes[step & 1, node], jobs + beam.state.kept - step - 1
    for chunk in range(len(beam.times)):
        lanes = beam.allowed[row, chunk] & ~beam.used[step & 1, node, chunk]
        if not lanes:
            continue
        times = rows_of(beam.times, np.int32, chunk * (machines + 1))
        setups = rows_of(beam.setups, np.int32, (row * len(beam.times) + chunk) * machines)
        ready, waste, bound = times[machines], spread(times, 0), spread(times, 0)
        for machine in range(machines):
            start = maximum(ready, setups[machine] + parent[machine])
            ready, idle = start + times[machine], start - parent[machines + machine]
            waste, bound = waste + idle * beam.weights[machine], maximum(bound, idle + beam.load[machine])
        promise = ready + parent[2 * machines] + (waste >> WEIGHT_BITS) * later + bound * beam.state.bound_weight
        lanes &= below_bits(promise, beam.heap[0] if count == len(beam.heap) else WORST)
        rows_of(beam.promises, np.int32, 0)[0] = promise
        while lanes:
            lane = lowest_bit(lanes)
            count = _push(beam.heap, beam.trail[step], count, beam.promises[lane], node * jobs + chunk * WIDTH + lane)
            lanes &= lanes - 1
    return count


@inline
def _push(keys: Table, items: Table, count: int, key: int, item: int) -> int:
    """Adds to a heap that has its worst key on top. When it is full, the worst gives way."""
    if count < len(keys):
        slot, count = count, count + 1
        while slot and keys[(slot - 1) >> 1] < key:
            parent = (slot - 1) >> 1
            keys[slot], items[slot], slot = keys[parent], items[parent], parent
    elif key >= keys[0]:
        return count
    else:
        slot, child = 0, 1
        while child < count:
            child += keys[min(child + 1, count - 1)] > keys[child]
            if keys[child] <= key:
                break
            keys[slot], items[slot], slot, child = keys[child], items[child], child, 2 * child + 1
    keys[slot], items[slot] = key, item
    return count


@inline
def _make_child(beam: Beam, slot: int) -> None:
    machines, now, item = len(beam.load), beam.state.step & 1, beam.trail[beam.state.step, slot]
    node, job = item // len(beam.trail), item % len(beam.trail)
    chunk, lane, row = job // WIDTH, job % WIDTH, _setup_row(beam, node)
    parent, child, ready = beam.nodes[now, node], beam.nodes[1 - now, slot], beam.times[chunk, machines, lane]
    for machine in range(machines):
        time = beam.times[chunk, machine, lane]
        ready = max(ready, parent[machine] + beam.setups[row, chunk, machine, lane]) + time
        child[machine], child[machines + machine] = ready, parent[machines + machine] + time
    child[2 * machines] = parent[2 * machines] + ready
    for other in range(len(beam.times)):
        beam.used[1 - now, slot, other] = beam.used[now, node, other]
    beam.used[1 - now, slot, chunk] |= 1 << lane
