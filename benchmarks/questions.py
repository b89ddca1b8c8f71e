"""How the wall time of what-if and promise grows with the plan: `python -m benchmarks.questions`."""

import time
from functools import partial

import fmcsp
from benchmarks.made_up_lines import made_up_line
from fmcsp.questions import promising, scenarios

SIZES = 300, 3000
CHANGES = [{"change": "machine", "stage": "Stage 2"}, {"change": "changeovers", "percent": 50}]


def seconds_for(jobs: int) -> dict[str, float]:
    line = made_up_line((2, 3, 2, 1), 20, jobs, seed=1)
    result = fmcsp.solve(line, seconds=3)
    questions = {
        "what-if": partial(fmcsp.what_if, result, CHANGES),
        "promise": partial(fmcsp.promise, line, result.front[0], {"like": "J1"}),
    }
    taken = {}
    for name, ask in questions.items():
        began = time.perf_counter()
        ask()
        taken[name] = time.perf_counter() - began
    return taken


if __name__ == "__main__":
    small, large = map(seconds_for, SIZES)
    for name, budget in ("what-if", scenarios.SECONDS), ("promise", promising.SECONDS):
        print(
            f"{name}: {small[name] / budget:.2f} of its budget at {SIZES[0]:,} jobs and {large[name] / budget:.2f} "
            f"at {SIZES[1]:,}, which is {large[name] / small[name]:.1f} times as long"
        )
