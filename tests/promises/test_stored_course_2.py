"""course-2.zip has a pool in format 2, and the records of a term. If a test fails, mend the code, never the archive.

Its hw has a figure, a table, a data set, a formula and conditions, in 12 variants. zoe handed it in a day late through
Canvas, carried one error, gave one answer in another unit, and has a rubric item for her written answer.
"""

import zipfile
from pathlib import Path

import pytest

from qteach.course.folder import Course
from qteach.course.written.actions import Actions
from tests.support.course import Notebook, feedback, marks, qteach, report

STANDING = ["7.8", "12", "graded", "1.2", "1"]


@pytest.fixture
def course(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("course-2.zip")) as archive:
        archive.extractall(tmp_path / "course")
    return tmp_path / "course"


def standing(course):
    return [marks(course)["zoe"][name] for name in ("score", "max_score", "status", "late_penalty", "days_late")]


def test_the_marks_stand_and_a_regrade_gives_them_again(course):
    assert standing(course) == STANDING
    assert "(1 run now)" in qteach(course, "grade", "hw", "--force")
    assert standing(course) == STANDING
    assert report(course, "zoe")["scores"] == {
        "check_lathe": 3,
        "check_desk": 2,
        "check_loss": 3,
        "written_loss_1": None,
    }
    assert "data:image/svg+xml" in feedback(course, "zoe")


def test_a_released_notebook_gives_the_same_numbers(course, monkeypatch):
    monkeypatch.chdir(course)
    names = {"student_id": "zoe"}
    exec(Notebook.blank(course)["qteach_setup"]["source"], names)
    *numbers, repairs = eval("homework.given('lathe')", names)
    assert (numbers, repairs[:3].tolist()) == ([0.1, 0.61, [[2, 58]]], [5.3, 2.3, 5.8])


def test_the_other_records_open(course):
    assert "out of 50" in qteach(course, "export", "hw", "--to", "canvas", "--out", "canvas.csv")
    page = Actions(Course.find(course), "hw").respond({"action": "next", "marker": "anyone"})
    assert (page["answer"]["item"], page["answer"]["marks"]) == ("1", 1)
