"""Reads an instance from any supported file, recognised by its content."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmcsp.errors import InputError, located
from fmcsp.io import alphabets, benchmark_text
from fmcsp.io.source import Source
from fmcsp.io.tables import assembly
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.workbooks import opening
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import Calendar
from fmcsp.model.time.ticks import MAX_DECIMALS


def read(
    *files: str | os.PathLike[str] | Source,
    answers: Mapping[str, str] | None = None,
    calendar: Calendar | None = None,
    keep: Instance | None = None,
) -> Instance:
    """One instance, from a JSON or benchmark file, or from tables in workbooks and CSV files.

    Raises InputError, naming the file and the place, for anything that cannot be read with certainty. If that is a
    Question, read again with `answers[question.option]` set to one of its choices.

    Args:
        files: Paths. A file is recognised by its content.
        answers: What the flags for reading settle, as in {"times_per": "piece"}.
        calendar: Replaces any that the files hold, as with the `calendar` of another instance.
        keep: An earlier instance. The files need then hold only the orders: the line, the routings and the answers are
            that instance's, and so are the changeovers that the files do not give. A job that comes again keeps its
            pin, weight, waits and batches.

    Example:
        >>> fmcsp.read("sample_instances/teaching_case.json").machines
        ('Mix', 'Bake')
    """
    return read_with(Inquiry(answers or {}, earlier=keep.kept_reading if keep else None), files, calendar, keep)


def read_with(
    inquiry: Inquiry, files: Sequence[str | os.PathLike[str] | Source], calendar: Calendar | None, keep: Instance | None
) -> Instance:
    """Afterwards, even after a refusal, `inquiry` holds the questions that came up and the tables that were found."""
    if not files:
        raise InputError("no file was given.")
    sources = [file if isinstance(file, Source) else Source.open(file) for file in files]
    sources = alphabets.in_unicode(sources, inquiry, same_line=keep is not None)
    notes = list[str]()
    whole = [source for source in sources if _is_whole_instance(source)]
    if whole and len(sources) > 1:
        raise InputError(f"{whole[0].name}: this file is a whole instance. Give it alone.")
    if whole and keep:
        raise InputError(
            f"{whole[0].name}: this file is a whole instance. To replace just the jobs, give a jobs table."
        )
    instance = _read_whole(whole[0], inquiry) if whole else assembly.read(sources, inquiry, calendar, keep)
    if whole and calendar:
        instance = replace(instance, calendar=calendar)
    if (instance.line if instance.rules else instance.ticks).rounded:
        notes.append(f"Times are rounded to {MAX_DECIMALS} decimals.")
    if instance.lacks_start:
        notes.append("Dates are not used until the plan has a start. Set one in the calendar, or with --start.")
    return replace(instance, notes=tuple(dict.fromkeys([*instance.notes, *notes]))) if notes else instance


def _is_json(source: Source) -> bool:
    return source.name.lower().endswith(".json") or source.text().lstrip().startswith("{")


def _is_whole_instance(source: Source) -> bool:
    return not opening.recognises(source) and (_is_json(source) or benchmark_text.recognises(source.text()))


def _read_whole(source: Source, inquiry: Inquiry) -> Instance:
    text = source.text()
    with located(source.name):
        if not _is_json(source):
            return benchmark_text.read(text, source.stem, replace(inquiry, notes=[]))
        from fmcsp.io.json import instance_json, json_values, result_json  # pydantic is slow to load.

        document = result_json.instance_document(json_values.parse_file(text))
        return instance_json.from_document(document, source.stem)
