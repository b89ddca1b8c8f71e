"""The one error that users are meant to see, and help in wording it."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Integral


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place and the remedy.

    Example:
        >>> fmcsp.generate("SSU", families=0, machines=3)
        Traceback (most recent call last):
        fmcsp.errors.InputError: families must be a whole number from 1 to 1,000, not 0.
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


@contextmanager
def using(path: object, remedy: str = "") -> Iterator[None]:
    """Turns the system's refusal of a file or folder into an InputError."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be used ({error.strerror}). {remedy}".rstrip()) from None


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence, with a leading space, that offers the nearest known name; empty if none is near."""
    spellings = {other.casefold(): other for other in known}
    nearest = difflib.get_close_matches(name.casefold(), spellings, n=1, cutoff=cutoff)
    return f" Did you mean '{spellings[nearest[0]]}'?" if nearest else ""


def listed(names: Iterable[str], most: int = 6) -> str:
    """Quoted names for a message, cut short after `most`."""
    quoted = [f"'{name}'" for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def check_whole(name: str, value: object, lowest: int, highest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{name} must be a whole number from {lowest:,} to {highest:,}, not {value!r}.")


class Question(InputError):
    """A file could be read in more than one way. `read(..., answers={option: choice})` settles it.

    The message ends with the flag that does the same on the command line; a page shows `text` and `choices` instead.
    `questions` holds all that the files leave open, beginning with this one, and the message has a line for each.
    """

    def __init__(
        self, text: str, option: str, choices: Mapping[str, str], preview: Sequence[Sequence[str]] = ()
    ) -> None:
        """`choices` maps each answer to its meaning. `preview` is a few rows of the table, headings first."""
        self.text, self.option, self.choices, self.preview = text, option, choices, preview
        self.questions: Sequence[Question] = (self,)
        name, _, subject = option.partition(":")
        answers = " or ".join(f'"{subject}={choice}"' for choice in choices) if subject else "|".join(choices)
        super().__init__(f"{text} Say which with --{name.replace('_', '-')} {answers}.")

    @staticmethod
    def together(questions: Sequence["Question"]) -> "Question":
        first = questions[0]
        whole = Question(first.text, first.option, first.choices, first.preview)
        whole.questions, whole.args = tuple(questions), ("\n".join(map(str, questions)),)
        return whole
