"""Reads an instance from any supported file, recognised by its content."""

import os
from dataclasses import replace

from fmcsp.errors import InputError, located
from fmcsp.instance import Instance
from fmcsp.io import benchmark_text, instance_json, json_values, plain_tables, result_json
from fmcsp.io.source import Source
from fmcsp.ticks import MAX_DECIMALS


def read(*files: str | os.PathLike[str] | Source) -> Instance:
    """One instance, from a JSON or benchmark file, or from a jobs table and a changeover table.

    Raises InputError, naming the file and the place, for anything that cannot be read with certainty.
    """
    if not files:
        raise InputError("no file was given.")
    sources = [file if isinstance(file, Source) else Source.open(file) for file in files]
    whole = [source for source in sources if _is_whole_instance(source)]
    if whole and len(sources) > 1:
        raise InputError(f"{whole[0].name}: this file is a whole instance. Give it alone.")
    instance = _read_whole(whole[0]) if whole else plain_tables.read(sources)
    if instance.ticks.rounded:
        return replace(instance, notes=(*instance.notes, f"Times are rounded to {MAX_DECIMALS} decimals."))
    return instance


def _is_json(source: Source) -> bool:
    return source.name.lower().endswith(".json") or source.text().lstrip().startswith("{")


def _is_whole_instance(source: Source) -> bool:
    return _is_json(source) or benchmark_text.recognises(source.text())


def _read_whole(source: Source) -> Instance:
    text = source.text()
    with located(source.name):
        if not _is_json(source):
            return benchmark_text.read(text, source.stem)
        document = json_values.parse(text)
        if isinstance(document, dict) and document.get("format") == result_json.FORMAT:
            document = json_values.check_format(document, result_json.FORMAT, result_json.VERSION).get("instance")
        return instance_json.from_document(document, source.stem)
