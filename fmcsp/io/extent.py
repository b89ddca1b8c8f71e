"""How much a text holds, counted before it is parsed: as Python objects it can take thirty times its own size."""

import numpy as np

from fmcsp.errors import InputError

MAX_LINES = 2**20
MAX_VALUES = 12_000_000
MAX_JSON_PARTS = 2_500_000
"""Lists, objects and keys, which cost far more memory than numbers do."""
MAX_NESTING = 32

_LINE_ENDS = "\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"
_SPACE_OR_X = bytes(ord(" ") if chr(byte).isspace() else ord("x") for byte in range(256))
_NOT_PUNCTUATION = bytes(byte for byte in range(256) if byte not in b'"[]{},:')


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"there are {count:,} {what}, and the limit is {limit:,}. Give a smaller part at a time.")


def count_lines(text: str) -> int:
    """As `splitlines` would."""
    return sum(map(text.count, _LINE_ENDS)) - text.count("\r\n") + (text[-1:] not in _LINE_ENDS)


def check_words(text: str) -> None:
    """For lines of numbers with spaces between them."""
    check_count(count_lines(text), MAX_LINES, "lines")
    check_count((b" " + text.encode("latin-1", "replace")).translate(_SPACE_OR_X).count(b" x"), MAX_VALUES, "values")


def check_json(text: str, any_size: bool) -> None:
    marks = _punctuation(text)
    if not any_size:
        check_count(sum(map(marks.count, b"[{:")), MAX_JSON_PARTS, "lists, objects and keys")
        check_count(marks.count(b",") + 1, MAX_VALUES, "values")
    opens = np.frombuffer(marks.translate(bytes.maketrans(b"[{]}", b"\1\1\xff\xff"), b",:"), np.int8)
    # The sum may wrap round, but only after it has passed the limit.
    if opens.cumsum(dtype=np.int8).max(initial=0) > MAX_NESTING:
        raise InputError(f"the JSON is nested too deeply to be one of our files: the limit is {MAX_NESTING} levels.")


def _punctuation(text: str) -> bytes:
    """The brackets, commas and colons that stand outside quotes."""
    unescaped = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_PUNCTUATION), np.uint8)
    quotes = marks == ord('"')
    return marks[~(quotes | np.logical_xor.accumulate(quotes))].tobytes()
