"""Learns which kinds of move are seldom of use, and lets few of those through to be scored.

Drawing a move costs a fraction of scoring it. A kind is what can be seen at a glance: the changeovers that it adds, how
far and how many jobs it moves, and whether it makes them late.
"""

from typing import NamedTuple

import numpy as np

from fmcsp.model.ticks import Floats, Integers
from fmcsp.solver.jit.compiling import Record, inline, record, scratch
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.line.batch import Small
from fmcsp.solver.line.moves import ALL, FORCED, Move
from fmcsp.solver.line.plans import Row
from fmcsp.solver.line.tables import DUE, FAMILY, FORBIDDEN, Tables
from fmcsp.solver.thread_state import ThreadState, uniform

SETUP_GRADES, DISTANCE_GRADES, SIZE_GRADES, LATENESS_GRADES = 12, 5, 3, 4
KINDS = 1 + 5 * SETUP_GRADES * DISTANCE_GRADES * SIZE_GRADES * LATENESS_GRADES
LEAST_ODDS = 0.045
MEMORY = 64
"""About how many moves of a kind its rate remembers."""


class Screen(NamedTuple):
    setups: Integers
    """`[before, after]`, over all machines, in quarters of the mean changeover. The last family is either end."""
    rates: Floats
    """By kind: the mean use of its moves. `state.rate` is that of all."""
    kinds: Integers
    """By lane, as is `odds`: the chance that its move had of being let through."""
    odds: Floats
    state: Record


def new_screen(tables: Tables) -> Screen:
    times = np.where(tables.setups == FORBIDDEN, 4 * int(tables.setups.max()), tables.setups).sum(axis=0).T
    quarters = np.rint(4 * times / max(1, times.sum() / max(1, np.count_nonzero(times))))
    state = record(rate=np.float64)
    state["rate"] = 0.1
    setups = np.pad(quarters, ((0, 0), (0, 1))).astype(np.int64, order="C")
    return Screen(setups, scratch(KINDS, float) + 0.1, scratch(WIDTH), scratch(WIDTH, float) + 1, state)


@inline
def passes(tables: Tables, screen: Screen, thread: ThreadState, order: Row, ends: Small, move: Move, lane: int) -> bool:
    """`ends` is, by position, about when the jobs before it are complete."""
    kind = screen.kinds[lane] = 0 if move[2] == FORCED else 1 + _kind(tables, screen, order, ends, move)
    # The square root is the best share of trials for a kind, where each success counts alike.
    screen.odds[lane] = min(1.0, np.sqrt(LEAST_ODDS**2 + screen.rates[kind] / screen.state.rate))
    return uniform(thread) < screen.odds[lane]


@inline
def learn(screen: Screen, lane: int, rise: float, regroups: bool) -> None:
    """`rise` is in temperatures. A move is of use if it may be accepted, and changes enough to matter."""
    kind, use = screen.kinds[lane], min(1.0, 0.05 + abs(rise) + regroups) * max(0.0, 1 - max(0.0, rise) / 3) ** 2
    screen.rates[kind] += (use - screen.rates[kind]) / MEMORY
    screen.state.rate += (use + 1e-6 - screen.state.rate) / MEMORY**2


@inline
def _kind(tables: Tables, screen: Screen, order: Row, ends: Small, move: Move) -> int:
    one, other, by_due = move.one, move.other, move.pivot != ALL
    swaps, forwards = other.start < other.stop, one.place > one.start
    first, last = _family(tables, order, one.start), _family(tables, order, one.stop - 1)
    before, after = _family(tables, order, one.start - 1), _family(tables, order, one.stop)
    setups, left = screen.setups, _family(tables, order, one.place - 1)
    added = setups[left, first] - setups[before, first] - setups[last, after]
    if swaps:
        its_first, its_last = _family(tables, order, other.start), _family(tables, order, other.stop - 1)
        right = _family(tables, order, other.stop)
        added += setups[before, its_first] + setups[last, right] - setups[its_last, right]
        added += setups[its_last, after] - setups[left, its_first]
        if one.stop == other.start:
            added += setups[its_last, first] - setups[left, first] - setups[its_last, after] + setups[left, its_first]
    else:
        right = _family(tables, order, one.place)
        added += setups[before, after] + setups[last, right] - setups[left, right]
        if by_due:
            added = setups[left, first] + setups[last, right] - setups[left, right]
    jobs, distance = one.stop - one.start + other.stop - other.start - swaps, abs(one.place - one.start)
    late_by = ends[max(one.place, one.start + 1)] - tables.jobs[move.pivot if by_due else order[one.start], DUE]
    span = ends[len(tables.jobs)]
    kind = (forwards + swaps + 3 * by_due) * SETUP_GRADES + min(max(added + 3, 0), SETUP_GRADES - 1)
    kind = kind * DISTANCE_GRADES + (distance > 2) + (distance > 5) + (distance > 12) + (distance > 30)
    kind = kind * SIZE_GRADES + (jobs > 1) + (jobs > 3)
    return kind * LATENESS_GRADES + (late_by > -span // 8) + (late_by > 0) + (late_by > span // 8)


@inline
def _family(tables: Tables, order: Row, position: int) -> int:
    return tables.jobs[order[position], FAMILY] if 0 <= position < len(tables.jobs) else tables.setups.shape[1]
