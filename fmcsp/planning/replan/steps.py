"""The steps of the plan that was being followed, and an order in which to go through them. In ticks on the clock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from typing import Literal

from fmcsp.errors import InputError
from fmcsp.model.compiled.placing import Work
from fmcsp.model.job import Job

State = Literal["done", "running", "not started"]
NEVER = 2**61


@dataclass(eq=False)
class FloorStep:
    """An operation, or a changeover that had begun at an earlier replan."""

    machine: int
    family: str
    job: Job | None
    work: Work
    start: int
    """As planned."""
    number: int = 0
    """Its place in its job's route, from 0. `visit` is how often the job has been at its stage before."""
    visit: int = 0
    changeover_start: int = 0
    """As planned on a plant, where a changeover may have to wait for a crew or a tool."""
    listed: int = -1
    """Its place in a plant's list, which settles what is planned for the same moment."""
    begun: bool = False
    """At an earlier replan, which fixes `start`. If it had ended by then, `end` is fixed too."""
    end: int | None = None
    previous: "FloorStep | None" = field(default=None, repr=False)
    following: "FloorStep | None" = field(default=None, repr=False)
    components: "Sequence[FloorStep]" = field(default=(), repr=False)
    """The last step of each job that it waits for."""
    state: State | None = None
    at: int | None = None
    begin_by: int = NEVER
    """With `end_by`, what it takes to make room for what is reported to have come after it."""
    end_by: int = NEVER
    onward: list[int] | None = None
    """When the job's batches may go on, once this step has begun."""

    @property
    def time(self) -> int:
        return self.work.time

    @property
    def under_way(self) -> bool:
        """Whether it has begun, whatever the plan says."""
        return self.state != "not started" and bool(self.state or self.begun or self.begin_by < NEVER)

    def hasten(self, begin_by: int, end_by: int = NEVER) -> None:
        self.begin_by, self.end_by = min(self.begin_by, begin_by), min(self.end_by, end_by)


Turn = tuple[FloorStep, bool]
"""A step, and whether this is its work or else its changeover."""


def by_machine(queues: Iterable[Sequence[FloorStep]]) -> list[Turn]:
    """Enough where jobs pass the machines in this order and share nothing else."""
    return [(step, is_work) for queue in queues for step in queue for is_work in (False, True)]


def by_time(queues: Sequence[Sequence[FloorStep]], attached: Sequence[bool]) -> list[Turn]:
    """As planned, but each after what its machine and its job do before it, which reports may have changed."""
    graph, turns = TopologicalSorter[Turn](), list[Turn]()
    for queue in queues:
        for place, step in enumerate(queue):
            arrival = [(step.previous, True)] if step.previous else []
            before = [(queue[place - 1], True)] if place else []
            graph.add((step, False), *before, *arrival * (attached[step.machine] and not step.begun))
            graph.add((step, True), (step, False), *arrival, *((each, True) for each in step.components))
    try:
        graph.prepare()
    except CycleError:
        raise InputError("the reports put jobs in an order that their routes rule out. Correct a report.") from None
    due, count = list[tuple[int, int, int, Turn]](), 0
    while graph.is_active():
        for step, is_work in graph.get_ready():
            moment = step.start if is_work or step.begun else step.changeover_start
            heappush(due, (0 if moment == NEVER else moment, step.listed, count, (step, is_work)))
            count += 1
        turns.append(heappop(due)[-1])
        graph.done(turns[-1])
    return turns
