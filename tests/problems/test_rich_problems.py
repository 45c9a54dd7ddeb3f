"""Pictures, figures, tables, data and formulas, from the manual's own example to every outlet."""

import base64
import io
import re
import shlex
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import qteach as qt
from qteach.course.folder import Course
from qteach.course.notebook.pool import for_students, to_text
from qteach.problems.compiling import compile_problem
from qteach.problems.files import read_file
from qteach.problems.sheets import task_text
from tests.support.course import Notebook, feedback, qteach, report
from tests.support.problems import kiosk
from tests.support.widgets import show

MANUAL = (Path(__file__).parents[2] / "book/manual/problems.md").read_text("utf-8")
LATHE = re.findall(r"```python\n(.*?)```", MANUAL, re.S)[1]
PLAIN = """
from qteach.problems import Number, between, problem

@problem(id="ID", title="T", given={"x": between(1, 400)}, statement="STATEMENT <<x>>.", hint="H.",
         solution="SOLUTION", parts=[Number("y", "Find y.", check=lambda x: x * CHECK)])
def answer(x=5):
    y = np.sqrt(x) * math.sqrt(x)
# a comment in column 0
    y *= 2
    return locals()
"""


def write_problem(root, id, statement="Take", solution="So.", check=2):
    text = PLAIN.replace("ID", id).replace("STATEMENT", statement).replace("SOLUTION", solution)
    (root / "problems" / f"{id}.py").write_text(text.replace("CHECK", str(check)))


@pytest.fixture
def root(tmp_path):
    qteach(tmp_path, "init", "course")
    return tmp_path / "course"


@pytest.fixture
def lathe(tmp_path):
    (tmp_path / "lathe.py").write_text(LATHE)
    return read_file(tmp_path / "lathe.py")[0]


@pytest.mark.slow
def test_the_manuals_example_reaches_a_mark_and_every_quiz(root, page):
    (root / "problems/lathe.py").write_text(LATHE)
    said = ""
    for line in re.findall(r"^\$ (.*)", re.findall(r"```console\n(.*?)```", MANUAL, re.S)[1], re.M):
        program, *arguments = shlex.split(line)
        if program == "qteach":
            said += qteach(root, *arguments)
        else:
            subprocess.run([program, *arguments], cwd=root, check=True)
    assert "WARNING" not in said
    assert "share is an essay" in said and "which you must hand out" in said
    assert report(root, "ada", "lathe")["scores"] == {"check_lathe": 4}
    assert (root / "exercises/lathe/lathe.ipynb").stat().st_size < 1_000_000
    variants = Course.find(root).load_pool("lathe")["problems"][0]["variants"]
    chains = {(one["given"]["jam"], one["given"]["clear"]) for one in variants}
    assert (len(variants), len({one["figures"]["chain"] for one in variants})) == (200, len(chains))

    notebook = Notebook.solved(root, "bo", "lathe")
    lines = "import sympy\na, b = sympy.symbols('a b')\nshare = 1 - b / (a + b)\n"
    notebook.add("answer_lathe", lines + "limit = np.quantile(np.loadtxt('lathe-repairs.csv', skiprows=1), 0.87)")
    notebook.hand_in(root, "bo")
    qteach(root, "grade", "lathe")
    assert report(root, "bo", "lathe")["scores"] == {"check_lathe": 4}
    assert "data:image/svg+xml" in (root / "autograded/bo/lathe/lathe.ipynb").read_text()
    for path in ("feedback/bo/lathe/lathe.html", "lathe.html"):
        page.goto((root / path).as_uri())
        assert page.get_by_alt_text("From running it jams").first.evaluate("img => img.naturalWidth") > 0
        expect(page.get_by_role("columnheader", name="jammed").first).to_be_visible()
    assert len((root / "lathe-data/D-lathe-repairs.csv").read_text().split()) == 301

    for text in ElementTree.parse(root / "lathe.xml").iter("questiontext"):
        linked = re.findall(r"@@PLUGINFILE@@/([\w.]+)", text.findtext("text"))
        assert linked == [file.get("name") for file in text.iter("file")] and len(linked) == 2
    with zipfile.ZipFile(root / "lathe.zip") as package:
        xml = "".join(package.read(name).decode() for name in package.namelist() if name.endswith(".xml"))
        assert (
            {*re.findall(r"FILEBASE%24/([\w./]+)", xml)} == {n for n in package.namelist() if "images/" in n} != set()
        )


def test_a_formula_is_previewed_and_marked_in_the_page(lathe, page, tmp_path):
    root = show(page, tmp_path, qt.self_check(lathe))
    form = root.locator('[data-part="share"]')
    for text, outcome in (("1 - b/(a+b)", "right"), ("b/(a+b)", "wrong"), ("alert(1)", "unread"), ("a/b", "wrong")):
        form.locator("input").fill(text)
        expect(form.locator(".qt-preview mfrac")).to_have_count(int(outcome != "unread"))
        form.locator("input").press("Enter")
        expect(form.locator(".qt-verdict")).to_have_attribute("data-outcome", outcome)
    with page.expect_download() as download:
        root.get_by_text("lathe-repairs.csv").click()
    assert len(Path(download.value.path()).read_text().split()) == 301


def test_print_gets_a_png_and_no_data(lathe, monkeypatch):
    monkeypatch.setenv("QTEACH_OUTPUT", "print")
    text = qt.self_check(lathe)._repr_mimebundle_()[0]["text/markdown"]
    assert "](data:image/png" in text and "text/csv" not in text and "| **euros** |" in text


def test_a_data_set_is_saved_but_an_edited_copy_is_kept(lathe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pool = {"format": 2, "name": "hw", "title": "", "graded": True, "problems": [compile_problem(lathe)]}
    homework, path = qt.Assignment("hw", to_text(for_students(pool))), tmp_path / "lathe-repairs.csv"
    seen = [eval("homework.given('lathe')[3]", {"homework": homework, "student_id": id}) for id in ("ann", "bo")]
    assert np.loadtxt(path, skiprows=1).tolist() == seen[1].tolist() != seen[0].tolist()
    path.write_text("my notes")
    homework.given("lathe")
    assert path.read_text() == "my notes"


def test_a_network_and_a_sample_path_can_be_figures():
    def network(arrivals):
        stations = [qt.Station(qt.Exponential(rate=30), name=name) for name in ("Saw", "Drill")]
        return qt.OpenNetwork(stations, arrivals=[arrivals, 0], routing=[[0, 1], [0.25, 0]])

    figures = {"net": network, "path": lambda rate: qt.Chart(x="Minutes").steps([0, 1, rate], [0, 1, 1])}
    drawn = qt.self_check(kiosk(figures=figures))._problem["variants"][0]["figures"]
    assert all(words in drawn["net"] for words in (">Saw<", ">Drill<", ">0.25<")) and ">Minutes<" in drawn["path"]
    ElementTree.fromstring(drawn["net"])


def test_a_picture_is_embedded_unless_only_the_solution_shows_it(root):
    Image.new("RGB", (9, 9), "red").save(file := io.BytesIO(), "PNG")
    (root / "problems/plan.png").write_bytes(file.getvalue())
    (root / "problems/secret.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    write_problem(root, "own", "![A plan of <<[x, 1][0]>> rooms](plan.png)", "![The way](secret.svg)")
    assert "WARNING" not in qteach(root, "new", "hw", "--problems", "own", "--graded")
    released = (root / "exercises/hw/hw.ipynb").read_text()
    assert base64.b64encode(file.getvalue()).decode() in released and "svg" not in released.partition("Assignment")[0]
    assert list(for_students(Course.find(root).load_pool("hw"))["problems"][0]["pictures"]) == ["plan.png"]
    Notebook.solved(root, "ann").hand_in(root, "ann")
    qteach(root, "grade", "hw", "--solutions")
    assert re.findall(r'<img src="data:image/(\w+)', feedback(root, "ann")) == ["png", "svg"]


@pytest.mark.parametrize(
    ("statement", "says"),
    [
        ("![A plan](gone.png)", "'gone.png' is not in `figures`"),
        ("![](plan.svg)", "needs alt text"),
        ("![A plan](text.png)", "text.png is not a PNG"),
        ("<<x[3]>>", "cannot be worked out"),
    ],
)
def test_a_faulty_picture_or_placeholder_fails_the_audit(root, statement, says):
    (root / "problems/plan.svg").write_text("<svg/>")
    (root / "problems/text.png").write_text("not a picture")
    write_problem(root, "own", statement)
    assert says in qteach(root, "problems", "own", "--audit", succeeds=False)


def test_a_wrong_key_is_refused_for_marks_that_count(root):
    write_problem(root, "own", check=3)
    assert "its check gives" in qteach(root, "new", "hw", "--problems", "own", "--graded", succeeds=False)
    assert not list((root / "solutions").iterdir())
    assert "WARNING: own fails its audit" in qteach(root, "new", "hw", "--problems", "own")


def test_a_faulty_file_hides_no_other(root):
    write_problem(root, "own")
    (root / "problems/broken.py").write_text("id = '07-lock'\nthis is not Python!")
    for options in ([], ["--audit"]):
        said = qteach(root, "problems", *options, succeeds=False)
        assert re.search("^own", said, re.M) and "broken.py, line 2" in said
    assert "WARNING: " in qteach(root, "new", "hw", "--problems", "own,07-pharmacy")
    assert "broken.py" in qteach(root, "new", "hw2", "--problems", "07-lock", succeeds=False)


def test_an_error_does_not_print_a_data_set(root):
    (root / "problems/lathe.py").write_text(LATHE.replace("jam / (jam + clear)", "float(str(repairs.tolist()))"))
    said = qteach(root, "problems", "lathe", succeeds=False)
    assert "repairs = <300 numbers>" in said and len(said) < 900


def test_a_rate_is_not_asked_for_in_per_hour():
    spec = {"kind": "number", "name": "x", "prompt": "?", "points": 1, "tolerance": 0}
    texts = [task_text(spec | {"unit": unit}) for unit in ("per hour", "per cent")]
    assert "`x`, per hour" in texts[0] and "`x`, in per cent" in texts[1]


def test_a_preview_opens_in_the_browser(root, page, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setenv("QTEACH_CACHE", str(root / "cache"))
    numbers = re.search(r"at [\d.]+ an hour", qteach(root, "problems", "car-wash", "--variant", "3"))[0]
    qteach(root, "problems", "car-wash", "--variant", "3", "--browser")
    page.goto(opened[0])
    expect(page.locator(".qt-question")).to_contain_text(numbers)
