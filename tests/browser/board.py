"""The gestures of someone at the planning board, with a mouse or a finger."""

from playwright.sync_api import expect

from tests.browser.dashboard import PATIENCE


class Board:
    def __init__(self, app, touch=False):
        self.app, self.page = app, app.page
        self.finger = app.page.context.new_cdp_session(app.page) if touch else None

    def find(self, job):
        self.page.get_by_label("Find an order").fill(job)
        expect(self.page.get_by_role("heading", name=job)).to_be_visible(timeout=PATIENCE)
        self.app.settle()

    def middle(self, job, machine):
        """Of a step of the open order."""
        step = self.page.locator(f'rect.step[data-order="{job}"][data-machine="{machine}"]')
        step.wait_for(state="attached")
        box = step.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def _touch(self, kind, *points):
        self.finger.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]}
        )

    def hold(self, start, end):
        """Drags without letting go."""
        if not self.finger:
            self.page.mouse.move(*start)
            self.page.mouse.down()
            self.page.mouse.move(*end, steps=4)
            return
        self._touch("touchStart", start)
        for share in (0.25, 0.5, 0.75, 1):
            self._touch("touchMove", [one + share * (other - one) for one, other in zip(start, end, strict=True)])

    def let_go(self):
        self._touch("touchEnd") if self.finger else self.page.mouse.up()

    def says(self, text):
        expect(self.page.locator(".board .tip")).to_contain_text(text, timeout=PATIENCE // 4)

    def ticks(self):
        return self.page.locator(".board .axis text.label").all_text_contents()
