"""A file's name and bytes, whether it comes from a path or an upload."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import chardet

from fmcsp.errors import InputError, Question
from fmcsp.io.atomic import CLOSE_IT, may_be_open

MAX_BYTES = 100 * 2**20
UNICODE = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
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
            remedy = CLOSE_IT if may_be_open(path, error) else "Check the path."
            raise InputError(f"{path}: cannot be read ({error.strerror}). {remedy}") from None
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

    @cached_property
    def encoding(self) -> str | None:
        """None for what is no text. Which of the `CODE_PAGES` it is, is only a guess."""
        data = self.data.rstrip(b"\x1a")  # Old programs end a text file so.
        known = [*UNICODE, *CODE_PAGES]
        found = chardet.detect(
            data,
            include_encodings=known,
            max_bytes=MAX_BYTES,
            no_match_encoding=None,
            compat_names=False,
        )
        return found["encoding"]

    def recoded(self, encoding: str) -> "Source":
        """The same text in UTF-8."""
        self.check_size()
        return Source(self.name, self.decoded(encoding).encode())

    def text(self) -> str:
        self.check_size()
        if not self.encoding:
            raise InputError(f"{self.name}: this is not a kind of file that can be read. Save it as CSV (UTF-8).")
        text = self.decoded(self.encoding)
        if not text.strip():
            raise InputError(f"{self.name}: the file is empty.")
        return text

    def decoded(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except LookupError:
            fault = f"'{encoding}' is not an encoding"
        except ValueError:
            fault = f"the text is not in the encoding {encoding}"
        raise Question(f"{self.name}: {fault}. Which is it in?", "encoding", CODE_PAGES)
