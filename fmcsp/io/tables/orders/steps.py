"""Each job's steps: where it can go, what is left to do there, and how long it waits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise

from fmcsp.errors import Question, did_you_mean, listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.times import MAX_MINUTES, read_times, units_down
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders import job_times
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.job_terms import Quantities
from fmcsp.io.tables.orders.line import Routes, Stop, stage_numbers
from fmcsp.io.tables.orders.meanings import Meanings
from fmcsp.io.tables.orders.progress import Progress
from fmcsp.model.job import Job, Step

Steps = Mapping[str, list[tuple[Step, int]]]
"""Each job's, with their rows."""


@dataclass
class StepReader:
    meanings: Meanings
    listings: Sequence[Listing]
    timed: Listing
    routes: Routes
    line: Sequence[str]
    quantities: Quantities
    efficiencies: Mapping[str, float]
    """By the key of a machine or stage."""
    clues: Clues
    inquiry: Inquiry

    def __post_init__(self) -> None:
        self.stages = stage_numbers(self.line, self.clues)
        self._names = [list(dict.fromkeys(map(key, self.clues.names_for(machine)))) for machine in self.line]
        spelt = (name for machine in self.line for name in self.clues.names_for(machine))
        self._named = {name: self.stages[key(name)] for name in spelt}
        has_loads = any(each.table.used_as("load") for each in self.listings)
        self._work = job_times.read_work(self.timed, self.meanings, has_loads, self.quantities, self.inquiry)
        self._factors = job_times.Factors(self.listings, self.timed, self.inquiry)
        self._waits = job_times.Waits(self.listings, self.timed, self.meanings, self._named, self.inquiry)
        self._only_on = {
            job: name for each in self.listings for at in each.table.used_as("only_on")
            for job, name in each.texts(at, self.inquiry).items()
        }  # fmt: skip
        self._lot_times = self._stated_lot_times()
        self.skipping: set[str] = set()
        """The jobs that have a blank time."""
        self.visits_by_step: dict[str, list[list[list[Stop]]]] = {}
        """For each job that has been read, and each of its steps: the operations in it, with their alternatives."""

    def steps(self, job: str, order: Progress, operations: Mapping[int, Progress]) -> list[tuple[Step, int]]:
        """Each with its row. `operations` holds how far those rows have come."""
        steps: list[tuple[Step, int]] = []
        visits = self.visits_by_step[job] = []
        for stops in self._visits.get(self.timed.key_of.get(job, ""), ()):
            row, stage = stops[0].row, self.stage_of(stops[0])
            progress = [order, *(operations[stop.row] for stop in stops)] if operations else [order]
            if not (found := self.times(job, stops, progress)):
                continue
            times = {at: round(time, 9) for at, (time, _) in found.items()}
            lots = {at: round(lot, 9) for at, (_, lot) in found.items()}
            step = Step(stage, times, lots, *self._waits.after(job, row, stage))
            last = steps[-1][0] if steps else None
            if last and last.times.keys() == times.keys() and not (last.wait or self.clues.steps_stay_apart):
                steps.pop()
                step = step._replace(
                    times={at: round(time + last.times[at], 9) for at, time in times.items()},
                    lot_times={at: lot + last.lot_times[at] for at, lot in lots.items()},
                )
            else:
                visits.append([])
            steps.append((step, row))
            visits[-1].append(stops)
        if any(time >= MAX_MINUTES for step, _ in steps for time in step.times.values()):
            place = self.timed.table.sheet.place
            self.inquiry.problems.append(f"{place}: job '{job}' takes too long. Check its quantity and times.")
        return steps

    def stage_of(self, stop: Stop) -> int:
        return self.stages[key(stop.machine)]

    def machine_named(self, stop: Stop) -> int | None:
        """None if it names a stage."""
        return next((at for at, machine in enumerate(self.line) if key(machine) == key(stop.machine)), None)

    def routed(self, job: Job, route: Sequence[Step]) -> Job:
        """It keeps a wait that a heading names for a stage that it skips, and one of 0, as an edited job does."""
        job, count = job.with_route(route, self.stage_machines), len(self.stage_machines)
        if not self._waits.is_named_for(job.name, count):
            return job
        visited, own = {step.stage for step in route}, job.waits or (0,) * count
        waits = (own[at] if at in visited else self._waits.after(job.name, 0, at)[0] for at in range(count))
        return replace(job, waits=tuple(waits))

    def times(self, job: str, stops: Sequence[Stop], progress: Sequence[Progress]) -> dict[int, tuple[float, float]]:
        """The time and the lot time on each machine that can do one step."""
        named, found = {key(stop.machine): stop for stop in stops}, {}
        stage, only = self.stages[key(stops[0].machine)], key(self._only_on.get(job, ""))
        for at in self.stage_machines[stage]:
            names = self._names[at]
            stop = next((named[name] for name in names if name in named), None)
            if not stop or (self.stages.get(only) == stage and only not in names):
                continue
            work = self._work[stop.machine if self.meanings.machines else ""][stop.row]
            counts = any(each.done or each.remaining for each in progress)
            quantity = self.quantities.of(job, self.timed, stop.row) if counts or work.needs_quantity else 0
            if not (share := min(each.share_left(quantity) for each in progress)):
                continue
            if work.is_blank and not self._blank_is_zero:
                self.skipping.add(job)
                continue
            speed, scrap, load = self._factors.of(job, stop.row)
            speed = speed or next((self.efficiencies[name] for name in names if name in self.efficiencies), 1)
            # A machine that has begun an operation has spent its time a lot.
            is_begun = any(each.status == "running" for each in progress[1:])
            found[at] = work.minutes(quantity / (1 - scrap), share, speed, load, is_begun)
            if stated := self._lot_times.get((stop.row, at)) or self._lot_times.get((job, at)):
                found[at] = found[at][0], stated[0]
                if round(stated[0], 9) > round(found[at][0], 9):
                    self.inquiry.problems.append(
                        f"{stated[1]}: the lot time is longer than the job's time on '{self.line[at]}', which includes "
                        "it. Correct one of them."
                    )
        return found

    def _stated_lot_times(self) -> dict[tuple[str | int, int], tuple[float, str]]:
        """By job or row, and machine, each with its cell. 'Lot time on Saw' says how much of a time is for the lot."""
        table, found = self.timed.table, dict[tuple[str | int, int], tuple[float, str]]()
        for column in table.used_as("lot_time"):
            heading, places = table.headings[column], self.timed.places(column)
            job_times.stage_named(table, column, heading.on, self._named, self.inquiry)
            units = units_down(table, heading, table.rows, self.inquiry)
            minutes = read_times(table, table.down(column), heading, self.inquiry, units=units)
            machines = [at for at, names in enumerate(self._names) if key(heading.on) in names]
            if table.used_as("step"):
                rows = [(row, lot) for row, lot in zip(table.rows, minutes, strict=True) if lot > 0]
                found |= {(row, at): (lot, table.sheet.at(row, column)) for row, lot in rows for at in machines}
            else:
                lots = self.timed.by_job(column, [each if each > 0 else None for each in minutes], self.inquiry)
                found |= {(job, at): (lot, places[job]) for job, lot in lots.items() for at in machines}
        return found

    @cached_property
    def _blank_is_zero(self) -> bool:
        text = f"{self.timed.table.sheet.place}: what does a blank time mean?"
        choices = {"skip": "The job skips that machine", "zero": "It passes in no time, after a changeover"}
        if "blank_times" in self.inquiry.answers:
            return self.inquiry.ask(text, "blank_times", choices, ()) == "zero"
        self.inquiry.asked["blank_times"] = Question(text, "blank_times", choices)
        self.inquiry.assumed["blank_times"] = "skip"
        return False

    @cached_property
    def stage_machines(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(max(self.stages.values(), default=0) + 1)]
        for at, machine in enumerate(self.line):
            found[self.stages[key(machine)]].append(at)
        return found

    @cached_property
    def _visits(self) -> dict[str, list[list[Stop]]]:
        """For each job or part: the alternatives of each of its steps."""
        table, routes = self.timed.table, {owner: self._known(own) for owner, own in self._routes().items()}
        stage, is_numbered = self.stage_of, bool(table.used_as("step"))
        goes_back = (owner for owner, own in routes.items() if any(stage(a) > stage(b) for a, b in pairwise(own)))
        by_stage = not is_numbered and bool(
            self.meanings.machines or self.clues.machines or "machines" in self.inquiry.answers
        )
        if not is_numbered and not by_stage and (owner := next(goes_back, None)):
            text = f"{table.sheet.place}: '{owner}' lists its machines in another order. Is that its route?"
            choices = {"route": "Yes: the rows are its steps", "line": f"No: all go {' → '.join(self.line)}"}
            by_stage = self.inquiry.ask(text, "row_order", choices, table.preview()) == "line"
        visits: dict[str, list[list[Stop]]] = {}
        for owner, route in routes.items():
            runs = groupby(
                sorted(route, key=stage) if by_stage else route, (lambda at: at.step) if is_numbered else stage
            )
            visits[owner] = [list(stops) for _, stops in runs]
            for stops in visits[owner]:
                last = stops[-1]
                if len({key(stop.machine) for stop in stops}) < len(stops):
                    self.inquiry.problems.append(
                        f"{table.sheet.at(last.row, self.meanings.machine or 0)}: '{owner}' has a second row for "
                        f"'{last.machine}'. Keep one, or give them different numbers in a column headed Step."
                    )
                elif len(set(map(stage, stops))) > 1:
                    self.inquiry.problems.append(
                        f"{table.sheet.place}: '{owner}' has both '{stops[0].machine}' and '{last.machine}' as step "
                        f"{last.step:g}. If either will do, give them one stage in a table headed Machine, Stage. If "
                        "not, correct the steps."
                    )
        return visits

    def _routes(self) -> Routes:
        if not self.meanings.machines:
            return self.routes
        routes: dict[str, list[Stop]] = {}
        for row, owner in zip(self.timed.table.rows, self.timed.keys, strict=True):
            if owner in routes and self.timed.is_joined:
                place = self.timed.table.sheet.place
                self.inquiry.problems.append(f"{place}, row {row}: '{owner}' has a second row. Keep one.")
            routes[owner] = [Stop(0, row, machine) for machine in self.line]
        return routes

    def _known(self, route: Sequence[Stop]) -> list[Stop]:
        for _, row, machine in route:
            if key(machine) not in self.stages:
                self.inquiry.problems.append(
                    f"{self.timed.table.sheet.at(row, self.meanings.machine or 0)}: expected one of "
                    f"{listed(self.line)}, but found '{machine}'.{did_you_mean(machine, self.line)}"
                )
        return [stop for stop in route if key(stop.machine) in self.stages]
