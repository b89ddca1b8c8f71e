"""An order of the families under search, and the surrogate's score of each place that a block of them may take."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.arrays import rotate
from fmcsp.solver.flowshop.search.surrogate import Surrogate, run_family
from fmcsp.solver.jit.compiling import Record, inline, record, scratch
from fmcsp.solver.jit.lanes import WIDTH, Rows, lane_bits, replace_lane, rows_of, spread, widen, write


class FamilySequence(NamedTuple):
    order: Integers
    """The first `state.length` families are placed. The others are parked."""
    heads: Integers
    """Row i: the machine clocks before place i, then the flow so far. They hold up to row `state.heads_to`."""
    spare: Integers
    buffer: Integers
    makespans: Integers
    """By lane, as is `flows`."""
    flows: Integers
    state: Record


def new_family_sequence(surrogate: Surrogate, horizon: int) -> FamilySequence:
    families, machines = len(surrogate.sizes), len(surrogate.ready)
    heads = scratch((families + 1, machines + 1))
    heads[0, :machines] = surrogate.ready
    state = record(length=np.int64, heads_to=np.int64, bits=np.int64)
    state["bits"] = lane_bits(horizon)
    buffer = scratch(3 * machines * WIDTH)
    return FamilySequence(scratch(families), heads, scratch(machines), buffer, scratch(WIDTH), scratch(WIDTH), state)


def load_families(sequence: FamilySequence, order: Integers, length: int) -> None:
    sequence.order[:] = order
    sequence.state["length"], sequence.state["heads_to"] = length, 0


@inline
def family_in_place(sequence: FamilySequence, place: int) -> int:
    """Before the first and after the last is the outside, which has the number after the last family's."""
    return sequence.order[place] if 0 <= place < sequence.state.length else len(sequence.order)


@inline
def park(sequence: FamilySequence, place: int, size: int) -> None:
    """Takes `size` families out of the line. They come first among the parked."""
    rotate(sequence.order, place, place + size, sequence.state.length)
    sequence.state.length -= size
    sequence.state.heads_to = min(sequence.state.heads_to, place)


@inline
def unpark(sequence: FamilySequence, place: int, size: int) -> None:
    rotate(sequence.order, place, sequence.state.length, sequence.state.length + size)
    sequence.state.length += size
    sequence.state.heads_to = min(sequence.state.heads_to, place)


@inline
def score_places(surrogate: Surrogate, sequence: FamilySequence, size: int, low: int, high: int) -> int:
    """Scores the first `size` parked families at the places `low` to `high - 1`, a place a lane. Returns the steps."""
    machines, heads, state = len(surrogate.ready), sequence.heads, sequence.state
    steps = max(0, high - 1 - state.heads_to) + size + state.length - low
    for place in range(state.heads_to, high - 1):
        before, family = family_in_place(sequence, place - 1), sequence.order[place]
        flow = run_family(surrogate, before, family, heads[place], heads[place + 1], sequence.spare)
        heads[place + 1, machines] = heads[place, machines] + flow
    state.heads_to = max(state.heads_to, high - 1)
    if state.bits == 16:
        _score(surrogate, sequence, size, low, high, np.int16)
    elif state.bits == 32:
        _score(surrogate, sequence, size, low, high, np.int32)
    else:
        _score(surrogate, sequence, size, low, high, np.int64)
    return steps


@inline
def _score(surrogate: Surrogate, sequence: FamilySequence, size: int, low: int, high: int, integer: type) -> None:
    """First the block runs, in each lane from its own place. Then the line runs, and takes in a lane at each place."""
    machines, length, order, setups = len(surrogate.ready), sequence.state.length, sequence.order, surrogate.setups
    block, clocks = rows_of(sequence.buffer, integer, 0), rows_of(sequence.buffer, integer, machines)
    spare = rows_of(sequence.buffer, integer, 2 * machines)
    block_flow = widen(spread(block, 0))
    for place in range(low, high):
        heads, setup = sequence.heads[place], setups[family_in_place(sequence, place - 1), order[length]]
        block_flow = replace_lane(block_flow, place - low, heads[machines])
        for machine in range(machines):
            block[machine] = replace_lane(block[machine], place - low, heads[machine] + setup[machine])
    last = order[length]
    for place in range(length, length + size):
        block_flow = block_flow + run_family(surrogate, last, order[place], block, block, spare)
        last = order[place]

    flow = block_flow
    for place in range(low, length + 1):
        before, family = family_in_place(sequence, place - 1), family_in_place(sequence, place)
        if place < high:
            _take_in(clocks, block, place - low, setups[last, family], setups[before, family])
            flow = replace_lane(flow, place - low, block_flow)
        if place < length:
            flow = flow + run_family(surrogate, before, family, clocks, clocks, spare)
    write(sequence.makespans, 0, clocks[machines - 1])
    write(sequence.flows, 0, flow)


@inline
def _take_in(clocks: Rows, block: Rows, lane: int, owed: Integers, charged: Integers) -> None:
    """Every lane is about to be `charged` the line's setup, where this one has `owed` the setup from the block."""
    for machine in range(len(owed)):
        clocks[machine] = replace_lane(clocks[machine], lane, block[machine] + (owed[machine] - charged[machine]))
