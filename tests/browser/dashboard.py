"""A real server, and the gestures of someone who uses it."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PATIENCE = 120_000
"""Milliseconds. Enough for a first start on cores that other tests share."""


class Server:
    def __init__(self, folder, program=("-m", "fmcsp")):
        self.folder, self.program = Path(folder), program
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        command = [sys.executable, *self.program, "dashboard", "--port", str(self.port), "--no-browser"]
        environment = {**os.environ, "FMCSP_DATA_DIR": str(self.folder / "data"), "PYTHONPATH": str(ROOT)}
        with (self.folder / "server.log").open("ab") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            assert self.process.poll() is None, (self.folder / "server.log").read_text(encoding="utf-8")
            time.sleep(0.1)
        self.process.kill()
        raise TimeoutError("the dashboard did not start")

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()


class Dashboard:
    def __init__(self, page, url):
        self.page, self.url, self.outside_requests = page, url, []
        page.set_default_timeout(PATIENCE)
        page.on("request", self._watch)

    def _watch(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.outside_requests.append(request.url)

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        self.page.locator("h1").wait_for()
        self.settle()

    def settle(self):
        self.page.wait_for_timeout(250)
        self.page.locator('[data-test-script-state="notRunning"]').wait_for()
        expect(self.page.get_by_test_id("stSkeleton").filter(visible=True)).to_have_count(0, timeout=PATIENCE)

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click()
        self.page.wait_for_url(f"**/{title.lower()}*")
        self.settle()

    def press(self, label):
        self.page.get_by_role("button", name=label).filter(visible=True).first.click()
        self.settle()

    def tab(self, label):
        self.page.get_by_role("tab", name=label).click()
        self.settle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator(":not([type=radio]):visible")).first
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def pick(self, label, option, typing=False):
        box = self.page.get_by_role("combobox", name=label).filter(visible=True).first
        box.scroll_into_view_if_needed()
        self.page.wait_for_timeout(200)  # a list that is open closes when the page scrolls
        box.click()
        if typing:  # a long list draws only what is in view
            box.press_sequentially(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def set_search(self, seconds, algorithm=None, seed=None):
        self.press("Settings")
        if algorithm:
            self.pick("Algorithm", algorithm)
        self.fill("Seconds", seconds)
        if seed is not None:
            self.fill("Seed", seed)
        self.page.keyboard.press("Escape")

    def set_moment(self, label, moment):
        self.page.get_by_role("spinbutton", name=f"year, {label}").click()
        self.page.keyboard.type(f"{moment:%Y%m%d%H%M}")
        self.page.locator("h1").click()
        self.settle()

    def upload(self, *paths, which=0):
        self.page.locator("input[type=file]").nth(which).set_input_files([str(path) for path in paths])
        self.settle()

    def download(self, label, which=0):
        with self.page.expect_download() as started:
            self.page.get_by_test_id("stDownloadButton").filter(has_text=label, visible=True).nth(which).click()
        return Path(started.value.path()).read_bytes()

    def click_point(self, index):
        point = self.page.locator(".scatterlayer .trace").first.locator(".point").nth(index)
        point.hover(force=True)
        self.page.wait_for_timeout(200)  # Plotly takes a click for the point that it last saw hovered
        point.click(force=True)
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible(timeout=PATIENCE)

    def assert_no_crash(self):
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
