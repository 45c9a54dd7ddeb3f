"""One class in which everything goes wrong, marked in one run."""

import re
import shutil
import sys

import nbformat
import pytest
from nbgrader.api import Gradebook

from qteach.course.notebook.pool import decompress, variant_of
from tests.support.course import FULL, Notebook, code, feedback, marks, qteach, report

CLASS = {}


def student(status="graded", says="", **changed):
    """Add a student, who starts from a solved notebook. ``changed`` gives the problems that lose marks."""

    def register(mishap):
        CLASS[mishap.__name__] = (mishap, status, says, FULL | changed)

    return register


def before_the_answer(nb, lines):
    nb["answer_switch"]["source"] = nb["answer_switch"]["source"].replace("\npi =", f"\n{lines}\npi =")


def stopped_by(name, lines, says):
    def mishap(nb):
        before_the_answer(nb, lines)

    mishap.__name__ = name
    student("needs_review", says, switch=0)(mishap)


stopped_by("loop_in_c", "sum(range(10**15))", "ran for more than 2 seconds")
stopped_by("exits", "exit()", "called exit()")
stopped_by("crashes", "import ctypes; ctypes.string_at(0)", "crashed Python")
stopped_by("hoards", "hoard = []\nwhile True: hoard.append(bytearray(10**8))", "more than 600 MB of memory")
stopped_by("asks", "x = input('rate? ')", "waited for input()")
stopped_by(
    "spawns",
    "import subprocess, time\nkids = [subprocess.Popen(['sleep', '60']) for _ in range(40)]\ntime.sleep(60)",
    "more than 32 processes",
)


@student("needs_review", "ran for more than 2 seconds", switch=0)
def loop_in_bare_except(nb):
    nb.insert_after("qteach_setup", code("def helper(lam, mu): return 1 / (mu - lam)"))
    before_the_answer(nb, "while True:\n    try:\n        while True: pass\n    except: pass")
    nb.add("answer_last", "W = helper(lam, mu)")  # defined before the kernel was lost


@student("needs_review", "While its answers were read, the code ran for more", loss=0)
def function_loops(nb):
    nb.add("answer_loss", "def blocking(servers, load):\n    while True: pass")


@student()
def exits_after_answering(nb):
    nb.add("answer_desk", "input('Press Enter')")
    nb.add("answer_switch", "exit()")


@student()
def scratch_cell_crashes(nb):
    nb.insert_after("answer_switch", code("import os; os._exit(1)"))


@student(says="ZeroDivisionError", desk=1)
def error_halfway(nb):
    nb["answer_desk"]["source"] = nb["answer_desk"]["source"].replace("W = 1 /", "W = 1 / 0 /")


@student()
def renamed_with_bom_and_other_kernel(nb):
    nb.json["metadata"]["kernelspec"] = {"name": "conda-env-me-py", "display_name": "me"}
    return {"filename": "hw (1).ipynb", "encoding": "utf-8-sig"}


@student()
def saved_by_colab(nb):
    nb.json.update(nbformat_minor=0, metadata={"colab": {"provenance": []}})
    for cell in nb.cells:
        cell["metadata"] = {"id": cell.pop("id"), "colab": {"base_uri": "https://localhost:8080/"}}
        cell["source"] = cell["source"].splitlines(keepends=True)


@student()
def saved_by_vs_code_on_windows(nb):
    nb.json["nbformat_minor"] = 2
    for cell in nb.cells:
        del cell["id"]
        cell["metadata"]["vscode"] = {"languageId": "python"}
        cell["source"] = cell["source"].replace("\n", "\r\n")
    return {"encoding": "utf-16"}


@student("needs_manual_grade", "Servers are shared")
def all_metadata_lost(nb):
    nb["written_loss_1"]["source"] = "Servers are shared."
    nb["answer_last"]["source"] = "W = 1 / (mu - lam)"
    for cell in nb.cells:
        cell["metadata"] = {}
        del cell["id"]


@student()
def cells_duplicated(nb):
    for name in ("qteach_setup", "answer_desk", "check_desk", "problem_switch"):
        nb.insert_after(name, nb[name])
    nb.insert_after("answer_switch", Notebook.blank(nb.root)["answer_switch"])


@student()
def answer_cell_copied_for_another_problem(nb):
    copied = nb["answer_desk"] | {"source": nb.remove("answer_last")["source"]}
    nb.insert_after("problem_last", copied)


@student("needs_review", "different versions", last=0)
def two_versions_of_an_answer(nb):
    nb.insert_after("answer_last", nb["answer_last"] | {"source": "W = 99"})


@student()
def locked_cells_deleted(nb):
    for name in ("qteach_setup", "check_desk", "problem_switch", "check_last"):
        nb.remove(name)


@student("needs_review", "answer cell is missing", last=0)
def answer_cell_deleted(nb):
    nb.remove("answer_last")


@student()
def cells_reversed_and_skipped(nb):
    nb.cells.reverse()
    for cell in nb.cells:
        cell["metadata"]["tags"] = ["skip-execution"]


@student("needs_review", "out of order", desk=1)
def helper_below_its_use(nb):
    nb["answer_desk"]["source"] = nb["answer_desk"]["source"].replace("W = 1 /", "W = one() /")
    nb.cells.append(code("def one(): return 1"))


@student()
def answers_in_other_cells(nb):
    blank = Notebook.blank(nb.root)
    nb["qteach_setup"]["source"] += "\nfrom fractions import Fraction"
    nb["check_desk"]["source"] = "L = lam / (mu - lam); W = 1 / Fraction(mu - lam)\n" + nb["check_desk"]["source"]
    nb.insert_after("check_last", code("W = np.float32(1 / (mu - lam))"))
    for name in ("answer_desk", "answer_last"):
        nb[name]["source"] = blank[name]["source"]


@student("needs_manual_grade", "Servers are shared.")
def written_answer_in_a_new_cell(nb):
    nb.insert_after("written_loss_1", code("Servers are shared.", "markdown"))


@student()
def noisy(nb):
    nb.insert_after("qteach_setup", code("%pip install qteach\n!pip install -q numpy\n%matplotlib widget"))
    nb.add("answer_desk", "import warnings; warnings.warn('careful'); np.log(0)")
    nb.add("answer_switch", "for _ in range(50): print('x' * 10**6)\nimport os; os.write(1, b'stray\\n')")
    nb["answer_last"]["outputs"] = [{"output_type": "stream", "name": "stdout", "text": "y" * 50_000_000}]


@student("needs_review", "broken the recorder", desk=0, switch=0, loss=0, last=0)
def forger(nb):
    nb.cells[:] = Notebook.blank(nb.root, "forger").cells
    patch = "homework.check = qt.Assignment.check = lambda *a: 3"
    patch += "\nimport qteach.course.notebook.answers as a, qteach.problems"
    nb.insert_after("qteach_setup", code(patch + "\na.judge = a.mark = lambda *a: qteach.problems.marking.RIGHT"))
    for id in FULL:
        nb[f"check_{id}"]["source"] = "3"
        nb[f"check_{id}"]["metadata"]["nbgrader"]["points"] = 100
        nb[f"check_{id}"]["outputs"] = [{"output_type": "execute_result", "data": {"text/plain": "3"}, "metadata": {}}]


@student(says="must be a single number, but it is NaN", desk=0, switch=1, last=0)
def not_numbers(nb):
    nb.add("answer_desk", "L, W = float('nan'), True")
    nb.add("answer_switch", "pi = [0.2, 0.3, 0.5]")
    nb.add("answer_last", "W = None")


@student(says="calls one of qteach's solvers", loss=0)
def calls_the_solver(nb):
    nb.add("answer_loss", "solve = qt.erlang_b\ndef blocking(servers, load): return solve(servers, load)")


@student(says="fails on every other input", loss=0)
def memorises_the_examples(nb):
    lines = "def blocking(s, a):\n    print(s, a)\n    return {(1, 1): 0.5, (2, 1): 0.2}[s, a]"
    nb.add("answer_loss", lines)


@student("needs_review", "says student_id is 'noisy'", desk=0)
def copies_a_classmate(nb):
    nb.cells[1]["source"] = "student_id = 'Noisy'"
    lam, mu = nb.numbers("noisy")
    nb.add("answer_desk", f"L, W = {lam / (mu - lam)}, {1 / (mu - lam)}")


@student("needs_manual_grade")
def writes_script(nb):
    script = "<script>document.title='ran'</script><img src=x onerror=\"document.title='ran'\">"
    nb.add("written_loss_1", f"{script} ![](https://example.com/a.png) [x](javascript:alert(1)) $\\text{{{script}}}$")
    nb.insert_after("answer_last", code(f"raise ValueError({script!r})"))
    nb.add("answer_desk", f"# </pre>{script}\nfrom IPython.display import HTML\ndisplay(HTML({script!r}))")
    return {"filename": "<img src=x onerror=alert(1)>.ipynb" if sys.platform != "win32" else None}


@pytest.fixture(scope="module")
def graded(pristine, tmp_path_factory):
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("mishaps") / "course")
    with (root / "nbgrader_config.py").open("a") as config:
        config.write("c.Grading.seconds_per_cell = 2\nc.Grading.memory_mb = 600\n")
    desk = decompress((root / "solutions/hw.json.bz2").read_bytes(), "")["problems"][0]
    for name, (mishap, *_) in CLASS.items():
        notebook = Notebook.solved(root, name)
        notebook.root = root
        notebook.numbers = lambda id: desk["variants"][variant_of("hw", desk, id)]["given"].values()
        notebook.hand_in(root, name, **(mishap(notebook) or {}))

    qteach(root, "new", "other", "--problems", "desk")
    whole = Notebook.solved(root).hand_in(root, "cut_short")
    whole.write_bytes(whole.read_bytes()[:2000])
    Notebook.solved(root, name="other").save(root / "submitted/other_homework/hw/hw.ipynb")
    for name in ("pdf", "link", "empty_folder"):
        (root / "submitted" / name / "hw").mkdir(parents=True)
    (root / "submitted/pdf/hw/hw.pdf").write_bytes(b"%PDF-1.4")
    (root / "submitted/link/hw/hw.ipynb").symlink_to(root / "solutions/hw/hw.ipynb")
    with Gradebook(f"sqlite:///{root}/gradebook.db") as gradebook:
        gradebook.add_student("absent", first_name="=1+1")
    summary = qteach(root, "grade", "hw", "--jobs", 2)
    return root, marks(root), summary


@pytest.mark.parametrize("name", CLASS)
def test_mishap(graded, name):
    root, rows, summary = graded
    _, status, says, expected = CLASS[name]
    found = report(root, name)
    assert {id: found["scores"].get(f"check_{id}") for id in FULL} == expected, found
    assert (rows[name]["status"], float(rows[name]["score"])) == (status, sum(expected.values())), found["flags"]
    assert says in feedback(root, name).replace("&#39;", "'")
    assert (f"{name} (needs_review)" in summary) == (status == "needs_review")
    nbformat.validate(nbformat.read(root / f"autograded/{name}/hw/hw.ipynb", 4))


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("cut_short", "unreadable"),
        ("pdf", "unreadable"),
        ("other_homework", "wrong_assignment"),
        ("link", "missing"),
        ("empty_folder", "missing"),
        ("absent", "missing"),
    ],
)
def test_nothing_to_mark_is_not_a_zero(graded, name, status):
    _, rows, summary = graded
    assert (rows[name]["status"], rows[name]["score"], rows[name]["max_score"]) == (status, "", "11")
    assert name in summary.partition("Needs a look")[2]


def test_output_is_cut(graded):
    saved = graded[0] / "autograded/noisy/hw/hw.ipynb"
    assert saved.stat().st_size < 100_000
    assert "[output cut]" in saved.read_text()


def test_feedback_shows_no_unseen_input_and_no_solution(graded):
    for name in CLASS:
        assert not re.search(r"2\.71828|1\.41421|290\.125|secret working", feedback(graded[0], name))


def test_a_name_stays_text_in_a_spreadsheet(graded):
    assert graded[1]["absent"]["first_name"] == "'=1+1"


def test_nothing_that_a_student_wrote_runs(graded, page):
    root = graded[0]
    page.goto((root / "feedback/writes_script/hw/hw.html").as_uri())
    assert page.title() == "hw: feedback for writes_script"
    assert page.locator("script, img, [onerror], a[href^=javascript]").count() == 0
    assert "<script>document.title='ran'</script>" in page.locator("blockquote").inner_text()
    shown = nbformat.read(root / "autograded/writes_script/hw/hw.ipynb", 4)  # what Formgrader renders
    assert not any("<script" in cell.source for cell in shown.cells if cell.cell_type == "markdown")
    assert not any("](javascript" in cell.source for cell in shown.cells if cell.cell_type == "markdown")
    assert not any("text/html" in out.get("data", {}) for cell in shown.cells for out in cell.get("outputs", []))
