"""What the JSON formats are declared with. pydantic checks the shape, and a refusal names the place in words.

Single values are strict, so that true and "4" are no numbers and 4 stays an int. Lists become tuples.
"""

import json
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    PlainValidator,
    TypeAdapter,
    ValidationError,
)
from pydantic_core import CoreSchema, core_schema

from fmcsp.errors import InputError

T = TypeVar("T")
_EXPECTED = dict.fromkeys(("dict_type", "model_type"), "an object in { }") | {"tuple_type": "a list in [ ]"}
_ENTRIES = {
    "families": ["family"],
    "jobs": ["job"],
    "initial_setups": ["initial_setups to"],
    "setups": ["setups from", "to"],
    "forbidden": ["forbidden, pair"],
    "started": ["started, entry"],
    "pauses": ["pause"],
    "tasks": ["task"],
    "hours": ["hours, entry"],
    "front": ["front, point"],
    "algorithms": ["algorithm"],
    "stages": ["stage"],
    "route": ["step"],
    "resources": ["resource"],
    "operations": ["operation"],
    "downtime": ["downtime of", "period"],
    "machine_calendars": ["machine_calendars, machine"],
    "weekday_shifts": ["weekday_shifts on"],
    "overtime": ["overtime on"],
    "queues": ["the queue of"],
}
"""What a message calls the entries under a key, level by level."""


class Shape(BaseModel, defer_build=True):
    """An object in a document. Keys that are not declared are passed over."""

    def arguments(self, **changes: Any) -> dict[str, Any]:
        """As arguments for a class of the model whose fields have the same names."""
        return vars(self) | changes


def read(shape: type[T], document: Any, context: Any = None) -> T:
    try:
        return _adapter(shape).validate_python(document, context=context)
    except ValidationError as errors:
        error = errors.errors(include_url=False)[0]
    if error["type"] == "value_error":
        fault = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        fault = "it is missing. Add it."
    else:
        fault = str(_refusal(_EXPECTED.get(error["type"], error["msg"]), error["input"]))
    path = error["loc"][:-2] if error["loc"][-1:] == ("[key]",) else error["loc"]
    raise InputError(": ".join([*_place(document, list(path)), fault]))


_adapter: Any = cache(TypeAdapter)


def _place(holder: Any, path: list[Any]) -> list[str]:
    """Entries go by their names where they have one, else by their number."""
    parts = []
    while len(path) > 1:
        key, labels = path.pop(0), []
        holder = holder[key]
        for word in _ENTRIES.get(key, [])[: len(path)]:
            holder = holder[step := path.pop(0)]
            name = step if isinstance(step, str) else isinstance(holder, dict) and holder.get("name")
            labels.append(f"{word} '{name}'" if isinstance(name, str) and path != ["name"] else f"{word} {step + 1}")
        if key == "job" and path != ["name"] and "name" in holder:
            labels = [f"job '{holder['name']}'"]
        parts.append(" ".join(labels) or key)
    return [part for part in parts + path if isinstance(part, str)]


def _refusal(expected: str, value: Any) -> InputError:
    found = "it is missing" if value is None else f"found {json.dumps(value)[:40]}"
    return InputError(f"expected {expected}, but {found}.")


def check_format(document: Any, name: str, version: int) -> dict[str, Any]:
    """Refuses other formats, and versions newer than `version`, before their shape can be found wrong."""
    found = read(dict, document)
    if found.get("format") != name:
        raise InputError(f"format: {_refusal(json.dumps(name), found.get('format'))}")
    if (stated := read(_Versioned, found).version) > version:
        raise InputError(f"this is version {stated} of {name}, and this release reads up to {version}. Upgrade fmcsp.")
    return found


def unchecked_list(holder: Any, key: str) -> list[Any]:
    """For counting entries, so that too many are refused before any is read."""
    return holder[key] if isinstance(holder, dict) and isinstance(holder.get(key), list) else []


def _expecting(words: str, schema: CoreSchema) -> GetPydanticSchema:
    return GetPydanticSchema(lambda *_: core_schema.custom_error_schema(schema, "shape", custom_error_message=words))


def number(words: str, **limits: Any) -> GetPydanticSchema:
    decimal = core_schema.float_schema(strict=True, allow_inf_nan=False, **limits)
    return _expecting(words, core_schema.union_schema([core_schema.int_schema(strict=True, **limits), decimal]))


def whole(lowest: int, highest: int | None = None) -> GetPydanticSchema:
    limits = f", {lowest} or more" if highest is None else f" from {lowest:,} to {highest:,}"
    return _expecting(f"a whole number{limits}", core_schema.int_schema(strict=True, ge=lowest, le=highest))


def pair(words: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list) or len(value) != 2:
            raise _refusal(words, value)
        return value

    return BeforeValidator(check)


def _written(kind: type[date | time], example: str, *, offset: bool = False) -> PlainValidator:
    """pydantic's own dates would take a number for seconds since 1970."""

    def convert(value: Any) -> Any:
        with suppress(TypeError, ValueError, OverflowError):
            if day_ends := re.fullmatch(r"(|.{10}[T ])24:00(:00)?", value):
                midnight = kind.fromisoformat(f"{day_ends[1]}00:00")
                return midnight + timedelta(days=1) if isinstance(midnight, date) else midnight
            if not getattr(when := kind.fromisoformat(value), "tzinfo", None) or offset:
                return when
        raise _refusal(f'the form "{example}"' + ", without a time zone" * (not offset), value)

    return PlainValidator(convert)


List = Annotated[tuple[T, ...], Field(fail_fast=True)]
OrBlank = Annotated[T | None, BeforeValidator(lambda value: value or None)]
Text = Annotated[str, _expecting("a name in quotes", core_schema.str_schema(strict=True, pattern=r"[^\s\x1c-\x1f]"))]
Flag = Annotated[bool, _expecting("true or false", core_schema.bool_schema(strict=True))]
Whole = Annotated[int, whole(0)]
Number = Annotated[float, number("a number", gt=-(10**300), lt=10**300)]
Amount = Annotated[float, number("a number, 0 or more", ge=0)]
Moment = Annotated[datetime, _written(datetime, "2027-01-04T06:00", offset=True)]
Day = Annotated[date, _written(date, "2027-01-04")]
TimeOfDay = Annotated[time, _written(time, "06:00")]
_WHEN: dict[bool, Any] = {True: Moment, False: Amount}
When = Annotated[float | datetime, PlainValidator(lambda value: read(_WHEN[isinstance(value, str)], value))]
"""A time on the clock, or working time."""


class _Versioned(Shape):
    version: Annotated[int, whole(1)]
