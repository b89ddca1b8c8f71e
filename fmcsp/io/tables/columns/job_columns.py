"""Decides which column of the jobs table is which."""

import csv
import io
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from fmcsp.errors import InputError, Question, did_you_mean, listed
from fmcsp.io.tables.cells.dates import readings
from fmcsp.io.tables.cells.delimited import join_names
from fmcsp.io.tables.cells.sheet import fault_in, key, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank, looks_like_time
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.inquiry import Inquiry

NO_COLUMN = "none"


@dataclass(frozen=True)
class Clues:
    """What the other tables say."""

    machines: Sequence[str]
    """The whole line, where that is known."""
    named_machines: Collection[str]
    """The keys of those that the changeovers name."""
    named_only: bool
    """No changeover holds for all machines, so a machine that is not named would have none."""
    families: Collection[str]
    """The keys of those that the changeovers name."""
    stages: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each stage's machines, by its name. A time for a stage holds on those that have none of their own."""
    attributes: Sequence[str] = ()
    """The headings of the columns that changeovers depend on."""
    copies: Mapping[str, str] = field(default_factory=dict)
    """For each of several identical machines, the name that a table may have for them all."""
    order_is_open: bool = False
    """Only the order of some rows says which machine comes first, and those may be sorted by name."""
    between_jobs: bool = False
    """The headings of the changeovers say that they are from job to job."""
    steps_stay_apart: bool = False
    """Two in a row on one machine are not added up."""

    @property
    def names(self) -> list[str]:
        """Whatever may have times."""
        return [*self.machines, *self.copies.values(), *self.stages]

    def names_for(self, machine: str) -> list[str]:
        """Where to look for its times, the nearest first."""
        return [machine, self.copies.get(machine, machine), self.stage_of(machine)]

    @property
    def needs_family(self) -> bool:
        """Where changeovers go by attributes, the families are their combinations."""
        return not self.attributes or "family" in map(key, self.attributes)

    def names_machine(self, heading: Heading) -> bool:
        line = {key(name) for name in self.names}
        return key(heading.name) in line or key(_machine_name(heading, self)) in self.named_machines

    def stage_of(self, machine: str) -> str:
        return next((stage for stage, own in self.stages.items() if key(machine) in map(key, own)), machine)


def holds_times(table: Table, column: int) -> bool:
    cells = [cell for cell in table.filled(column)[:200] if not is_blank(cell)]
    return bool(cells) and 2 * sum(looks_like_time(cell) or bool(fault_in(cell)) for cell in cells) >= len(cells)


def choose(
    table: Table, columns: Sequence[int], option: str, text: str, inquiry: Inquiry, none: str = ""
) -> int | None:
    """Asks for one of `columns`, though the answer may name any. `none` says what having no such column means."""
    labels = {table.name_of(column): column for column in table.headings}
    answer = key(inquiry.answers.get(option, ""))
    choices = {
        label: f"{label}: {listed(dict.fromkeys(map(text_of, table.filled(column))), 3)}"
        for label, column in labels.items()
        if column in columns or key(label) == answer
    }
    choices |= {NO_COLUMN: none} if none else {}
    return labels.get(inquiry.ask(f"{table.sheet.place}: {text}", option, choices, table.preview()))


def _told(table: Table, role: str) -> list[int]:
    return [column for column in table.columns(role) if table.headings[column].told]


def job_column(table: Table, inquiry: Inquiry) -> int | None:
    if told := _told(table, "job"):
        return told[0]
    columns = table.columns("job") or table.columns("item")
    columns = [each for each in columns if "job" in words(table.headings[each].name)] or columns
    if len(columns) > 1 and not table.columns("machine"):
        columns = [each for each in columns if len(set(table.filled(each))) == len(table.rows)] or columns
    # A part that is ordered twice does not name its orders.
    is_part = table.uses.get(columns[0]) == "item" if columns else False
    repeats = is_part and len(set(table.filled(columns[0]))) < len(table.filled(columns[0]))
    if len(columns) == 1 and not repeats and "job_column" not in inquiry.answers:
        return columns[0]
    first = min(table.headings)
    others = [each for each in table.headings if each == first or not holds_times(table, each)]
    columns = others if repeats or not columns else columns
    return choose(table, columns, "job_column", "which column names the jobs?", inquiry, "None: call them J1, J2…")


def family_column(table: Table, free: Sequence[int], clues: Clues, inquiry: Inquiry) -> int | None:
    if told := _told(table, "family"):
        return told[0]
    titled = [column for column in table.columns("family") if column in free]
    plain = [column for column in titled if words(table.headings[column].name) == ["family"]]
    worded = [
        column
        for column in free
        if table.headings[column].role in ("", "item", "job")
        and table.filled(column)
        and (column in table.uses or not holds_times(table, column))
        and not all(map(readings, table.filled(column)[:20]))
    ]
    if "family_column" not in inquiry.answers:
        matching = [column for column in titled + worded if names_families(table, column, clues)]
        for columns in (plain, matching):
            if len(columns) == 1:
                return columns[0]
        if len(titled) == 1:
            return titled[0]
        if not titled and not any(not table.headings[column].is_extra for column in worded):
            return None
    text = "which column holds the family, whose change needs a changeover?"
    return choose(table, titled or worded, "family_column", text, inquiry, "None: each job is its own family")


def names_families(table: Table, column: int, clues: Clues) -> bool:
    names = table.names_in(column)
    return 2 * sum(name in clues.families for name in names) > len(names)


def likely_times(table: Table, free: Collection[int], clues: Clues) -> list[int]:
    """Those of the `free` columns that could hold a machine's times."""
    return [
        column
        for column in free
        if _is_named(table.headings[column], clues)
        or (_is_unclaimed(table.headings[column]) and holds_times(table, column))
    ]


def _is_named(heading: Heading, clues: Clues) -> bool:
    return heading.role == "time" if heading.told else clues.names_machine(heading)


def _is_unclaimed(heading: Heading) -> bool:
    """A bare 'Wait' may well be a place on the line."""
    is_open = heading.role in ("", "family", "time") or (heading.role == "wait" and not heading.after)
    return is_open and not heading.is_extra


def machine_columns(table: Table, taken: Collection[int], clues: Clues, inquiry: Inquiry) -> dict[str, list[int]]:
    """For a table with a column a machine: the columns by name, in the line's order."""
    headings = table.headings
    free = [column for column in headings if column not in taken]
    if line := told_machines(inquiry) or clues.machines:
        return _named(table, free, line, clues)
    named = [column for column in free if _is_named(headings[column], clues)]
    unclaimed = [column for column in free if _is_unclaimed(headings[column]) and column not in named]
    numeric = [column for column in unclaimed if holds_times(table, column)]
    # The speed of the line as a whole, beside the machines' own times.
    speeds = [column for column in numeric if headings[column].rate and headings[column].role == "time"]
    if len(speeds) < len(named + numeric):
        numeric, unclaimed = ([each for each in columns if each not in speeds] for columns in (numeric, unclaimed))
    setups = [column for column in named if headings[column].per == 0 and "setup" in words(headings[column].name)]
    lone = _lone_time(table, numeric) if named == setups else []
    if lone or (setups and named == setups and len(numeric) == 1):
        return {name: own + setups for name, own in _by_name(table, lone or numeric, clues).items()}
    likely = sorted(named + numeric)
    if not likely:
        raise no_times(table)
    # Words in a column that stands among the machines, or has some times, may be mistakes in a machine's column.
    mixed = [
        column
        for column in unclaimed
        if column not in numeric
        and not headings[column].role
        and (headings[column].unit or any(map(looks_like_time, table.filled(column)[:200])))
        and table.filled(column)
        and likely[0] - 1 <= column <= likely[-1] + 1
    ]
    doubtful = mixed + [column for column in numeric if len(likely) > 1 and _is_odd(table, column, likely, clues)]
    if doubtful := sorted({*doubtful, *_unlike_the_rest(table, numeric, likely)}):
        raise _which_machines(table, sorted(likely + mixed), doubtful)
    return _by_name(table, likely, clues)


def _lone_time(table: Table, numeric: list[int]) -> list[int]:
    """A 'Processing time' among other figures is the time on the one machine, unless it is their sum."""
    said = {column: words(table.headings[column].name) for column in numeric}
    lone = [at for at in numeric if "".join(said[at]) in ("processingtime", "processtime", "proctime")]
    others = [column for column in numeric if column not in lone]
    are_times = any(table.headings[at].unit or table.headings[at].per or "time" in said[at] for at in others)
    return lone if len(lone) == 1 and not are_times and not _is_sum(table, lone[0], others) else []


def is_per_load(heading: Heading) -> bool:
    return heading.per == 0 and bool({"batch", "load"} & set(words(heading.text)))


def is_labelled(table: Table, column: int) -> bool:
    """Whether the steps are numbers behind one word, as OP10 and OP20 are."""
    found = [re.fullmatch(r"([^\W\d]+)[\s.-]*\d{1,9}", table.text(row, column)) for row in table.rows]
    return all(found) and len({key(each[1]) for each in found if each}) == 1


def no_times(table: Table) -> InputError:
    return InputError(
        f"{table.sheet.place}, row {table.top}: no column holds times. Add one for each machine, or give the routings "
        "or items that hold them."
    )


def _unlike_the_rest(table: Table, columns: list[int], likely: list[int]) -> list[int]:
    """The headings that stand out among others such as M1, M2 and M3."""
    stems = {column: re.sub(r"[\s_-]*\d+$", "#", key(table.headings[column].name)) for column in likely}
    numbered = [stem for stem in stems.values() if re.fullmatch(r"([a-z]{1,2}|machine)#", stem)]
    if len(set(numbered)) != 1 or 2 * len(numbered) <= len(likely):
        return []
    return [column for column in columns if stems[column] not in numbered]


def _is_odd(table: Table, column: int, likely: list[int], clues: Clues) -> bool:
    """Whether something sets a column of numbers apart from the machines' columns."""
    heading = table.headings[column]
    if clues.named_only and clues.named_machines:
        # A machine may have no changeovers. But a lone column beside those that the rules name may be anything.
        named = [each for each in likely if clues.names_machine(table.headings[each])]
        is_timed = heading.unit or heading.per is not None
        if not named or not (named[0] < column < named[-1] or is_timed or 2 * len(named) <= len(likely)):
            return True
    if heading.may_be_extra:
        return True
    if heading.unit or heading.per is not None:
        return False
    others = [each for each in likely if each != column]
    columns = [each for each in table.headings if table.uses.get(each) not in ("wait", "max_wait")]
    runs = [list(run) for inside, run in groupby(columns, key=likely.__contains__) if inside]
    texts = [table.text(row, column) for row in table.rows]
    return (
        (len(others) > 1 and all(table.headings[each].unit for each in others))
        or _is_symbol(table, column, likely)
        or column not in max(reversed(runs), key=len)
        or (len(texts) > 3 and texts == [str(number + 1) for number in range(len(texts))])
        or _is_sum(table, column, others)
        or _is_small_count(table, column, others)
    )


def _is_small_count(table: Table, column: int, others: list[int]) -> bool:
    """Such as 1, 2 or 3 people, after times that are all far longer."""
    if len(table.rows) < 4 or column < max(others) or not table.names_in(column) <= set("01234"):
        return False
    return all(len(table.text(row, at)) != 1 for at in others for row in table.rows)


def _is_symbol(table: Table, column: int, likely: list[int]) -> bool:
    """Such as w or d among real names, or among M1, M2 and M3."""
    symbols = [each for each in likely if re.fullmatch(r"[a-z](_?[ij])?", table.headings[each].text)]
    return column in symbols and len(likely) - len(symbols) > 1


def _is_sum(table: Table, column: int, others: list[int]) -> bool:
    def number(row: int, each: int) -> float:
        return float(table.text(row, each).replace(",", ".") or 0)

    try:
        gaps = (number(row, column) - sum(number(row, each) for each in others) for row in table.rows)
        return len(others) > 1 and len(table.rows) > 1 and all(abs(gap) < 0.01 for gap in gaps)
    except ValueError:
        return False


def _which_machines(table: Table, columns: list[int], doubtful: list[int]) -> Question:
    sure = [column for column in columns if column not in doubtful]
    lines = [sure, *(sorted([*sure, column]) for column in doubtful[:4] if sure), columns]
    names = [list(dict.fromkeys(table.headings[column].name for column in line)) for line in lines if line]
    return Question(
        f"{table.sheet.place}: {listed(table.texts_of(doubtful))} may or may not hold a machine's times. "
        "Which columns are the machines?",
        "machines",
        {join_names(line): " → ".join(line) for line in names},
        table.preview(),
    )


def told_machines(inquiry: Inquiry) -> list[str]:
    try:
        return next(csv.reader(io.StringIO(inquiry.answers.get("machines", "")), skipinitialspace=True), [])
    except csv.Error:
        raise InputError("the machines' names cannot be told apart. Write them as Cut,Coat,Pack.") from None


def headed(table: Table, columns: Collection[int], name: str) -> list[int]:
    """Those of `columns` that bear this name, with or without a unit."""
    headings = {column: table.headings[column] for column in columns}
    exact = [column for column, each in headings.items() if each.text == name]
    return exact or [column for column, each in headings.items() if key(name) in (key(each.text), key(each.name))]


def describing(table: Table, attribute: str) -> list[int]:
    """The columns that hold an attribute. 'Width (mm)' holds the Width."""
    bare = {column: re.split(r"[(\[]", each.text)[0].strip() for column, each in table.headings.items()}
    return headed(table, table.headings, attribute) or [each for each in bare if key(bare[each]) == key(attribute)]


def _named(table: Table, free: list[int], line: Sequence[str], clues: Clues) -> dict[str, list[int]]:
    columns = {}
    for name in line:
        found = next((own for each in clues.names_for(name) if (own := headed(table, free, each))), [])
        if not found or not _add_up(table, found):
            hint = "" if found else did_you_mean(name, table.texts_of(free))
            raise InputError(
                f"{table.sheet.place}, row {table.top}: the machine '{name}' has {len(found) or 'no'} columns. "
                f"Give it one.{hint}"
            )
        columns[name] = found
    return columns


def _add_up(table: Table, columns: Sequence[int]) -> bool:
    """A machine may have a column for the lot beside its other one."""
    return len(columns) == 1 or sorted(table.headings[column].per == 0 for column in columns) == [False, True]


def _by_name(table: Table, columns: list[int], clues: Clues) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    for column in columns:
        name = _machine_name(table.headings[column], clues)
        own = found.setdefault(spellings.setdefault(key(name), name), [])
        own.append(column)
        if not _add_up(table, own):
            raise InputError(f"{table.sheet.at(table.top, column)}: '{name}' heads two columns. Rename one.")
    return found


def _machine_name(heading: Heading, clues: Clues) -> str:
    """'Saw time' is the machine 'Saw' if the changeovers call it so."""
    names = (heading.name, heading.text, re.sub(r"(?i)^time[\s_]+(on )?|[\s_]+(time|duration)$", "", heading.name))
    return next((name for name in names if key(name) in clues.named_machines), heading.name)
