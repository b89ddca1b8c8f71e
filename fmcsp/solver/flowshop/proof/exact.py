"""Search and proof in turns: `exact` leans on the proof, and `auto` tries it only where it has a chance."""

from dataclasses import dataclass

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.solver.algorithm import Slices, number
from fmcsp.solver.flowshop.proof.layers import Proof, count_states, fits
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.search import ig_pls
from fmcsp.solver.flowshop.search.ig_pls import IgPlsSettings
from fmcsp.solver.run import NO_FREE_MEMORY, OUT_OF_REACH, UNFINISHED, memory_reason

STATES_A_SECOND = 1_000_000
"""`auto` tries a proof if there are at most so many states for each second of its budget."""
AUTO_SHARE, SHARE_PAST_TRIALS = 0.5, 0.75
"""The most of its budget that `auto` gives to a proof: at first, and once trial passes have left little to find."""
TRIALS, STATES_FOR_TRIALS = (0.012, 0.007), 300_000
"""The margins of the trial passes, and the fewest states at which a proof lasts long enough to need them."""


@dataclass(frozen=True)
class ExactSettings(IgPlsSettings):
    memory_mb: int = number(2000, 1, 1_000_000, "The most memory that the proof may take, in megabytes.")


def within_reach(ticks: Ticks, seconds: float) -> bool:
    return count_states(ticks) <= STATES_A_SECOND * max(seconds, 0.1)


def exact(run: FlowshopRun, settings: ExactSettings) -> Slices:
    return _search_and_prove(run, settings, proof_share=0.9)


def auto(run: FlowshopRun, settings: ExactSettings) -> Slices:
    if not within_reach(run.ticks, run.budget.about_seconds):
        run.reason = OUT_OF_REACH
        return ig_pls.search(run, settings)
    return _search_and_prove(run, settings, AUTO_SHARE)


def _search_and_prove(run: FlowshopRun, settings: ExactSettings, proof_share: float) -> Slices:
    search = ig_pls.search(run, settings)
    if not fits(run.ticks, settings.memory_mb):
        run.reason = memory_reason(settings.memory_mb)
        yield from search
        return

    run.reason = UNFINISHED
    # The better the front, the more the proof can drop, so the larger the proof, the longer the search before it.
    for _, _ in zip(range(min(30, 2 + int(count_states(run.ticks) ** 0.5) // 25)), search, strict=False):
        yield
    yield from _prove(run, search, settings.memory_mb, proof_share)
    if not run.proven:
        run.phase = "Searching"
        yield from search


def _prove(run: FlowshopRun, search: Slices, megabytes: int, proof_share: float) -> Slices:
    """The proof's memory is freed when this returns."""
    try:
        proof = Proof(run, megabytes)
    except MemoryError:
        run.reason = NO_FREE_MEMORY
        return
    spent_on_proof, before = 0.0, run.steady_share()
    for _ in proof.slices(TRIALS if count_states(run.ticks) >= STATES_FOR_TRIALS else ()):
        run.phase = proof.phase
        spent_on_proof += run.steady_share() - before
        yield
        share = max(proof_share, SHARE_PAST_TRIALS) if proof.past_trials else proof_share
        # A proof that may not finish must leave a good front behind, so the search keeps its share of the turns.
        while not run.proven and spent_on_proof > share * run.steady_share() and next(search, False) is None:
            yield
        before = run.steady_share()


def rehearse(run: FlowshopRun) -> None:
    ig_pls.rehearse(run)
    list(Proof(run, ExactSettings().memory_mb).slices())
