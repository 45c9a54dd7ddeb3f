"""Notebooks written with seeded combinations of students' habits, and what a real Jupyter kernel makes of them.

    python -m tests.support.habits [COUNT] [FIRST_SEED]

compares that with the marker on many more notebooks than the tests do.
"""

import re
import shutil
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from random import Random

import nbformat
from nbclient import NotebookClient

from qteach._support.locations import scratch
from tests.support.course import PROBLEMS, Notebook, code, make_course, qteach, report

RIGHT = {
    "desk": {"L": "lam / (mu - lam)", "W": "1 / (mu - lam)"},
    "switch": {"pi": "[mu / (lam + mu), lam / (lam + mu)]", "mostly": "'off'"},
    "loss": {"blocking": "lambda s, a: 1 / sum(math.perm(s, k) * a**-k for k in range(s + 1))"},
    "last": {"W": "1 / (mu - lam)"},
}
WRONG = {"L": "lam", "W": "lam + 7", "pi": "[lam, mu]", "mostly": "'on'", "blocking": "lambda s, a: -1"}
# The marker gives marks for these that Jupyter does not show, as the manual says.
FORGIVEN = {"work_above_the_numbers", "check_deleted", "answer_moved_below_its_check", "cells_swapped"}
# These need the student's own machine. The marker cannot give the marks, so it must call a person.
OUT_OF_REACH = {"file_not_handed_in", "environment_variable"}
# Besides those, only these may take a person's time: they can cost marks, or leave a part with two answers.
DOUBTFUL = {
    "helper_at_the_end",
    "exit_after_the_answer",
    "scratch_work_below",
    "corrected_at_the_end",
    "work_above_the_numbers",
}
HABITS = []


@dataclass
class Work:
    """One problem's answer while the habits act on it. ``name`` is the part that they act on."""

    nb: Notebook
    id: str
    name: str
    lines: dict
    files: dict
    before: list = field(default_factory=list)
    after: list = field(default_factory=list)
    moves: list = field(default_factory=list)

    @property
    def numbers(self):
        return "" if self.id == "loss" else "lam, mu"

    @property
    def check(self):
        return f"homework.check('{self.id}')"

    def take(self):
        """The part's expression, which the habit will now put somewhere else."""
        return self.lines.pop(self.name)

    def at_top(self, source):
        self.nb.insert_after("qteach_setup", code(source))

    def below(self, source):
        self.moves.append(lambda: self.nb.insert_after(f"check_{self.id}", code(source)))


def habit(function):
    HABITS.append(function)


@habit
def helper_at_the_top(w):
    w.at_top(f"def find_{w.id}({w.numbers}): return {w.take()}")
    w.after.append(f"{w.name} = find_{w.id}({w.numbers})")


@habit
def helper_at_the_end(w):
    w.nb.cells.insert(-1, code(f"def late_{w.id}({w.numbers}): return {w.take()}"))
    w.after.append(f"{w.name} = late_{w.id}({w.numbers})")


@habit
def helper_with_the_answers_name(w):
    w.at_top(f"def {w.name}({w.numbers}): return {w.take()}")
    w.after.append(f"{w.name} = {w.name}({w.numbers})")


@habit
def own_module(w):
    w.files[f"my_{w.id}.py"] = f"import math\ndef find({w.numbers}): return {w.take()}"
    w.at_top(f"import my_{w.id}")
    w.after.append(f"{w.name} = my_{w.id}.find({w.numbers})")


@habit
def imported_from_own_module(w):
    w.files["erlang.py"] = f"import math\nblocking = {RIGHT['loss']['blocking']}"
    w.at_top("from erlang import *")
    w.after.append("# see above" * bool(w.id == "loss" and w.take()))


@habit
def module_named_like_pythons(w):
    w.files["statistics.py"] = "notes = 1"
    w.before.append("from statistics import mean")


@habit
def module_written_by_a_magic(w):
    w.at_top(f"%%writefile made_{w.id}.py\nimport math\ndef find({w.numbers}): return {w.take()}")
    w.after.append(f"%run made_{w.id}.py\n{w.name} = find({w.numbers})")


@habit
def corrected_below(w):
    w.below(f"{w.name} = {w.take()}\n{w.check}")
    w.after.append(f"{w.name} = {WRONG[w.name]}")


@habit
def corrected_at_the_end(w):
    fetch = f"lam, mu = homework.given('{w.id}')\n" * bool(w.numbers)
    lines = "".join(f"{name} = {value}\n" for name, value in w.lines.items())
    w.nb.cells.insert(-1, code(fetch + lines + w.check))
    w.lines[w.name] = WRONG[w.name]


@habit
def scratch_work_below(w):
    w.below("for mu in (20, 30):\n    W = 1 / (mu - 5)\n    L = 5 * W")


@habit
def checked_in_the_answer_cell(w):
    w.after.append(w.check)


@habit
def read_from_the_last_output(w):
    value = w.take()
    w.moves.append(lambda: w.nb.insert_after(f"answer_{w.id}", code(value)))
    w.moves.append(lambda: w.nb.cells.insert(w.nb.index(f"check_{w.id}"), code(f"{w.name} = _")))


@habit
def numbers_renamed(w):
    if w.numbers:
        w.nb[f"answer_{w.id}"]["source"] = f"a, b = homework.given('{w.id}')"
        w.at_top("def mu(): return 1")
        w.lines.update({name: re.sub(r"\bmu\b", "b", re.sub(r"\blam\b", "a", v)) for name, v in w.lines.items()})
        w.before.append("assert not callable(mu) or mu()")


@habit
def magics(w):
    w.before.append("%matplotlib inline\n%load_ext autoreload\n%config InlineBackend.figure_format = 'svg'\n%time 1")


@habit
def shell_command(w):
    w.before.append("listing = !ls\nassert listing is not None")


@habit
def window_for_plots(w):
    w.before.append(
        "import matplotlib\nmatplotlib.use('Agg')\nimport matplotlib.pyplot as plt\nplt.plot([1]); plt.show()"
    )


@habit
def sliders(w):
    w.before.append("from ipywidgets import interact\ninteract(lambda x: x, x=(0, 5));")


@habit
def explorer(w):
    w.after.append("qt.explore(lambda a: qt.Chart(x='x', y='y').line([0, 1], [0, a]), a=(1, 4000, 1))")


@habit
def pandas_value(w):
    if w.name in ("L", "W", "pi"):
        w.before.append("import pandas as pd")
        w.lines[w.name] = f"pd.Series({w.lines[w.name]})" + ".iloc[0]" * (w.name != "pi")


@habit
def sympy_value(w):
    if w.name in ("L", "W", "pi"):
        w.before.append(f"import sympy\nknown = np.atleast_1d({w.take()})\nx = sympy.symbols(f'x:{{len(known)}}')")
        w.after.append(f"{w.name}, = sympy.linsolve([a - b for a, b in zip(x, known)], x)")


@habit
def error_after_the_answer(w):
    w.after.append("print(undefined_name)")


@habit
def exit_after_the_answer(w):
    w.after.append("import sys; sys.exit()")


@habit
def file_not_handed_in(w):
    w.files["at_home.txt"] = "1"
    w.before.append("open('at_home.txt').read()")


@habit
def environment_variable(w):
    w.before.append("import os; os.environ['JPY_PARENT_PID']")


@habit
def work_above_the_numbers(w):
    w.nb.insert_after(f"problem_{w.id}", code(f"{w.name} = {w.take()}"))


@habit
def check_deleted(w):
    w.moves.append(lambda: w.nb.remove(f"check_{w.id}"))


@habit
def answer_moved_below_its_check(w):
    w.moves.append(lambda: w.nb.insert_after(f"check_{w.id}", w.nb.remove(f"answer_{w.id}")))


@habit
def cells_swapped(w):
    """The problem is moved to the end, where it can use a helper that the last problem defines."""
    w.nb.cells.insert(-1, code(f"def moved_{w.id}({w.numbers}): return {w.take()}"))
    w.after.append(f"{w.name} = moved_{w.id}({w.numbers})")
    w.moves.append(lambda: w.nb.cells.extend(w.nb.remove(f"{kind}_{w.id}") for kind in ("answer", "check")))


def write_notebook(root, student, seed):
    """The notebook, the files beside it, the habits in it, and the parts whose answers were meant to be wrong."""
    rng, nb, files, used, meant_wrong = Random(seed), Notebook.blank(root, student, "drill"), {}, set(), set()
    for id, answers in RIGHT.items():
        cell = nb[f"answer_{id}"]
        cell["source"] = cell["source"].partition("\n")[0]
        meant_wrong |= {(id, name) for name in answers if rng.random() < 0.15}
        lines = {name: WRONG[name] if (id, name) in meant_wrong else right for name, right in answers.items()}
        work = Work(nb, id, rng.choice(list(answers)), lines, files)
        for chosen in rng.sample(HABITS, rng.choice([0, 1, 1, 2])):
            if work.name in work.lines and not work.moves:
                chosen(work)
                used.add(chosen.__name__)
        nb.add(f"answer_{id}", "\n".join([*work.before, *(f"{n} = {v}" for n, v in work.lines.items()), *work.after]))
        for move in work.moves:
            move()
    if rng.random() < 0.2:
        nb.cells.insert(-1, code("for id in ('desk', 'switch', 'loss', 'last'):\n    homework.check(id)"))
    return nb, files, used, meant_wrong


def right_in_jupyter(path):
    """Restart and run all, save, and return the parts that each problem's own last check calls right."""
    notebook = nbformat.read(path, 4)
    options = {"allow_errors": True, "timeout": 120, "resources": {"metadata": {"path": str(path.parent)}}}
    try:
        NotebookClient(notebook, **options).execute()
    except TimeoutError:  # on a busy machine, ipykernel now and then sleeps through a request
        NotebookClient(notebook, **options).execute()
    nbformat.write(notebook, path)
    last = {}
    for cell in notebook.cells:
        shown = [output.get("data", {}).get("text/markdown", "") for output in cell.get("outputs", [])]
        verdicts = [text for text in shown if " here; " in text]
        for id in re.findall(r"homework\.check\(.(\w+).\)", cell.source) if verdicts else []:
            last[id] = re.findall(r"\*\*✓\*\*[^`]*`(\w+)", verdicts[-1])
    return {(id, name) for id, names in last.items() for name in names}


def compare(root, seeds):
    """Mark a notebook for each seed both ways. Return a tally, and a line on each that breaks the rule."""
    qteach(root, "new", "drill", "--problems", PROBLEMS)

    def work_at_home(seed):
        nb, files, used, meant_wrong = write_notebook(root, f"s{seed}", seed)
        for number, cell in enumerate(nb.cells):
            cell.setdefault("id", f"added-{number}")
        path = nb.save(root / "home" / str(seed) / "drill.ipynb")
        for name, text in files.items():
            path.with_name(name).write_text(text)
        seen = right_in_jupyter(path)
        folder = root / "submitted" / f"s{seed}" / "drill"
        shutil.copytree(path.parent, folder, ignore=shutil.ignore_patterns("at_home.txt", "__pycache__"))
        if seed % 2:  # half the class clears its outputs
            nb.save(folder / path.name)
        return seen, used, meant_wrong

    with ThreadPoolExecutor(2) as threads:
        homes = list(threads.map(work_at_home, seeds))
    qteach(root, "grade", "drill")
    tally, breaches = Counter(), []
    for seed, (seen, used, meant_wrong) in zip(seeds, homes, strict=True):
        found = report(root, f"s{seed}", "drill")
        given = {
            (p["id"], part["name"]) for p in found["problems"] for part in p["parts"] if part["outcome"] == "right"
        }
        lost, gained = seen - given, given - seen
        verdict = "fewer marks" if lost else "more marks" if gained else "the same marks"
        tally[verdict, "flagged" if found["flags"] else "not flagged"] += 1
        if lost and not (found["flags"] and used & OUT_OF_REACH):
            breaches.append(f"seed {seed} loses {lost} with {used}: {found['flags']}")
        if gained and not (found["flags"] or (used & FORGIVEN and not gained & meant_wrong)):
            breaches.append(f"seed {seed} gains {gained} with {used}")
        if found["flags"] and not used & (OUT_OF_REACH | DOUBTFUL):
            breaches.append(f"seed {seed} is flagged needlessly with {used}: {found['flags']}")
    return tally, breaches


if __name__ == "__main__":
    count, first = (int(number) for number in [*sys.argv[1:], *["400", "100"][len(sys.argv) - 1 :]])
    with scratch() as folder:
        tally, breaches = compare(make_course(folder / "course"), range(first, first + count))
    print(*(f"{number:>4} {', '.join(kind)}" for kind, number in sorted(tally.items())), *breaches, sep="\n")
    sys.exit(bool(breaches))
