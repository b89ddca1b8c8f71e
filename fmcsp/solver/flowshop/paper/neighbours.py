"""What MOSA and the local search of IMPSO-TA have in common: the neighbours they try, and when they give up."""

from dataclasses import dataclass

import numpy as np

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.solver.algorithm import Settings, choice, number
from fmcsp.solver.flowshop.paper.annealing import BOTH_WORSE, FLOW_WORSE, MAKESPAN_WORSE, Trajectory
from fmcsp.solver.flowshop.sampling import new_decoder
from fmcsp.solver.jit.compiling import record


@dataclass(frozen=True)
class NeighbourSettings(Settings):
    trials: int = number(150, 1, 100_000, "I_iter: the most neighbours tried for a family at one temperature.")
    rejections: int = number(15, 1, 100_000, "N_non-imp: how many rejections end those trials early.")
    levels: str = choice("both", "jobs", help="Whether neighbours reorder families too. The steps print jobs.")
    moves: str = choice("both", "swap", help="Whether neighbours come from insertion too. The steps print swap.")
    rejections_counted: str = choice("all", "printed", help="Every rejection, or only the kinds that the steps count.")
    archive_offers: str = choice("all", "accepted", help="Which neighbours may enter the front.")


def new_trajectory(
    ticks: Ticks, settings: NeighbourSettings, acceptance: int, temperature: float, printed: int
) -> Trajectory:
    """`printed` has a bit for each kind of rejection that the algorithm's steps count."""
    whole = np.int64
    rules = record(
        acceptance=whole,
        temperature=float,
        final_temperature=float,
        cooling=float,
        tick=float,
        trials=whole,
        later_trials=whole,
        rejections=whole,
        counted=whole,
        moves_families=bool,
        inserts=bool,
        offers_rejected=bool,
    )
    rules["acceptance"], rules["temperature"] = acceptance, temperature
    rules["tick"] = ticks.value(1)  # Temperatures are in the instance's unit of time.
    rules["trials"], rules["rejections"] = settings.trials, settings.rejections
    rules["counted"] = FLOW_WORSE | MAKESPAN_WORSE | BOTH_WORSE if settings.rejections_counted == "all" else printed
    rules["moves_families"], rules["inserts"] = settings.levels == "both", settings.moves == "both"
    rules["offers_rejected"] = settings.archive_offers == "all"
    state = record(
        makespan=whole, flow=whole, family=whole, temperature=float, trials=whole, trial_limit=whole, rejections=whole
    )
    return Trajectory(new_decoder(ticks), rules, state)
