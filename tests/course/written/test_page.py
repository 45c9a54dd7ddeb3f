"""The page in Chromium, served by ``qteach mark`` under a base address like a hub's."""

import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from qteach.course.folder import Course
from tests.course.written.conftest import ROSTER
from tests.support.jupyterlab import jupyterlab

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(graded_class, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("server")
    shutil.copytree(graded_class, scratch / "notebooks")
    (scratch / "jupyter_config_dir").mkdir()
    settings = {"ServerApp": {"base_url": "/user/ta/"}}
    (scratch / "jupyter_config_dir/jupyter_server_config.json").write_text(json.dumps(settings))
    with jupyterlab(scratch, starter=("qteach", "mark", "hw")) as lab:
        assert "/user/ta/qteach/mark/hw?token=" in (scratch / "jupyterlab.log").read_text()
        yield lab


@pytest.fixture
def lab(server):
    """The server, with nothing marked."""
    with closing(sqlite3.connect(server.folder / "gradebook.db")) as database, database:
        database.execute("UPDATE grade SET manual_score = NULL")
        database.execute("UPDATE comment SET manual_comment = NULL")
        shutil.rmtree(server.folder / "marking", ignore_errors=True)
    return server


@pytest.fixture
def tab(lab, page):
    page.goto(f"{lab.url}qteach/mark/hw?token={lab.token}")
    expect(page.locator("#count")).to_contain_text("0 of 5 marked", timeout=60_000)
    return page


def settle(tab):
    expect(tab.locator("main")).to_have_attribute("aria-busy", "false", timeout=30_000)


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)
        settle(tab)


def go_to(tab, student):
    tab.get_by_label("Show names").check()
    settle(tab)
    for _ in ROSTER:
        if f"({student})" in tab.locator("#heading").inner_text():
            return
        press(tab, "ArrowRight")
    raise AssertionError(f"{student} is not shown")


def stored(lab):
    with Course.find(lab.folder).gradebook() as gradebook:
        grades = [gradebook.find_grade("written_busy_1", "hw", "hw", student) for student in ROSTER]
        return sorted(grade.manual_score for grade in grades if grade.manual_score is not None)


def test_one_keystroke_marks_an_answer(lab, tab):
    press(tab, *"12312")
    assert stored(lab) == [0, 1.5, 1.5, 3, 3]
    expect(tab.locator("#heading")).to_have_text("This question is done")
    press(tab, "1", "n")
    expect(tab.locator("#prompt")).to_have_text("What would shorten it?")
    press(tab, "u")
    assert stored(lab) == [0, 1.5, 3, 3]
    tab.reload()
    expect(tab.locator("#count")).to_contain_text("4 of 5 marked")


def test_a_key_held_down_or_a_double_click_marks_one_answer(lab, tab):
    for _ in range(3):
        tab.keyboard.down("1")
        settle(tab)
    tab.keyboard.up("1")
    tab.get_by_role("button", name="Half.").dblclick(delay=200)
    settle(tab)
    assert stored(lab) == [1.5, 3]


def test_own_marks_going_back_and_editing_by_keyboard(lab, tab):
    press(tab, "c", *"see 12", "Escape", "ArrowRight", "ArrowLeft", "m", "9", "Enter")
    expect(tab.locator("#problem")).to_contain_text("from 0 to 3")
    press(tab, "Backspace", *"2.5", "Enter", "ArrowLeft")
    expect(tab.locator(".notice.marked")).to_have_text(re.compile(r"2\.5 / 3\s*see 12"))
    press(tab, "n", "1", "e", "Control+a", "2", "Enter")
    assert stored(lab) == [2, 2.5]


def test_it_works_by_mouse(lab, tab):
    tab.get_by_role("button", name="Edit").click()
    tab.get_by_role("button", name="Delete").last.click()
    tab.get_by_role("button", name="Add an item").click()
    tab.get_by_label("Marks", exact=True).last.fill("0.5")
    tab.get_by_label("Comment", exact=True).last.fill("A start.")
    for name in ("Save the rubric", "A start.", "Half.", "Undo"):
        tab.get_by_role("button", name=name).click()
        settle(tab)
    assert stored(lab) == [0.5]


def test_nothing_that_a_student_wrote_runs(tab):
    go_to(tab, "hostile")
    expect(tab.locator("#answer")).to_contain_text("<script>window.hacked = 1</script>")
    expect(tab.locator("#near .output")).to_contain_text("</pre><img")
    expect(tab.locator("#files")).to_contain_text("page.html cannot be shown")
    assert tab.locator("#sheet").locator("script, style, iframe, [onerror], [style], #work [href]").count() == 0
    assert tab.locator("#work img").evaluate_all("all => all.map(one => one.naturalWidth)") == [9]
    assert tab.evaluate("window.hacked") is None


def test_the_policy_would_stop_markup_that_got_through(lab, browser):
    with browser.new_page() as tab:
        tab.goto(f"{lab.url}qteach/mark/hw?token={lab.token}")
        with tab.expect_console_message(lambda message: "inline event handler" in message.text):
            tab.evaluate("""document.body.innerHTML = '<img src="data:," onerror="window.hacked = 1">'""")
        assert tab.evaluate("window.hacked") is None


def test_it_needs_the_login_and_the_xsrf_token(lab, tab, browser):
    go_to(tab, "derlang")
    tab.get_by_label("Show names").uncheck()
    address = f"{lab.url}qteach/mark/hw"
    document = tab.get_by_role("link", name="File 1 (.pdf)").evaluate("link => link.href")
    response = tab.request.get(document)
    assert response.body() == b"%PDF-1.4"
    assert "erlang" not in f"{document} {response.headers}".lower()
    assert tab.request.post(address, data={"action": "open"}).status == 403
    with browser.new_page() as stranger:
        assert all("/login" in stranger.request.get(url).url for url in (address, document))
        assert stranger.request.post(address, data={"action": "open"}).status == 403


def test_formgrader_agrees(lab, tab):
    go_to(tab, "alovelace")
    id = tab.locator("#heading a").get_attribute("href").split("/")[-2]

    def in_formgrader():
        grades = tab.request.get(f"{lab.url}formgrader/api/grades?submission_id={id}&token={lab.token}").json()
        return next(grade["manual_score"] for grade in grades if grade["name"] == "written_busy_1")

    assert in_formgrader() is None
    press(tab, "2")
    assert in_formgrader() == 1.5


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_it_is_accessible(tab, scheme, width):
    tab.emulate_media(color_scheme=scheme)
    tab.set_viewport_size({"width": width, "height": 800})
    go_to(tab, "alovelace")
    for keys in (["1", "ArrowLeft"], ["e"]):
        press(tab, *keys)
        assert Axe().run(tab).response["violations"] == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
