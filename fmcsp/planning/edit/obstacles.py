"""The places that a rule forbids a picked step. No plan is timed for them, so that all can be shown at once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.planning.edit.picking import Pick, Queue
from fmcsp.planning.schedule.queues import clash
from fmcsp.text import wording


def obstacles(pick: Pick, machine: int) -> list[str]:
    """For each place, the rule that forbids it, or an empty text."""
    queue = pick.queue(machine)
    reasons = [""] * (len(queue) + 1)
    for places, reason in _rules(pick, machine, queue):
        for place in np.arange(len(reasons))[places].tolist():
            reasons[place] = reasons[place] or reason
    if machine == pick.source:
        reasons[pick.home] = ""
    return reasons


def _rules(pick: Pick, machine: int, queue: Queue) -> Iterator[tuple[slice | NDArray[np.bool_], str]]:
    """Places, and why they are forbidden."""
    instance, everywhere = pick.instance, slice(None)
    for row in pick.rows:
        job, step = pick.step_at(row)
        if machine not in instance.routes[instance.positions[job]][step - 1].times:
            yield everywhere, f"'{instance.machines[machine]}' cannot do this step of '{job}'"
            return
        if pick.pinned[row]:
            yield everywhere, f"'{job}' is pinned, and keeps its place until you unpin it"
    for place in np.flatnonzero(pick.pinned[queue])[-1:].tolist():
        yield slice(place + 1), f"'{pick.job_at(queue[place])}' is pinned, and goes first until you unpin it"
    first = pick.schedule.jobs[pick.table.job[pick.rows[0]]]
    too_soon = np.append(pick.table.end[queue] < first.release, False)
    # Where it has such a place already, the machine waits for it, and a later one can only be better.
    too_soon[pick.home :] &= machine != pick.source
    yield too_soon, f"'{first.name}' cannot start before {wording.moment(instance, first.release)}"
    if not instance.overtaking:
        yield from _component_rules(pick, queue)
    if instance.line.has_forbidden:
        yield from _changeover_rules(pick, machine, queue)


def _component_rules(pick: Pick, queue: Queue) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """With overtaking, the other order gives way instead."""
    turn, landing = {name: place for place, name in enumerate(pick.schedule.point.sequence)}, pick.landing(queue)
    for job in pick.instance.jobs:
        for component in (name for name in job.components if name in turn):
            reason = f"'{job.name}' waits for '{component}', so it cannot go before it"
            if job.name in pick.jobs and component not in pick.jobs:
                yield landing <= turn[component], reason
            elif component in pick.jobs and job.name not in pick.jobs:
                yield landing > turn[job.name], reason


def _changeover_rules(pick: Pick, machine: int, queue: Queue) -> Iterator[tuple[NDArray[np.bool_], str]]:
    forbidden, family = pick.instance.line.setups.forbidden, pick.family[pick.rows[0]]
    for other, rest, places, homes, arrives in _neighbours(pick, machine, queue):
        families = pick.family[[-1, *rest]]
        before, after, inner = families[places], families[(places + 1) % len(families)], places < len(rest)
        pairs: list[tuple[ArrayLike, ...]] = [(before, family, arrives), (family, after, inner & arrives)]
        pairs += [(families[at], families[at + 1], (places != at) | (not arrives)) for at in homes if at < len(rest)]
        for one, two, counts in (np.broadcast_arrays(*pair, places)[:3] for pair in pairs):
            clashes = counts & forbidden[one, two, other]
            for pair in sorted({*zip(one[clashes].tolist(), two[clashes].tolist(), strict=True)}):
                what = clash(pick.instance, *pair, other).what
                yield clashes & (one == pair[0]) & (two == pair[1]), f"the line would change over {what}"


def _neighbours(pick: Pick, machine: int, queue: Queue) -> Iterator[tuple[int, Queue, Integers, set[int], bool]]:
    """For each machine whose queue is bound to change: what stays in it, where the job lands there for each place
    on `machine`, the places that it leaves, and whether it lands there at all.
    """
    yield machine, queue, np.arange(len(queue) + 1), {pick.home} if machine == pick.source else set(), True
    if machine != pick.source:
        yield pick.source, pick.queue(pick.source), np.zeros(len(queue) + 1, int), {pick.home}, False
    if pick.instance.overtaking:
        return
    own = np.isin(pick.table.job, pick.table.job[pick.rows])
    turns = pick.landing(queue)
    for other in sorted(set(pick.table.machine[own & pick.open].tolist()) - {machine, pick.source}):
        whole = np.array(pick.whole_queue(other))
        rest, homes = whole[~own[whole]], np.cumsum(~own[whole])[own[whole]]
        yield other, rest.tolist(), pick.turn[rest].searchsorted(turns), set(homes.tolist()), True
