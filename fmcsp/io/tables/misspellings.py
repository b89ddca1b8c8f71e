"""Finds misspelt names, for which a wildcard would quietly stand in."""

import re
from collections import Counter
from collections.abc import Mapping

from fmcsp.io.tables.columns.headings import words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.names import WILDCARD, key


def refuse_slips(named: Counter[str], needed: Mapping[str, str], place: str, inquiry: Inquiry) -> None:
    """`named` counts the names in the rules at `place`. `needed` holds those in use, each with its own place."""
    keys, in_use = set(map(key, named)), set(map(key, needed))
    for name, cell in needed.items():
        if key(name) not in keys and (meant := next((each for each in named if is_slip(name, each)), None)):
            inquiry.problems.append(
                f"{cell}: no changeover names '{name}'. Did you mean '{meant}'? If not, name it in a rule of its own."
            )
    for name in (each for each, count in named.items() if count == 1 and key(each) not in in_use):
        if meant := next((each for each in needed if key(each) in keys and is_slip(name, each)), None):
            inquiry.problems.append(
                f"{place}: one rule names '{name}', which has no jobs. Did you mean '{meant}'? If not, remove it."
            )


def digits(name: str) -> list[str]:
    return re.findall(r"\d+", name)


def is_slip(one: str, other: str) -> bool:
    """Whether two names differ only in accents or punctuation, or by one letter of a long word."""
    if abs(len(one) - len(other)) > 2 or digits(one) != digits(other) or (WILDCARD in one) != (WILDCARD in other):
        return False
    first, second = words(one), words(other)
    if first and "".join(first) == "".join(second):
        return True
    differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    if len(first) != len(second) or len(differing) != 1 or max(map(len, differing[0])) < 5:
        return False
    shortened = [{word, *(word[:index] + word[index + 1 :] for index in range(len(word)))} for word in differing[0]]
    return bool(shortened[0] & shortened[1])
