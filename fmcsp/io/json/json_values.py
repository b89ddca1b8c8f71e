"""Checked access to JSON: every refusal names the place in the document."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date, datetime, time
from typing import Any, TypeVar

from fmcsp.errors import InputError, did_you_mean
from fmcsp.io.extent import check_json
from fmcsp.model.ticks import MAX_TICKS

When = TypeVar("When", datetime, date, time)
_EXAMPLES = {datetime: "2027-01-04T06:00", date: "2027-01-04", time: "06:00"}
_HALF_A_LETTER = re.compile(r"[\ud800-\udfff]")
_LINE_WIDTH = 110
_encode = json.JSONEncoder(ensure_ascii=False).encode


def parse(text: str, *, any_size: bool = True) -> Any:
    """What the program stored in its own folders must open again, whatever its size. See `parse_file` for the rest."""
    check_json(text, any_size)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}).") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in the JSON has too many digits.") from None


def parse_file(text: str) -> Any:
    """For a file that the user gives."""
    return parse(text, any_size=False)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key '{repeated}' stands twice in one object. Keep one.")
    return mapping


def check_format(document: Any, name: str, version: int) -> dict[str, Any]:
    """Refuses other formats, and versions newer than `version`."""
    found = as_object(document, "the document")
    if found.get("format") != name:
        raise _refusal(found.get("format"), "format", f'"{name}"')
    stated = found.get("version")
    if type(stated) is not int or stated < 1:
        raise _refusal(stated, "version", f"a whole number such as {version}")
    if stated > version:
        raise InputError(f"this is version {stated} of {name}, and this release reads up to {version}. Upgrade fmcsp.")
    return found


def as_object(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _refusal(value, place, "an object in { }")
    return value


def as_list(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise _refusal(value, place, "a list in [ ]")
    return value


def as_text(value: Any, place: str) -> str:
    if not isinstance(value, str) or not value.strip() or _HALF_A_LETTER.search(value):
        raise _refusal(value, place, "a name in quotes")
    return value


def as_time(value: Any, place: str, lowest: float = 0) -> float:
    if type(value) not in (int, float) or not lowest <= value < math.inf:
        raise _refusal(value, place, "a number" if lowest else "a number, 0 or more")
    if abs(value) > MAX_TICKS:
        raise InputError(f"{place}: the time is too large; the limit is {MAX_TICKS:g}. Use a larger unit.")
    return value


def as_times(value: Any, place: str, machines: int) -> tuple[float, ...]:
    times = as_list(value, place)
    if len(times) != machines:
        raise InputError(f"{place}: there are {len(times)} times for {machines} machines. Give one a machine.")
    return tuple(as_time(each, place) for each in times)


def as_number(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) < 1e300:
        raise _refusal(value, place, "a number")
    return value


def as_whole(value: Any, place: str, lowest: float = 0, highest: float = math.inf) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        limits = f" from {lowest} to {highest}" if highest < math.inf else f", {lowest} or more"
        raise _refusal(value, place, f"a whole number{limits}")
    return value


def as_flag(value: Any, place: str) -> bool:
    if not isinstance(value, bool):
        raise _refusal(value, place, "true or false")
    return value


def as_names(value: Any, place: str) -> tuple[str, ...]:
    return tuple(as_text(name, place) for name in as_list(value, place))


def as_when(kind: type[When], value: Any, place: str) -> When:
    """A local date, time of day or both, in ISO 8601."""
    try:
        when = kind.fromisoformat(value)
    except (TypeError, ValueError):
        when = None
    if when is None or getattr(when, "tzinfo", None):
        raise _refusal(value, place, f'the form "{_EXAMPLES[kind]}", without a time zone')
    return when


def unknown_keys(found: dict[str, Any], known: Collection[str]) -> list[str]:
    """A note for each key that is left out. One that looks like a slip for an absent key is refused instead."""
    notes = []
    for key in found:
        if key not in known:
            if hint := did_you_mean(key, [name for name in known if name not in found], cutoff=0.8):
                raise InputError(f"the key '{key}' is not known.{hint}")
            notes.append(f"The key '{key}' is not known and was left out.")
    return notes


def _refusal(value: Any, place: str, expected: str) -> InputError:
    found = "it is missing" if value is None else f"found {json.dumps(value)[:40]}"
    return InputError(f"{place}: expected {expected}, but {found}.")


def plain(times: Iterable[float]) -> list[Any]:
    """Whole numbers as ints, so that 4 is not written 4.0, and unknown ones as None."""
    return [int(each) if each % 1 == 0 else None if math.isnan(each) else float(each) for each in times]


def when_text(when: datetime | time) -> str:
    return when.isoformat(timespec="auto" if when.second or when.microsecond else "minutes")


def dumps(value: Any, indent: str = "") -> str:
    """JSON for people: whatever fits on a line stays on one."""
    if not isinstance(value, dict | list):
        return _encode(value)
    if {dict, list}.isdisjoint(map(type, value.values() if isinstance(value, dict) else value)):
        return _encode(value)
    deeper = indent + " "
    if isinstance(value, list):
        opening, closing, parts = "[", "]", [dumps(item, deeper) for item in value]
    else:
        opening, closing, parts = "{", "}", [f"{_encode(key)}: {dumps(item, deeper)}" for key, item in value.items()]
    if sum(len(part) + len(", ") for part in parts) <= _LINE_WIDTH:
        return opening + ", ".join(parts) + closing
    return f"{opening}\n{deeper}" + f",\n{deeper}".join(parts) + f"\n{indent}{closing}"
