import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from fmcsp.exports.html_page import HtmlPage

MARKUP = "</script><img src=x>"


def test_text_stays_text_everywhere():
    page = HtmlPage(MARKUP)
    for add in (page.heading, page.lead, page.paragraph):
        add(MARKUP)
    page.definitions({MARKUP: MARKUP})
    page.table(pd.DataFrame({MARKUP: [MARKUP]}), MARKUP)
    page.figure(MARKUP, go.Figure(go.Bar(name=MARKUP)))
    assert "<img src=x" not in page.html()
    assert page.html().count("&lt;img src=x&gt;") == 11


def test_plotly_is_embedded_once_and_only_for_figures():
    page = HtmlPage("Plan")
    assert "<script" not in page.html()
    page.figure("One", go.Figure())
    page.figure("Two", go.Figure())
    assert page.html().count(get_plotlyjs()) == 1
    assert "http" not in page.html().replace(get_plotlyjs(), "").replace("http-equiv", "")


def test_numbers_line_up_and_a_small_one_is_not_shown_as_zero():
    page = HtmlPage("Plan")
    page.table(pd.DataFrame({"Value": [1200.0, 0.123456, 2e-7, 0, None]}))
    assert all(f'"number">{text}</td>' in page.html() for text in ("1,200.0000", "0.1235", "2e-07", "0.0000", "n/a"))
