import re

import pytest

from tests.docs.pages import PAGES, ROOT, prose


def relative_links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(page))
    return [target.partition("#")[::2] for target in targets if "://" not in target]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in relative_links(page):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_manuals_contents_lead_to_every_page():
    contents = ROOT / "docs" / "README.md"
    listed = {contents.parent / file for file, _ in relative_links(contents)}
    assert set(contents.parent.rglob("*.md")) - listed == {contents}
