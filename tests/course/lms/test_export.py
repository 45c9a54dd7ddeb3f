"""From a Canvas roster and download, through real marking, to the files that go back."""

import csv
import shutil
from datetime import date

import pytest

from qteach.course.grading.gradebook import Score
from qteach.course.lms.export import canvas_csv, moodle_csv
from tests.support.course import FULL, Notebook, marks, qteach

ROSTER = """\
Student,ID,SIS User ID,SIS Login ID,Section
"Núñez, Zoë",501,1,007,A
"=1+1, Bo",502,2,bo,A
"Sum, Li",503,3,li,A
"Gil, Ana",504,4,ana,A
"Ito, Ken",505,5,ken,A
"""
EARNED = sum(FULL.values())


@pytest.fixture(scope="module")
def graded(pristine, tmp_path_factory):
    """007 is late and right, bo answered nothing, li used 007's id, ana sent a PDF and ken nothing."""
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("graded") / "course")
    (root / "class.csv").write_text(ROSTER, encoding="utf-8")
    Notebook.solved(root, "007").save(root / "in" / "núñezzoë_LATE_501_1_hw-1.ipynb")
    Notebook.blank(root, "bo").save(root / "in" / "11bo_502_2_hw.ipynb")
    Notebook.blank(root, "007").save(root / "in" / "sumli_503_3_hw.ipynb")
    (root / "in" / "gilana_504_4_hw.pdf").write_text("%PDF")
    qteach(root, "roster", "class.csv")
    qteach(root, "collect", "hw", "in")
    assert "No mark is ready" in qteach(root, "export", "hw", "--to", "canvas", "--out", "no.csv", succeeds=False)
    qteach(root, "grade", "hw")
    return root


def export(root, *options):
    said = qteach(root, "export", "hw", "--out", "out.csv", *options)
    with (root / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file)), said


def test_the_spreadsheet_has_everyone_and_no_false_zero(graded):
    assert {id: (row["score"], row["status"], row["late"]) for id, row in marks(graded).items()} == {
        "007": (str(EARNED), "graded", "yes"),
        "bo": ("0", "graded", ""),
        "li": ("0", "needs_review", ""),
        "ana": ("", "unreadable", ""),
        "ken": ("", "missing", ""),
    }


def test_canvas_gets_only_finished_marks_and_the_rest_are_named(graded):
    rows, said = export(graded, "--to", "canvas", "--column", "Homework 1")
    assert rows == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Homework 1"],
        ["Points Possible", "", "", "", "", str(EARNED + 2)],
        ["Núñez, Zoë", "501", "", "", "", str(EARNED)],
        ["'=1+1, Bo", "502", "", "", "", "0"],
    ]
    for line in (
        "needs_review (--provisional puts them in): li",
        "unreadable: ana",
        "puts them in): ken",
        "taken off: 007",
    ):
        assert line in said


def test_zeros_and_flagged_marks_go_only_when_asked_for(graded):
    rows, said = export(graded, "--to", "moodle", "--missing-zero", "--provisional", "--out-of", "100")
    assert rows[0] == ["ID number", "Full name", "hw"]
    assert {row[0]: row[2] for row in rows[1:]} == {"007": "81.82", "bo": "0", "ken": "0", "li": "0"}
    assert "Given 0 for handing in nothing: ken" in said and "unreadable: ana" in said


def test_collecting_again_leaves_the_marks_standing(graded):
    before = marks(graded)
    assert "4 unchanged" in qteach(graded, "collect", "hw", "in")
    assert marks(graded) == before


def test_no_row_can_be_taken_for_another_student():
    one, two = Score("a", 1, 2, "graded", "Wei", "Li", "a@example.edu"), Score("b", 2, 2, "graded", "Wei", "Li")
    assert canvas_csv([one], "hw", [one, two]).splitlines()[-1] == b'"Li, Wei (a)",,a,a,,1'
    assert b"Email address" in moodle_csv([one], "hw") and b"Email" not in moodle_csv([one, two], "hw")


@pytest.mark.parametrize("form", ["csv", "canvas", "moodle"])
def test_a_file_that_is_not_an_earlier_export_is_kept(graded, tmp_path, form):
    (out := tmp_path / "class.csv").write_text(ROSTER, encoding="utf-8")
    for _ in range(2):
        qteach(graded, "export", "hw", "--to", form, "--column", "One, two", "--out", out)
    assert {path.name for path in tmp_path.iterdir()} == {"class.csv", "class-old1.csv"}
    assert (tmp_path / "class-old1.csv").read_text("utf-8") == ROSTER


@pytest.fixture
def out_of_100(graded, tmp_path):
    """The course, once it has read a gradebook export that has assignments in it."""
    root = shutil.copytree(graded, tmp_path / "course")
    headings, *rows = ROSTER.splitlines()
    titles = "Homework 1 (88),Quiz (89),Quiz (90),Survey (91),Current Score"
    lines = [f"{headings},{titles}", '    Points Possible,,,,,100.00,"22,00",5.00,0.00,(read only)', *rows]
    (root / "grades.csv").write_text("\n".join(lines), encoding="utf-8")
    qteach(root, "roster", "grades.csv", "--dry-run")
    assert not (root / "collected/_canvas.json").exists()
    qteach(root, "roster", "grades.csv")
    qteach(root, "roster", "class.csv")
    return root


def test_marks_are_scaled_to_the_maximum_that_canvas_has(out_of_100):
    def most_and_mark(*options):
        rows, said = export(out_of_100, "--to", "canvas", "--column", *options)
        return rows[1][-1], rows[2][-1], said

    most, mark, said = most_and_mark("Homework 1")
    assert (most, mark) == ("100", "81.82") and "WARNING" not in said
    assert f"in grades.csv, which qteach roster read on {date.today()}" in said
    assert most_and_mark("Quiz (89)")[:2] == ("22", "18")
    assert most_and_mark("Homework 1", "--out-of", "33")[:2] == ("33", "27")
    for unknown in ("Homework 2", "Survey"):
        most, mark, said = most_and_mark(unknown)
        assert (most, mark) == ("11", "9") and "keeps its own maximum" in said and "--out-of" in said
    assert export(out_of_100, "--to", "moodle", "--column", "Homework 1")[0][1][-1] == "9"


def test_a_maximum_is_never_guessed(out_of_100):
    command = ["export", "hw", "--to", "canvas", "--column", "Quiz", "--out", "out.csv"]
    assert "one of: Quiz (89), Quiz (90)" in qteach(out_of_100, *command, succeeds=False)
    for content, message in (('{"format": 2}', "later version"), ("{", "damaged")):
        (out_of_100 / "collected/_canvas.json").write_text(content)
        assert message in qteach(out_of_100, *command, succeeds=False)
