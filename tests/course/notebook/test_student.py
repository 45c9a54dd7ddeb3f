"""The student's side: the notebook's own checks, `qteach check` and `qteach practice`."""

import re
import shutil
import subprocess
import sys
from unittest.mock import Mock

import pytest
from playwright.sync_api import expect

from qteach._support.locations import shipped
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.errors import UserError
from tests.support.course import PROBLEMS, Notebook, marks, qteach
from tests.support.jupyterlab import PATIENCE, jupyterlab


@pytest.fixture(scope="module")
def both(pristine, tmp_path_factory):
    """A course with the graded hw and the same problems for practice."""
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("student") / "course")
    qteach(root, "new", "practice", "--problems", PROBLEMS)
    return root


@pytest.fixture
def session(both, monkeypatch):
    """Runs code after a notebook's set-up cell, and returns the Markdown that it shows."""
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, raw: shown.append(data["text/markdown"]))

    def run(name, code, student="ann"):
        shown.clear()
        setup = Notebook.blank(both, name=name)["qteach_setup"]["source"]
        exec(f"{setup}\nlam, mu = homework.given('desk')\n{code}", {"student_id": student})
        return shown

    return run


def test_a_practice_check_names_the_slip_and_offers_the_hint(session):
    given, check = session("practice", "L = lam / (mu - lam); W = L / mu; homework.check('desk')")
    assert "(id `ann`)" in given
    assert re.search(r"\*\*✓\*\*</span> \*\*\(a\)\*\* `L = [\d.]+`: Right\.", check)
    assert re.search(r"\*\*✗\*\*</span> \*\*\(b\)\*\* `W = [\d.]+`: That is the wait in queue\.", check)
    assert "Begin with the load." in check


def test_a_graded_check_says_the_same_of_right_and_wrong(session):
    right = session("hw", "L = lam / (mu - lam); W = L / lam; homework.check('desk')")[1]
    assert re.sub(r"= [\d.]+`", "= 1`", right) == session("hw", "L = W = 1; homework.check('desk')")[1]
    check = session("hw", "L = [1, 2]; homework.check('desk')", student="")[1]
    assert "`L` must be a single number" in check
    assert "`W` has no answer yet" in check
    assert "`student_id` is empty" in check


def test_an_earlier_problems_answer_is_not_taken_for_this_ones(session):
    start = "L = W = 1.5; homework.check('desk')\n"
    assert "`W` has no answer yet" in session("hw", start + "homework.given('last'); homework.check('last')")[-1]
    # An answer given in a cell above the answer cell counts, as it does for the marker.
    assert "`W = 2.5`: Recorded" in session("hw", start + "W = 2.5; homework.given('last'); homework.check('last')")[-1]


@pytest.mark.parametrize(
    ("between", "is_stale"), [("pass", False), ("homework.given('last')", True), ("student_id = 'bo'", True)]
)
def test_a_check_out_of_order_asks_for_the_answer_cell_again(session, between, is_stale):
    check = session("practice", f"L = W = 1; {between}; homework.check('desk')")[-1]
    assert ("Run its answer cell again" in check) == is_stale


def test_a_check_shows_the_example_that_a_function_gets_wrong(session):
    code = "def blocking(s, a): return 0.25\nhomework.check('loss')"
    assert "`blocking(1, 1)` gave `0.25`, not `0.5`" in session("practice", code)[-1]
    assert "fails an example. `blocking(1, 1)` gave `0.25`" in session("hw", code)[-1]


def test_a_student_reads_their_own_question_whole(session):
    (question,) = session("hw", "")
    lam, mu = re.findall(r"`\w+ = ([\d.]+)`", question)
    assert f"arrival rate {lam} and service rate {mu}." in question
    assert "**(b)** Find $W$. *(Answer as `W`, in hours, within 0.5%; 2 marks.)*" in question
    assert "<details" not in question


def test_checks_keep_count_and_the_last_cell_sums_up(session):
    work = "L = lam / (mu - lam); W = 60 * L / lam; homework.check('desk'); homework.summary()"
    _, check, summary = session("practice", work)
    assert "**2 of 3 marks** here; 2 of 9 marks in all." in check
    for line in ("In all: 2 of 9 marks", "not checked: 2(a), 2(b), 3(a), 4.", "again: 1(b).", "cannot see: 3(b)."):
        assert line in summary
    assert "In all: 2 of 6 recorded" in session("hw", work)[-1]
    assert "In all: 0 of 9" in session("practice", work + "; student_id = 'bo'; homework.summary()")[-1]


def test_on_a_hub_the_id_is_the_login_unless_one_is_typed(session, monkeypatch, both, tmp_path):
    typed = session("hw", "", "ann")[0]
    monkeypatch.setenv("JUPYTERHUB_USER", "Ann")
    assert session("hw", "", "")[0] == typed != session("hw", "", "bo")[0]
    notebook = Notebook.solved(root := shutil.copytree(both, tmp_path / "course"))
    notebook.add("answer_last", "W = 99")
    notebook["answer_desk"]["outputs"] = [{"output_type": "display_data", "data": {"text/markdown": typed}}]
    notebook.hand_in(root, "ann")
    qteach(root, "grade", "hw")
    assert [marks(root)["ann"][column] for column in ("score", "status", "notes")] == ["8", "graded", ""]


def test_students_get_different_numbers(session):
    numbers = {session("hw", "", student)[0].partition("In the code")[2] for student in ("ann", "bo", "cy", " Ann")}
    assert len(numbers) == 3


def test_a_function_that_raises_on_an_example_shows_the_error(session):
    assert "ZeroDivisionError" in session("hw", "def blocking(s, a): return 1 / 0\nhomework.check('loss')")[1]


def test_nbgrader_never_takes_a_silent_check_for_a_pass(session, monkeypatch):
    monkeypatch.setenv("NBGRADER_VALIDATING", "1")
    with pytest.raises(AssertionError, match="no answer yet") as raised:
        session("hw", "homework.check('desk')")
    assert raised.value._render_traceback_() == ["○ (a) `L` has no answer yet.\n○ (b) `W` has no answer yet."]
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with pytest.raises(UserError, match="must call qteach"):
        session("hw", "homework.check('desk')")


def test_check_marks_a_practice_notebook_by_itself(both, tmp_path):
    notebook = Notebook.solved(both, "ann", "practice")
    notebook.add("answer_desk", "W -= float(open('one.txt').read()) / mu")
    (tmp_path / "one.txt").write_text("1")
    before = notebook.save(tmp_path / "mine (2).ipynb").read_bytes()
    output = qteach(tmp_path, "check", "mine (2).ipynb")
    assert "NO  W: That is the wait in queue." in output
    assert "Automatic marks: 7 of 9." in output
    assert "Written answers still blank: 1." in output
    assert (tmp_path / "mine (2).ipynb").read_bytes() == before


def test_check_explains_a_file_that_it_cannot_mark(both, tmp_path):
    (tmp_path / "hw.ipynb").write_text("print(1)")
    assert "is not a notebook" in qteach(tmp_path, "check", "hw.ipynb", succeeds=False)
    notebook = Notebook.blank(both)
    notebook.cells[1]["cell_type"] = "Code"
    assert "cell 2 is not a code" in qteach(tmp_path, "check", notebook.save(tmp_path / "hw.ipynb"), succeeds=False)
    notebook = Notebook.blank(both)
    setup = notebook["qteach_setup"]
    setup["source"] = setup["source"].replace(SETUP_CALL.search(setup["source"])[2][40:80], "")
    assert "is damaged" in qteach(tmp_path, "check", notebook.save(tmp_path / "hw.ipynb"), succeeds=False)


def test_practice_keeps_what_a_student_has_done(tmp_path):
    qteach(tmp_path, "practice", "--copy-only")
    mine = tmp_path / "qteach-practice/hw04-mm1.ipynb"
    assert mine.read_bytes() == (shipped("exercises") / "hw04-mm1/hw04-mm1.ipynb").read_bytes()
    mine.write_text("my work")
    assert "0 copied" in qteach(tmp_path, "practice", "--copy-only")
    assert f"{mine.parent}: 0 copied" in qteach(mine.parent, "practice", "--copy-only")
    assert "taken as a new folder" in qteach(tmp_path, "practice", "hw04", "--copy-only")
    assert mine.read_text() == "my work"


def test_practice_starts_jupyterlab_on_the_notebooks_without_the_instructors_tools(page, tmp_path):
    with jupyterlab(tmp_path, starter=("qteach", "practice", "mes études", "--port", "0")) as lab:
        shown = {
            entry["name"] for entry in page.request.get(f"{lab.url}api/contents?token={lab.token}").json()["content"]
        }
        page.goto(f"{lab.url}?token={lab.token}")
        expect(page.get_by_role("link", name="7. The M/M/1 queue")).to_be_visible(timeout=1000 * PATIENCE)
        lab.open(page, "hw04-mm1.ipynb")
        expect(
            page.locator(".jp-RenderedMarkdown").get_by_text("This goes with chapter 7 of the book.")
        ).to_be_visible()
        expect(page.get_by_text("Validate", exact=True)).to_be_visible()
        expect(page.get_by_text(re.compile("^(Nbgrader|Create Assignment)$"))).to_have_count(0)
        page.goto("about:blank")
    assert shown - {"00-start-here.ipynb", "chapters"} == {path.name for path in shipped("exercises").glob("*/*.ipynb")}
    assert (lab.folder / "mes études/hw04-mm1.ipynb").exists()


def test_the_students_commands_need_neither_unix_nor_nbgrader(both, tmp_path):
    Notebook.solved(both, "ann").save(tmp_path / "hw.ipynb")
    script = """
import sys
import psutil, subprocess  # these choose their own platform's modules
sys.modules.update(dict.fromkeys(["resource", "fcntl", "pwd", "grp", "termios", "pty", "nbgrader", "nbformat"]))
from qteach.cli import main
main(["practice", "--copy-only"], standalone_mode=False)
main(["check", "hw.ipynb"])
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "6 of 6 answers recorded" in done.stdout, done.stderr
    assert "Right" not in done.stdout


def test_a_notebook_worked_in_jupyterlab_is_checked_there_and_marked_as_saved(both, page, tmp_path):
    notebook = Notebook.solved(both, "ann", "practice")
    notebook.add("answer_desk", "W -= 1 / mu")
    with jupyterlab(tmp_path) as lab:
        notebook.save(lab.folder / "practice.ipynb")
        lab.open(page, "practice.ipynb")
        lab.command(page, "notebook:run-all-cells")
        outputs = page.locator(".jp-OutputArea-output")
        expect(outputs).to_have_count(8, timeout=1000 * PATIENCE)
        expect(outputs.nth(1)).to_contain_text("That is the wait in queue.")
        expect(page.get_by_text("qt.Assignment")).to_be_hidden()
        with page.expect_response(lambda response: response.request.method == "PUT" and "contents" in response.url):
            lab.command(page, "docmanager:save")
        page.goto("about:blank")
    saved = Notebook(lab.folder / "practice.ipynb")
    assert saved["check_desk"]["outputs"]
    saved.hand_in(both, "ann")
    qteach(both, "grade", "practice")
    assert [marks(both, "practice")["ann"][column] for column in ("score", "status")] == ["7", "graded"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no root")
@pytest.mark.parametrize(("user", "is_root"), [(0, True), (1000, False)])
def test_practice_lets_jupyterlab_start_as_root(tmp_path, monkeypatch, user, is_root):
    launch = Mock(return_value=Mock(returncode=0))
    monkeypatch.setattr("os.geteuid", lambda: user)
    monkeypatch.setattr("subprocess.Popen", launch)
    assert ("You are root" in qteach(tmp_path, "practice")) == is_root
    assert ("--allow-root" in launch.call_args.args[0]) == is_root
