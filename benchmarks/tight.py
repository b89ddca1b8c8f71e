"""How often one click finds a plan with nothing late, where one is known to exist: `python -m benchmarks.tight`.

Each made-up line is run in a hidden plan: runs of a few jobs of one family, in random order and with no idle time. Each
job is then due at the end of the shift in which that plan completes it.
"""

import math
import random
import statistics
from dataclasses import replace
from itertools import chain

import fmcsp
from benchmarks.made_up_lines import made_up_line
from fmcsp.planning.schedule.evaluation import due_date_plan

SIZES = ((1, 2, 1), 8, 60), ((2, 3, 2), 20, 400)
"""Machines a stage, families, jobs."""
SEEDS, SHIFT, RUN = range(1, 11), 480, (2, 6)


def tight_line(size: tuple[tuple[int, ...], int, int], seed: int) -> fmcsp.Instance:
    line, chance, runs = made_up_line(*size, seed), random.Random(seed), []
    line = replace(line, jobs=tuple(replace(job, release=0) for job in line.jobs))
    for family in line.families:
        names = [job.name for job in line.jobs if job.family == family]
        while names:
            runs.append([names.pop() for _ in range(min(len(names), chance.randint(*RUN)))])
    hidden = fmcsp.timetable(line, list(chain(*chance.sample(runs, len(runs)))))
    ends = zip(hidden.jobs, hidden.finished.tolist(), strict=True)
    jobs = [job.due_at(SHIFT * math.ceil(end / SHIFT)) for job, end in ends]
    return replace(line, jobs=tuple(chance.sample(jobs, len(jobs))))


if __name__ == "__main__":
    for size in SIZES:
        lines = [tight_line(size, seed) for seed in SEEDS]
        late = [fmcsp.solve(line, seconds=5, threads=2).front[0].late_jobs for line in lines]
        sorted_late = statistics.mean(plan.late_jobs for plan in map(due_date_plan, lines) if plan)
        print(
            f"{size[-1]} jobs: nothing is late on {late.count(0)} of {len(late)} lines (late jobs: {late}). "
            f"A sort by due date leaves {sorted_late:.0f} late."
        )
