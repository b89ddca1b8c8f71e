"""Made-up lines with due dates, for the benchmarks of the line engine."""

import numpy as np

from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Stage

DUE_DAYS = 5


def made_up_line(widths: tuple[int, ...], families: int, jobs: int, seed: int) -> Instance:
    """`widths` are the machines a stage. The jobs are due on five days, with a third of their work to spare."""
    random = np.random.default_rng(seed)
    stages = tuple(
        Stage(f"Stage {stage}", tuple(f"M{stage}.{each}" for each in range(1, width + 1)))
        for stage, width in enumerate(widths, 1)
    )
    stage_of, names = np.repeat(range(len(widths)), widths), [f"F{number + 1}" for number in range(families)]
    pace = np.array(widths)[stage_of] * random.uniform(0.8, 1.2, len(stage_of))
    rates = random.uniform(0.6, 1.4, (families, len(widths)))[:, stage_of] * pace
    table = Changeovers.filled(names, len(stage_of), 1)
    table.times[:] *= random.integers(10, 70, table.times.shape)
    day, made = jobs * 40 // DUE_DAYS, []
    for number in range(jobs):
        family = number if number < families else random.integers(families)
        times = np.ceil(rates[family] * random.integers(10, 50)).tolist()
        due, weight = day * int(random.integers(1, DUE_DAYS + 1)), int(random.choice([1, 1, 3]))
        made.append(Job(f"J{number + 1}", names[family], tuple(times), due=due, weight=weight))
    return Instance(
        name=f"{jobs:,} jobs, {len(stage_of)} machines in {len(widths)} stages",
        machines=tuple(machine for stage in stages for machine in stage.machines),
        jobs=tuple(made),
        changeovers=table,
        stages=stages,
        split_families=True,
        overtaking=max(widths) > 1,
    )
