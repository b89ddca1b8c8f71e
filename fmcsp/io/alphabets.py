"""Which alphabet text files are in that are not Unicode. They do not say, and a few names seldom show it for sure."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import chardet

from fmcsp.errors import Question
from fmcsp.io.source import CODE_PAGES, UNICODE, Source
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.workbooks import opening

WESTERN = "cp1252"
SURE = 0.2
"""The confidence below which chardet itself discards a guess."""
NEARLY_AS_LIKELY = 0.7
"""Western files are by far the most usual, so this share of the best guess's confidence is enough for them."""
MAX_WORDS, WORDS_SHOWN = 2000, 3


def in_unicode(sources: Sequence[Source], inquiry: Inquiry, same_line: bool) -> list[Source]:
    """One answer holds for all the files that need one, so they may be given beside Unicode files and workbooks."""
    for source in sources:
        source.check_size()
    others = [each for each in sources if not opening.recognises(each) and each.encoding not in UNICODE]
    if others and (kept := _kept_answer(others, inquiry, same_line)):
        inquiry.answers = {"encoding": kept, **inquiry.answers}
    if not (others := [each for each in others if each.encoding or "encoding" in inquiry.answers]):
        return list(sources)
    encoding = _settle(others, inquiry)
    return [source.recoded(encoding) if source in others else source for source in sources]


def _kept_answer(sources: Sequence[Source], inquiry: Inquiry, same_line: bool) -> str | None:
    if inquiry.earlier and (kept := inquiry.earlier.answers.get("encoding")):
        with suppress(Question):
            text = "".join(source.decoded(kept) for source in sources)
            if same_line or all(heading in text for heading in inquiry.earlier.headings):
                return kept
    return None


def _settle(sources: Sequence[Source], inquiry: Inquiry) -> str:
    # Only the words that differ from one alphabet to the next are evidence. A table's numbers would drown them.
    lines = (line for source in sources for line in source.data.splitlines() if not line.isascii())
    words: dict[bytes, None] = {}
    for line in lines:
        words |= dict.fromkeys(word[:200] for word in re.split(rb'[\s\d,;"]+', line) if not word.isascii())
        if len(words) > MAX_WORDS:
            break
    sample = b" %b " % b" ".join(words)
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=list(CODE_PAGES), compat_names=False)
    confidence = {str(guess["encoding"]): guess["confidence"] for guess in guesses}
    confidence["cp950"] = confidence.pop("big5hkscs", 0)  # chardet knows it by that name.
    readings = {}
    for page in sorted(CODE_PAGES, key=lambda page: -confidence.get(page, 0)):
        with suppress(UnicodeError):
            readings[page] = sample.decode(page).split()
    names = {page: ", ".join(own[:WORDS_SHOWN]) for page, own in readings.items()}
    text = f"{', '.join(source.name for source in sources)}: in which alphabet do the names read rightly?"
    choices = {page: f"{CODE_PAGES[page]}: {own}" for page, own in names.items()} or CODE_PAGES
    preview = [("Alphabet", "Names"), *((CODE_PAGES[page], own) for page, own in names.items())]
    if taken := inquiry.answers.get("encoding") or _sure_of(readings, confidence):
        inquiry.asked.setdefault("encoding", Question(text, "encoding", {taken: taken, **choices}, preview))
        inquiry.assumed["encoding"] = taken
        return taken
    if not inquiry.in_person:  # The command line shows the text alone.
        text += "".join(f"\n  {page:8}{choice}" for page, choice in choices.items()) + "\n"
    return inquiry.ask(text, "encoding", choices, preview)


def _sure_of(readings: Mapping[str, list[str]], confidence: Mapping[str, float]) -> str | None:
    best = max(confidence.values(), default=0)
    likely = [page for page in readings if confidence.get(page, 0) >= NEARLY_AS_LIKELY * best]
    if any(readings[page] == readings.get(WESTERN) for page in likely):
        return WESTERN
    return likely[0] if best >= SURE and len({tuple(readings[page]) for page in likely}) == 1 else None
