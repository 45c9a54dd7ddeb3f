"""If restarting and running a notebook leaves a problem right, it gets the marks, or else a person is told."""

import json
import shutil

import pytest

from tests.support.course import FULL, Notebook, code, marks, qteach, report
from tests.support.habits import compare

pytestmark = pytest.mark.slow
CLASS = {}
RIGHT_W = "W = 1 / (mu - lam)"


def student(flag="", **changed):
    """Add a student, who starts from a solved notebook and may return other files to hand in."""

    def register(habit):
        CLASS[habit.__name__] = (habit, flag, FULL | changed)

    return register


def rewrite(nb, id, lines):
    """Keep only the first line of an answer cell, and add these."""
    nb[f"answer_{id}"]["source"] = nb[f"answer_{id}"]["source"].partition("\n")[0] + "\n" + lines


def begin_with(nb, id, lines):
    rewrite(nb, id, lines + "\n" + nb[f"answer_{id}"]["source"].partition("\n")[2])


def ran(cell, markdown=""):
    """Give a cell the saved output of a run with no error."""
    shown = [{"output_type": "display_data", "data": {"text/markdown": markdown}, "metadata": {}}]
    cell.update(execution_count=1, outputs=shown if markdown else [])


@student()
def defined_in_an_earlier_answer(nb):
    nb.add("answer_desk", nb["answer_loss"]["source"].partition("\n")[2])
    rewrite(nb, "loss", "# above")


@student()
def imported_from_a_file_in_a_folder(nb):
    files = {"final/mine.py": nb["answer_loss"]["source"], "final/statistics.py": ""}
    nb.insert_after("qteach_setup", code("from statistics import mean\nfrom mine import blocking"))
    nb.remove("answer_loss")
    return files | {"": "final/hw.ipynb"}


@student()
def helper_named_like_an_answer(nb):
    nb.insert_after("qteach_setup", code("def L(lam, mu): return lam / (mu - lam)"))
    rewrite(nb, "desk", "W = L(lam, mu) / lam\nL = L(lam, mu)")


@student(desk=1, last=0)
def earlier_answer_does_not_count(nb):
    lam, mu = nb.numbers
    nb.add("answer_desk", f"W = {1 / (mu - lam)}")  # the last problem's answer, given for the first
    nb.add("answer_last", "this is not Python, at all!")


@student()
def corrected_below(nb):
    nb.add("answer_desk", "W = 99")
    nb.insert_after("check_desk", code(f"{RIGHT_W}\nhomework.check('desk')"))


@student("more than one value")
def tries_every_option(nb):
    nb.insert_after("check_switch", code("mostly = 'on'\nhomework.check('switch')"))


@student()
def checks_everything_at_the_end(nb):
    nb.cells.append(code("for id in ('desk', 'switch', 'loss', 'last'): homework.check(id)"))


@student()
def corrects_at_the_end_and_checks_everything(nb):
    nb.add("answer_desk", "W = 99")
    nb.cells.append(code(f"lam, mu = homework.given('desk')\n{RIGHT_W}\nhomework.check('desk')"))
    nb.cells.append(code("for id in ('desk', 'last'): homework.check(id)"))


@student()
def asks_for_a_window(nb):
    begin_with(nb, "desk", "import matplotlib\nmatplotlib.use('TkAgg')\nimport matplotlib.pyplot as plt\nplt.plot([1])")
    begin_with(nb, "last", "plt.switch_backend('QtAgg')\nplt.figure()\nplt.show(block=True)")


@student()
def explores_a_simulation(nb):
    chart = "qt.Chart(x='x', y='y').line([0, 1], [0, qt.simulate(qt.MM1(a, 1), 20_000, seed=1).L.value])"
    nb.add("answer_desk", f"qt.explore(lambda a, b: {chart}, a=(0.01, 0.8, 0.01), b=(1, 50, 1))")


@student()
def computes_for_too_long_afterwards(nb):
    nb.add("answer_desk", "while True: pass")


@student()
def solves_with_sympy(nb):
    lines = "import sympy\nx, y = sympy.symbols('x y')\npi, = sympy.linsolve([lam * x - mu * y, x + y - 1], x, y)"
    nb.add("answer_switch", lines)


@student()
def uses_earlier_outputs(nb):
    rewrite(nb, "desk", "L = lam / (mu - lam)\nL / lam")
    nb.insert_after("answer_desk", code("W = (_ + Out[3]) / 2"))


@student()
def moves_a_problem_below_its_helper(nb):
    nb.add("answer_last", "def wait(lam, mu): return 1 / (mu - lam)")
    rewrite(nb, "desk", "W = wait(lam, mu)\nL = lam * W")
    nb.cells.extend([nb.remove(f"{kind}_desk") for kind in ("problem", "answer", "check")])


@student("ran for the student", desk=0)
def has_another_numpy(nb):
    begin_with(nb, "desk", "np.cross([1], [2])")
    ran(nb["answer_desk"])


@student("may need something", desk=0)
def reads_a_setting(nb):
    begin_with(nb, "desk", "import os; os.environ['MY_DATA']")


@student("may need something", loss=0)
def imports_inside_a_function(nb):
    rewrite(nb, "loss", "def blocking(servers, load):\n    import only_on_my_laptop")


@student("saved check", last=0)
def saw_another_number(nb):
    lam, mu = nb.numbers
    nb.add("answer_last", "W = 99")
    ran(nb["check_last"], f"**●** `W = {1 / (mu - lam):.6g}`: Recorded.")


@student(last=0)
def saw_the_same_wrong_number(nb):
    nb.add("answer_last", "W = 99")
    ran(nb["check_last"], "**●** `W = 99`: Recorded.")


@pytest.fixture(scope="module")
def graded(pristine, tmp_path_factory):
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("habits") / "course")
    with (root / "nbgrader_config.py").open("a") as config:
        config.write("c.Grading.seconds_per_cell = 8\n")
    for name, (habit, *_) in CLASS.items():
        notebook = Notebook.solved(root, name)
        names = {"student_id": name}
        exec(notebook["qteach_setup"]["source"] + "\nnumbers = homework.given('last')", names)
        notebook.numbers = names["numbers"]
        files = habit(notebook) or {}
        notebook.hand_in(root, name, files.pop("", None))
        for path, text in files.items():
            (root / "submitted" / name / "hw" / path).write_text(text)
    qteach(root, "grade", "hw")
    return root


@pytest.mark.parametrize("name", CLASS)
def test_habit(graded, name):
    _, flag, expected = CLASS[name]
    found = report(graded, name)
    assert {id: found["scores"][f"check_{id}"] for id in FULL} == expected, json.dumps(found)
    assert flag in " ".join(found["flags"])
    assert bool(flag) == bool(found["flags"]), found["flags"]


def test_a_function_from_an_earlier_problem_of_the_bank_counts(course):
    qteach(course, "new", "chains", "--problems", "04-cellos,04-long-run", "--graded")
    notebook = Notebook.solved(course, "ann", "chains")
    begin_with(notebook, "04-cellos", notebook["answer_04-long-run"]["source"].partition("\n")[2])
    rewrite(notebook, "04-long-run", "# See problem 1.")
    notebook.hand_in(course, "ann")
    qteach(course, "grade", "chains")
    assert [marks(course, "chains")["ann"][column] for column in ("score", "status")] == ["7", "graded"]


def test_the_marker_agrees_with_a_real_kernel_on_a_sample_of_habits(course):
    tally, breaches = compare(course, range(16))
    assert (tally.total(), breaches) == (16, [])
