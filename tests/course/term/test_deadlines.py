"""hw is out of 11, and everyone here earns 9."""

import json
import shutil
from datetime import datetime

import pytest

from qteach.course.folder import Course
from tests.support.course import Notebook, feedback, marks, nbgrader, qteach

pytestmark = pytest.mark.slow
DUE = "2020-03-28 17:00 Europe/London"  # the clocks go forward that night
STAMPS = {"sharp": "2020-03-28 17:00:00 UTC", "late": "2020-03-29 18:00:01 +0100", "vague": "2020-03-29 12:00:00"}


@pytest.fixture(scope="module")
def marked(pristine, tmp_path_factory):
    """bare has no time at all, canvas is only known to be late, and gone hands in nothing."""
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("marked") / "course")
    (root / "class.csv").write_text("id,canvas id,section\nsharp,,A\nlate,,A\nvague,,A\nbare,,B\ncanvas,5,A\ngone,,B\n")
    qteach(root, "roster", "class.csv")
    for student in (*STAMPS, "bare"):
        path = Notebook.solved(root, student).hand_in(root, student)
        if student in STAMPS:
            path.with_name("timestamp.txt").write_text(STAMPS[student])
    Notebook.solved(root, "canvas").save(root / "in/x_LATE_5_1_hw.ipynb")
    qteach(root, "collect", "hw", "in")
    qteach(root, "due", "hw", DUE, "--penalty-per-day", "10")
    qteach(root, "grade", "hw")
    return root


@pytest.fixture
def course(marked, tmp_path):
    return shutil.copytree(marked, tmp_path / "course")


def due(course, *words, succeeds=True):
    return qteach(course, "due", "hw", *words, succeeds=succeeds)


def stored(course, student):
    with Course.find(course).gradebook() as gradebook:
        found = gradebook.find_submission("hw", student)
        return found.timestamp, found.duedate, found.late_submission_penalty


def test_a_day_begun_counts_and_no_penalty_is_guessed(course):
    rows = marks(course)
    assert {id: [row[key] for key in ("score", "status", "late", "days_late")] for id, row in rows.items()} == {
        "sharp": ["9", "graded", "", "0"],
        "late": ["6.8", "graded", "yes", "2"],
        "vague": ["9", "needs_time", "", ""],
        "canvas": ["9", "needs_time", "yes", ""],
        "bare": ["9", "graded", "", ""],
        "gone": ["", "missing", "", ""],
    }
    assert list(rows["late"])[8:] == ["late_penalty", "notes", "late", "days_late", "lateness"]
    assert rows["late"]["lateness"] == (
        f"Handed in 1 day 1 second after the deadline, {DUE}. "
        "That counts as 2 days at 10% of the maximum, and cost 2.2 of the 9 earned."
    )
    assert all("not known" in rows[id]["lateness"] for id in ("vague", "canvas", "bare"))
    assert "2.2" in feedback(course, "late")
    for said in (due(course), qteach(course, "grade", "hw")):
        assert "late: 2 days late, 2.2 taken off" in said and "off: canvas\n" in said and "off: bare, vague\n" in said
    assert "as needs_time (--provisional puts them in): canvas, vague" in qteach(
        course, "export", "hw", "--to", "canvas", "--out", "out.csv"
    )


def test_a_supplied_time_survives_a_regrade_but_not_new_work(course):
    due(course, "--student", "Canvas", "--student", "vague", "--handed-in", "2020-06-01 09:00 UTC")
    qteach(course, "grade", "hw", "--force", "--student", "canvas")
    assert [marks(course)[id]["score"] for id in ("canvas", "vague")] == ["0", "0"]
    notebook = Notebook.solved(course, "canvas")
    notebook.add("answer_desk", "# again")
    notebook.save(course / "in/x_LATE_5_2_hw-1.ipynb")
    qteach(course, "collect", "hw", "in")
    qteach(course, "grade", "hw")
    assert marks(course)["canvas"]["status"] == "needs_time"


def test_an_extension_keeps_its_date_when_the_due_date_moves(course):
    due(course, "2020-03-29 12:00 UTC", "--student", "late")
    assert "your extended deadline, 2020-03-29 13:00 Europe/London" in marks(course)["late"]["lateness"]
    due(course, "2020-03-20 17:00 UTC")
    assert stored(course, "late")[1:] == (datetime(2020, 3, 29, 12), 1.1)
    assert stored(course, "sharp")[2] == 8.8
    due(course, "none", "--student", "late")
    assert stored(course, "late")[1:] == (datetime(2020, 3, 20, 17), 9)
    due(course, "2020-03-21 17:00 UTC", "--student", "late")
    assert "No longer extended: late" in due(course, "2020-04-01 17:00 UTC")
    assert "no due date" in due(course, "none") and marks(course)["late"]["score"] == "9"


def test_nbgrader_agrees_on_an_extension_given_before_the_work_came(course):
    due(course, "2020-04-10 12:00 UTC", "--student", "gone")
    assert marks(course)["gone"]["status"] == "missing" and "gone has until 2020-04-10 13:00" in due(course)
    path = Notebook.solved(course, "gone").hand_in(course, "gone")
    path.with_name("timestamp.txt").write_text("2020-04-10 13:01:00.000000 BST")
    nbgrader(course, "autograde", "hw", "--student", "gone")
    assert stored(course, "gone") == (datetime(2020, 4, 10, 12, 1), datetime(2020, 4, 10, 12), 1.1)


def test_nbgraders_own_penalty_holds_unless_one_is_set_here(course):
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.LateSubmissionPlugin.penalty_method = 'zero'\n")
    assert "in place of nbgrader's" in due(course) and marks(course)["late"]["score"] == "6.8"
    due(course, "none")
    assert "nbgrader's plugin decides" in due(course, DUE) and marks(course)["late"]["score"] == "0"


def test_no_zero_goes_to_another_section_or_to_a_running_extension(course):
    def zeros():
        return qteach(course, "export", "hw", "--out", "out.csv", "--missing-zero").count("nothing: gone")

    assert zeros() == 1
    assert "for the 4 of 6 students" in due(course, "--section", "a")
    assert zeros() == 0 and "gone" not in marks(course) and marks(course)["bare"]["score"] == "9"
    due(course, "--section", "all")
    assert zeros() == 1
    due(course, "2999-01-01 12:00 UTC", "--student", "gone")
    assert zeros() == 0 and marks(course)["gone"]["status"] == "missing"


def test_mistakes_are_named_and_change_nothing(course):
    before = due(course)
    for words, message in [
        (["2020-01-01 12:00 UTC", "--student", "late"], "before the class's due date"),
        (["2021-01-01 12:00 UTC", "--student", "late", "--student", "nobody"], "not on the roster"),
        (["2021-01-01 12:00 UTC", "--section", "C"], "It has: A; B."),
        (["2021-01-01 12:00"], "time zone"),
        (["none", "--penalty-per-day", "5"], "needs a due date"),
        (["--penalty-per-day", "nan"], "takes a number"),
        (["--handed-in", DUE], "needs --student"),
        (["--student", "gone", "--handed-in", DUE], "no work"),
        (["--student", "late", "--penalty-per-day", "0"], "not for one student"),
    ]:
        assert message in due(course, *words, succeeds=False)
    assert due(course) == before
    for content, message in (("{", "damaged"), (json.dumps({"format": 2}), "later version")):
        (course / "term.json").write_text(content)
        assert message in due(course, succeeds=False)


def test_a_mark_that_is_not_ready_leaves_the_total_empty(course):
    def totals(*options):
        said = qteach(course, "export", "--all", "--out", "totals.csv", *options)
        headings, *lines = (course / "totals.csv").read_text().splitlines()
        assert headings == "student_id,hw,total" and "nobody has handed them in: later" in said
        return lines

    qteach(course, "new", "later", "--problems", "desk", "--graded")
    assert totals() == ["bare,9,9", "canvas,,", "gone,,", "late,6.8,6.8", "sharp,9,9", "vague,,"]
    assert totals("--missing-zero", "--provisional", "--out-of", "22")[1:4] == [
        "canvas,9,18",
        "gone,0,0",
        "late,6.8,13.6",
    ]
    assert not list(course.glob("totals-old*"))
    for words, message in [
        (["--all", "hw"], "not both"),
        ([], "Missing argument"),
        (["--all", "--drop-lowest", "1"], "leave nothing"),
        (["--all", "--weight", "later=1"], "hw has no weight"),
        (["--all", "--weight", "hw=-1"], "one number"),
        (["hw", "--weight", "hw=1"], "need --all"),
    ]:
        assert message in qteach(course, "export", *words, "--out", "totals.csv", succeeds=False)
