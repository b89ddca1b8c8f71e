"""The paper's proposal (Algorithm 4): a disturbed swarm, and local search (Algorithm 3) on its leaders."""

from collections.abc import Iterator
from dataclasses import dataclass

from fmcsp.solver.algorithm import Algorithm, Slices, choice, number
from fmcsp.solver.budget import Budget
from fmcsp.solver.paper.mpso import MpsoSettings, Swarm
from fmcsp.solver.paper.neighbours import NeighbourSettings, new_trajectory
from fmcsp.solver.paper.walkers import Walker, new_walker
from fmcsp.solver.paper.walking import (
    FIRST_WORSE,
    RECIPROCAL,
    SECOND_WORSE,
    THRESHOLD,
)
from fmcsp.solver.run import Run, Worker


@dataclass(frozen=True)
class ImpsoTaSettings(NeighbourSettings, MpsoSettings):
    d1: float = number(0.5, 0, 10, "The slope of the decline disturbance index, which falls from d1·d2 to 0 (eq. 13).")
    d2: float = number(1.0, 0, 10, "The length of that decline.")
    acceptance: str = choice(
        "probability", "threshold", help="Local search takes a worse order by chance, as printed, or if within T."
    )
    local_temperature: float = number(1.0, 0, 10_000, "T of the local search, in the instance's unit of time.")
    improve: str = choice("every-member", "one-member", help="Which of the front local search starts from (step 7.2).")


def disturbance(settings: ImpsoTaSettings, progress: float) -> float:
    """The index l of eq. 13, where `progress` is t / Imax."""
    return settings.d1 * (settings.d2 - progress * settings.d2)


def search(run: Run, settings: ImpsoTaSettings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        rule = THRESHOLD if settings.acceptance == "threshold" else RECIPROCAL
        swarm = Swarm(run, worker, settings)  # Step 2, for t = 0
        trajectory = new_trajectory(
            swarm.scorer, settings, rule, settings.local_temperature, printed=SECOND_WORSE | FIRST_WORSE
        )
        walker = new_walker(swarm.scorer, trajectory)
        for t, progress in swarm.iterations():  # Steps 1, 8 and 9
            if t > 0:
                yield from swarm.move(progress, disturbance(settings, progress))  # Step 2
            swarm.reset_nds()  # Step 3
            yield from swarm.evaluate()  # Steps 4 to 6
            swarm.update_bests()  # Step 7.1
            yield from improve(swarm, walker)  # Steps 7.2 and 7.3
            swarm.choose_leader()  # Step 7.4

    def improve(swarm: Swarm, walker: Walker) -> Iterator[None]:
        members = swarm.nds.orders_found()
        if settings.improve == "one-member":
            members = swarm.worker.random.choice(members, 1)
        for row in members:
            walker.start_from(run.order_in(row))
            done = False
            while not done:
                done = walker.advance()
                swarm.report()
                yield

    return run.in_parallel(work)


IMPSO_TA = Algorithm(
    "impso-ta",
    "The paper's proposal: a swarm with local search. With a budget, its coefficients follow the share spent.",
    search,
    ImpsoTaSettings,
    default_budget=Budget(),
    line_search=search,
    rehearsal_slices=8,
)
