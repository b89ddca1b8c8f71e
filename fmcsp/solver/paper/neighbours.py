"""What MOSA and the local search of IMPSO-TA have in common: the neighbours they try, and when they give up."""

from dataclasses import dataclass

import numpy as np

from fmcsp.solver.algorithm import Settings, choice, number
from fmcsp.solver.jit.compiling import record, scratch
from fmcsp.solver.keys.scorer import KeyScorer
from fmcsp.solver.paper.walking import BOTH_WORSE, FIRST_WORSE, SECOND_WORSE, Trajectory


@dataclass(frozen=True)
class NeighbourSettings(Settings):
    trials: int = number(150, 1, 100_000, "I_iter: the most neighbours tried for a family at one temperature.")
    rejections: int = number(15, 1, 100_000, "N_non-imp: how many rejections end those trials early.")
    levels: str = choice("both", "jobs", help="Whether neighbours reorder families too. The steps print jobs.")
    moves: str = choice("both", "swap", help="Whether neighbours come from insertion too. The steps print swap.")
    rejections_counted: str = choice("all", "printed", help="Every rejection, or only the kinds that the steps count.")
    archive_offers: str = choice("all", "accepted", help="Which neighbours may enter the front.")


def new_trajectory(
    scorer: KeyScorer, settings: NeighbourSettings, acceptance: int, temperature: float, printed: int
) -> Trajectory:
    """`printed` has a bit for each kind of rejection that the algorithm's steps count."""
    whole, run, decoder = np.int64, scorer.run, scorer.decoder
    rules = record(
        acceptance=whole,
        temperature=float,
        final_temperature=float,
        cooling=float,
        first_unit=float,
        second_unit=float,
        pins=whole,
        runs_from=whole,
        trials=whole,
        later_trials=whole,
        rejections=whole,
        counted=whole,
        cools=bool,
        split=bool,
        moves_families=bool,
        inserts=bool,
        offers_rejected=bool,
    )
    rules["acceptance"], rules["temperature"] = acceptance, temperature
    rules["first_unit"], rules["second_unit"] = run.units  # Temperatures are in the instance's own units.
    if run.axes.first == run.axes.second:  # Otherwise every worse neighbour would be worse on both counts.
        rules["first_unit"] = 0
    rules["split"], rules["pins"] = decoder.rules["split"], len(decoder.pinned)
    rules["runs_from"] = len(decoder.pinned) + np.diff(decoder.first)[decoder.fallback[: decoder.rules["held"]]].sum()
    rules["trials"], rules["rejections"] = settings.trials, settings.rejections
    rules["counted"] = SECOND_WORSE | FIRST_WORSE | BOTH_WORSE if settings.rejections_counted == "all" else printed
    rules["moves_families"], rules["inserts"] = settings.levels == "both", settings.moves == "both"
    rules["offers_rejected"] = settings.archive_offers == "all"
    counters = "first", "second", "runs", "family", "trials", "trial_limit", "rejections"
    state, jobs = record(temperature=float, **dict.fromkeys(counters, whole)), len(decoder.family)
    return Trajectory(
        scratch(jobs), scratch(jobs), decoder.family, decoder.first, scratch(jobs + 1), scratch(jobs), rules, state
    )
