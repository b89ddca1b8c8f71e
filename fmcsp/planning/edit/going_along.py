"""Where each machine has an order of its own: a job's other steps go along with the one that is moved.

A step that moved alone would leave its new machine waiting for it, and its job would be complete no sooner.
"""

import numpy as np

from fmcsp.model.time.ticks import Floats
from fmcsp.planning.edit.picking import Pick, Queue
from fmcsp.planning.edit.plant_moves import with_queues
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.results.front import Point


def moved_by_time(pick: Pick, machine: int, place: int) -> Point:
    """The other steps look for the time at which they are needed."""
    instance, table, plan = pick.instance, pick.table, pick.schedule.point
    shifts = _shifts(pick, _shift(pick, machine, place))
    along = [row for row in shifts if row not in pick.rows and _may_leave(pick, row)]
    leaving = {*along}
    queues = [[row for row in pick.queue(each) if row not in leaving] for each in range(len(instance.machines))]
    ahead = len(set(pick.queue(machine)[:place]) - leaving)
    queues[machine][ahead:ahead] = pick.rows
    middle = (table.start + table.end) / 2
    for row in (*pick.rows, *along):
        middle[row] += shifts[row]
    for row in sorted(along, key=middle.__getitem__):
        queue = queues[table.machine[row]]
        queue.insert(_best_place(pick, row, queue, middle, shifts[row]), row)
    steps = {name: list(map(pick.step_at, queue)) for name, queue in zip(instance.machines, queues, strict=True)}
    if instance.plant_rules:
        return with_queues(instance, plan, steps, list(map(pick.step_at, pick.rows)), list(map(pick.step_at, along)))
    entries = {pick.job_at(row): middle[row] for row in np.flatnonzero(pick.open)[::-1].tolist()}
    sequence = list(plan.sequence)
    for job in pick.jobs:
        sequence.remove(job)
        sequence.insert(sum(entries[other] < entries[job] for other in sequence), job)
    return evaluate(instance, sequence, {name: [each.job for each in queue] for name, queue in steps.items()})


def _shift(pick: Pick, machine: int, place: int) -> float:
    """About how much later it will start: as little as its new place allows."""
    table, queue = pick.table, pick.queue(machine)
    start, length = table.start[pick.rows[0]], table.end[pick.rows[-1]] - table.start[pick.rows[0]]
    earliest = table.end[queue[place - 1]] - length * (machine == pick.source and place > pick.home) if place else 0
    latest = table.start[queue[place]] - length if place < len(queue) else np.inf
    return float(max(earliest, min(start, latest)) - start)


def _shifts(pick: Pick, shift: float) -> dict[int, float]:
    """By row, how much later the steps must start that come before or after the moving ones."""
    table, shifts, pending = pick.table, dict.fromkeys(pick.rows, shift), list(pick.rows)
    before, after = _links(pick)
    while pending:
        row = pending.pop()
        for other in (before if shift < 0 else after).get(row, ()):
            first, second = (other, row) if shift < 0 else (row, other)
            slack = max(0, table.start[second] - table.end[first] - _wait(pick, first))
            needed = shifts[row] - np.sign(shift) * slack
            if np.sign(shift) * (needed - shifts.get(other, 0)) > 0:
                shifts[other] = needed
                pending.append(other)
    for row in pick.rows if shift < 0 else ():
        later = (table.job == table.job[row]) & (table.step > table.step[row])
        shifts |= dict.fromkeys(np.flatnonzero(later).tolist(), shift)
    return shifts


def _wait(pick: Pick, row: int) -> float:
    return pick.instance.routes[pick.instance.positions[pick.job_at(row)]][pick.table.step[row]].wait


def _links(pick: Pick) -> tuple[dict[int, Queue], dict[int, Queue]]:
    """By row, the open steps that it waits for, and those that wait for it."""
    instance, table = pick.instance, pick.table
    rows = np.lexsort((table.step, table.job))
    rows = rows[pick.open[rows]].tolist()
    last, before, after = {pick.job_at(row): row for row in rows}, dict[int, Queue](), dict[int, Queue]()
    for previous, row in zip([-1, *rows], rows, strict=False):
        name = pick.job_at(row)
        components = instance.routes[instance.positions[name]][table.step[row]].after
        before[row] = [last[each] for each in components if each in last]
        before[row] += [previous] * (previous >= 0 and pick.job_at(previous) == name)
        for each in before[row]:
            after.setdefault(each, []).append(row)
    return before, after


def _may_leave(pick: Pick, row: int) -> bool:
    """Not if it is pinned, or keeps two families apart that may not meet."""
    machine = int(pick.table.machine[row])
    queue = [-1, *pick.whole_queue(machine)]
    own = [pick.table.job[each] in pick.table.job[pick.rows] or each == row for each in queue[1:]]
    others = [-1, *(each for each, goes in zip(queue[1:], own, strict=True) if not goes)]
    place = queue.index(row) - sum(own[: queue.index(row)])
    pair = pick.family[others[place : place + 2]]
    return not (pick.pinned[row] or (len(pair) == 2 and pick.instance.line.setups.forbidden[*pair, machine]))


def _best_place(pick: Pick, row: int, queue: Queue, middle: Floats, shift: float) -> int:
    """Near its time, but rather between two runs than inside one, where it would add two changeovers."""
    table, line, machine = pick.table, pick.instance.line, pick.table.machine[row]
    setups = np.where(line.setups.forbidden[..., machine], np.inf, line.setups.times[..., machine] / line.scale)
    before, after, family = pick.family[[-1, *queue]], pick.family[queue], pick.family[row]
    spared = np.nan_to_num(setups[before[:-1], after], posinf=0)
    added = setups[before, family] + np.append(setups[family, after] - spared, 0)
    # A step that comes sooner must be there in time, and one that comes later must not hold the machine up.
    wanted = middle[row] + np.sign(shift) * (table.end[row] - table.start[row]) / 2
    distance = np.maximum(np.append(-np.inf, middle[queue]) - wanted, wanted - np.append(middle[queue], np.inf))
    cost = np.minimum(added + distance.clip(0), np.finfo(float).max)
    for place, other in enumerate(queue):
        if pick.pinned[other] or (table.job[other] == table.job[row] and table.step[other] < table.step[row]):
            cost[: place + 1] = np.inf
        elif table.job[other] == table.job[row]:
            cost[place + 1 :] = np.inf
    return int(cost.argmin())
