"""What machines share: a crew or a tool."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from fmcsp.model.time.calendar import Span

Use = Literal["changeover", "work", "mounted"]
"""For how long one unit is taken: a changeover, a step's work, or a machine's whole run of jobs that need it."""


class CrewShift(NamedTuple):
    span: Span
    units: int
    days: tuple[int, ...] = tuple(range(7))
    """Those on which it begins; Monday is 0."""


@dataclass(frozen=True)
class Resource:
    name: str
    count: int
    machines: tuple[str, ...]
    needed_for: Use
    families: tuple[str, ...] = ()
    """Empty where all need it."""
    shifts: tuple[CrewShift, ...] = ()
    """Empty where it is there whenever a machine is. Outside them, what needs it pauses."""

    def is_needed(self, machine: str, family: str | None) -> bool:
        return machine in self.machines and (not self.families or family in self.families)
