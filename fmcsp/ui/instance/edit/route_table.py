"""The steps of an instance's jobs as a table, and back."""

from dataclasses import replace

import pandas as pd

from fmcsp.errors import InputError, did_you_mean
from fmcsp.io import plant_text
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Step
from fmcsp.model.names import key
from fmcsp.model.routes import OVERTAKING_NOTE, switches_overtaking_on
from fmcsp.ui.instance.edit.text_cells import Problems, parse_number, parse_time, text_rows, time_text

HEADINGS = ("Job", "Step", "Machines", "Time", "Wait", "Maximum wait", "After")


def to_table(instance: Instance) -> pd.DataFrame:
    """A step has a row for each time that it can take."""
    return pd.DataFrame([row for job in instance.jobs for row in _rows(instance, job)], dtype=object)


def from_table(instance: Instance, table: pd.DataFrame) -> Instance:
    """Rows of one job with the same number are alternatives."""
    problems, typed = Problems(), dict[str, dict[int, list[str]]]()
    spellings = {key(job.name): job.name for job in instance.all_jobs}
    for row, cells in enumerate(text_rows(table), 1):
        if any(cells):
            with problems.at(row, "Job"):
                typed.setdefault(_job_named(cells[0], instance, spellings), {})[row] = cells
    jobs = []
    for job in instance.jobs:
        if not (rows := typed.get(job.name, {})):
            problems.raise_any()
            raise InputError(f"'{job.name}' has no step left. Give it one, or delete the job in the table of jobs.")
        is_untouched = list(rows.values()) == _rows(instance, job)
        jobs.append(job if is_untouched else _routed(instance, job, rows, spellings, problems))
    problems.raise_any()
    if not instance.overtaking and switches_overtaking_on(jobs, instance.jobs):
        return replace(instance, jobs=tuple(jobs), overtaking=True, notes=(*instance.notes, OVERTAKING_NOTE))
    return replace(instance, jobs=tuple(jobs))


def _rows(instance: Instance, job: Job) -> list[list[str]]:
    rows = []
    for number, step in enumerate(job.route(instance.stage_machines), 1):
        waits = time_text(step.wait) if step.wait else "", "" if step.max_wait is None else time_text(step.max_wait)
        for time in dict.fromkeys(step.times.values()):
            machines = [instance.machines[machine] for machine, own in step.times.items() if own == time]
            where = plant_text.names_text(plant_text.with_stage_names(machines, instance.stages))
            rows.append([job.name, str(10 * number), where, time_text(time), *waits, plant_text.names_text(step.after)])
    return rows


def _job_named(name: str, instance: Instance, spellings: dict[str, str]) -> str:
    if name in instance.positions or key(name) in spellings:
        return name if name in instance.positions else spellings[key(name)]
    hint = did_you_mean(name, instance.current_order) or " Add it in the table of jobs, and apply that first."
    raise InputError(f"'{name}' is not a job.{hint}")


def _routed(
    instance: Instance, job: Job, rows: dict[int, list[str]], spellings: dict[str, str], problems: Problems
) -> Job:
    """Lot times have no column here. They stay with the same visit to a stage, as far as its times have room."""
    steps: dict[float, Step] = {}
    for row, (_, number, where, time, wait, max_wait, after) in rows.items():
        place, machines, step = max(steps, default=0) + 1, list[int](), Step(0, {}, {}, 0)
        with problems.at(row, "Step", job.name):
            place = parse_number(number, "its place in the route") if number else place
        with problems.at(row, "Machines", job.name):
            machines = list(map(instance.machines.index, plant_text.parse_machines(where, instance.stage_records)))
            step = steps.get(place) or step._replace(stage=instance.stage_of[machines[0]])
            if any(instance.stage_of[each] != step.stage or each in step.times for each in machines):
                raise InputError("a step names machines of one stage, each once. Give this row a number of its own.")
        with problems.at(row, "Time", job.name):
            step = step._replace(times=step.times | dict.fromkeys(machines, parse_time(time, instance.unit)))
        for heading, part, cell in (("Wait", "wait", wait), ("Maximum wait", "max_wait", max_wait)):
            with problems.at(row, heading, job.name):
                if cell:
                    value = parse_time(cell, instance.unit)
                    if getattr(step, part) not in (value, getattr(Step(0, {}, {}, 0), part)):
                        raise InputError("it differs from another row of this step. Make them alike.")
                    step = step._replace(wait=value) if part == "wait" else step._replace(max_wait=value)
        with problems.at(row, "After", job.name):
            names = [_job_named(name, instance, spellings) for name in plant_text.parse_names(after, spellings)]
            step = step._replace(after=tuple(dict.fromkeys([*step.after, *names])))
        steps[place] = step
    before, route = list(job.route(instance.stage_machines)), []
    for _, step in sorted(steps.items()):
        old = next((before.pop(at) for at, each in enumerate(before) if each.stage == step.stage), step)
        lot_times = {machine: min(old.lot_times.get(machine, 0), time) for machine, time in step.times.items()}
        route.append(step._replace(lot_times=lot_times))
    return job.with_route(route, instance.stage_machines)
