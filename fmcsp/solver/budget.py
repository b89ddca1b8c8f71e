"""How much a search may spend."""

import math
from dataclasses import dataclass
from numbers import Real

from fmcsp.errors import InputError, check_whole

MAX_SECONDS = 7 * 24 * 3600
MAX_EVALUATIONS = 10**15
EVALUATIONS_A_SECOND = 10_000_000


@dataclass(frozen=True)
class Budget:
    """Wall time after compilation, candidate schedules considered, both (whichever ends first) or neither."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and not (isinstance(self.seconds, Real) and 0 < self.seconds <= MAX_SECONDS):
            raise InputError(f"seconds must be above 0 and at most {MAX_SECONDS:,} (a week), not {self.seconds!r}.")
        if self.evaluations is not None:
            check_whole("evaluations", self.evaluations, 1, MAX_EVALUATIONS)

    @property
    def unlimited(self) -> bool:
        return self.seconds is None and self.evaluations is None

    @property
    def about_seconds(self) -> float:
        """Roughly how long it lasts, to judge both kinds of budget alike."""
        return min(self.seconds or math.inf, (self.evaluations or math.inf) / EVALUATIONS_A_SECOND)

    def share_spent(self, seconds: float, evaluations: int) -> float:
        by_time = seconds / self.seconds if self.seconds else 0.0
        by_count = evaluations / self.evaluations if self.evaluations else 0.0
        return min(1.0, max(by_time, by_count))
