"""The live view, in a real JupyterLab with a real kernel."""

import pytest
from playwright.sync_api import expect

import qteach as qt
from tests.support.jupyterlab import PATIENCE, jupyterlab

EXPLORER = """
import qteach as qt

factor = 1

def queue(load, room):
    result = qt.MM1(load, 1, capacity=room).solve()
    chart = qt.Chart(x="Number present", y="Probability").bars(range(10), result.pmf)
    return chart.readout("L", factor * result.L)

qt.explore(queue, load=qt.Slider(0.25, 1, 0.25, value=0.5), room={"unlimited": None, "three": 3, "none": 0})
"""
CHART = """
factor = 10  # only a slider that really calls the function can know of this
qt.Chart(x="Time", y="<b>Work</b>").line([0, 1, 2], [0, 2, 1])
"""
PLOT = "qt.plot(qt.Exponential(mean=2))"
SELF_CHECK = 'qt.self_check("07-pharmacy")'


@pytest.mark.slow
def test_sliders_call_the_function_answers_are_checked_and_the_theme_is_followed(page, tmp_path):
    wait = {"timeout": 1000 * PATIENCE}
    with jupyterlab(tmp_path) as lab:
        outputs = lab.run(page, EXPLORER, CHART, PLOT, SELF_CHECK)
        explorer, readout = page.locator(".qt-explorer[data-ready]"), page.locator(".qt-readout strong")
        expect(readout).to_have_text("1.00", **wait)
        expect(outputs.nth(1).locator(".qt-chart .qt-y-name")).to_have_text("<b>Work</b>", **wait)
        expect(outputs.nth(2).locator("img")).to_have_count(1, **wait)

        handle = outputs.first.locator(".widget-slider .noUi-handle")
        handle.press("ArrowRight")
        expect(readout).to_have_text("30.0", **wait)
        handle.press("ArrowRight")
        expect(explorer.locator(".qt-warning")).to_contain_text("Unstable", **wait)
        outputs.first.locator("select").select_option(label="none")
        expect(explorer.locator(".qt-warning")).to_contain_text("capacity must be", **wait)
        outputs.first.locator("select").select_option(label="three")
        expect(readout).to_have_text("15.0", **wait)

        explorer.locator(".qt-plot > svg").press("ArrowRight")
        expect(explorer.locator(".qt-tip")).to_contain_text("0.25", **wait)

        given = qt.self_check("07-pharmacy")._problem["variants"][0]["given"]
        exact = qt.MM1(given["arrivals"] / 60, 1 / given["minutes"]).solve()
        part = outputs.nth(3).locator('[data-part="W"]')
        part.locator("input").click()
        page.keyboard.type(f"{exact.Wq:.4f}")  # as shortcuts, digits would turn the cell into a heading
        part.get_by_role("button", name="Check").click()
        expect(part.locator(".qt-verdict")).to_contain_text("wait in queue", **wait)
        part.locator("input").fill(f"{exact.W:.4f}")
        page.keyboard.press("Enter")
        expect(part.locator(".qt-verdict")).to_have_attribute("data-outcome", "right", **wait)

        expect(explorer).to_have_attribute("data-scheme", "light")
        lab.command(page, "apputils:change-theme", theme="JupyterLab Dark")
        expect(explorer).to_have_attribute("data-scheme", "dark", **wait)
        page.goto("about:blank")  # or it would complain of the server going away
