"""NSGA-II from pymoo: a baseline whose selection, crossover and survival are not ours.

A chromosome is one permutation of the families and the jobs. Each one's place in it is its key.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.algorithm import Algorithm, Settings, Slices, number
from fmcsp.solver.budget import Budget
from fmcsp.solver.keys.scorer import KeyScorer
from fmcsp.solver.run import Run, Worker


@dataclass(frozen=True)
class Nsga2Settings(Settings):
    population: int = number(100, 2, 1000, "How many orders make a generation.")
    generations: int = number(100, 1, 100_000, "When a run without a budget ends.")
    crossover_rate: float = number(0.9, 0, 1, "The share of pairs that undergo order crossover.")
    mutation_rate: float = number(1.0, 0, 1, "The share of children in which one family or job moves.")


def shifted(chromosome: Integers, families: int, random: np.random.Generator) -> Integers:
    """A copy in which a family or, as often, a job has moved to a random place."""
    gene = random.integers(families) if random.random() < 0.5 else random.integers(families, len(chromosome))
    others, place = chromosome[chromosome != gene], random.integers(len(chromosome))
    return np.concatenate((others[:place], [gene], others[place:]))


def _set_up(families: int, jobs: int, settings: Nsga2Settings, random: np.random.Generator) -> Any:
    # Imported here because pymoo is an extra.
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    class Shift(Mutation):
        """pymoo's own mutation reverses a stretch, which suits round trips but wrecks a flow line's order."""

        def _do(self, problem: Any, chromosomes: Integers, **_: Any) -> Integers:
            return np.array([shifted(chromosome, families, random) for chromosome in chromosomes])

    method = NSGA2(
        pop_size=settings.population,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(prob=settings.crossover_rate),
        mutation=Shift(prob=settings.mutation_rate),
        eliminate_duplicates=False,
    )
    problem = Problem(n_var=families + jobs, n_obj=2, xl=0, xu=families + jobs - 1, vtype=int)
    return method.setup(problem, termination=NoTermination(), seed=int(random.integers(2**31)))


def search(run: Run, settings: Nsga2Settings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        scorer = KeyScorer(run, worker, worker.archive)
        method = _set_up(len(run.instance.families), len(run.instance.jobs), settings, worker.random)
        for _ in range(settings.generations) if run.budget.unlimited else itertools.count():
            children = method.ask()
            chromosomes = children.get("X")
            values = np.zeros((len(children), 2))
            for rows in run.batches(len(children)):
                values[rows] = scorer.score(np.argsort(chromosomes[rows], axis=1).astype(np.float64))
                yield
            children.set("F", values)
            method.tell(infills=children)

    return run.in_parallel(work)


NSGA2 = Algorithm(
    "nsga2",
    "NSGA-II from pymoo, an outside baseline. With a budget, it breeds until that is spent.",
    search,
    Nsga2Settings,
    default_budget=Budget(),
    line_search=search,
    rehearsal_slices=2,
    needs="pymoo",
)
