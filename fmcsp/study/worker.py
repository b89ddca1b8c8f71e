"""What happens in a worker process, on this computer or in a cluster."""

import json
import threading
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from typing import Any

from fmcsp.errors import InputError
from fmcsp.io.json import instance_json
from fmcsp.solver.budget import Budget
from fmcsp.solver.own.script import Script
from fmcsp.solver.solving import solve
from fmcsp.study.design import RunKey, RunRecord

# A Dask worker may have several threads, and an algorithm that holds the GIL would slow the run beside it.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Assignment:
    """One run. Calling it does the run."""

    key: RunKey
    instance_text: str
    """As JSON. Arrays may arrive read-only, and numba would compile for those anew, on the run's time."""
    budget: Budget
    parameters: Mapping[str, Any]
    objectives: tuple[str, ...]
    script: Script | None

    def __call__(self) -> RunRecord:
        label, name, seed = self.key
        with _one_at_a_time, self.script.loaded() if self.script else nullcontext(name) as algorithm:
            instance = instance_json.from_document(json.loads(self.instance_text), label)
            result = solve(
                instance,
                algorithm,
                **asdict(self.budget),
                seed=seed,
                threads=1,
                parameters=self.parameters,
                objectives=self.objectives,
            )
        if not result.front:
            raise InputError("it found no schedule within the budget.")
        return RunRecord(
            self.key, tuple(result.values), result.proven, result.evaluations, result.seconds, result.history
        )
