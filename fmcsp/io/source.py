"""A file's name and bytes, whether it comes from a path or an upload."""

import codecs
import math
import os
from dataclasses import dataclass, field
from pathlib import Path

from charset_normalizer import from_bytes

from fmcsp.errors import InputError, Question

MAX_BYTES = 100 * 2**20
ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_16_le", "utf_16_be"]
CODE_PAGES = {
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp949": "Korean",
    "cp1252": "Western European",
}
"""Those that are offered. Any other that Python knows may be named."""


def as_text(name: str) -> str:
    """A file name or an argument. Bytes that the locale could not decode are tried as UTF-8."""
    return name.encode(errors="replace" if os.name == "nt" else "surrogateescape").decode(errors="replace")


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Source":
        try:
            with Path(path).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
        return cls(as_text(Path(path).name), data)

    def check_size(self) -> None:
        if len(self.data) > MAX_BYTES:
            raise InputError(
                f"{self.name}: the file is larger than the limit of {MAX_BYTES // 2**20} MB. "
                "Give a smaller part at a time."
            )

    @property
    def stem(self) -> str:
        return Path(self.name).stem

    @property
    def is_unicode(self) -> bool:
        """Whether the bytes themselves show UTF-8 or UTF-16. No code page can be told from another so."""
        marked = self.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return marked or b"\0" in self.data or self.data.decode(errors="ignore").encode() == self.data

    def recoded(self, encoding: str) -> "Source":
        """The same text in UTF-8."""
        self.check_size()
        try:
            return Source(self.name, self.data.decode(encoding).encode())
        except LookupError:
            fault = f"'{encoding}' is not an encoding"
        except ValueError:
            fault = f"the text is not in the encoding {encoding}"
        raise Question(f"{self.name}: {fault}. Which is it in?", "encoding", CODE_PAGES)

    def text(self) -> str:
        self.check_size()
        found = from_bytes(self.data, cp_isolation=ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
        matches = [each for match in found for each in (match, *match.submatch)]
        # Not `best()`, which judges by the letters and garbles names in short files: it takes the UTF-8 of "20€" for
        # Windows-1252. Nearly any bytes pass for unmarked UTF-16, in either order, so that must be mostly Latin.
        for match in sorted(matches, key=lambda match: ENCODINGS.index(match.encoding)):
            text = str(match)
            if not text.strip():
                raise InputError(f"{self.name}: the file is empty.")
            latin = len(text[:100].encode("latin-1", "ignore")) > len(text[:100]) / 2
            if "\0" not in text and (latin or not match.encoding.startswith("utf_16_")):
                return text
        raise InputError(f"{self.name}: this is not a kind of file that can be read. Save it as CSV (UTF-8).")
