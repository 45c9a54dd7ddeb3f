"""Whatever a course has stored opens in every later release, with the same numbers and the same marks.

course-1.zip was written by the first release. If a test here fails, mend the code, and never the archive or a figure.
It has a problem file with every kind of part, a graded hw and a practice drill. Of two students, zoë7 handed hw in late
through Canvas, made one slip, and was given 1.5 by hand for a written answer.
"""

import zipfile
from pathlib import Path

import pytest

from qteach.course.folder import Course
from qteach.course.notebook.pool import variant_of
from tests.support.course import Notebook, feedback, marks, qteach, report

NUMBERS = {"Zoë7": [(8.69, 10.32), (7.7, 10.24), 4], "007": [(7.26, 10.28), (5.55, 10.65), 4]}
STANDING = {"zoë7": ["8.5", "11", "graded", "yes"], "007": ["", "11", "missing", ""]}
SCORES = {"check_desk": 1, "check_switch": 2, "check_loss": 3, "written_loss_1": None, "check_gaps": 1}


@pytest.fixture
def course(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("course-1.zip")) as archive:
        archive.extractall(tmp_path / "course")
    return tmp_path / "course"


def standing(course):
    return {id: [row[name] for name in ("score", "max_score", "status", "late")] for id, row in marks(course).items()}


def test_the_marks_stand_and_a_regrade_gives_them_again(course):
    assert standing(course) == STANDING
    assert "(1 run now)" in qteach(course, "grade", "hw", "--force")
    assert standing(course) == STANDING
    assert report(course, "zoë7")["scores"] == SCORES
    assert "That is the wait in queue." in feedback(course, "zoë7")
    assert "Say why they are idle." in feedback(course, "zoë7")


@pytest.mark.parametrize("student", NUMBERS)
def test_a_released_notebook_gives_the_same_numbers(course, student):
    names = {"student_id": student}
    exec(Notebook.blank(course)["qteach_setup"]["source"], names)
    assert eval("[homework.given(id) for id in ('desk', 'switch', 'gaps')]", names) == NUMBERS[student]
    desk = Course.find(course).load_pool("hw")["problems"][0]
    assert tuple(desk["variants"][variant_of("hw", desk, student)]["given"].values()) == NUMBERS[student][0]


def test_a_practice_notebook_still_checks_itself(course):
    notebook = Notebook.blank(course, "007", "drill")
    notebook.add("answer_gaps", "gap = 1 / 5")
    assert "Automatic marks: 1 of 1." in qteach(course, "check", notebook.save(course / "drill.ipynb"))


def test_the_problem_file_and_its_seed_draw_the_same_variants(course):
    qteach(course, "new", "again", "--problems", "desk,switch,loss,gaps", "--graded", "--seed", "7")
    then, now = (Course.find(course).load_pool(name)["problems"] for name in ("hw", "again"))
    for old, new in zip(then, now, strict=True):
        assert [variant["given"] for variant in new["variants"]] == [variant["given"] for variant in old["variants"]]


def test_work_already_collected_is_recognised(course):
    with zipfile.ZipFile(course / "download.zip", "w") as download:
        download.write(course / "submitted/zoë7/hw/hw.ipynb", "bergzoe_LATE_501_9001_hw.ipynb")
    (course / "submitted/zoë7/hw/repair.txt").write_text("Now only the record can tell that it is the same work.")
    assert "0 new, 0 replaced, 1 unchanged" in qteach(course, "collect", "hw", "download.zip")


@pytest.mark.slow
def test_marks_stay_all_or_nothing_until_the_instructor_asks(course):
    notebook = Notebook.solved(course, "007")
    notebook.add("answer_desk", "W *= 60")
    notebook.hand_in(course, "007")

    def desk_after(*command):
        qteach(course, *command)
        qteach(course, "grade", "hw")
        found = report(course, "007")
        return Course.find(course).load_pool("hw")["format"], found["scores"]["check_desk"], found["flags"]

    assert desk_after("rekey", "hw") == (1, 1, [])
    assert desk_after("rekey", "hw", "--fair") == (2, 2, [])
    assert desk_after("rekey", "hw") == (2, 2, [])
    assert desk_after("rekey", "hw", "--strict") == (2, 1, [])
