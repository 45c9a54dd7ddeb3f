"""A chapter on a projector."""

import pytest
from playwright.sync_api import expect

from tests.support.site import PAGES, open_page

MM1 = "2-markovian-queues/07-mm1"
pytestmark = [pytest.mark.slow, pytest.mark.skipif(MM1 not in PAGES, reason="needs chapter 7")]

WANTED = ".eqno, div.admonition, .qt-widget:not(.qt-self-check), [aria-label^='Quick check'], #summary table"
MARK = "selector => [...document.querySelectorAll(`article :is(${selector})`)].map((n, i) => n.dataset.wanted = i)"
# The marked things that are wholly on the screen, once the slide has been fitted to it.
ON_SCREEN = """async () => {
    for (let frames = 0; frames < 3; frames++) await new Promise(requestAnimationFrame);
    const isInside = box => box.top >= 0 && box.left >= 0 && box.bottom <= innerHeight && box.right <= innerWidth;
    return [...document.querySelectorAll('.qt-sheet [data-wanted]')]
        .filter(node => node.checkVisibility() && isInside(node.getBoundingClientRect()))
        .map(node => Number(node.dataset.wanted));
}"""
ORDER = "() => [...document.querySelectorAll('article section > *')].map(node => node.tagName + node.className)"


def test_every_result_widget_and_quick_check_has_a_screen_and_the_page_is_left_whole(page, address):
    page.set_viewport_size({"width": 1024, "height": 768})
    page.emulate_media(reduced_motion="reduce")
    open_page(page, f"{address}/{MM1}.html")
    wanted, before = page.evaluate(MARK, WANTED), page.evaluate(ORDER)
    page.get_by_role("link", name="Present", exact=True).click()
    expect(page.locator(".qt-sheet")).to_contain_text("One radiologist")
    seen = []
    for _ in range(int(page.locator(".qt-slide-controls span").inner_text().split()[-1])):
        seen += page.evaluate(ON_SCREEN)
        page.keyboard.press("ArrowRight")
    assert len(wanted) > 10
    assert seen == wanted
    page.keyboard.press("Escape")
    expect(page.locator(f"[data-wanted='{wanted[-1]}']")).to_be_in_viewport()
    assert page.evaluate(ORDER) == before


def test_a_slider_keeps_the_arrows_and_a_clicker_turns_the_slide(page, address):
    open_page(page, f"{address}/{MM1}.html#present-2")
    sheet, count = page.locator(".qt-sheet"), page.locator(".qt-slide-controls span")
    expect(sheet).to_contain_text("After this chapter")
    for _ in range(30):
        if sheet.locator(".qt-explorer").count() == 0:
            page.keyboard.press("PageDown")
    place = count.inner_text()
    sheet.get_by_role("slider").first.press("ArrowRight")
    expect(sheet).to_contain_text("52.5")  # the load, at 5.25 scans an hour
    assert count.inner_text() == place
    page.keyboard.press("PageDown")
    assert page.url.endswith(f"#present-{int(place.split()[0]) + 1}")
