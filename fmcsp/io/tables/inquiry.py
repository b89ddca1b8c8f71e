"""What one reading of a planner's files has been told, has assumed and has found wrong."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from fmcsp.errors import InputError, Question, did_you_mean, listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.model.kept_reading import KeptReading
from fmcsp.planning.update import doubts
from fmcsp.planning.update.export import Bookings

OPTIONS = (
    "jobs_sheet",
    "times_sheet",
    "job_column",
    "family_column",
    "machines",
    "times_per",
    "unit",
    "blank_times",
    "blank_families",
    "similar_machines",
    "row_order",
    "uncovered_changes",
    "urgent",
    "set_up_for",
    "held_machines",
    "decimal",
    "date_order",
    "date_numbers",
    "combine",
)
"""Everything that can be asked. Each is also a flag on the command line."""
FILE_OPTIONS = ("encoding", "hidden_rows", "instance", "rows", "first_row")
"""The same for a file as a whole, and for benchmark files."""
NAMED_OPTIONS = ("column", "status", "sheet_unit", "format_unit")
"""These are about one column, status word or sheet, whose name follows a colon."""
MAX_PROBLEMS = 40
_MAX_TRIALS = 12

T = TypeVar("T")
Preview = Sequence[Sequence[str]]


@dataclass
class Inquiry:
    answers: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    in_person: bool = False
    """Someone is there to answer, so what has a default is asked too."""
    time_zone: str = ""
    """That of whoever is reading, for a new calendar that names none. Empty is the computer's."""
    earlier: KeptReading | None = None
    """Its answers hold again for the same headings."""
    asked: dict[str, Question] = field(default_factory=dict)
    """Every question that came up, answered or not."""
    assumed: dict[str, str] = field(default_factory=dict)
    """What was taken for an answer to some of them, without asking."""
    tables: list[Table] = field(default_factory=list)
    """Those whose columns can be given roles, as far as the reading came."""
    bookings: Bookings | None = None
    """Only for an update, which knows itself how the machines stand."""

    def __post_init__(self) -> None:
        for option in self.answers:
            if option not in OPTIONS + FILE_OPTIONS + doubts.OPTIONS and not option.startswith(
                tuple(f"{each}:" for each in (*NAMED_OPTIONS, "missing"))
            ):
                known = [*OPTIONS, *(f"{each}:NAME" for each in NAMED_OPTIONS)]
                raise InputError(f"'{option}' is not a question. The questions are {listed(known, len(known))}.")

    def asking_once(self, read: Callable[["Inquiry"], T]) -> T:
        """What `read` gives. If it has a question, one Question is raised that also holds those that would follow.

        They are found by reading again as if each question had its first choice, so that should be the likeliest.
        """
        given, found = dict(self.answers), dict[str, Question]()
        trial = self
        for _ in range(_MAX_TRIALS):
            try:
                result = read(trial)
            except Question as error:
                new = {each.option: each for each in error.questions if each.option not in found}
                found |= new
                if new:
                    supposed = {option: next(iter(each.choices), "") for option, each in found.items()}
                    trial = replace(self, answers=given | supposed, notes=[], problems=[], asked={}, assumed={})
                    continue
            except InputError:
                if not found:  # Otherwise it may come of an answer that was only supposed.
                    raise
            break
        if found:
            raise Question.together(list(found.values()))
        return result

    def ask(self, text: str, option: str, choices: Mapping[str, str], preview: Preview) -> str:
        """The choice that was made. Raises Question if none was."""
        self.asked.setdefault(option, Question(text, option, choices, preview))
        if option not in self.answers:
            raise Question(text, option, choices, preview)
        answer = self.answers[option]
        for choice in choices:
            if key(choice) == key(answer):
                return choice
        raise Question(f"{text} '{answer}' is not a choice.{did_you_mean(answer, choices)}", option, choices, preview)

    def offer(self, text: str, option: str, choices: Mapping[str, str], preview: Preview, default: str) -> str:
        """A question that a script need not answer."""
        return self.ask(text, option, choices, preview) if self.in_person or option in self.answers else default

    def refuse_problems(self) -> None:
        """Raises one InputError, with a line for each problem so far."""
        if problems := list(dict.fromkeys(self.problems)):
            more = [f"There are {len(problems) - MAX_PROBLEMS:,} more."] * (len(problems) > MAX_PROBLEMS)
            raise InputError("\n".join(problems[:MAX_PROBLEMS] + more))
