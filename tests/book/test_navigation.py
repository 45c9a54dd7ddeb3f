"""Finding one's way round the built book: links, numbers and the search."""

import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.site import ONLY, PAGES, open_page

pytestmark = pytest.mark.skipif(bool(ONLY), reason="needs the whole book")
CHAPTERS = [name for name in PAGES if name[0].isdigit()]


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.addresses = {""}, set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.ids.update(value for name, value in attributes if name == "id")
        self.addresses.update(value for name, value in attributes if name in ("href", "src") and value)


def test_every_internal_link_and_anchor_resolves(site):
    paths = [(site.folder / f"{name}.html").resolve() for name in [*PAGES, "search", "genindex"]]
    pages = {path: Links(path) for path in paths}
    broken, followed = [], 0
    for path, links in pages.items():
        for link in (link for link in map(urlsplit, links.addresses) if not link.scheme):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            followed += 1
            if not target.is_file() or (link.fragment and unquote(link.fragment) not in pages[target].ids):
                broken.append(f"{path.name}: {link.geturl()}")
    assert broken == []
    assert followed > len(PAGES) ** 2  # the menu alone links every page to every other


def test_chapters_are_numbered_across_parts_and_equations_within_chapters(site):
    assert len(CHAPTERS) == 26
    for chapter, name in enumerate(CHAPTERS, 1):
        html = (site.folder / f"{name}.html").read_text(encoding="utf-8")
        assert re.search(r'<h1><span class="section-number">(\d+)\. ', html)[1] == str(chapter)
        numbers = re.findall(r'<span class="eqno">\((.*?)\)', html)
        assert numbers, name
        assert numbers == [f"{chapter}.{k}" for k in range(1, len(numbers) + 1)]


def test_the_search_finds_a_chapter(page, address):
    open_page(page, f"{address}/search.html?q=radiologist")
    page.locator("#search-results").get_by_role("link", name="The M/M/1 queue").first.click()
    expect(page).to_have_url(re.compile("07-mm1.html"))


def test_a_phrase_finds_the_chapters_first_and_a_name_the_reference(page, address):
    first = page.locator("#search-results").get_by_role("link").first
    open_page(page, f"{address}/search.html?q=Erlang+C")
    expect(first).to_contain_text("many servers")
    open_page(page, f"{address}/search.html?q=erlang_c")
    expect(first).to_have_text("qteach.erlang_c")
