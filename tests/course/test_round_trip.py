"""From `qteach init` to exported marks, with cells added by hand, by qteach and by plain nbgrader."""

import base64
import shutil

import pytest
from nbgrader.api import Gradebook
from nbgrader.apps import NbGraderAPI
from nbgrader.auth import Authenticator
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import default as exchange
from nbgrader.utils import get_username

from qteach.course.execution.executor import Outcome
from qteach.course.folder import Course
from qteach.course.grading.instructor_cells import mark_test
from tests.support.course import Notebook, code, feedback, marks, nbgrader, qteach, report

HIDDEN = """\
assert double(1) == 2
import warnings; warnings.warn("harmless")
### BEGIN HIDDEN TESTS
assert double(4321) == 8642, "4321 is the hidden input"
### END HIDDEN TESTS"""
EXPECTED = {"solution": 13, "blank": 0, "waits": 11, "square": 9, "renamed": 13, "late": 0, "junk": None}


def by_hand(name, source, kind="code", **role):
    about = {"schema_version": 3, "grade_id": name, "grade": False, "solution": False, "locked": False} | role
    return code(source, kind, nbgrader=about) | {"id": name}


def gradebook_of(root):
    return Gradebook(f"sqlite:///{root}/gradebook.db")


def stored(root):
    with gradebook_of(root) as gradebook:
        return {
            entry.student.id: (
                entry.flagged,
                entry.late_submission_penalty,
                {g.name: g.auto_score for g in entry.grades},
            )
            for entry in gradebook.notebook_submissions("hw", "hw")
        }


@pytest.fixture(scope="module")
def graded(pristine, tmp_path_factory):
    """The same class twice: marked by `qteach grade`, and by `nbgrader autograde`."""
    ours = shutil.copytree(pristine, tmp_path_factory.mktemp("trip") / "ours")
    with (ours / "nbgrader_config.py").open("a") as config:
        config.write("c.LateSubmissionPlugin.penalty_method = 'zero'\n")
    source = Notebook(ours / "solutions/hw/hw.ipynb")
    source.cells += [
        by_hand(
            "double", "def double(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION", solution=True
        ),
        by_hand("test-double", HIDDEN, grade=True, points=3),
        by_hand("test-data", "np.float64(open('data.txt').read()) * (double(3) == 6)", grade=True, points=2),
    ]
    source.save(ours / "solutions/hw/hw.ipynb")
    (ours / "solutions/hw/data.txt").write_text("1")
    nbgrader(ours, "generate_assignment", "hw", "--force")
    with gradebook_of(ours) as gradebook:
        gradebook.update_or_create_assignment("hw", duedate="2030-01-01 12:00:00 UTC")

    source.hand_in(ours, "solution")
    Notebook(ours / "exercises/hw/hw.ipynb").hand_in(ours, "blank")
    waits, square = Notebook.solved(ours, "waits"), Notebook.solved(ours, "square")
    waits.add("answer_desk", "W = lam / mu / (mu - lam)")
    waits.hand_in(ours, "waits")
    square["double"]["source"] = "def double(x): return x + 1"
    square.hand_in(ours, "square")
    Notebook.solved(ours, "renamed").hand_in(ours, "renamed", "hw (1).ipynb", "utf-8-sig")
    Notebook.solved(ours, "late").hand_in(ours, "late").with_name("timestamp.txt").write_text("2030-01-02 12:00:00 UTC")
    source.hand_in(ours, "junk").write_text("<html>")

    theirs = shutil.copytree(ours, ours.with_name("theirs"))
    summary = qteach(ours, "grade", "hw")
    nbgrader(theirs, "autograde", "hw")
    return ours, theirs, summary


def test_marks(graded):
    rows = marks(graded[0])
    assert {id: float(row["score"]) if row["score"] else None for id, row in rows.items()} == EXPECTED
    assert {row["max_score"] for row in rows.values()} == {"16"}
    assert [rows[id]["status"] for id in ("solution", "blank", "junk")] == [
        "needs_manual_grade",
        "graded",
        "unreadable",
    ]
    assert rows["late"]["late_penalty"] == "13"


def test_plain_nbgrader_agrees(graded):
    ours, theirs, _ = graded
    assert stored(theirs) == stored(ours)
    assert marks(theirs) == marks(ours)


def test_nbgrader_writes_the_same_feedback(graded):
    ours, theirs, _ = graded
    nbgrader(theirs, "generate_feedback", "hw")
    for student in EXPECTED:
        assert feedback(theirs, student) == feedback(ours, student)


def test_wq_for_w_loses_just_those_marks_and_is_told_why(graded):
    ours, _, summary = graded
    desk = report(ours, "waits")["problems"][0]
    assert [(part["name"], part["score"]) for part in desk["parts"]] == [("L", 1), ("W", 0)]
    assert "That is the wait in queue." in feedback(ours, "waits")
    assert "That is the wait in queue." not in feedback(ours, "solution")
    assert "1 x W: That is the wait in queue." in summary


def test_a_hidden_test_counts_but_is_not_shown(graded):
    ours = graded[0]
    assert report(ours, "square")["scores"]["test-double"] == 0
    assert "AssertionError" in feedback(ours, "square")
    assert "4321" in (ours / "autograded/square/hw/hw.ipynb").read_text()
    assert all("4321" not in feedback(ours, student) for student in EXPECTED)


def test_worked_solutions_are_shown_on_request_without_marking_again(graded, tmp_path):
    root = shutil.copytree(graded[0], tmp_path / "course")
    assert "secret working" not in feedback(root, "waits")
    assert "(0 run now)" in qteach(root, "grade", "hw", "--solutions")
    assert "secret working" in feedback(root, "waits")


def test_a_test_that_gives_more_than_it_is_worth_goes_to_a_person():
    assert mark_test(Outcome(result="7"), 2) == (0, "gave 7, which is not a mark from 0 to 2")


def test_an_assignment_not_made_by_qteach_is_left_to_nbgrader(course):
    plain = Notebook(course / "solutions/hw/hw.ipynb")
    plain.name = "plain"
    plain.cells[:] = [by_hand("x", "x = 1", solution=True), by_hand("t", "assert x == 1", grade=True, points=4)]
    plain.save(course / "solutions/plain/plain.ipynb")
    plain.hand_in(course, "ann")
    Notebook.solved(course, "ann").hand_in(course, "ann")
    found = Course.find(course)
    formgrader = NbGraderAPI(found.directory, config=found.config)  # what Formgrader's buttons call
    assert formgrader.generate_assignment("plain")["success"]
    assert "raise NotImplementedError" in (course / "exercises/plain/plain.ipynb").read_text()
    for name, score in (("plain", 4), ("hw", 9)):
        assert formgrader.autograde(name, "ann")["success"]
        assert formgrader.generate_feedback(name, "ann")["success"]
        assert formgrader.get_submission(name, "ann")["score"] == score
    assert "The desk" in feedback(course, "ann")


def test_the_exchange_of_a_hub_carries_the_notebook_out_and_the_feedback_back(course, tmp_path):
    (tmp_path / "exchange").mkdir(mode=0o777)
    (desk := tmp_path / "student").mkdir()
    found = Course.find(course)
    found.config.Exchange.update(
        root=str(tmp_path / "exchange"), cache=str(tmp_path / "cache"), assignment_dir=str(desk)
    )

    def run(step):
        directory = CourseDirectory(config=found.config, assignment_id="hw")
        step(coursedir=directory, authenticator=Authenticator(), config=found.config).start()

    run(exchange.ExchangeReleaseAssignment)
    run(exchange.ExchangeFetchAssignment)
    assert [path.name for path in (desk / "hw").iterdir()] == ["hw.ipynb"]
    Notebook.solved(course, get_username()).save(desk / "hw/hw.ipynb")
    run(exchange.ExchangeSubmit)
    run(exchange.ExchangeCollect)
    qteach(course, "grade", "hw")
    run(exchange.ExchangeReleaseFeedback)
    run(exchange.ExchangeFetchFeedback)
    (page,) = (desk / "hw/feedback").glob("*/hw.html")
    assert "9 / 11" in page.read_text(encoding="utf-8")


def test_a_figure_reaches_formgrader_and_a_missing_package_reaches_a_person(course):
    notebook = Notebook.solved(course, "ann")
    notebook.add("answer_desk", "%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.plot([1, 2]);")
    notebook["answer_last"]["source"] = "import only_on_my_laptop\n" + notebook["answer_last"]["source"]
    notebook.hand_in(course, "ann")
    assert "only_on_my_laptop" in qteach(course, "grade", "hw").partition("Needs a look")[2]
    (figure,) = [
        out for out in Notebook(course / "autograded/ann/hw/hw.ipynb")["answer_desk"]["outputs"] if "data" in out
    ]
    assert base64.b64decode(figure["data"]["image/png"]).startswith(b"\x89PNG")
