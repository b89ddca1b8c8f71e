"""An order of the families under search, and the scores in outline of all the places that a block of them may take."""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.compiling import Record, inline, record, scratch
from fmcsp.kernels.lanes import WIDTH, Rows, lane_bits, replace_lane, rows_of, spread, widen, write
from fmcsp.kernels.outline import Outline, run_family
from fmcsp.kernels.shop import rotate
from fmcsp.ticks import Integers


class Lineup(NamedTuple):
    order: Integers
    """The first `state.length` families are in line. The others are parked."""
    heads: Integers
    """Row i: the machine clocks before place i, then the flow so far. They hold up to row `state.heads_to`."""
    spare: Integers
    buffer: Integers
    makespans: Integers
    """By lane, as is `flows`."""
    flows: Integers
    state: Record


def new_lineup(outline: Outline, horizon: int) -> Lineup:
    families, machines = len(outline.sizes), len(outline.ready)
    heads = scratch((families + 1, machines + 1))
    heads[0, :machines] = outline.ready
    state = record(length=np.int64, heads_to=np.int64, bits=np.int64)
    state["bits"] = lane_bits(horizon)
    buffer = scratch(3 * machines * WIDTH)
    return Lineup(scratch(families), heads, scratch(machines), buffer, scratch(WIDTH), scratch(WIDTH), state)


def line_up(lineup: Lineup, order: Integers, length: int) -> None:
    lineup.order[:] = order
    lineup.state["length"], lineup.state["heads_to"] = length, 0


@inline
def family_in_place(lineup: Lineup, place: int) -> int:
    """Before the first and after the last is the outside, which has the number after the last family's."""
    return lineup.order[place] if 0 <= place < lineup.state.length else len(lineup.order)


@inline
def park(lineup: Lineup, place: int, size: int) -> None:
    """Takes `size` families out of the line. They come first among the parked."""
    rotate(lineup.order, place, place + size, lineup.state.length)
    lineup.state.length -= size
    lineup.state.heads_to = min(lineup.state.heads_to, place)


@inline
def unpark(lineup: Lineup, place: int, size: int) -> None:
    rotate(lineup.order, place, lineup.state.length, lineup.state.length + size)
    lineup.state.length += size
    lineup.state.heads_to = min(lineup.state.heads_to, place)


@inline
def score_places(outline: Outline, lineup: Lineup, size: int, low: int, high: int) -> int:
    """Scores the first `size` parked families at the places `low` to `high - 1`, a place a lane. Returns the steps."""
    machines, heads, state = len(outline.ready), lineup.heads, lineup.state
    steps = max(0, high - 1 - state.heads_to) + size + state.length - low
    for place in range(state.heads_to, high - 1):
        before, family = family_in_place(lineup, place - 1), lineup.order[place]
        flow = run_family(outline, before, family, heads[place], heads[place + 1], lineup.spare)
        heads[place + 1, machines] = heads[place, machines] + flow
    state.heads_to = max(state.heads_to, high - 1)
    if state.bits == 16:
        _score(outline, lineup, size, low, high, np.int16)
    elif state.bits == 32:
        _score(outline, lineup, size, low, high, np.int32)
    else:
        _score(outline, lineup, size, low, high, np.int64)
    return steps


@inline
def _score(outline: Outline, lineup: Lineup, size: int, low: int, high: int, integer: type) -> None:
    """First the block runs, in each lane from its own place. Then the line runs, and takes in a lane at each place."""
    machines, length, order, setups = len(outline.ready), lineup.state.length, lineup.order, outline.setups
    block, clocks = rows_of(lineup.buffer, integer, 0), rows_of(lineup.buffer, integer, machines)
    spare = rows_of(lineup.buffer, integer, 2 * machines)
    block_flow = widen(spread(block, 0))
    for place in range(low, high):
        heads, setup = lineup.heads[place], setups[family_in_place(lineup, place - 1), order[length]]
        block_flow = replace_lane(block_flow, place - low, heads[machines])
        for machine in range(machines):
            block[machine] = replace_lane(block[machine], place - low, heads[machine] + setup[machine])
    last = order[length]
    for place in range(length, length + size):
        block_flow = block_flow + run_family(outline, last, order[place], block, block, spare)
        last = order[place]

    flow = block_flow
    for place in range(low, length + 1):
        before, family = family_in_place(lineup, place - 1), family_in_place(lineup, place)
        if place < high:
            _take_in(clocks, block, place - low, setups[last, family], setups[before, family])
            flow = replace_lane(flow, place - low, block_flow)
        if place < length:
            flow = flow + run_family(outline, before, family, clocks, clocks, spare)
    write(lineup.makespans, 0, clocks[machines - 1])
    write(lineup.flows, 0, flow)


@inline
def _take_in(clocks: Rows, block: Rows, lane: int, owed: Integers, charged: Integers) -> None:
    """Every lane is about to be `charged` the line's setup, where this one has `owed` the setup from the block."""
    for machine in range(len(owed)):
        clocks[machine] = replace_lane(clocks[machine], lane, block[machine] + (owed[machine] - charged[machine]))
