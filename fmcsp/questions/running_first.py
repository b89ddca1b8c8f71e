"""How soon a job could be complete if it had the line to itself. In ticks on the clock."""

from collections.abc import Callable

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.line import CANNOT, Line
from fmcsp.model.compiled.placing import pass_on, place


def if_first(line: Line, job: int) -> int | None:
    """Ahead of every other job, on its best machines. None if forbidden changeovers do not let it go first."""

    def changeover(machine: int) -> int | None:
        pair = START, line.family[job], machine
        return None if line.setups.forbidden[pair] else int(line.setups.times[pair])

    return _completion(line, job, changeover, bound=False)


def lower_bound(line: Line, job: int) -> int:
    """No schedule completes it sooner.

    Going first is not always quickest: a detour through another family may save a long changeover, and another job
    of its family may bring on an attached changeover.
    """
    return _completion(line, job, lambda machine: _quickest_way(line, job, machine), bound=True) or 0


def _quickest_way(line: Line, job: int, machine: int) -> int:
    """The least work before the machine is set up for the job. Each family on the way runs its shortest job."""
    setups, able = line.setups.times[..., machine].astype(float), line.times[:, machine] != CANNOT
    setups[line.setups.forbidden[..., machine]] = np.inf
    shortest = np.full(setups.shape[1], np.inf)
    np.minimum.at(shortest, line.family[able], line.times[able, machine])
    reached = setups[START]
    while ((through := ((reached + shortest)[:, None] + setups[:START]).min(axis=0)) < reached).any():
        reached = np.minimum(reached, through)
    return int(min(reached[line.family[job]], line.horizon))


def _completion(line: Line, job: int, changeover: Callable[[int], int | None], *, bound: bool) -> int | None:
    """A `bound` has every changeover made before the job comes, and counts only the first batch and the last.

    One machine may send the first batch on sooner and another the last, so every way that no other beats is followed.
    """
    ways = [[int(line.first[job]), int(line.last[job])] if bound else line.arrivals[job]]
    for stage, machines in enumerate(line.stages):
        able, onward = [each for each in machines if line.times[job, each] != CANNOT], []
        for machine in able:
            if (setup := changeover(machine)) is not None:
                closed, (work,) = line.closed[machine].rows, line.works(np.array([job]), stage, machine)
                work = work._replace(attached=work.attached and not bound)
                for arrivals in map(list, ways):
                    pass_on(closed, work, place(closed, work, setup, 0, arrivals), arrivals)
                    onward.append(arrivals)
        if able:
            ways = []
            for arrivals in sorted(onward, key=lambda way: (way[0], way[-1])):
                if not ways or arrivals[-1] < ways[-1][-1]:
                    ways.append(arrivals)
    return min((way[-1] for way in ways), default=None)
