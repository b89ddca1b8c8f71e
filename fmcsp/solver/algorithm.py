"""What an algorithm is. Forms, flags, docs tables and contract tests all come from this record."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from importlib.util import find_spec
from itertools import islice
from numbers import Integral, Real
from typing import Any

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, MOVED_JOBS, Axes, axes_named, default_axes
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.plant.run import PlantRun
from fmcsp.solver.run import Run
from fmcsp.solver.totals.run import TotalsRun

Slices = Generator[None, None, None]
"""Yields after each short slice of work, so that the driver can report progress and stop it."""


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    help: str
    lowest: float = -math.inf
    highest: float = math.inf
    choices: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def check(self, value: Any) -> None:
        if self.choices:
            if value not in self.choices:
                raise InputError(f"{self.name} must be one of {listed(self.choices)}, not {value!r}.")
            return
        kind, words = (Integral, "a whole number") if isinstance(self.default, int) else (Real, "a number")
        is_number = isinstance(value, kind) and not isinstance(value, bool)
        if not (is_number and self.lowest <= value <= self.highest):
            raise InputError(f"{self.name} must be {words} from {self.lowest:g} to {self.highest:g}, not {value!r}.")


def number(default: float, lowest: float, highest: float, help: str) -> Any:
    """A field of `Settings`. It takes whole numbers only if `default` is an int."""
    return field(default=default, metadata={"lowest": lowest, "highest": highest, "help": help})


def choice(*choices: str, help: str) -> Any:
    """A field of `Settings` whose default is the first of `choices`."""
    return field(default=choices[0], metadata={"choices": choices, "help": help})


@dataclass(frozen=True)
class Settings:
    """The base of each algorithm's parameters. They check themselves."""

    def __post_init__(self) -> None:
        for parameter in self.parameters():
            value = getattr(self, parameter.name)
            parameter.check(value)
            # An int where a float is expected would make numba compile a second version of a kernel.
            object.__setattr__(self, parameter.name, type(parameter.default)(value))

    @classmethod
    def parameters(cls) -> list[Parameter]:
        return [Parameter(each.name, each.default, **each.metadata) for each in fields(cls)]


@dataclass(frozen=True)
class Algorithm:
    name: str
    description: str
    search: Callable[[FlowshopRun, Any], Slices] | None
    """For a plain flow line, with makespan and total flow time."""
    settings_class: type[Settings] = Settings
    default_budget: Budget = field(default=Budget(seconds=5))
    """For a run that is given none. An unlimited one means that the algorithm ends by itself."""
    rehearsal_slices: int = 3
    """By then it has called all its kernels on a toy instance."""
    rehearsal: Callable[[FlowshopRun], None] | None = None
    """Calls them instead, where a search of the toy instance would not reach them all."""
    needs: str | None = None
    """A package that comes with the extra named after the algorithm."""
    takes_one_objective: bool = False
    """Whether `search` heeds the run's `makespan_share`."""
    line_search: Callable[[TotalsRun, Any], Slices] | None = None
    """For any instance and objectives."""
    line_rehearsal: Callable[[TotalsRun], None] | None = None
    threaded: bool = True
    breaks_ties: bool = False
    """Whether its plans are meant for the floor, and so are improved on the measures that are not objectives."""

    @property
    def kernels(self) -> str:
        """Names what a rehearsal compiles."""
        return self.name

    @property
    def installed(self) -> bool:
        return self.needs is None or find_spec(self.needs) is not None

    def check_installed(self) -> None:
        if not self.installed:
            raise InputError(
                f"{self.name} needs {self.needs}, which is not installed. "
                f'In the project\'s folder, run: python -m pip install ".[{self.name}]"'
            )

    def settings(self, values: Mapping[str, Any]) -> Settings:
        known = [parameter.name for parameter in self.settings_class.parameters()]
        for name in values:
            if name not in known:
                hint = did_you_mean(name, known) or (f" It has {listed(known, 20)}." if known else "")
                raise InputError(f"{self.name} has no parameter '{name}'.{hint}")
        return self.settings_class(**values)

    def axes_for(self, instance: Instance, objectives: str | Sequence[str] | None) -> Axes:
        """Without `objectives`, those that suit the instance, if it can search for them."""
        if objectives is not None:
            if MOVED_JOBS in axes_named(objectives) and not instance.is_steady:
                raise InputError(
                    "only an update, or a replan with frozen hours, has moved jobs. Choose another objective."
                )
            return axes_named(objectives)
        if instance.lacks_start and self.line_search:
            raise InputError(
                "the jobs have dates, but the plan has no start to count them from. Give one, as with "
                '--start "2027-01-04 06:00". To plan without the dates, name the objectives.'
            )
        return default_axes(instance) if self.line_search else DEFAULT_AXES

    def engine_for(self, instance: Instance, axes: Axes) -> type[FlowshopRun | LineRun | PlantRun]:
        """Refuses, by name, a rule or an objective that it cannot honour."""
        others = [each.name for each in axes.distinct if each not in DEFAULT_AXES]
        if instance.rules:
            lack = f"plan with {', '.join(instance.rules)}"
        elif others:
            lack = f"search for {' or '.join(others)}"
        elif len(axes.distinct) == 1 and not self.takes_one_objective:
            lack = f"search for {axes.first.name} alone"
        else:
            return FlowshopRun if self.search else LineRun
        if not self.line_search:
            raise InputError(f"{self.name} cannot {lack}. Choose auto, which can.")
        return PlantRun if instance.plant_rules else LineRun

    def start(self, run: Run, settings: Settings) -> Slices:
        search: Any = self.line_search if isinstance(run, TotalsRun) else self.search
        return search(run, settings)

    def drive(self, run: Run, settings: Settings, report: Callable[[], None]) -> None:
        """Searches until the run's `search_share` is spent, and calls `report` after each slice."""
        run.follow(self.start(run, settings), report, until=run.search_share)

    def rehearse(self, run: Run) -> None:
        rehearsal: Any = self.line_rehearsal if isinstance(run, TotalsRun) else self.rehearsal
        if rehearsal:
            rehearsal(run)
        else:
            list(islice(self.start(run, self.settings_class()), self.rehearsal_slices))
