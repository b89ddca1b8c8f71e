"""What a number means, given the format in which its cell shows it."""

import operator
import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from fmcsp.io.tables.cells.sheet import ODD_UNIT, Cell, DurationCell, Face, LabelledNumber, with_unit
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
_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|[_*].|\[[^]]*]|(general|e[+-]|[0#?]/[\d#?]+|[0#?.,@])|(.)', re.IGNORECASE
)
"""Its groups are quoted text, an escaped character, a currency, a place for digits, and any other character."""
_SECTION = re.compile(r'(?:^|;)((?:"[^"]*"|\\.|[^;])*)')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_HUNDREDS = re.compile(r'[#0]+(?:\\?:|":"|\\h|"h")00')
_START_OF_1901 = 367


@dataclass(frozen=True)
class _Format:
    temporal: bool
    """It shows a date, a time of day or a duration."""
    has_date: bool
    has_time: bool
    face: Face
    percent: bool
    digits: int
    """How many at least, where it shows a whole number and nothing but its digits; else 0."""
    before: str
    after: str
    """The words on either side of the number."""


def shown_as(number: float, code: str, epoch: datetime) -> Cell:
    """`code` is the cell's format, and `epoch` the day from which the workbook counts."""
    if code == "General":
        return float(number)
    section = _section_for(number, code)
    found = _parse(section)
    if found.temporal:
        if not found.has_date or number < _START_OF_1901:
            return DurationCell.of(number * 86_400, found.face)
        try:
            moment = to_the_second(from_excel(number, epoch))
        except (OverflowError, ValueError):
            return "#VALUE!"
        return moment if found.has_time or moment.time() != time() else moment.date()
    if _HUNDREDS.fullmatch(section):  # 130 shown as 1:30
        return f"{int(number // 100)}:{number % 100:02g}"
    if found.percent:
        return percentage(number)
    digits = f"{number:0{found.digits}.0f}" if found.digits else ""
    return labelled(number, found.before, digits, found.after)


def to_the_second(moment: datetime) -> datetime:
    """Spreadsheets count in fractions of a day, so 14:00 may be stored as 13:59:59.999."""
    return (moment + timedelta(seconds=0.5)).replace(microsecond=0)


def percentage(number: float) -> str:
    return f"{number * 100:g}%"


def labelled(number: float, before: str, digits: str, after: str) -> Cell:
    """What a number means that is shown as `digits` between these words. A unit counts as if it had been typed."""
    label = " ".join(f"{before} {after}".split())
    if digits.isdecimal() and float(digits) == number:
        padded = len(digits) > 1 and digits.startswith("0")
        if padded and not label:
            return digits
        if re.fullmatch(r"[^\W\d]+[-./]?", before) and not after.strip():  # An order's number, such as S012.
            return before + digits
    if not re.search(r"""[^\W\d]|['"\u2032\u2033]""", label):
        return float(number)
    unit, _, per = (part.strip(" .") for part in label.casefold().strip(" ()[]").replace(" per ", "/").partition("/"))
    if unit in _UNIT_NAMES and (not per or _PIECE.fullmatch(per)):
        if before.strip():
            return LabelledNumber.of(number, label)
        return with_unit(number, _UNIT_NAMES[unit])
    is_price = bool(re.search(r"[€$£¥]|eur|usd|gbp", unit))
    if unit in _UNIT_NAMES or (per in _UNIT_NAMES and not is_price) or _NO_FIXED_LENGTH.fullmatch(unit):
        return f"{ODD_UNIT}{number:g} {label}"
    return float(number) if is_price or _PIECE.fullmatch(unit) else LabelledNumber.of(number, label)


def _section_for(number: float, code: str) -> str:
    """The part of a format that applies. Without conditions, the others only say how to show a sign or a zero."""
    for section in _SECTION.findall(code) if ";" in code else ():
        condition = _CONDITION.search(section)
        if not condition or _COMPARISONS[condition[1]](number, float(condition[2])):
            return section
    return "" if ";" in code else code


@lru_cache(maxsize=1024)
def _parse(section: str) -> _Format:
    letters = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+])[^]]*]', "", section.lower())
    before = places = after = ""
    for quoted, escaped, currency, place, other in _TOKEN.findall(section):
        places += place
        if places:
            after += quoted + escaped + currency + other
        else:
            before += quoted + escaped + currency + other
    return _Format(
        temporal=is_date_format(letters) or is_timedelta_format(letters),
        has_date=bool(re.search("d|y|mmm", letters)),
        has_time="h" in letters,
        face="mm:ss" if "h" not in letters else "h:mm:ss" if "s" in letters else "h:mm",
        percent="%" in letters,
        digits=max(1, places.count("0")) if re.fullmatch("#*0*|General", places) and places else 0,
        before=before,
        after=after,
    )
