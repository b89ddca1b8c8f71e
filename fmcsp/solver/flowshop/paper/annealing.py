"""The paper's two walks from neighbour to neighbour: annealing (Algorithm 2) and LS-TA (Algorithm 3).

Both keep their place in `Trajectory.state`, so that they can return after a slice and be called again.
"""

from typing import NamedTuple

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.arrays import copy
from fmcsp.solver.flowshop.sampling import Decoder
from fmcsp.solver.flowshop.shop import Shop, outside, score, violations
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel
from fmcsp.solver.thread_state import ThreadState, below, exhausted, uniform

CAUCHY, RECIPROCAL, THRESHOLD = range(3)
"""Rules of acceptance: that of Algorithm 2, that of Algorithm 3, and a true threshold."""
FLOW_WORSE, MAKESPAN_WORSE, BOTH_WORSE = 1, 2, 4
"""Kinds of rejection, as bits."""


class Trajectory(NamedTuple):
    solution: Decoder
    """The current solution X: the order of `families`, and in `members` the order of the jobs of each."""
    rules: Record
    state: Record


@inline
def swap(items: Integers, j: int, k: int) -> None:
    items[j], items[k] = items[k], items[j]


@inline
def insert(items: Integers, j: int, k: int) -> None:
    """Takes the item at `j` to `k`; those between close the gap."""
    item, step = items[j], 1 if k > j else -1
    for position in range(j, k, step):
        items[position] = items[position + step]
    items[k] = item


@inline
def acceptance(rule: int, temperature: float, flow_change: float, makespan_change: float) -> float:
    """The probability that a neighbour replaces the current solution."""
    worsening = max(flow_change, makespan_change)
    if worsening <= 0:
        return 1.0
    if rule == THRESHOLD:
        return 1.0 if worsening <= temperature else 0.0
    if min(flow_change, makespan_change) > 0:
        return 0.0
    return (temperature if rule == CAUCHY else 1.0) / (temperature * temperature + worsening * worsening)


@kernel
def start_from(shop: Shop, trajectory: Trajectory, order: Integers) -> None:
    """Makes `order`, which has been counted already, the current solution, and turns to the first family."""
    solution, state, position = trajectory.solution, trajectory.state, 0
    for rank in range(outside(shop)):
        family = shop.family[order[position]]
        size = solution.first[family + 1] - solution.first[family]
        solution.families[rank] = family
        copy(order[position:], solution.members[solution.first[family] :], size)
        position += size
    state.makespan, state.flow = score(shop, order, solution.clocks)
    _turn_to(trajectory, 0)


@kernel
def anneal(shop: Shop, trajectory: Trajectory, archive: Archive, thread: ThreadState, count: int) -> bool:
    """Step 5 of Algorithm 2, for up to `count` neighbours. Returns whether the last family is done."""
    rules, state = trajectory.rules, trajectory.state
    for _ in range(count):
        if state.family == outside(shop) or exhausted(thread):  # Step 5: for each family
            break
        if state.temperature <= rules.final_temperature:  # Step 5.1
            _turn_to(trajectory, state.family + 1)
            continue
        _try_neighbour(shop, trajectory, archive, thread)  # Steps 5.2 to 5.4
        if state.trials >= state.trial_limit or state.rejections >= rules.rejections:  # Step 5.5
            state.temperature *= rules.cooling
            state.trials, state.rejections, state.trial_limit = 0, 0, rules.later_trials
    return state.family == outside(shop)


@kernel
def local_search(shop: Shop, trajectory: Trajectory, archive: Archive, thread: ThreadState, count: int) -> bool:
    """Algorithm 3, for up to `count` neighbours. Returns whether the last family is done."""
    rules, state = trajectory.rules, trajectory.state
    for _ in range(count):
        if state.family == outside(shop) or exhausted(thread):  # Step 3: for each family
            break
        _try_neighbour(shop, trajectory, archive, thread)  # Steps 4 to 6
        if state.trials >= state.trial_limit or state.rejections >= rules.rejections:  # Step 7
            _turn_to(trajectory, state.family + 1)
    return state.family == outside(shop)


@inline
def _turn_to(trajectory: Trajectory, family: int) -> None:
    state = trajectory.state
    state.family, state.temperature = family, trajectory.rules.temperature
    state.trials, state.rejections, state.trial_limit = 0, 0, trajectory.rules.trials


@inner
def _try_neighbour(shop: Shop, trajectory: Trajectory, archive: Archive, thread: ThreadState) -> None:
    """Moves to a random neighbour, and back again unless it is accepted."""
    solution, rules, state = trajectory
    state.trials += 1
    items = solution.members[solution.first[state.family] : solution.first[state.family + 1]]
    if rules.moves_families and outside(shop) > 1 and (len(items) == 1 or below(thread, 2) == 0):
        items = solution.families[:]
    if len(items) == 1:
        state.rejections += 1
        return
    j = below(thread, len(items))
    k = (j + 1 + below(thread, len(items) - 1)) % len(items)
    inserts = rules.inserts and below(thread, 2) == 0
    _move(items, j, k, inserts)
    _lay_out(solution)
    if not _judge(shop, trajectory, archive, thread):
        _move(items, k, j, inserts)


@inline
def _move(items: Integers, j: int, k: int, inserts: bool) -> None:
    if inserts:
        insert(items, j, k)
    else:
        swap(items, j, k)


@inline
def _lay_out(solution: Decoder) -> None:
    position = 0
    for family in solution.families:
        for member in range(solution.first[family], solution.first[family + 1]):
            solution.order[position] = solution.members[member]
            position += 1


@inline
def _judge(shop: Shop, trajectory: Trajectory, archive: Archive, thread: ThreadState) -> bool:
    """Scores the neighbour Y, and returns whether it replaces X."""
    solution, rules, state = trajectory
    if violations(shop, solution.order):
        state.rejections += 1
        return False
    makespan, flow = score(shop, solution.order, solution.clocks)
    thread.evaluations += 1
    flow_change, makespan_change = (flow - state.flow) * rules.tick, (makespan - state.makespan) * rules.tick
    accepted = uniform(thread) < acceptance(rules.acceptance, state.temperature, flow_change, makespan_change)
    if accepted or rules.offers_rejected:
        offer(archive, makespan, flow, solution.order)
    if accepted:
        state.makespan, state.flow = makespan, flow
    else:
        kind = FLOW_WORSE if makespan_change <= 0 else MAKESPAN_WORSE if flow_change <= 0 else BOTH_WORSE
        state.rejections += (kind & rules.counted) != 0
    return accepted
