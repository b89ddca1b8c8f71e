"""Results go to standard output, all else to standard error, and users' names stay plain text in both."""

import io
import re
import sys
from typing import Any

from rich.console import Console

from fmcsp.io import json_values

CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def use_utf8() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(line: str = "") -> None:
    """One unwrapped line of a result."""
    print(_printable(line))


def tell(line: str) -> None:
    """One unwrapped line that is no part of the result."""
    print(_printable(line), file=sys.stderr, flush=True)


def say_json(document: Any) -> None:
    print(json_values.dumps(document))


def figure(value: float) -> str:
    """An exact time, with separators for thousands and no needless zeros."""
    return f"{value:,}".removesuffix(".0")


def with_unit(label: str, unit: str) -> str:
    return _printable(f"{label} ({unit})") if unit else label


def _printable(text: str) -> str:
    """Spells out control characters, which a terminal would obey."""
    return CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text)
