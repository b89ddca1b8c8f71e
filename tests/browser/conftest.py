import os
import shutil

import pytest

from fmcsp.solver.solving import prepare
from tests.browser.dashboard import Dashboard, Server
from tests.clock import NOW

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
FLAGS += ["--disable-gpu"]  # An emulated one is slower than drawing without.
COMMAND = f"""
import datetime
from fmcsp.__main__ import main
from fmcsp.questions import promising, remedies, scenarios, today

today.wall_clock = lambda zone: {NOW!r}
scenarios.SECONDS, promising.SECONDS, remedies.SECONDS = 1.0, 2.0, 4.0
main()
"""
"""`fmcsp` with the tests' clock, and shorter budgets for questions: these tests check pages, not how good a plan is."""


def unavailable(reason):
    (pytest.fail if os.environ.get("FMCSP_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = os.environ.get("FMCSP_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        unavailable("no Chromium on PATH; install it, or set FMCSP_CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    prepare("auto")  # fills the cache, so that no page has to wait for the compiler
    with Server(tmp_path_factory.mktemp("server"), ("-c", COMMAND)) as running:
        yield running


@pytest.fixture(scope="session")
def tab(browser, server):
    """Shared, since a new one takes seconds to compile the scripts. Each `open` still starts a new session."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce") as context:
        yield Dashboard(context.new_page(), server.url)


@pytest.fixture
def app(tab):
    tab.outside_requests.clear()
    yield tab
    tab.assert_no_crash()
    assert tab.outside_requests == []
