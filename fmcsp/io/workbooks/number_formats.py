"""What a number means, given the format in which its cell shows it."""

import re
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from fmcsp.io.tables.cells.sheet import ODD_UNIT, Cell, DurationCell, Face
from fmcsp.io.tables.columns.headings import UNITS

EAST_ASIAN = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd") | {32: "h:mm", 33: "h:mm:ss"}
"""Built-in formats that a file gives only by number. Some show a date in one country and a time in another."""
_UNIT_NAMES = {word: word for word in UNITS if word != "m"} | {  # A lone 'm' is more often metres.
    **dict.fromkeys(("時間", "時", "小時", "小时", "时", "시간"), "h"),
    **dict.fromkeys(("分", "分間", "分鐘", "分钟", "분"), "min"),
    **dict.fromkeys(("秒", "초"), "s"),
}
_NO_FIXED_LENGTH = re.compile(r"d|days?|tage?|shifts?|weeks?|ms|日|天")
_PIECE = re.compile(r"pcs?|piece|unit|part|each|ea")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*]|general|e[+-]|[0#?.,@]|(.)', re.IGNORECASE)
_HUNDREDS = re.compile(r'[#0]+(?:\\?:|":"|\\h|"h")00')
_START_OF_1901 = 367


@dataclass(frozen=True)
class _Format:
    temporal: bool
    """It shows a date, a time of day or a duration."""
    has_date: bool
    has_time: bool
    face: Face
    digits: int
    """How many, where it pads with zeros."""
    label: str
    """The words beside the number."""


def shown_as(number: float, code: str, epoch: datetime) -> Cell:
    """`code` is the cell's format, and `epoch` the day from which the workbook counts."""
    if code == "General":
        return float(number)
    found = _parse(code)
    if found.temporal:
        if not found.has_date or number < _START_OF_1901:
            return DurationCell.of(number * 86_400, found.face)
        try:
            moment = from_excel(number, epoch)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return moment if found.has_time or moment.time() != time() else moment.date()
    if found.digits and number == int(number):
        return f"{int(number):0{found.digits}}"
    if _HUNDREDS.fullmatch(code):  # 130 shown as 1:30
        return f"{int(number // 100)}:{number % 100:02g}"
    return f"{number * 100:g}%" if code.endswith("0%") else labelled(number, found.label)


def labelled(number: float, label: str) -> Cell:
    """A number with the unit that stands beside it, as if both had been typed. Other labels say nothing of time."""
    unit, _, per = (part.strip(" .") for part in label.casefold().strip(" ()[]").replace(" per ", "/").partition("/"))
    if unit in _UNIT_NAMES and (not per or _PIECE.fullmatch(per)):
        # With three decimals it could be taken for thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{number:.15g}") + f" {_UNIT_NAMES[unit]}"
    is_price = bool(re.search(r"[€$£¥]|eur|usd|gbp", unit))
    if unit in _UNIT_NAMES or (per in _UNIT_NAMES and not is_price) or _NO_FIXED_LENGTH.fullmatch(unit):
        return f"{ODD_UNIT}{number:g} {label.strip()}"
    return float(number)


@lru_cache(maxsize=1024)
def _parse(code: str) -> _Format:
    positive = code.split(";", maxsplit=1)[0]
    letters = re.sub(r'"[^"]*"|\\.|\[(?![hms]+])[^]]*]', "", positive.lower())
    return _Format(
        temporal=is_date_format(code) or is_timedelta_format(code),
        has_date=bool({"d", "y"} & set(letters)),
        has_time="h" in letters,
        face="mm:ss" if "h" not in letters else "h:mm:ss" if "s" in letters else "h:mm",
        digits=len(code) if re.fullmatch("00+", code) else 0,
        label="".join(map("".join, _LITERAL.findall(positive))),
    )
