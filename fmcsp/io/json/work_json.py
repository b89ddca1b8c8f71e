"""A piece of work as one file, `fmcsp-work`, to take to another machine."""

from dataclasses import replace
from typing import Any

from fmcsp.errors import InputError, located
from fmcsp.io.json import instance_json, result_json
from fmcsp.io.json.json_values import dumps, parse_file
from fmcsp.io.json.result_json import WORK_FORMAT, WORK_VERSION
from fmcsp.io.json.shapes import List, Shape, Text, Whole, check_format, read
from fmcsp.io.source import Source
from fmcsp.planning.schedule import evaluate
from fmcsp.planning.work import Work


class _Work(Shape):
    instance: Any
    notes: List[Text] = ()
    result: Any = None
    chosen: Whole = 0
    by_hand: List[Text] | None = None
    by_hand_queues: dict[Text, List[Text]] | None = None


def hand_made(work: Work) -> dict[str, Any]:
    """The keys that hold the plan changed by hand."""
    if not work.by_hand:
        return {}
    queues = work.by_hand.queues
    return {"by_hand": work.by_hand.sequence} | ({"by_hand_queues": queues} if queues else {})


def to_bytes(work: Work) -> bytes:
    write_result = result_json.to_document if work.out_of_date else result_json.without_instance
    document = {
        "format": WORK_FORMAT,
        "version": WORK_VERSION if work.by_hand and work.by_hand.queues else 1,
        "notes": list(work.instance.notes),
        "chosen": work.chosen,
        "by_hand": None,
        **hand_made(work),
        "instance": instance_json.to_document(work.instance),
        "result": work.result and write_result(work.result),
    }
    return f"{dumps(document)}\n".encode()


def read_work(source: Source) -> Work:
    """A result file is work too."""
    text = source.text()
    with located(source.name):
        document = parse_file(text)
        if isinstance(document, dict) and document.get("format") == result_json.FORMAT:
            result = result_json.from_document(document)
            return Work(result.instance).solved(result)
        return from_document(document)


def from_document(document: Any) -> Work:
    found = read(_Work, check_format(document, WORK_FORMAT, WORK_VERSION))
    with located("instance"):
        instance = instance_json.from_document(found.instance, "Unnamed")
    if found.notes != instance.notes:
        instance = replace(instance, notes=found.notes)
    if found.result is None:
        return Work(instance)
    with located("result"):
        result = result_json.from_document(found.result, instance)
    if found.chosen >= len(result.front):
        raise InputError(
            f"chosen: expected a whole number from 0 to {len(result.front) - 1}, but found {found.chosen}."
        )
    with located("by_hand"):
        by_hand = None if found.by_hand is None else evaluate(result.instance, found.by_hand, found.by_hand_queues)
    return Work(instance, result, found.chosen, by_hand)
