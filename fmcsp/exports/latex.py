"""Tables as LaTeX, for the booktabs package."""

import re
import textwrap
import unicodedata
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
_BEYOND_T1 = re.compile("[^\x00-\u017f\u0218-\u021b–—\u2018’“”„…€]|[ĦħĸĿŀŉŦŧſ]")


def beyond_t1(source: str) -> list[str]:
    """The letters in `source` that pdfLaTeX cannot set with the T1 encoding."""
    return sorted(set(_BEYOND_T1.findall(source)))


def letters_as_pictures(letters: Sequence[str], file_name: str, depth: float, height: float) -> str:
    """For a preamble. The file has a page for each letter, whose `depth` and `height` are in em."""
    picture = rf"\raisebox{{-{depth}em}}{{\includegraphics[page=#1,height={height}em]{{{file_name}}}}}"
    declared = (
        rf"\DeclareUnicodeCharacter{{{ord(each):04X}}}{{\drawnletter{{{page}}}}}"
        for page, each in enumerate(letters, 1)
    )
    return "\n".join([rf"\DeclareRobustCommand{{\drawnletter}}[1]{{{picture}}}", *declared, ""])


def escaped(text: str) -> str:
    """Any text, on one line, so that it prints as it stands."""
    line = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", unicodedata.normalize("NFC", text))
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
