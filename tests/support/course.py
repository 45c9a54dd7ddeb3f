"""Real courses for the tests, and notebooks as students might hand them in."""

import contextlib
import copy
import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from qteach.cli import main
from qteach.course.notebook.cells import grade_id

PROBLEMS = "desk,switch,loss,last"
FULL = {"desk": 3, "switch": 2, "loss": 3, "last": 1}  # the automatic marks; a written part adds 2


def qteach(folder, *arguments, succeeds=True):
    """Run a command in this process, which saves importing nbgrader each time, and return what it printed."""
    with contextlib.chdir(folder):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert (result.exit_code == 0) == succeeds, result.output
    return result.output


def nbgrader(folder, *arguments):
    """Run nbgrader's own command line."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def make_course(root, settings=""):
    """A course with the test problems and a graded assignment, hw."""
    qteach(root.parent, "init", root)
    shutil.copyfile(Path(__file__).with_name("course_problems.py"), root / "problems" / "mine.py")
    with (root / "nbgrader_config.py").open("a") as config:
        config.write(settings)
    qteach(root, "new", "hw", "--problems", PROBLEMS, "--graded")
    return root


def marks(root, name="hw"):
    """The exported rows, by student."""
    qteach(root, "export", name, "--to", "csv", "--out", "marks.csv")
    with (root / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student_id"]: row for row in csv.DictReader(file)}


def report(root, student, name="hw"):
    return json.loads((root / "autograded" / student / f"{name}.json").read_text())


def feedback(root, student, name="hw"):
    return (root / "feedback" / student / name / f"{name}.html").read_text(encoding="utf-8")


def code(source, kind="code", **metadata):
    outputs = {"outputs": [], "execution_count": None} if kind == "code" else {}
    return {"cell_type": kind, "metadata": metadata, "source": source, **outputs}


class Notebook:
    """A notebook to edit. Cells are found by their nbgrader ids."""

    def __init__(self, path):
        self.json = json.loads(path.read_text(encoding="utf-8"))
        self.cells = self.json["cells"]
        self.name = path.stem
        for cell in self.cells:
            cell["source"] = "".join(cell["source"])

    @classmethod
    def blank(cls, root, student="", name="hw"):
        notebook = cls(root / "exercises" / name / f"{name}.ipynb")
        notebook.cells[1]["source"] = f"student_id = {student!r}"
        return notebook

    @classmethod
    def solved(cls, root, student="", name="hw"):
        """The released notebook with the model answers typed in. Written parts are left blank."""
        notebook = cls.blank(root, student, name)
        for cell in cls(root / "solutions" / name / f"{name}.ipynb").cells:
            if cell["cell_type"] == "code" and cell["metadata"].get("nbgrader", {}).get("solution"):
                lines = [line for line in cell["source"].splitlines() if not line.startswith("###")]
                notebook[grade_id(cell)]["source"] = "\n".join(lines)
        return notebook

    def __getitem__(self, name):
        return self.cells[self.index(name)]

    def index(self, name):
        return [grade_id(cell) for cell in self.cells].index(name)

    def add(self, name, lines):
        self[name]["source"] += "\n" + lines

    def insert_after(self, name, cell):
        self.cells.insert(self.index(name) + 1, copy.deepcopy(cell))

    def remove(self, name):
        return self.cells.pop(self.index(name))

    def save(self, path, encoding="utf-8"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(self.json, indent=1, ensure_ascii=False), encoding=encoding)
        return path

    def hand_in(self, root, student, filename=None, encoding="utf-8"):
        return self.save(root / "submitted" / student / self.name / (filename or f"{self.name}.ipynb"), encoding)
