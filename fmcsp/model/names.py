"""When two names are the same, and when a name with a * in it covers another."""

from functools import lru_cache
from unicodedata import normalize

WILDCARD = "*"


@lru_cache(maxsize=2**15)
def key(name: str) -> str:
    """What two spellings of one name have in common."""
    return " ".join(normalize("NFC", name).casefold().split())


def fits(name: str, pattern: str) -> bool:
    """Each * of `pattern` stands for any text. Unlike in `fnmatch`, no other character is special."""
    rest, (first, *others) = key(name), key(pattern).split(WILDCARD)
    if not others or not rest.startswith(first):
        return not others and rest == first
    rest = rest.removeprefix(first)
    for part in others[:-1]:
        if part not in rest:
            return False
        rest = rest[rest.index(part) + len(part) :]
    return rest.endswith(others[-1])
