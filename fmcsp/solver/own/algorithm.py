"""A user's function as an algorithm. It runs on the caller's thread, so its errors and breakpoints are its own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.solver.algorithm import Algorithm, Settings
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.own.orders import Orders
from fmcsp.solver.own.problem import BudgetSpent, Problem
from fmcsp.solver.plant.run import PlantRun
from fmcsp.solver.run import Run
from fmcsp.solver.totals.run import TotalsRun


@dataclass(frozen=True)
class OwnAlgorithm(Algorithm):
    description: str = "An algorithm of the user's own."
    search: None = None
    threaded: bool = False
    function: Callable[[Problem], object] | None = None
    """None where only the name is needed, as in reading a study."""

    @classmethod
    def of(cls, function: Callable[[Problem], object]) -> "OwnAlgorithm":
        named = function.func if isinstance(function, partial) else function
        return cls(getattr(named, "__name__", type(named).__name__), function=function)

    @property
    def kernels(self) -> str:
        return "own"

    def engine_for(self, instance: Instance, axes: Axes) -> type[FlowshopRun | LineRun | PlantRun]:
        if instance.plant_rules:
            return PlantRun
        return LineRun if instance.rules or set(axes.names) != set(DEFAULT_AXES.names) else FlowshopRun

    def drive(self, run: Run, settings: Settings, report: Callable[[], None]) -> None:
        assert self.function
        with suppress(BudgetSpent):
            self.function(_problem(run, report))
        if not run.archive.count():
            lack = "only orders that break a rule, such as a forbidden changeover" if run.evaluations else "no order"
            raise InputError(f"{self.name} evaluated {lack}. Have it call problem.evaluate(problem.random_order()).")

    def rehearse(self, run: Run) -> None:
        problem = _problem(run, lambda: None)
        problem.evaluate(problem.random_order())
        run.front()
        run.least_values()


def _problem(run: Run, report: Callable[[], None]) -> Problem:
    assert isinstance(run, FlowshopRun | TotalsRun)

    def report_any_front() -> None:
        if run.archive.count():
            report()

    return Problem(Orders(run, run.workers[0], run.archive), report_any_front)
