"""The order of imports, and the public names."""

import ast
import re
import subprocess
import sys

import pytest

import qteach
from qteach import problems
from qteach._support import locations

SHARED = ["errors", "checks", "tables", "sheet", "locations", "bars", "solving", "results", "distributions"]
ORDER = [*SHARED, "markov", "queues", "networks", "inference", "simulation", "problems", "bank", "widgets", "course"]
ORDER += ["publishing", "cli", "__main__"]
STUB = (locations.PACKAGE / "__init__.pyi").read_text(encoding="utf-8")
HOMES = {name: part for part, name in re.findall(r"from \.(\w+)\S* import (\w+)", STUB)}


def parts_used(path):
    """The parts of qteach that a file imports, or reaches as ``qt.name``."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in ("qt", "qteach"):
            names = [f"qteach.{node.attr}"]
        else:
            continue
        for name in names:
            if found := re.match(r"qteach\.([A-Za-z]\w*)", name):
                yield HOMES.get(found[1], found[1])


def test_a_part_imports_only_those_before_it():
    wrong = []
    for path in locations.PACKAGE.rglob("*.py"):
        own = path.relative_to(locations.PACKAGE).parts[0].removesuffix(".py")
        wrong += [(path.name, used) for used in parts_used(path) if ORDER.index(used) > ORDER.index(own)]
    assert wrong == []


def loaded_by(code, blocked=()):
    # psutil picks its own module for each platform, so it is loaded before anything is blocked.
    script = f"import sys, psutil\nsys.modules.update(dict.fromkeys({blocked!r}))\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def test_solving_and_simulating_load_nothing_heavy():
    code = "import qteach as qt; queue = qt.MM1(1, 2); queue.solve(); qt.simulate(queue, 2000, seed=1)"
    assert not loaded_by(code) & {"matplotlib", "ipywidgets", "numba", "nbgrader", "sphinx"}


def test_readers_and_students_need_nothing_that_only_unix_has():
    modules = ["cli.reader", "cli.student", "cli.bank", "course.checking", "publishing.rendering"]
    code = "\n".join(["from qteach import *", *(f"import qteach.{name}" for name in modules)])
    assert "qteach.course.notebook.assignment" in loaded_by(
        code, blocked=("fcntl", "pwd", "grp", "resource", "termios")
    )


def test_the_public_names_are_those_in_the_reference():
    text = (locations.shipped("book") / "manual" / "reference.md").read_text(encoding="utf-8")
    assert {*re.findall(r":: qteach\.(\w+)$", text, re.M), "problems"} == set(qteach.__all__)
    assert set(re.findall(r":: qteach\.problems\.(\w+)$", text, re.M)) == set(problems.__all__)


@pytest.mark.parametrize("name", qteach.__all__)
def test_a_public_name_is_documented(name):
    assert getattr(qteach, name).__doc__
