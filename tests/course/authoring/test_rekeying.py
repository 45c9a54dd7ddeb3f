"""`qteach rekey`: a key turns out wrong after the class has handed in."""

import pytest

from qteach.course.folder import Course
from tests.support.course import PROBLEMS, Notebook, code, marks, nbgrader, qteach

RIGHT = "    L = lam / (mu - lam)\n    W = 1 / (mu - lam)\n"
WRONG = "    L = lam / (mu - lam)\n    W = 30 / (mu - lam)\n"  # its slip is then often too near, which drops draws


def edit(course, old, new):
    path = course / "problems/mine.py"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def numbers(course, name):
    problems = Course.find(course).load_pool(name)["problems"]
    return [[variant["given"] for variant in problem["variants"]] for problem in problems]


@pytest.mark.parametrize("options", [["--graded"], []], ids=["graded", "practice"])
def test_a_corrected_key_marks_the_numbers_that_students_had(course, options):
    edit(course, RIGHT, WRONG)
    qteach(course, "new", "x", "--problems", PROBLEMS, *options)
    source = Notebook(path := course / "solutions/x/x.ipynb")
    source.cells.append(code("Due on Friday.", "markdown") | {"id": "due"})
    source.save(path)
    nbgrader(course, "generate_assignment", "x", "--force")
    notebook = Notebook.solved(course, "ann", "x")
    notebook.add("answer_desk", "W = 1 / (mu - lam)")
    notebook.hand_in(course, "ann")
    qteach(course, "grade", "x")
    assert marks(course, "x")["ann"]["score"] == "7"
    before = numbers(course, "x")
    assert before != numbers(course, "hw")  # which is what `qteach new` would draw with the right key
    assert "Nothing was changed" in qteach(course, "rekey", "x")

    edit(course, WRONG, RIGHT)
    assert "Corrected: desk." in qteach(course, "rekey", "x")
    assert numbers(course, "x") == before
    assert marks(course, "x")["ann"]["status"] == "not_graded"
    qteach(course, "grade", "x")
    assert [marks(course, "x")["ann"][column] for column in ("score", "status")] == ["9", "graded"]
    source = Notebook(path)
    assert "30 /" not in source["answer_desk"]["source"]
    assert source.cells[-1]["source"] == Notebook.blank(course, name="x").cells[-1]["source"] == "Due on Friday."
    assert "has been edited" in qteach(course, "new", "x", "--problems", PROBLEMS, succeeds=False)


def test_new_keys_for_a_reworded_question_come_with_a_warning(course):
    edit(course, "An M/M/1 desk", "A slower desk")
    assert "Nothing was changed" in qteach(course, "rekey", "hw")
    edit(course, RIGHT, WRONG)
    assert "desk has been reworded" in qteach(course, "rekey", "hw")
    assert "slower" not in (course / "exercises/hw/hw.ipynb").read_text("utf-8")


def test_new_points_to_rekey_once_work_is_in(course):
    Notebook.solved(course, "ann").hand_in(course, "ann")
    edit(course, RIGHT, WRONG)
    assert "qteach rekey hw" in qteach(course, "new", "hw", "--problems", PROBLEMS, "--graded", succeeds=False)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('Number("L", "Find $L$."),', "", "no longer has the parts"),
        (RIGHT, "    L = lam.real.nothing\n    W = 1\n", "mine.py, line 23: AttributeError"),
    ],
)
def test_a_definition_that_no_longer_fits_changes_nothing(course, pristine, old, new, says):
    edit(course, old, new)
    assert says in qteach(course, "rekey", "hw", succeeds=False)
    for name in ("solutions/hw.json.bz2", "solutions/hw/hw.ipynb"):
        assert (course / name).read_bytes() == (pristine / name).read_bytes()
