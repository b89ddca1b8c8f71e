"""The paper's two walks from neighbour to neighbour: annealing (Algorithm 2) and LS-TA (Algorithm 3).

A walk knows no timing: `propose` lays out a neighbour, and `judge` is told its values. It keeps its place in
`Trajectory.state`, so that it can be left after a slice and taken up again.
"""

from typing import NamedTuple

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, inner
from fmcsp.solver.keys.scorer import BROKEN
from fmcsp.solver.thread_state import ThreadState, below, exhausted, uniform

CAUCHY, RECIPROCAL, THRESHOLD = range(3)
"""Rules of acceptance: that of Algorithm 2, that of Algorithm 3, and a true threshold."""
SECOND_WORSE, FIRST_WORSE, BOTH_WORSE = 1, 2, 4
"""Kinds of rejection, as bits. In the paper the first value is the makespan, and the second the flow time."""


class Trajectory(NamedTuple):
    current: Integers
    """The solution X, and `neighbour` is Y."""
    neighbour: Integers
    family: Integers
    """With `first`, as in a `Decoder`."""
    first: Integers
    runs: Integers
    """Where in X each run of one family begins, and then where the last ends."""
    ranks: Integers
    """Room for an order of the runs."""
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
def acceptance(rule: int, temperature: float, one_change: float, other_change: float) -> float:
    """The probability that a neighbour replaces the current solution."""
    worsening = max(one_change, other_change)
    if worsening <= 0:
        return 1.0
    if rule == THRESHOLD:
        return 1.0 if worsening <= temperature else 0.0
    if min(one_change, other_change) > 0:
        return 0.0
    return (temperature if rule == CAUCHY else 1.0) / (temperature * temperature + worsening * worsening)


@inner
def begin(trajectory: Trajectory, first: int, second: int) -> None:
    """Makes `neighbour`, which has these values, the current solution, and turns to the first family."""
    _adopt(trajectory, first, second)
    _turn_to(trajectory, 0)


@inline
def is_done(trajectory: Trajectory) -> bool:
    """Step 5 of Algorithm 2 and step 3 of Algorithm 3 go through the families."""
    return trajectory.state.family == len(trajectory.first) - 1


@inner
def propose(trajectory: Trajectory, thread: ThreadState) -> bool:
    """Takes one step. Returns whether that left a `neighbour` to be judged."""
    rules, state = trajectory.rules, trajectory.state
    if is_done(trajectory) or exhausted(thread):
        return False
    if rules.cools and state.temperature <= rules.final_temperature:  # Step 5.1
        _turn_to(trajectory, state.family + 1)
        return False
    state.trials += 1
    size = trajectory.first[state.family + 1] - trajectory.first[state.family]
    places = len(trajectory.current) - rules.pins if rules.split and size else size
    copy(trajectory.current, trajectory.neighbour, len(trajectory.current))
    if rules.moves_families and state.runs > 1 and (places <= 1 or below(thread, 2) == 0):
        _move_run(trajectory, thread)
    elif places > 1:
        _move_job(trajectory, thread, size, places)
    else:
        _end_trial(trajectory, True)
        return False
    return True


@inner
def judge(trajectory: Trajectory, thread: ThreadState, first: int, second: int) -> bool:
    """Returns whether Y, which has these values, replaces X. From an X that breaks a rule, the walk goes anywhere."""
    rules, state = trajectory.rules, trajectory.state
    if first == BROKEN and state.first != BROKEN:
        _end_trial(trajectory, True)
        return False
    first_change, second_change = (first - state.first) * rules.first_unit, (second - state.second) * rules.second_unit
    accepted = uniform(thread) < acceptance(rules.acceptance, state.temperature, first_change, second_change)
    if accepted:
        _adopt(trajectory, first, second)
    kind = SECOND_WORSE if first_change <= 0 else FIRST_WORSE if second_change <= 0 else BOTH_WORSE
    _end_trial(trajectory, not accepted and (kind & rules.counted) != 0)
    return accepted


@inline
def _end_trial(trajectory: Trajectory, rejected: bool) -> None:
    rules, state = trajectory.rules, trajectory.state
    state.rejections += rejected
    if state.trials < state.trial_limit and state.rejections < rules.rejections:
        return
    if rules.cools:  # Step 5.5 of Algorithm 2
        state.temperature *= rules.cooling
        state.trials, state.rejections, state.trial_limit = 0, 0, rules.later_trials
    else:  # Step 7 of Algorithm 3
        _turn_to(trajectory, state.family + 1)


@inline
def _turn_to(trajectory: Trajectory, family: int) -> None:
    state = trajectory.state
    state.family, state.temperature = family, trajectory.rules.temperature
    state.trials, state.rejections, state.trial_limit = 0, 0, trajectory.rules.trials


@inline
def _adopt(trajectory: Trajectory, first: int, second: int) -> None:
    current, state, before = trajectory.current, trajectory.state, -1
    copy(trajectory.neighbour, current, len(current))
    state.first, state.second, state.runs = first, second, 0
    for position in range(trajectory.rules.runs_from, len(current)):
        if trajectory.family[current[position]] != before:
            trajectory.runs[state.runs], before = position, trajectory.family[current[position]]
            state.runs += 1
    trajectory.runs[state.runs] = len(current)


@inline
def _move_run(trajectory: Trajectory, thread: ThreadState) -> None:
    runs, ranks = trajectory.runs, trajectory.ranks[: trajectory.state.runs]
    for run in range(len(ranks)):
        ranks[run] = run
    _move(ranks, below(thread, len(ranks)), trajectory.rules, thread)
    position = runs[0]
    for run in ranks:
        copy(trajectory.current[runs[run] :], trajectory.neighbour[position:], runs[run + 1] - runs[run])
        position += runs[run + 1] - runs[run]


@inline
def _move_job(trajectory: Trajectory, thread: ThreadState, size: int, places: int) -> None:
    """One of the `size` jobs of the family whose turn it is: within the family or, if that may be split, anywhere."""
    rules, chosen = trajectory.rules, below(thread, size)
    position, left = rules.pins - 1, chosen
    while left >= 0:
        position += 1
        left -= trajectory.family[trajectory.current[position]] == trajectory.state.family
    start = rules.pins if rules.split else position - chosen
    _move(trajectory.neighbour[start : start + places], position - start, rules, thread)


@inner
def _move(items: Integers, j: int, rules: Record, thread: ThreadState) -> None:
    k = (j + 1 + below(thread, len(items) - 1)) % len(items)
    if rules.inserts and below(thread, 2) == 0:
        insert(items, j, k)
    else:
        swap(items, j, k)
