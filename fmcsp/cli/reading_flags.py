"""The flags that say how to read tables, and when the shop works. Several commands share them."""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from fmcsp.cli.arguments import SplitFamilies, read_instance
from fmcsp.errors import InputError, located
from fmcsp.io.reading import read, read_with
from fmcsp.io.source import Source, as_text
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.settings import CALENDAR_SETTINGS, parse_start, parse_zone
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import Calendar
from fmcsp.model.time.zones import computer_zone

_TABLE_FLAGS = {
    "jobs_sheet": ("NAME", "The sheet that holds the jobs."),
    "times_sheet": ("NAME", "The sheet of routings or items that holds the times."),
    "job_column": ("HEADING", "The column that names the jobs, or none."),
    "family_column": ("HEADING", "The column that holds the families, or none."),
    "machines": ("A,B,C", "The machines, in the order of the line."),
    "times_per": ("piece|job", "What a time is for, where its heading does not say."),
    "unit": ("min|h|s", "The unit of job times that state none."),
    "blank_times": ("skip|zero", "Whether a job without a time skips that machine, or passes in no time."),
    "blank_families": ("above|own", "Whether a blank family repeats the one above, or the job is a family of its own."),
    "similar_machines": ("stage|series", "Whether machines such as Line 1 and Line 2 are alternatives, or steps."),
    "row_order": ("route|line", "Whether the order of a job's rows is its route, where no column numbers the steps."),
    "uncovered_changes": ("zero|longest", "The time for a change of an attribute that no rule covers."),
    "urgent": ("low|high|none", "Which end of the priorities is urgent."),
    "set_up_for": ("keep|clear", "With --keep, whether the machines are still set up as they were."),
    "held_machines": ("keep|clear", "With --keep, whether 'Free from' and downtime in minutes still hold."),
    "combine": ("longest|sum", "How changeover times count where several attributes change."),
    "decimal": ("point|comma", "The decimal mark, where 1,234 could be either."),
    "date_order": ("dmy|mdy|ymd", "What comes first, where 03/04/2027 or 27-01-08 could be either."),
    "date_numbers": ("dates|minutes", "What numbers such as 46395 or 29.12 are, where a date may be meant."),
}
_NAMED_FLAGS = {
    "column": ("HEADING=ROLE", 'A column\'s role or unit, as "Order size=quantity" or "Saw=s/pc". May be repeated.'),
    "status": ("WORD=MEANING", 'What a status means, as "TECO=finished". May be repeated.'),
    "format_unit": ("WORD=UNIT", 'What a word in a cell\'s number format means, as "godz=h". May be repeated.'),
    "sheet_unit": ("SHEET=UNIT", 'The unit of one sheet\'s times, as "Cleaning=h". May be repeated.'),
}
_Keep = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="An earlier instance or result, as JSON. Its line, routings and answers hold for these orders.",
        rich_help_panel="Reading tables",
    ),
]
_FILE_FLAGS = {
    "encoding": ("NAME", "The encoding of text files, as cp1250 or shift_jis."),
    "hidden_rows": ("plan|skip", "What to do with jobs in hidden or filtered rows."),
    "instance": ("NAME", "Which instance of a benchmark collection: its name or number."),
    "rows": ("jobs|machines", "What a row of a benchmark's times stands for."),
    "first_row": ("due|machines", "What a benchmark's extra first row holds: due dates, or each stage's machines."),
}
_CALENDAR_FLAGS = {
    "start": ("WHEN", 'When the plan starts, as "2027-01-04 06:00".'),
    "time_zone": ("ZONE", "The shop's time zone, as Europe/Berlin, or none. A new plan takes the computer's."),
    "days": ("DAYS", "The working days, as Mon-Fri."),
    "shifts": ("HOURS", "The shifts, as 06:00-14:00,14:00-22:00."),
    "breaks": ("HOURS", "The breaks, as 12:00-12:30."),
    "days_off": ("DATES", "The days off, as 2027-01-01,2027-01-06."),
}
_FOR_A_NEW_PLAN = ("machines", "set_up_for", "held_machines", "instance", "rows", "first_row")
Command = Callable[..., None]
_PARSERS: dict[str, Callable[[str], Any]] = {"start": parse_start, "time zone": parse_zone, **CALENDAR_SETTINGS}


@dataclass(frozen=True)
class Reading:
    """The flags that were given."""

    answers: dict[str, str]
    calendar_texts: dict[str, str]
    split_families: bool
    keep: str | None

    def instance(self, files: Sequence[str]) -> Instance:
        sources = [Source.open(file) for file in files]
        with located("--keep"):
            keep = None if self.keep is None else read(self.keep)
        instance = read_instance(sources, self.answers, self._calendar(sources, keep), keep)
        return replace(instance, split_families=True) if self.split_families else instance

    def _calendar(self, sources: Sequence[Source], keep: Instance | None) -> Calendar | None:
        """Each flag replaces just its own part of a calendar that the files hold."""
        parts: dict[str, Any] = {}
        for name, text in self.calendar_texts.items():
            with located("--" + name.replace("_", "-")):
                parts[name] = _PARSERS[name.replace("_", " ")](text)
        if not parts:
            return None
        own = keep.calendar if keep else None
        # The files may need the start; any other fault shows when they are read again.
        with suppress(InputError) if "start" in parts else nullcontext():
            inquiry = Inquiry(
                {"held_machines": "clear", **self.answers},
                time_zone=parts.get("time_zone", ""),
                earlier=keep.kept_reading if keep else None,
            )
            own = read_with(inquiry, sources, None, keep).calendar
        if own:
            return replace(own, **parts)
        if "start" in parts:
            return Calendar(**parts) if "time_zone" in parts else Calendar(**parts, time_zone=computer_zone())
        raise InputError('working hours need the plan\'s start. Add it, as --start "2027-01-04 06:00".')


def with_reading_flags(command: Command) -> Command:
    """Gives a command the flags in place of its parameter `reading`, which then receives them."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        answers, calendar_texts = _answers(given), _texts(given, _CALENDAR_FLAGS)
        command(reading=Reading(answers, calendar_texts, given.pop("split_families"), given.pop("keep")), **given)

    more = [_keyword("split_families", SplitFamilies, False), _keyword("keep", _Keep, None)]
    return _signed(run, "reading", [*more, *_answer_flags(), *_flags("Calendar", _CALENDAR_FLAGS)])


def with_answer_flags(command: Command) -> Command:
    """Likewise for the parameter `answers`, of a command that has its line and its calendar already."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(answers=_answers(given), **given)

    return _signed(run, "answers", [each for each in _answer_flags() if each.name not in _FOR_A_NEW_PLAN])


def _texts(given: dict[str, Any], flags: Iterable[str]) -> dict[str, str]:
    return {name: as_text(text) for name in flags if (text := given.pop(name, None)) is not None}


def _answers(given: dict[str, Any]) -> dict[str, str]:
    named = dict(_named_answer(name, as_text(text)) for name in _NAMED_FLAGS for text in given.pop(name) or ())
    return _texts(given, _TABLE_FLAGS | _FILE_FLAGS) | named


def _answer_flags() -> list[inspect.Parameter]:
    return [*_flags("Reading tables", _NAMED_FLAGS | _TABLE_FLAGS), *_flags("Reading files", _FILE_FLAGS)]


def _flags(panel: str, flags: dict[str, tuple[str, str]]) -> Iterator[inspect.Parameter]:
    for name, (metavar, text) in flags.items():
        option = typer.Option("--" + name.replace("_", "-"), metavar=metavar, help=text, rich_help_panel=panel)
        kind = Annotated[list[str] | None, option] if name in _NAMED_FLAGS else Annotated[str | None, option]
        yield _keyword(name, kind, None)


def _signed(run: Command, replaced: str, flags: Sequence[inspect.Parameter]) -> Command:
    parameters = [*(each for each in inspect.signature(run).parameters.values() if each.name != replaced), *flags]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _named_answer(flag: str, text: str) -> tuple[str, str]:
    subject, _, answer = (part.strip() for part in text.rpartition("="))
    if not subject or not answer:
        raise InputError(f"--{flag.replace('_', '-')}: expected {_NAMED_FLAGS[flag][0]}, but found '{text}'.")
    return f"{flag}:{subject}", answer


def _keyword(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
