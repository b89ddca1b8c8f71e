"""The flowshop layouts: the counts of jobs and machines, their times, and perhaps due dates, stages or setups."""

import re
from dataclasses import replace

from fmcsp.errors import InputError
from fmcsp.io.benchmark_text.parts import Line, as_counts, numbers_in, table_in, to_instance
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.machine import Stage
from fmcsp.model.time.ticks import Floats

_NONE = -1
_MOST_MACHINES_A_STAGE = 20
_ROWS = {"jobs": "A row a job", "machines": "A row a machine"}
_FIRST_ROW = {"due": "Each job's due date", "machines": "How many machines each stage has"}


def read(lines: list[Line], name: str, inquiry: Inquiry) -> Instance:
    header = 1 if len(lines[0][1].split()) > 1 else 2
    jobs, machines = as_counts(numbers_in(lines[:header])[:2], f"line {lines[0][0]}")
    if "rows" not in inquiry.answers:  # If it is, the counts may be the other way round.
        check_size(jobs, 1, machines)
    body, dates = _without_dates([line for line in lines[header:] if not re.fullmatch(r"SSD|M\d+", line[1])], jobs)
    widths = [len(line.split()) for _, line in body]
    if dates is None and (len(body), set(widths)) in ((jobs, {machines}), (machines, {jobs})):
        return _bare(table_in(body, len(body), widths[0], "processing times"), len(body) == jobs, name, inquiry)
    check_size(jobs, 1, machines)
    if inquiry.answers.get("rows", "jobs").casefold() != "jobs":
        raise InputError("--rows can turn round only a file that holds nothing but times. Leave it out.")
    if len(body) == jobs + 1 and widths[1:] == [machines] * jobs and (kind := _first_row(body, machines, inquiry)):
        times = table_in(body[1:], jobs, machines, "processing times")
        instance = (_with_due_dates if kind == "due" else _with_stages)(body[0], times, name, inquiry.notes)
    else:
        instance = _with_setups(body[jobs:], _times(body[:jobs], jobs, machines), name, inquiry.notes)
    return instance if dates is None else _with_dates(instance, dates)


def read_taillard(lines: list[Line], name: str, inquiry: Inquiry) -> Instance:
    """Taillard's own files, which have a row a machine."""
    jobs, machines = as_counts(numbers_in(lines[1:2])[:2], f"line {lines[0][0] + 1}")
    check_size(jobs, 1, machines)
    times = table_in(lines[3:], machines, jobs, "processing times")
    times = times if _rows(inquiry, "machines") == "jobs" else times.T
    return to_instance(name, times, [0] * len(times), notes=inquiry.notes)


def _rows(inquiry: Inquiry, usual: str, is_doubtful: bool = False) -> str:
    is_asked = "rows" in inquiry.answers or (is_doubtful and inquiry.in_person)
    return inquiry.ask("What does a row stand for?", "rows", _ROWS, ()) if is_asked else usual


def _bare(table: Floats, as_counted: bool, name: str, inquiry: Inquiry) -> Instance:
    """Nothing but times, so nothing but custom says that the count of jobs comes first."""
    rows = _rows(inquiry, "jobs" if as_counted else "machines", not as_counted or table.shape[0] <= table.shape[1])
    times = table if rows == "jobs" else table.T
    jobs, machines = times.shape
    check_size(jobs, 1, machines)
    if (rows == "machines" or jobs <= machines) and not inquiry.in_person:
        other = "machines" if rows == "jobs" else "jobs"
        inquiry.notes.append(
            f"The times were read as {_ROWS[rows].lower()} (jobs: {jobs}, machines: {machines}). "
            f"For the other way round, give --rows {other}."
        )
    return to_instance(name, times, [0] * jobs, notes=inquiry.notes)


def _times(lines: list[Line], jobs: int, machines: int) -> Floats:
    """A row a job. Each time may follow its machine's number, counted from 0 or from 1."""
    first_row = numbers_in(lines[:1]).tolist()
    numbers = first_row[::2]
    if len(first_row) != 2 * machines or numbers not in (list(range(machines)), list(range(1, machines + 1))):
        return table_in(lines, jobs, machines, "processing times")
    pairs = table_in(lines, jobs, 2 * machines, "processing times")
    for (number, _), row in zip(lines, pairs, strict=False):
        if row[::2].tolist() != numbers:
            raise InputError(
                f"line {number}: the machines must be numbered {numbers[0]:g} to {numbers[-1]:g}, in order."
            )
    return pairs[:, 1::2]


def _with_setups(lines: list[Line], times: Floats, name: str, notes: list[str]) -> Instance:
    jobs, machines = times.shape
    if not lines:
        return to_instance(name, times, [0] * jobs, notes=notes)
    check_size(jobs, jobs, machines)
    setups = table_in(lines, machines * jobs, jobs, "setup times").reshape(machines, jobs, jobs)
    setups[:, range(jobs), range(jobs)] = 0
    return to_instance(name, times, range(jobs), setups, notes)


def _first_row(body: list[Line], machines: int, inquiry: Inquiry) -> str | None:
    """What a row more than there are jobs holds: a number for each job, or a small one for each stage."""
    jobs, row = len(body) - 1, numbers_in(body[:1], signed=True)
    most = min(jobs, _MOST_MACHINES_A_STAGE)
    stages = len(row) == machines and all(1 <= count <= most and count % 1 == 0 for count in row)
    if "first_row" in inquiry.answers or (stages and len(row) == jobs):
        preview = [line.split() for _, line in body[:4]]
        return inquiry.ask(f"line {body[0][0]}: what does this row hold?", "first_row", _FIRST_ROW, preview)
    return "machines" if stages else "due" if len(row) == jobs else None


def _with_due_dates(line: Line, times: Floats, name: str, notes: list[str]) -> Instance:
    dues = table_in([line], 1, len(times), "due dates", signed=True)[0].tolist()
    instance = to_instance(name, times, [0] * len(times), notes=[*notes, f"Line {line[0]} was read as due dates."])
    return replace(instance, jobs=tuple(replace(job, due=due) for job, due in zip(instance.jobs, dues, strict=True)))


def _with_stages(line: Line, times: Floats, name: str, notes: list[str]) -> Instance:
    """A hybrid flowshop: identical machines at each stage, between which jobs may overtake."""
    counts = as_counts(numbers_in([line]), f"line {line[0]}", times.shape[1])
    check_size(len(times), 1, sum(counts))
    stages = tuple(
        Stage(f"S{stage}", tuple(f"S{stage}M{machine + 1}" for machine in range(count)))
        for stage, count in enumerate(counts, 1)
    )
    notes = [*notes, f"Line {line[0]} was read as the number of identical machines at each stage. Jobs may overtake."]
    instance = to_instance(name, times.repeat(counts, axis=1), [0] * len(times), notes=notes)
    machines = tuple(machine for stage in stages for machine in stage.machines)
    return replace(instance, machines=machines, stages=stages, overtaking=True)


def _without_dates(body: list[Line], jobs: int) -> tuple[list[Line], Floats | None]:
    """The other lines, and the section 'Reldue', which may stand before the setups or after them."""
    start = next((index for index, (_, line) in enumerate(body) if line.casefold() == "reldue"), None)
    if start is None:
        return body, None
    end = start + 1 + jobs
    return body[:start] + body[end:], table_in(body[start + 1 : end], jobs, 4, "'Reldue'", signed=True)


def _with_dates(instance: Instance, dates: Floats) -> Instance:
    """A row a job: its release, its due date, a number that is not used, and its weight."""
    jobs = tuple(
        replace(
            job,
            release=0 if release == _NONE else release,
            due=job.due if due == _NONE else due,
            weight=1 if weight == _NONE else weight,
        )
        for job, (release, due, _, weight) in zip(instance.jobs, dates.tolist(), strict=True)
    )
    unused = ("The third column of 'Reldue' was left out.",) * bool((dates[:, 2] != _NONE).any())
    return replace(instance, jobs=jobs, notes=instance.notes + unused)
