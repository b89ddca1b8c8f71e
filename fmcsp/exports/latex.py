"""Tables as LaTeX, for the booktabs package."""

import re
import textwrap
from collections.abc import Sequence

HEADING_WIDTH = 10
_SPECIAL = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    # After the end of a row, a bracket or a star would be taken for an option.
    **{letter: f"{{{letter}}}" for letter in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
}


def escaped(text: str) -> str:
    """Any text, on one line, so that it prints as it stands."""
    line = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)
    return re.sub(r"([-,'])(?=\1)", r"\1{}", line.translate(str.maketrans(_SPECIAL)))  # TeX joins -- into a dash.


def tabular(headings: Sequence[str], rows: Sequence[Sequence[str]], alignment: str) -> str:
    """The cells of `rows` are LaTeX already. `alignment` has a letter for each column."""
    titles = [_stacked(heading, side) for heading, side in zip(headings, alignment, strict=True)]
    head, *body = (" & ".join(row) + r" \\" for row in (titles, *rows))
    lines = rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body, r"\bottomrule"
    return "\n".join([*lines, r"\end{tabular}", ""])


def _stacked(heading: str, side: str) -> str:
    lines = r" \\ ".join(map(escaped, textwrap.wrap(heading, HEADING_WIDTH, break_long_words=False)))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}" if r" \\ " in lines else lines
