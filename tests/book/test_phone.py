"""Reading the built book on a small touch screen."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import watch
from tests.support.site import ONLY, open_page

pytestmark = pytest.mark.skipif(bool(ONLY), reason="needs the whole book")
SCROLL_TO = "(element, y) => scrollBy({ top: element.getBoundingClientRect().top - y, behavior: 'instant' })"
# The formulas whose comma or full stop stands on a later line than they do.
PARTED = """() => [...document.querySelectorAll("article span.math")].flatMap((formula) => {
    if (!/^[.,]/.test(formula.nextSibling?.data ?? "")) return [];
    const mark = new Range();
    mark.setStart(formula.nextSibling, 0);
    mark.setEnd(formula.nextSibling, 1);
    return [mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 5];
})"""


@pytest.fixture
def phone(browser):
    size = {"width": 360, "height": 640}
    with browser.new_context(viewport=size, is_mobile=True, has_touch=True, reduced_motion="reduce") as context:
        page = context.new_page()
        faults = watch(page)
        yield page
    assert faults == []


def test_the_menu_opens(phone, address):
    open_page(phone, f"{address}/appendices/bibliography.html")
    link = phone.locator(".bd-docs-nav").get_by_role("link", name="Errata")
    expect(link).not_to_be_in_viewport()
    phone.locator("button.primary-toggle:visible").tap()
    link.tap()
    expect(phone).to_have_url(re.compile("errata.html"))


def test_the_contents_make_way_for_the_chosen_section(phone, address):
    open_page(phone, f"{address}/manual/animations.html")
    link = phone.locator("nav.page-toc").get_by_role("link", name="Add a slider")
    phone.locator("button.secondary-toggle:visible").tap()
    link.tap()
    expect(link).not_to_be_in_viewport()
    expect(phone.get_by_role("heading", name="Add a slider")).to_be_in_viewport()


def test_play_can_be_pressed_while_the_scene_is_in_view(phone, address):
    open_page(phone, f"{address}/index.html")
    animation = phone.locator(".qt-animation")
    animation.evaluate(SCROLL_TO, 60)
    expect(animation.locator(".qa-readout")).not_to_be_in_viewport()
    expect(animation.get_by_role("button", name="Play")).to_be_in_viewport(ratio=1)


def test_a_chapter_can_be_worked_through(phone, address):
    open_page(phone, f"{address}/5-closed-networks/21-computing.html")
    parted = phone.evaluate(PARTED)
    assert len(parted) > 20
    assert not any(parted)

    explorer = phone.locator(".qt-explorer:has(.qt-panel:nth-child(3))").first
    explorer.locator(".qt-panel").last.evaluate(SCROLL_TO, 280)
    slider = explorer.get_by_role("slider").first
    expect(slider).to_be_in_viewport(ratio=1)
    box, before = slider.bounding_box(), slider.input_value()
    phone.touchscreen.tap(box["x"] + box["width"] - 10, box["y"] + box["height"] / 2)
    expect(slider).not_to_have_value(before)

    problem = phone.locator("[data-problem]").first
    another, statement = problem.get_by_role("button", name="New numbers"), problem.locator(".qt-question > div").first
    another.evaluate(SCROLL_TO, 100)
    expect(statement).not_to_be_in_viewport()
    another.tap()
    expect(statement).to_be_in_viewport(ratio=0.9)
    expect(phone.locator("#pst-back-to-top")).to_be_hidden()
