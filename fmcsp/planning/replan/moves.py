"""What an option of a steady revision moves, against carrying on."""

from typing import NamedTuple

from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import from_ticks
from fmcsp.planning.schedule.evaluation import timing_of
from fmcsp.planning.schedule.plant_timing import PlantTiming
from fmcsp.results.front import Point


class Move(NamedTuple):
    """Steps count from 1, and starts are minutes on the clock."""

    job: str
    step: int
    old_machine: str
    old_start: float
    machine: str
    start: float


def moves_of(instance: Instance, point: Point) -> list[Move]:
    """Job by job, each step that changes its machine or is far from its time. Empty unless the revision is steady."""
    timing = timing_of(instance, point)
    if not isinstance(timing, PlantTiming):
        return []
    plant, moves = timing.tables.plant, []
    for number in sorted(timing.moved_steps()):
        job, places = plant.steps[number].job, []
        for step in instance.plant.carried_on[number], timing.timed[number]:
            places += [instance.machines[plant.options[step.option].machine], from_ticks(step.start, timing.line.scale)]
        moves.append(Move._make([instance.all_jobs[job].name, number - plant.jobs[job].first_step + 1, *places]))
    return moves
