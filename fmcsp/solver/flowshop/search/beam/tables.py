"""A beam's tables, and the way back from its best node to an order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.flowshop.search.beam.pool import WORST, Pool, new_pool
from fmcsp.solver.flowshop.shop import Shop
from fmcsp.solver.jit.compiling import Record, record, scratch
from fmcsp.solver.jit.lanes import WIDTH

Table = NDArray[np.int32]
FRONT, BACK = range(2)
"""The sides on which an order grows. The back is the line in reverse: its first machine is the last."""
RELEASE, BULK = range(2)
"""A job's columns after its m times. BULK is the idle time that its size counts as, times the sum of the weights."""
WEIGHT_BITS = 8
BULK_SHARE, MANY_JOBS = 0.15, 500
"""With many jobs, short ones must go first before the flow so far can show it."""
SOFTNESS = 1 / 16
"""In mean times of an operation: what is added to each machine's slack, so that the tightest does not count alone."""


class Beam(NamedTuple):
    """Jobs go by their position in the old order, WIDTH to a chunk, a job a lane. Nodes alternate between two sets."""

    times: Table
    """`[side, chunk, column, lane]`."""
    setups: Table
    """`[row, chunk, machine, lane]`. Row 0 is the start; then comes a row for each job before, or one for all."""
    allowed: Integers
    """`[row, chunk]`: the lanes that may follow, as bits."""
    weights: Table
    load: Table
    """By machine: the makespan if it were never idle."""
    room: Table
    """`[side, machine]`, of the node in hand: a job that starts there so late makes the makespan reach `ceiling`."""
    nodes: Table
    """`[set, node, side, column]`: m clocks, the work done on m machines, the flow, and the sum of BULK."""
    used: NDArray[np.uint16]
    trail: Table
    """`[step, node]`: its parent, its side and its job, as one flat index."""
    pool: Pool
    state: Record


def node_work(shop: Shop, sides: int) -> int:
    """About what one node costs at one step."""
    return ((len(shop.times) // WIDTH + 2) * (len(shop.ready) + 4) * 3 + 150) * sides**2


def node_bytes(shop: Shop, sides: int) -> int:
    return 5 * len(shop.times) + 16 * sides * (len(shop.ready) + 1) + 16


def for_flow(shop: Shop, horizon: int, order: Integers, kept: int, width: int, slope: float, urgency: float) -> Beam:
    """Rebuilds all but the last `kept` jobs of `order`, from the front.

    `slope` tilts the weight of idle time towards the first or last machines; `urgency`, up to 1, weighs the makespan.
    """
    # A promise is under four horizons a job, and must fit 32 bits.
    scale = min(WORST / 4 / len(order), WORST >> (WEIGHT_BITS + 1)) / max(horizon, 1)
    weights = 1 + slope * np.linspace(-1, 1, len(shop.ready))
    beam = _new_beam(shop, order, kept, width, 1, scale, weights / weights.sum() * 2**WEIGHT_BITS)
    beam.state["bound_weight"] = round(urgency * len(order) / 2)
    return beam


def for_makespan(shop: Shop, horizon: int, order: Integers, ceiling: float, width: int, thrift: float) -> Beam:
    """Builds from both sides, for a makespan below `ceiling`. Needs one family and no releases.

    `thrift` weighs the machines' shares of idle time, as a multiple of the ceiling, against their slack.
    """
    machines = len(shop.ready)
    scale = WORST / 4 / (1 + 2 * machines * thrift) / max(horizon, 1)
    beam = _new_beam(shop, order, 0, width, 2, scale, np.zeros(machines))
    beam.nodes[0, 0, FRONT, :machines] += beam.setups[0, 0, :, 0]
    beam.setups[:] = 0
    beam.state["ceiling"], beam.state["thrift"] = ceiling * scale, ceiling * scale * thrift
    beam.state["softness"] = 1 + SOFTNESS * shop.times.mean() * scale
    return beam


def _new_beam(shop: Shop, order: Integers, kept: int, width: int, sides: int, scale: float, weights: Floats) -> Beam:
    jobs, machines = len(order) - kept, len(shop.ready)
    families, times = shop.family[order[:jobs]], np.floor(shop.times[order] * scale)
    pairs = np.ix_(np.append(-1, families if len(shop.setups) > 2 else 0), families)
    tail = np.zeros(machines)
    for row in times[jobs:][::-1]:
        behind = np.cumsum(row[::-1])[::-1]
        tail = behind + np.maximum.accumulate((tail - behind + row)[::-1])[::-1]
    extras = shop.release[order] * scale, times @ weights * BULK_SHARE * min(1, len(order) / MANY_JOBS)
    by_side = [np.column_stack([times[:, ::way], *extras])[:jobs] for way in (1, -1)[:sides]]
    allowed = _in_chunks(~shop.forbidden[pairs][..., None])[:, :, 0] @ (1 << np.arange(WIDTH, dtype=np.int64))
    nodes = scratch((2, width, sides, 2 * machines + 2), np.int32)
    nodes[0, 0, FRONT, :machines] = shop.ready * scale
    whole = ("step", "count", "next", "kept", "bound_weight", "ceiling", "softness")
    state = record(**dict.fromkeys(whole, np.int64), thrift=np.float64)
    state["count"], state["kept"] = 1, kept
    return Beam(
        times=_in_chunks(np.array(by_side)),
        setups=_in_chunks(shop.setups[pairs] * scale),
        allowed=allowed,
        weights=np.rint(weights).astype(np.int32),
        load=(times[:jobs].sum(axis=0) + tail).astype(np.int32),
        room=scratch((sides, machines), np.int32),
        nodes=nodes,
        used=scratch((2, width, allowed.shape[1]), np.uint16),
        trail=scratch((jobs, width), np.int32),
        pool=new_pool(width),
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
    """`order` as rebuilt, or as it was if forbidden changeovers or the ceiling left the beam no way through."""
    if not beam.state["count"]:
        return order
    jobs, node = len(beam.trail), int(beam.pool.entries[: beam.state["count"]].argmin())
    from_the_middle: tuple[list[int], list[int]] = [], []
    for step in reversed(range(jobs)):
        origin, job = divmod(int(beam.trail[step, node]), jobs)
        node, side = divmod(origin, len(beam.times))
        from_the_middle[side].append(job)
    return order[[*reversed(from_the_middle[FRONT]), *from_the_middle[BACK], *range(jobs, len(order))]]
