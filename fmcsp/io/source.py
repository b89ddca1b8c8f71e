"""A file's name and bytes, whether it comes from a path or an upload."""

import codecs
import os
from dataclasses import dataclass, field
from pathlib import Path

from fmcsp.errors import InputError

MAX_BYTES = 100 * 2**20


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

    def text(self) -> str:
        """Decodes UTF-8, UTF-16 or, failing those, Windows-1252.

        In this fixed order, since a detector such as charset-normalizer guesses from the letters, and garbles names in
        short files: it takes the UTF-8 of "20€" for Windows-1252, and some Windows-1252 for UTF-16.
        """
        self.check_size()
        start = self.data[:200]
        if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encodings = ["utf-16"]
        elif start.count(0) > len(start) // 4:
            encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
        else:
            encodings = ["utf-8-sig", "cp1252"]
        for encoding in encodings:
            try:
                text = self.data.decode(encoding)
            except UnicodeDecodeError:
                continue
            if not text.strip():
                raise InputError(f"{self.name}: the file is empty.")
            if "\0" not in text:
                return text
        raise InputError(f"{self.name}: this is not a kind of file that can be read. Save it as CSV (UTF-8).")
