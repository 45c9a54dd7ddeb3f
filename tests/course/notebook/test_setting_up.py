"""What a student sees when the set-up cell fails."""

import json
import subprocess
import sys

import pytest

from qteach._support.locations import shipped
from qteach.course.notebook.reading import setup_in
from qteach.course.notebook.setting_up import LIGHT_WHEEL, SETUP_CALL, setup_source

NAME, DATA = setup_in(shipped("exercises") / "hw04-mm1/hw04-mm1.ipynb")
CELL = setup_source(NAME, DATA, "")
# Verbose tracebacks print the arguments of every call, so they are the hardest case.
IN_IPYTHON = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor", xmode="Verbose")
before, cell = json.load(sys.stdin)
exec(before)
sys.exit(shell.run_cell(cell).success)
"""
WITHOUT = "sys.modules[{!r}] = None"
INTERRUPTED = """
import qteach.course.notebook.pool
def interrupt(*arguments): raise KeyboardInterrupt
qteach.course.notebook.pool.decompress = interrupt
"""


def failure(cell, before=""):
    """The lines that IPython prints for a cell that must fail."""
    command = [sys.executable, "-X", "utf8", "-c", IN_IPYTHON]
    done = subprocess.run(command, input=json.dumps([before, cell]), capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(done.stdout) < 500
    return done.stdout.strip().splitlines()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "cause"),
    [
        (WITHOUT.format("qteach"), "qteach"),
        (WITHOUT.format("numpy"), "numpy"),
        ("import qteach.course.notebook.pool as pool; pool.FORMAT = 0", "later version"),
        ("sys.modules['qteach'] = type(sys)('qteach')", "no attribute 'Assignment'"),
    ],
)
def test_three_lines_say_what_to_install(before, cause):
    why, what, then = failure(CELL, before)
    assert cause in why
    assert what.endswith(f'%pip install "THE-COURSE-SITE/{LIGHT_WHEEL}"')
    assert "Get started" in then


@pytest.mark.slow
def test_an_instructor_says_where_to_install_from():
    place = r"C:\Cours d'été\{new}\qteach.whl"
    _, what, then = failure(setup_source(NAME, DATA, place), WITHOUT.format("qteach"))
    assert what.endswith(f'%pip install "{place}"')
    assert "Get started" not in then


@pytest.mark.slow
def test_what_pip_cannot_mend_is_one_line():
    (line,) = failure(CELL.replace(DATA[40:80], '"\n'))
    assert "Get a fresh copy" in line
    assert failure(CELL, INTERRUPTED) == ["This notebook could not start: it was interrupted"]


@pytest.mark.slow
def test_a_cell_that_is_cut_short_does_not_print_its_data():
    assert "SyntaxError" in failure(CELL[: len(CELL) // 2])[-1]


@pytest.mark.parametrize(
    "cell",
    [CELL, f'homework = qt.Assignment("{NAME}", "{DATA}")', f"homework = qt.Assignment(\n '{NAME}',\n '{DATA}',\n)"],
    ids=["today", "earlier", "reformatted"],
)
def test_the_marker_knows_the_cell_in_each_of_its_forms(cell):
    assert SETUP_CALL.search(cell).groups() == (NAME, DATA)
    names = {"_qteach": "the recorder"}
    exec(SETUP_CALL.sub("homework = _qteach", cell), names)
    assert names["homework"] == "the recorder"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "before", "cause"),
    [(DATA[:-40], "", "is damaged"), (DATA, WITHOUT.format("numpy"), "numpy"), (DATA, INTERRUPTED, "interrupted")],
    ids=["damaged", "no numpy", "interrupted"],
)
def test_a_notebook_with_the_earlier_cell_shows_no_data_either(data, before, cause):
    (line,) = failure(f'import qteach as qt\n\nhomework = qt.Assignment("{NAME}", "{data}")', before)
    assert cause in line
