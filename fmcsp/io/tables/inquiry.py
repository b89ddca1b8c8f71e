"""What one reading of a planner's files has been told, has assumed and has found wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fmcsp.errors import InputError, Question, did_you_mean, listed
from fmcsp.io.tables.sheet import key

OPTIONS = (
    "jobs_sheet",
    "job_column",
    "family_column",
    "machines",
    "times_per",
    "unit",
    "decimal",
    "date_order",
    "combine",
)
"""Everything that can be asked. Each is also a flag on the command line."""
FILE_OPTIONS = ("encoding", "hidden_rows", "instance", "rows", "first_row")
"""The same for a file as a whole, and for benchmark files."""
MAX_PROBLEMS = 40


@dataclass
class Inquiry:
    answers: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for option in self.answers:
            if option not in OPTIONS + FILE_OPTIONS:
                raise InputError(f"'{option}' is not a question. The questions are {listed(OPTIONS, len(OPTIONS))}.")

    def ask(self, text: str, option: str, choices: Mapping[str, str], preview: Sequence[Sequence[str]]) -> str:
        """The choice that was made. Raises Question if none was."""
        if option not in self.answers:
            raise Question(text, option, choices, preview)
        answer = self.answers[option]
        for choice in choices:
            if key(choice) == key(answer):
                return choice
        raise Question(f"{text} '{answer}' is not a choice.{did_you_mean(answer, choices)}", option, choices, preview)

    def refuse_problems(self) -> None:
        """Raises one InputError, with a line for each problem so far."""
        if problems := list(dict.fromkeys(self.problems)):
            more = [f"There are {len(problems) - MAX_PROBLEMS:,} more."] * (len(problems) > MAX_PROBLEMS)
            raise InputError("\n".join(problems[:MAX_PROBLEMS] + more))
