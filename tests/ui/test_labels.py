import pytest

from fmcsp.ui.common.text import as_label


@pytest.mark.parametrize("text", ["Saw-2 (min)", "WO_17_b is", "Is 'Qty' per piece, or 50%?", "A*B", "Cost in $"])
def test_an_ordinary_label_is_left_as_it_is(text):
    assert as_label(text) == text


@pytest.mark.parametrize("text", ["![a](b)", ":red[x]", "<b>", "R&amp;D", "# 1", "1. Saw", "www.example.com"])
def test_markup_is_broken_up_by_a_character_that_is_neither_seen_nor_said(text):
    assert as_label(text) != text == as_label(text).replace("\u2060", "")


def test_paired_marks_are_shown_as_code():
    assert [as_label(text) for text in ("2*3*4", "_a_", "a`b")] == ["` 2*3*4 `", "` _a_ `", "`` a`b ``"]
