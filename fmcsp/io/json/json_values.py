"""JSON text, read within limits and written for people."""

import json
import math
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, time
from functools import lru_cache
from operator import add
from typing import Any

from fmcsp.errors import InputError
from fmcsp.io.extent import check_json
from fmcsp.model.time.calendar import Calendar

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


def plain(times: Iterable[float | None]) -> list[Any]:
    """Whole numbers as ints, so that 4 is not written 4.0, and unknown ones as None."""
    return [None if each is None or math.isnan(each) else int(each) if each % 1 == 0 else float(each) for each in times]


def when_text(when: datetime | time, calendar: Calendar | None = None) -> str:
    if calendar and isinstance(when, datetime):
        when = calendar.unambiguous(when)
    return when.isoformat(timespec="auto" if when.second or when.microsecond else "minutes")


def dumps(value: Any, indent: str = "") -> str:
    """JSON for people: whatever fits on a line stays on one."""
    if not isinstance(value, dict | list):
        return _encode(value)
    kinds = set(map(type, value.values() if isinstance(value, dict) else value))
    if kinds == {int} and isinstance(value, list):
        return repr(value)  # The same text, in a third of the time.
    if kinds.isdisjoint((dict, list)):
        return _encode(value)
    deeper = indent + " "
    items = list(value.values()) if isinstance(value, dict) else value
    parts = (kinds == {list} and _whole_rows(items)) or [dumps(item, deeper) for item in items]
    opening, closing = "[", "]"
    if isinstance(value, dict):
        opening, closing, parts = "{", "}", list(map(add, map(_key_text, value), parts))
    if sum(map(len, parts)) + len(", ") * len(parts) <= _LINE_WIDTH:
        return opening + ", ".join(parts) + closing
    return f"{opening}\n{deeper}" + f",\n{deeper}".join(parts) + f"\n{indent}{closing}"


@lru_cache(maxsize=4096)
def _key_text(key: str) -> str:
    """Every row of a changeover table names the same families."""
    return f"{_encode(key)}: "


def _whole_rows(rows: list[list[Any]]) -> list[str]:
    """Each row's text, or nothing unless all hold only whole numbers. Changeover tables have millions of those."""
    from pydantic_core import to_json  # slow to load

    text = to_json(rows) if set(map(type, rows[0])) == {int} else b""
    if text.translate(None, b"0123456789,") != b"[" + b"[]" * len(rows) + b"]":
        return []
    return text[1:-1].replace(b"],", b"]\n").replace(b",", b", ").decode().split("\n")
