"""What a workbook says of jobs' steps: in columns beside the jobs where that will do, and else in a row for each."""

from collections.abc import Sequence

from fmcsp.io.plant_text import names_text
from fmcsp.io.workbooks.workbook_writer import Cell
from fmcsp.model.instance import Instance
from fmcsp.model.job_fields import LOT_TIMES
from fmcsp.model.routes import has_own_route

Column = tuple[str, Sequence[Cell]]


def is_needed(instance: Instance) -> bool:
    """A column can say neither that a job returns, nor that only a later step waits for other jobs."""
    routes = (job.route(instance.stage_machines) for job in instance.jobs if job.steps)
    return has_own_route(instance.jobs) or any(step.after for route in routes for step in route[1:])


def job_columns(instance: Instance, whole: bool) -> list[Column]:
    """For an instance that does without the sheet."""
    limits = [{step.stage: step.max_wait for step in job.steps} for job in instance.jobs]
    waits: list[Column] = [
        (f"Maximum wait after {name} (min)", [own.get(stage) for own in limits])
        for stage, name in enumerate(instance.stage_names)
    ]
    after: Column = "After", [names_text(job.components) or None for job in instance.jobs]
    return [*filter(_is_filled, waits), *[after] * (whole or _is_filled(after))]


def columns(instance: Instance) -> list[Column]:
    """A step has a row for each machine that can do it."""
    rows = [
        (job.name, number, step, machine)
        for job in instance.jobs
        for number, step in enumerate(job.route(instance.stage_machines), 1)
        for machine in step.times
    ]
    with_lots = sorted({machine for *_, step, machine in rows if step.lot_times[machine]})
    optional: list[Column] = [
        ("Wait (min)", [step.wait or None for _, _, step, _ in rows]),
        ("Maximum wait (min)", [step.max_wait for _, _, step, _ in rows]),
        ("After", [names_text(step.after) or None for _, _, step, _ in rows]),
    ]
    optional += [
        (
            LOT_TIMES.heading.format(instance.machines[own]),
            [step.lot_times[own] if machine == own else None for *_, step, machine in rows],
        )
        for own in with_lots
    ]
    return [
        ("Job", [name for name, *_ in rows]),
        ("Step", [number for _, number, *_ in rows]),
        ("Machine", [instance.machines[machine] for *_, machine in rows]),
        ("Time (min)", [step.times[machine] for *_, step, machine in rows]),
        *filter(_is_filled, optional),
    ]


def _is_filled(column: Column) -> bool:
    return any(cell is not None for cell in column[1])
