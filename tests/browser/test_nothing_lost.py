from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from fmcsp.resources import sample_path
from tests.browser.dashboard import PATIENCE


def test_settings_and_uploads_outlast_a_change_of_page_and_a_reload(app):
    path = sample_path("Teaching case")
    app.open("solve")
    app.set_search(seconds=0.3)
    app.go("Compare")
    app.page.get_by_text("Thorough").click()
    app.press("Add files")
    app.upload(path)
    app.sees(f"And from files: {path.name}")
    app.page.keyboard.press("Escape")
    app.go("Solve")
    app.page.reload()
    app.press("Settings")
    expect(app.page.get_by_role("spinbutton", name="Seconds")).to_have_value("0.3")
    app.page.keyboard.press("Escape")
    app.go("Compare")
    app.sees(f"And from files: {path.name}")


def test_the_box_closes_after_a_rename(app):
    for _ in range(2):
        app.open("instance")
        app.tab("Generate")
        app.press("Generate")
    app.tab("Recent")
    app.page.get_by_role("button", name="Rename").nth(1).click()
    app.fill("New name", "Week 2")
    app.sees("after the new name")
    expect(app.page.get_by_label("New name").filter(visible=True)).to_have_count(0)


def test_a_download_that_fails_says_why(app, server):
    app.open("instance")
    app.tab("Generate")
    app.press("Generate")
    app.tab("Recent")
    assert b"fmcsp-work" in app.download("Download")
    work_id = parse_qs(urlsplit(app.page.url).query)["work"][0]
    folder = server.folder / "data" / "work" / work_id
    aside = folder.rename(server.folder / work_id)
    app.press("Download")
    expect(app.page.get_by_test_id("stToast")).to_contain_text("work that was deleted", timeout=PATIENCE)
    aside.rename(folder)
