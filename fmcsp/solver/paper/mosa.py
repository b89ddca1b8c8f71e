"""The paper's multi-objective simulated annealing (Algorithm 2). See docs/research/paper-readings.md."""

from collections.abc import Iterator
from dataclasses import dataclass

from fmcsp.errors import InputError
from fmcsp.solver.algorithm import Algorithm, Slices, choice, number
from fmcsp.solver.budget import Budget
from fmcsp.solver.keys.scorer import KeyScorer
from fmcsp.solver.paper.neighbours import NeighbourSettings, new_trajectory
from fmcsp.solver.paper.walkers import new_walker
from fmcsp.solver.paper.walking import CAUCHY, SECOND_WORSE
from fmcsp.solver.run import Run, Worker

UNCOUNTED_TRIALS = 100
"""Times I_iter. With no limit at all, a family whose neighbours all tie would never cool."""


@dataclass(frozen=True)
class MosaSettings(NeighbourSettings):
    population: int = number(50, 1, 10_000, "How many random orders are drawn at the start.")
    start_temperature: float = number(20.0, 2, 10_000, "T0: where each family's cooling starts.")
    final_temperature: float = number(1.0, 0.01, 19, "Tf: where it ends.")
    cooling: float = number(0.95, 0.01, 0.999, "Alpha: each temperature as a share of the last.")
    trial_limit: str = choice(
        "every-temperature", "first-temperature", help="Where I_iter applies. Step 5.5 prints first-temperature."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.final_temperature >= self.start_temperature:
            raise InputError(
                f"final_temperature ({self.final_temperature:g}) must be below "
                f"start_temperature ({self.start_temperature:g})."
            )


def search(run: Run, settings: MosaSettings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        scorer = KeyScorer(run, worker, worker.archive)
        trajectory = new_trajectory(scorer, settings, CAUCHY, settings.start_temperature, printed=SECOND_WORSE)
        rules, walker = trajectory.rules, new_walker(scorer, trajectory)
        rules["cools"], rules["cooling"] = True, settings.cooling
        rules["final_temperature"] = settings.final_temperature
        limited = settings.trial_limit == "every-temperature"
        rules["later_trials"] = settings.trials * (1 if limited else UNCOUNTED_TRIALS)
        while True:
            start = None
            for rows in run.batches(settings.population):  # Steps 1 and 2
                if len(allowed := scorer.sample(rows.stop - rows.start)):
                    start = allowed[-1]  # Steps 3 and 4: the last one drawn is as random as any.
                yield
            if start is None:
                start = run.order_in(worker.random.choice(worker.archive.orders_found()))
            walker.start_from(start)
            while not walker.advance():  # Step 5
                yield
            yield
            if run.budget.unlimited:
                return  # Step 6

    return run.in_parallel(work)


MOSA = Algorithm(
    "mosa",
    "The paper's simulated annealing. With a budget, it restarts until that is spent.",
    search,
    MosaSettings,
    default_budget=Budget(),
    line_search=search,
)
