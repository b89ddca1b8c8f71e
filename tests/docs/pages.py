"""The README and the manual, as text."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [code for named, code in BLOCK.findall(page.read_text(encoding="utf-8")) if named == language]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))
