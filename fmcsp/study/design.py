"""What a study is to run, and what one run leaves behind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fmcsp.errors import InputError, check_whole, located
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, Axes, axes_named
from fmcsp.results.front import Values
from fmcsp.results.result import Snapshot
from fmcsp.solver.algorithm import Algorithm
from fmcsp.solver.budget import Budget
from fmcsp.solver.own.algorithm import OwnAlgorithm
from fmcsp.solver.own.script import Script
from fmcsp.solver.registry import find
from fmcsp.text import wording

MAX_RUNS = 1000
PAPER_EVALUATIONS = 10_000
"""What MPSO spends at its defaults. "As in the paper", an algorithm with no stopping rule gets as much."""


class RunKey(NamedTuple):
    instance: str
    algorithm: str
    seed: int


@dataclass(frozen=True)
class RunRecord:
    key: RunKey
    front: tuple[Values, ...] = ()
    proven: bool = False
    evaluations: int = 0
    seconds: float = 0.0
    history: tuple[Snapshot, ...] = ()
    error: str = ""
    """Why the run failed, in which case it has no front."""
    outdated: bool = False
    """Whether its values may rest on timing that has been corrected since. A run keeps no plans to score afresh."""


@dataclass(frozen=True)
class Study:
    """Every algorithm on every instance, with the seeds 1 to `runs`. Each run has one thread."""

    instances: Mapping[str, Instance]
    """By a label that is unique in the study."""
    algorithms: tuple[str, ...]
    runs: int
    budget: Budget = field(default_factory=Budget)
    """An unlimited one means "as in the paper"."""
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By algorithm."""
    objectives: str | Sequence[str] = DEFAULT_AXES.names
    """As for `solve`."""
    scripts: Mapping[str, Script] = field(default_factory=dict)
    """By name, those of the algorithms that are the user's own."""

    def __post_init__(self) -> None:
        if not self.instances or not self.algorithms:
            raise InputError("a study needs at least one instance and one algorithm.")
        if len(set(self.algorithms)) < len(self.algorithms):
            raise InputError("an algorithm is named twice. Name each once, and give files of your own different names.")
        check_whole("runs", self.runs, 1, MAX_RUNS)
        object.__setattr__(self, "objectives", self.axes.names)
        for algorithm in map(self.record, self.algorithms):
            algorithm.settings(self.parameters.get(algorithm.name, {}))
            for label, instance in self.instances.items():
                with located(f"instance '{label}'"):
                    algorithm.engine_for(instance, self.axes)

    @property
    def axes(self) -> Axes:
        return axes_named(self.objectives)

    def record(self, algorithm: str) -> Algorithm:
        return OwnAlgorithm(algorithm) if algorithm in self.scripts else find(algorithm)

    def run_keys(self) -> list[RunKey]:
        """Seed by seed, so that a study that is stopped has treated all algorithms alike."""
        seeds = range(1, self.runs + 1)
        return [RunKey(label, name, seed) for seed in seeds for label in self.instances for name in self.algorithms]

    def budget_for(self, algorithm: str) -> Budget:
        if self.budget.unlimited and not self.record(algorithm).default_budget.unlimited:
            return Budget(evaluations=PAPER_EVALUATIONS)
        return self.budget

    def objectives_in_words(self) -> str:
        return " and ".join(objective.title.lower() for objective in self.axes.distinct)

    def budget_in_words(self) -> str:
        if self.budget.unlimited:
            return f"each algorithm's own stopping rule ({PAPER_EVALUATIONS:,} evaluations where it has none)"
        seconds, evaluations = self.budget.seconds, self.budget.evaluations
        limits = [seconds and f"{seconds:g} s", evaluations and wording.count(evaluations, "evaluation")]
        return " or ".join(limit for limit in limits if limit) + " a run"
