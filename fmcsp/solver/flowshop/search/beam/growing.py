"""A beam's steps: judge the children of every node, and make the best of them the next nodes."""

import numpy as np

from fmcsp.solver.arrays import copy
from fmcsp.solver.flowshop.search.beam.guides import judge_by_flow, judge_by_makespan, setup_row
from fmcsp.solver.flowshop.search.beam.pool import ITEM_MASK, cut, empty
from fmcsp.solver.flowshop.search.beam.tables import BULK, RELEASE, Beam
from fmcsp.solver.jit.compiling import inline, kernel
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.thread_state import ThreadState, exhausted


@kernel
def grow(beam: Beam, thread: ThreadState, turns: int) -> None:
    """Judging a node takes a turn, and so does making one, which counts as an evaluation."""
    state, pool = beam.state, beam.pool
    for _ in range(turns):
        if exhausted(thread) or state.step == len(beam.trail) or not state.count:
            return
        if state.next >= state.count:
            _make_child(beam, state.next - state.count)
            thread.evaluations += 1
        else:
            if not state.next:
                empty(pool)
            if len(beam.times) == 1:
                judge_by_flow(beam, state.next)
            else:
                judge_by_makespan(beam, state.next)
        state.next += 1
        if state.next == state.count:
            cut(pool)
        if state.next == state.count + pool.state.count:
            state.step, state.count, state.next = state.step + 1, pool.state.count, 0


@inline
def _make_child(beam: Beam, slot: int) -> None:
    machines, jobs, sides, now = len(beam.load), np.uint32(len(beam.trail)), len(beam.times), beam.state.step & 1
    # Unsigned 32-bit numbers divide fastest.
    item = beam.trail[beam.state.step, slot] = np.uint32(beam.pool.entries[slot] & ITEM_MASK)
    origin, job = int(np.int64(item // jobs)), int(np.int64(item % jobs))
    node, side, chunk, lane = origin >> (sides - 1), origin & (sides - 1), job // WIDTH, job % WIDTH
    parent, child = beam.nodes[now, node, side], beam.nodes[1 - now, slot, side]
    times, setups = beam.times[side, chunk], beam.setups[setup_row(beam, node), chunk]
    ready = times[machines + RELEASE, lane]
    for machine in range(machines):
        ready = max(ready, parent[machine] + setups[machine, lane]) + times[machine, lane]
        child[machine], child[machines + machine] = ready, parent[machines + machine] + times[machine, lane]
    child[2 * machines], child[-1] = parent[2 * machines] + ready, parent[-1] + times[machines + BULK, lane]
    if sides > 1:
        copy(beam.nodes[now, node, 1 - side], beam.nodes[1 - now, slot, 1 - side], len(child))
    copy(beam.used[now, node], beam.used[1 - now, slot], beam.used.shape[2])
    beam.used[1 - now, slot, chunk] |= 1 << lane
