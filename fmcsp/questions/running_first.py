"""How soon a job could be complete if it had the line to itself. In ticks on the clock."""

from collections.abc import Callable

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.line import CANNOT, Line
from fmcsp.results.front import nondominated


def if_first(line: Line, job: int) -> int | None:
    """Ahead of every other job, on its best machines. None if forbidden changeovers do not let it go first."""

    def set_up(machine: int, arrival: int) -> int | None:
        pair, ready = (START, line.family[job], machine), int(line.ready[machine])
        if line.setups.forbidden[pair]:
            return None
        begin = max(ready, arrival) if line.attached[machine] else ready
        return line.closed[machine].after_work(begin, int(line.setups.times[pair]))

    return _completion(line, job, set_up)


def lower_bound(line: Line, job: int) -> int:
    """No schedule completes it sooner.

    Going first is not always quickest: a detour through another family may save a long changeover, and another job
    of its family may bring on an attached changeover.
    """

    def set_up(machine: int, _: int) -> int:
        return line.closed[machine].after_work(int(line.ready[machine]), _quickest_way(line, job, machine))

    return _completion(line, job, set_up) or 0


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


def _completion(line: Line, job: int, set_up: Callable[[int, int], int | None]) -> int | None:
    """One machine may send the first batch on sooner and another the last, so all such pairs are followed."""
    pairs = [(int(line.first[job]), int(line.last[job]))]
    for stage, machines in enumerate(line.stages):
        able, wait, onward = [each for each in machines if line.times[job, each] != CANNOT], line.waits[job, stage], []
        for machine in able:
            after_work = line.closed[machine].after_work
            time, batch = int(line.times[job, machine]), int(line.batch_times(job, machine))
            for first, last in pairs:
                if (free := set_up(machine, first)) is not None:
                    start = max(free, first)
                    end = max(after_work(start, time), after_work(last, batch))
                    onward.append((after_work(start, batch) + wait, end + wait))
        if able:
            pairs = [(int(first), int(last)) for first, last in nondominated(onward)]
    return pairs[-1][1] if pairs else None
