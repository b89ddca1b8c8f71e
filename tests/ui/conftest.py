import re

import pytest
from streamlit.testing.v1 import AppTest

from fmcsp.resources import APP_FOLDER

FIELDS = "checkbox", "date_time_input", "multiselect", "number_input", "radio", "selectbox", "slider", "text_input"


class Visitor:
    """Drives the dashboard without a browser."""

    def __init__(self, **query):
        self.app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
        self.app.query_params.update(query)
        self.run()

    @property
    def session(self):
        return self.app.session_state["session"]

    def run(self):
        self.app.run()
        assert not self.app.exception
        # A screen reader gets a field's label unrendered.
        assert not [each.label for kind in FIELDS for each in self.app.get(kind) if re.search(r"\\\W", each.label)]
        return self

    def go(self, page):
        self.app.switch_page(f"pages/{page}.py")
        return self.run()

    def press(self, label):
        next(button for button in self.app.button if label in button.label).click()
        return self.run()

    def widget(self, kind, label):
        return next(each for each in self.app.get(kind) if each.label == label)

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.run()

    def solve(self):
        self.go("solve").set("radio", "Stop by", "Evaluations").press("Find the best")
        if self.session.run:
            assert self.session.run.done.wait(120)
        return self.run()

    def text(self):
        kinds = ("title", "subheader", "markdown", "caption", "info", "warning", "error", "success")
        shown = "\n".join(element.value for kind in kinds for element in self.app.get(kind))
        return shown.replace("\\", "").replace("\u2060", "")


@pytest.fixture
def visit():
    return Visitor
