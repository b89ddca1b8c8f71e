"""A plant as `chains` sees it, in whole numbers on the clock.

Its tables are lists of these records in Python, and arrays of records with the same fields in the solver.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

NONE = -1
NEVER = 2**61
NOT_HELD, UNTIL_START, UNTIL_END = range(3)
ALWAYS_OPEN = 0
"""The first of the `hours`."""
PRESENT = 2
"""The third column of `short_shifts`: how many units are there."""


@dataclass(slots=True)
class JobRecord:
    first_step: int
    stop_step: int
    batches: int
    arrivals_from: int
    arrivals_to: int


@dataclass(slots=True)
class StepRecord:
    """Each pair of `from` and `to` is a stretch of the table that it names."""

    job: int
    options_from: int
    options_to: int
    components_from: int
    components_to: int
    wait: int
    no_pause: int
    max_gap: int
    """The maximum wait of the step before it, or NONE."""
    holds: int
    """For how long the machine of the step before it stays occupied."""
    chain_to: int
    """The step after the last of its chain."""
    rank: int
    """No machine may do it after a step of a higher rank, so pins and frozen hours hold. NONE is free of that."""
    frozen: int = NONE
    """Which of its options it must keep, in the frozen hours."""


@dataclass(slots=True)
class OptionRecord:
    """A step on one of its machines. The first options stand for what each machine did before the plan."""

    machine: int
    family: int
    time: int = 0
    lot: int = 0
    batch: int = 0
    attached: int = 0
    setup_hours: int = 0
    """Which of the `hours` its changeover keeps, and `work_hours` its work."""
    work_hours: int = 0
    setters_from: int = 0
    """`needed` lists its crews for the changeover, then those for the work, then its tools."""
    crews_from: int = 0
    tools_from: int = 0
    tools_to: int = 0


@dataclass(slots=True)
class ResourceRecord:
    units: int
    first: int
    """Where a crew's `moments` begin, or a tool's `units`."""
    has_short_shifts: int


@dataclass(slots=True)
class Rules:
    grain: int
    horizon: int
    families: int
    whole: int
    """Whether a machine may not return to a family."""


class Plant(NamedTuple):
    jobs: Any
    steps: Any
    options: Any
    components: Any
    """The jobs that steps wait for."""
    resources: Any
    needed: Any
    hours: Any
    """Tables of `Closed` rows."""
    short_shifts: Any
    """By resource, likewise: the periods in which some of its units are there, but not all."""
    setups: Any
    """`[machine, before, after]`, with NONE where that is forbidden. The last `before` is the machine's start."""
    rules: Any


@dataclass(slots=True)
class MachineState:
    free: int
    """NEVER while it holds a job from before the replan."""
    option: int
    """What it did last."""
    rank: int = 0


@dataclass(slots=True)
class ToolState:
    """One unit. It is still mounted if its machine has done nothing since that `option`."""

    option: int = NONE
    free: int = 0


@dataclass(slots=True)
class TimedStep:
    option: int = NONE
    setup: int = 0
    setup_start: int = 0
    setup_end: int = 0
    start: int = 0
    end: int = 0
    held_by: int = 0
    cause: int = NONE
    """The resource or the job that `held_by` means."""
    awaited: int = 0
    earliest: int = 0
    """It is put off until then for the sake of a later step's maximum wait."""
    free_before: int = 0
    """With the next three, what taking it back must restore."""
    option_before: int = 0
    rank_before: int = 0
    held_before: int = 0


class Floor(NamedTuple):
    """All that placing a chain changes."""

    machines: Any
    next_step: Any
    """By job."""
    arrivals: Any
    runs: Any
    """By machine and family: the steps that it has done. Empty unless families must stay whole."""
    units: Any
    last_moment: Any
    moments: Any
    taken: Any
    timed: Any
    """By step. With what follows, it holds nothing that a later chain needs, but for steps from before a replan."""
    onward: Any
    """Room for one job's `Arrivals`."""
    moved_units: Any
    """A count, and then each unit that the chain has taken, with its option and its time before."""
