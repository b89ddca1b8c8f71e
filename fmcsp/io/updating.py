"""Reads today's export against the plan in use, and updates that plan."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmcsp.errors import InputError, Question, check_whole
from fmcsp.io.reading import read_with
from fmcsp.io.source import Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.workbooks import opening
from fmcsp.model.machine import Moment
from fmcsp.planning.replan.revision import FREEZE_HOURS, check_edits
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.update import doubts
from fmcsp.planning.update.export import Bookings
from fmcsp.planning.update.updating import Export, Update, revise
from fmcsp.planning.work.preferences import Preferences
from fmcsp.planning.work.replan_work import with_revision
from fmcsp.planning.work.work import Work
from fmcsp.results.result import Result

File = str | os.PathLike[str] | Source


def update(
    plan: Result,
    *files: File,
    as_of: Moment,
    freeze: float = FREEZE_HOURS,
    answers: Mapping[str, str] | None = None,
    point: int | None = None,
) -> Update:
    """The next revision of a plan, by what today's export says. Solve its `instance` for the options.

    Raises InputError for an export that cannot be read or may be the wrong one. If that is a Question, update again
    with `answers[question.option]` set to one of its choices.

    Args:
        plan: The result that was being followed. The files are read with its routings, rules and answers.
        files: Paths of today's export.
        as_of: When the export was made: a date, or working time from the plan's start.
        freeze: Hours on the clock. What was to start within them keeps its machine and its order.
        answers: As for `read`, and such as {"missing:W12": "cancelled"}.
        point: Which of the plan's points was followed, from 1. Without it, the one that the dashboard opens on.

    Example:
        >>> import pathlib, tempfile
        >>> orders = pathlib.Path(tempfile.mkdtemp(), "orders.csv")
        >>> _ = orders.write_text("Job,Family,Oven\\nRye,Bread,30\\nOat,Bread,40")
        >>> monday = fmcsp.solve(fmcsp.read(orders), "exact")
        >>> _ = orders.write_text("Job,Family,Oven,Status\\nRye,Bread,30,Finished\\nOat,Bread,40,Open")
        >>> fmcsp.update(monday, orders, as_of=45).changes.in_words()
        '1 finished, 1 part done'
    """
    as_solved = Preferences(keep_families_whole=not plan.instance.split_families)
    work = Work(plan.instance, preferences=as_solved).solved(plan)
    if point is not None:
        check_whole("point", point, 1, len(plan.front))
        work = replace(work, chosen=point - 1)
    return updated(work, files, as_of, freeze, Inquiry(answers or {}))[1]


def updated(
    work: Work,
    sources: Sequence[File],
    as_of: Moment,
    freeze: float,
    inquiry: Inquiry,
) -> tuple[Work, Update]:
    """From the work's plan in hand. Afterwards, even after a refusal, `inquiry` holds the questions that came up."""
    if not (work.result and work.point):
        raise InputError("there is no plan to update yet. Find the best schedules first.")
    edited = work.preferences.problem(work.instance)
    check_edits(work.result.instance, edited)

    def ask(text: str, option: str, choices: Mapping[str, str]) -> str:
        return inquiry.ask(text, option, choices, ())

    opened = [each if isinstance(each, Source) else Source.open(each) for each in sources]
    inquiry.bookings = bookings = Bookings()
    inquiry.earlier = inquiry.earlier or edited.kept_reading
    try:
        for source in filter(_ends_within_a_row, opened):
            text = f"{source.name} ends in the middle of a row. Is it cut short? Then export it again."
            ask(text, "cut_short", doubts.USE_IT)
        export = Export(read_with(inquiry, opened, None, edited), bookings, inquiry.answers, ask)
    except InputError as error:
        if not isinstance(error, Question):
            error.args = (f"{error}\nIs the export empty, cut short or for another line? The plan is unchanged.",)
        raise
    schedule, option = schedule_of(work.result.instance, work.point), None if work.by_hand else work.chosen + 1
    found = revise(schedule, edited, export, as_of, freeze, option)
    return with_revision(work, found.instance), found


def _ends_within_a_row(source: Source) -> bool:
    """Whether its last line has no line end, and fewer cells than each of the two before it."""
    if opening.recognises(source) or (text := source.text()).endswith(("\n", "\r")):
        return False
    *before, last = text.splitlines()[-3:]
    mark = max(",;\t|", key=text[-10_000:].count)
    return bool(before) and all(last.count(mark) < line.count(mark) for line in before)
