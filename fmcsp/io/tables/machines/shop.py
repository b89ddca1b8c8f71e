"""Makes the line of what the tables of machines say: its stages, and how each machine stands and works."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from fmcsp.errors import did_you_mean, listed
from fmcsp.io.tables.cells.dates import as_datetime
from fmcsp.io.tables.cells.sheet import key, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.machine_rows import MachineEntry, columns_of, read_entries
from fmcsp.io.tables.machines.settings import CALENDAR_SETTINGS
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
from fmcsp.model.machine import STAGE_RULES, Machine, Stage
from fmcsp.model.time.calendar import Calendar, OwnHours


@dataclass(frozen=True)
class LineLayout:
    machines: tuple[str, ...]
    stages: tuple[Stage, ...] = ()
    copies: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The machines that a row with a Count stands for, by the key of its name."""

    @property
    def names(self) -> list[str]:
        """Of machines and of stages."""
        return list(dict.fromkeys([*self.machines, *(stage.name for stage in self.stages)]))

    @property
    def stage_records(self) -> tuple[Stage, ...]:
        """Also where each machine is a stage."""
        return self.stages or tuple(Stage(name, (name,)) for name in self.machines)


class MachineTables:
    def __init__(self, tables: Sequence[Table], inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._columns = {name for table in tables for name in columns_of(table.headings)}
        self._entries = entries = read_entries(tables, inquiry)
        self._copies = {
            name: tuple(f"{entry.name} {number + 1}" for number in range(entry.facts["count"]))
            for name, entry in entries.items()
            if entry.facts.get("count", 1) > 1
        }
        self._originals = {key(copy): name for name, copies in self._copies.items() for copy in copies}
        line = [entry for name, entry in entries.items() if entry.in_line and name not in self._originals]
        if not any("stage" in entry.facts for entry in line):
            line = _in_order(line)
        self.machines = [entry.name for entry in line]
        """As the table lists them, and as the jobs' times name them. Empty where no table lists the line."""
        self.order_is_open = not _is_numbered(line)

    def stages(self, machines: Sequence[str]) -> dict[str, list[str]]:
        """The machines of each stage, first to last. Empty where no stage is named."""
        line = [self._entries.get(key(name)) or MachineEntry(name, "") for name in machines]
        if not any(entry.facts.keys() & {"stage"} or key(entry.name) in self._copies for entry in line):
            return {}
        spellings: dict[str, str] = {}
        stages: dict[str, list[str]] = {}
        for entry in _in_order(line):
            name = entry.facts.get("stage", entry.name)
            machine = next(each for each in machines if key(each) == key(entry.name))
            stages.setdefault(spellings.setdefault(key(name), name), []).append(machine)
        return stages

    def layout(self, machines: Sequence[str], routed: Mapping[str, Sequence[str]]) -> LineLayout:
        """The line, where the jobs have times for `machines`. `routed` holds all stages, if routings add any."""

        def each_of(names: Sequence[str]) -> tuple[str, ...]:
            return tuple(copy for name in names for copy in self._copies.get(key(name), [name]))

        check_size(0, 0, len(each_of(machines)))
        stages = tuple(Stage(name, each_of(own)) for name, own in (routed or self.stages(machines)).items())
        line = LineLayout(each_of(machines), stages, self._copies)
        known = {*map(key, line.names), *map(key, machines)}
        for name, entry in self._entries.items():
            if name not in known and entry.in_line:
                self._inquiry.notes.append(f"{entry.place}: '{entry.name}' is not on the line, and was left out.")
            elif name not in known:
                hint = did_you_mean(entry.name, line.names) or " Correct it, or remove the row."
                self._inquiry.problems.append(
                    f"{entry.place}: '{entry.name}' is not one of the machines, {listed(line.machines)}.{hint}"
                )
        return line

    def on_each_copy(self, jobs: Sequence[Job], machines: Sequence[str]) -> tuple[Job, ...]:
        """The jobs, whose times are for `machines`, with a time for each machine of the layout."""
        columns = [column for column, name in enumerate(machines) for _ in self._copies.get(key(name), [name])]
        if len(columns) == len(machines):
            return tuple(jobs)
        return tuple(job.on_machines(columns) for job in jobs)

    def with_set_up_for(
        self, families: Mapping[str, str], line: LineLayout
    ) -> tuple[dict[str, str], tuple[str | None, ...]]:
        """The `families`, each with its cell, and any others that a machine is set up for; and each machine's."""
        needed, spellings = dict(families), {key(family): family for family in families}
        current: list[str | None] = []
        for entry in (self._entry(machine, line) for machine in line.machines):
            if name := entry.facts.get("set_up_for"):
                name = spellings.setdefault(key(name), name)
                needed.setdefault(name, entry.places["set_up_for"])
            current.append(name)
        return needed, tuple(current)

    def records(self, line: LineLayout, calendar: Calendar | None, set_up_for: Sequence[str | None]) -> list[Machine]:
        entries = [self._entry(machine, line) for machine in line.machines]
        own_hours: dict[str, OwnHours] = {}
        for entry in entries:
            hours = {name.replace(" ", "_"): entry.facts[name] for name in CALENDAR_SETTINGS if name in entry.facts}
            if hours:
                own_hours[entry.name] = OwnHours(entry.name, **hours)
            edges = [entry.facts.get("free_from"), *(start for start, _ in entry.downtime)]
            if not calendar and (hours or any(isinstance(edge, date) for edge in edges)):
                what = "has hours of its own" if hours else f"has the date {text_of(_first_date(edges))}"
                self._inquiry.problems.append(
                    f"{entry.place}: '{entry.name}' {what}, but the plan has no start. "
                    "Give Start on the Plan sheet, or --start."
                )
        self._inquiry.refuse_problems()
        if calendar and own_hours:  # Working time passes while any machine has a shift.
            own = {name: each.within(calendar) for name, each in own_hours.items()}
            calendar = replace(calendar, of_machines=tuple(own.get(name, calendar) for name in line.machines))
        machines = []
        for entry, family in zip(entries, set_up_for, strict=True):
            free = entry.facts.get("free_from") or 0
            machine = Machine(
                entry.name,
                set_up_for=family,
                free_from=max(0, calendar.minutes(as_datetime(free))) if calendar and isinstance(free, date) else free,
                attached=bool(entry.facts.get("attached")),
                downtime=tuple(entry.downtime),
                hours=own_hours.get(entry.name),
            )
            machines.append(machine)
        return machines

    def with_stage_rules(self, line: LineLayout) -> tuple[Stage, ...]:
        """The line's stages. What is said of one machine holds for its stage, and so the others must not differ."""
        stages = []
        for stage in line.stage_records:
            entries = [self._entry(machine, line) for machine in stage.machines]
            for rule in STAGE_RULES:
                said = {each.facts[rule]: each.places[rule] for each in entries if rule in each.facts}
                if len(said) > 1:
                    one, other, *_ = said.values()
                    self._inquiry.problems.append(
                        f"{other}: this differs from {one}, but holds for all of '{stage.name}'. Make them alike."
                    )
                if any(self.gives(rule, machine, line) for machine in stage.machines):
                    stage = replace(stage, **{rule: next(iter(said), getattr(Stage, rule))})
            stages.append(stage)
        return line.stages if tuple(stages) == line.stage_records else tuple(stages)

    def kept_line(self, keep: Instance) -> LineLayout:
        """The line of an earlier instance, which the tables may describe but not change."""
        line = LineLayout(keep.machines, keep.stages, self._copies)
        known, machines = set(map(key, line.names)), list(map(key, keep.machines))
        stages = {key(name): key(stage.name) for stage in keep.stages for name in (stage.name, *stage.machines)}
        for name, entry in self._entries.items():
            own = [key(each) for each in self._copies.get(name, [name])]
            stage = key(entry.facts.get("stage", ""))
            is_moved = stage and any(stages.get(each, each) != stage for each in own)
            count = machines.count(name) or sum(re.sub(r" \d+$", "", machine) == name for machine in machines)
            if not known.issuperset(own) or is_moved or entry.facts.get("count", count) != count:
                self._inquiry.problems.append(
                    f"{entry.place}: the line that is kept has no such '{entry.name}'. It has {listed(keep.machines)}."
                    f"{did_you_mean(entry.name, line.names) * (name not in known)} To change the line, read all its "
                    "tables afresh, without keeping."
                )
        self._inquiry.refuse_problems()
        return line

    def gives(self, fact: str, machine: str, line: LineLayout) -> bool:
        """Whether the machine has a row, and the fact a column. A blank there then says that there is none."""
        return fact in self._columns and bool(self._entry(machine, line).place)

    def _entry(self, machine: str, line: LineLayout) -> MachineEntry:
        """What is said of its stage, then of the row that counted it, then of the machine itself."""
        machines = {*map(key, line.machines), *self._copies}
        stages = [key(each.name) for each in line.stages if machine in each.machines and key(each.name) not in machines]
        merged = MachineEntry(machine, "")
        for entry in filter(
            None, map(self._entries.get, [*stages, self._originals.get(key(machine), ""), key(machine)])
        ):
            merged.place = entry.place
            merged.facts |= entry.facts
            merged.places |= entry.places
            merged.downtime += entry.downtime
        return merged


def _in_order(line: Sequence[MachineEntry]) -> list[MachineEntry]:
    """By step, or else by stage where those are numbers, or else as listed."""
    if all("step" in entry.facts for entry in line):
        return sorted(line, key=lambda entry: entry.facts["step"])
    if all(entry.facts.get("stage", "").isdecimal() for entry in line):
        return sorted(line, key=lambda entry: float(entry.facts["stage"]))
    return list(line)


def _is_numbered(line: Sequence[MachineEntry]) -> bool:
    return all("step" in each.facts for each in line) or all(each.facts.get("stage", "").isdecimal() for each in line)


def _first_date(edges: Sequence[object]) -> date:
    return next(edge for edge in edges if isinstance(edge, date))
