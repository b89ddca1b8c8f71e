"""Search and proof in turns: `exact` leans on the proof, and `auto` tries it only where it has a chance."""

from dataclasses import dataclass

from fmcsp.model.ticks import Ticks
from fmcsp.solver.algorithm import Algorithm, Slices, number
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.proof.layers import NO_FREE_MEMORY, UNFINISHED, Proof, count_states, fits, memory_reason
from fmcsp.solver.flowshop.search import ig_pls
from fmcsp.solver.flowshop.search.ig_pls import IgPlsSettings
from fmcsp.solver.run import Run

STATES_A_SECOND = 1_000_000
"""`auto` tries a proof if there are at most so many states for each second of its budget."""
EVALUATIONS_A_SECOND = 10_000_000
"""Roughly, to judge an evaluation budget in the same way."""
AUTO_SHARE = 0.5
"""The most of its budget that `auto` gives to a proof."""


@dataclass(frozen=True)
class ExactSettings(IgPlsSettings):
    memory_mb: int = number(2000, 1, 1_000_000, "The most memory that the proof may take, in megabytes.")


def within_reach(ticks: Ticks, seconds: float) -> bool:
    return count_states(ticks) <= STATES_A_SECOND * max(seconds, 0.1)


def exact(run: Run, settings: ExactSettings) -> Slices:
    return _search_and_prove(run, settings, proof_share=0.9)


def auto(run: Run, settings: ExactSettings) -> Slices:
    budget = run.budget
    seconds = min(budget.seconds or float("inf"), (budget.evaluations or float("inf")) / EVALUATIONS_A_SECOND)
    if not within_reach(run.ticks, seconds):
        run.reason = "a proof is out of reach at this size and budget"
        return ig_pls.search(run, settings)
    return _search_and_prove(run, settings, AUTO_SHARE)


def _search_and_prove(run: Run, settings: ExactSettings, proof_share: float) -> Slices:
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


def _prove(run: Run, search: Slices, megabytes: int, proof_share: float) -> Slices:
    """The proof's memory is freed when this returns."""
    try:
        proof = Proof(run, megabytes)
    except MemoryError:
        run.reason = NO_FREE_MEMORY
        return
    spent_on_proof, before = 0.0, run.steady_share()
    for _ in proof.slices():
        run.phase = proof.phase
        spent_on_proof += run.steady_share() - before
        yield
        # A proof that may not finish must leave a good front behind, so the search keeps its share of the turns.
        while not run.proven and spent_on_proof > proof_share * run.steady_share() and next(search, False) is None:
            yield
        before = run.steady_share()


def _rehearse(run: Run) -> None:
    ig_pls.rehearse(run)
    list(Proof(run, ExactSettings().memory_mb).slices())


AUTO = Algorithm(
    "auto",
    "The best choice for planning: searches, and proves the front where that is within reach.",
    auto,
    ExactSettings,
    rehearsal=_rehearse,
)
EXACT = Algorithm(
    "exact",
    "A short search, then a proof that no better trade-off exists.",
    exact,
    ExactSettings,
    Budget(seconds=60),
    rehearsal=_rehearse,
)
