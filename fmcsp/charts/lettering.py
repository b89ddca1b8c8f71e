"""Names in any alphabet, in what Matplotlib draws. Its own font has no Chinese, Japanese or Korean."""

import functools
from collections.abc import Sequence
from importlib.resources import files

from matplotlib import font_manager, patheffects
from matplotlib.figure import Figure
from matplotlib.text import Text

USUAL = "DejaVu Sans"
LETTER_SIZE, DEPTH, HEIGHT = 10, 2.5, 12
"""In points: a letter's size, how far its page reaches below the baseline, and that page's height."""


def mend(figure: Figure) -> Figure:
    """Gives the font that has them to texts with letters that the usual one lacks."""
    known = font_manager.get_font(font_manager.findfont(USUAL)).get_charmap()
    for text in figure.findobj(Text):
        if any(ord(letter) not in known and not letter.isspace() for letter in text.get_text()):
            # As outlines, since Matplotlib would embed this OpenType font as if it were TrueType.
            text.set(fontfamily=[USUAL, _east_asian()], path_effects=[patheffects.Normal()])
    return figure


def letter_pages(letters: Sequence[str]) -> list[Figure]:
    """Each letter on a page as wide as itself, to be set into a line of text."""
    pages, font = [], font_manager.get_font(font_manager.findfont(USUAL))
    for letter in letters:
        width: float = LETTER_SIZE  # East Asian letters are square.
        if font.get_char_index(ord(letter)):
            font.set_size(LETTER_SIZE, 72)
            width = max(1, font.load_char(ord(letter)).linearHoriAdvance / 2**16)
        pages.append(Figure((width / 72, HEIGHT / 72), frameon=False))
        pages[-1].text(0, DEPTH / HEIGHT, letter, fontsize=LETTER_SIZE)
    return pages


@functools.cache
def _east_asian() -> str:
    font_manager.fontManager.addfont(str(files("noto_cjk_sans_jp_regular") / "NotoSansCJKjp-Regular.otf"))
    return "Noto Sans CJK JP"
