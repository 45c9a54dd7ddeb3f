"""An animation in a real JupyterLab."""

import pytest
from playwright.sync_api import expect

from tests.support.jupyterlab import PATIENCE, jupyterlab

CELL = """
import qteach as qt

qt.animate(lambda load: qt.MM1(load, 1), load=qt.Slider(values=[0.5, 0.8]), long_run=False, initial=3)
"""


@pytest.mark.slow
def test_it_plays_pauses_and_takes_the_keyboard(page, tmp_path):
    wait = {"timeout": 1000 * PATIENCE}
    with jupyterlab(tmp_path) as lab:
        root = lab.run(page, CELL).locator(".qt-animation[data-ready]")
        clock = root.locator(".qa-clock")
        expect(clock).not_to_have_text("t = 0.0", **wait)
        root.get_by_role("button", name="Pause").press("Enter")
        expect(root.get_by_role("button", name="Play", exact=True)).to_be_visible(**wait)
        root.get_by_role("slider", name="Time").press("Home")
        expect(clock).to_have_text("t = 0.0", **wait)
        expect(root.locator(".qa-person")).to_have_count(3, **wait)
        root.get_by_role("slider", name="load").press("ArrowRight")
        expect(root.locator(".qa-readout")).to_contain_text("exact: 4.00", **wait)
        page.goto("about:blank")  # or it would complain of the server going away
