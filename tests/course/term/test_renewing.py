import zipfile
from pathlib import Path

import pytest

from qteach.course.folder import Course
from qteach.course.written.record import Item, Record, Rubric
from tests.support.course import Notebook, code, marks, nbgrader, qteach

pytestmark = pytest.mark.slow


def everything(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file() and "__pycache__" not in path.parts}


def first_problem(root):
    return Course.find(root).load_pool("hw")["problems"][0]


def test_next_year_has_new_numbers_the_edits_and_no_students(course):
    solution = Notebook(path := course / "solutions/hw/hw.ipynb")
    solution.add("problem_desk", "Show your working.")
    solution["check_desk"]["metadata"]["nbgrader"]["points"] = 6
    solution.insert_after("check_desk", code("A remark of my own.", "markdown") | {"id": "mine"})
    solution.cells[solution.index("check_switch") + 1]["source"] += " Discuss."
    for name in ("problem_last", "answer_last", "check_last"):
        solution.remove(name)
    solution.save(path)
    (course / "solutions/hw/data.txt").write_text("1")
    nbgrader(course, "generate_assignment", "hw", "--force")
    (course / "syllabus.md").write_text("Week 1")
    (course / "class.csv").write_text("id,section\nann,A\n")
    qteach(course, "roster", "class.csv")
    qteach(course, "due", "hw", "2020-01-01 12:00 UTC", "--penalty-per-day", "5")
    qteach(course, "due", "hw", "2020-01-02 12:00 UTC", "--student", "ann")
    Notebook.solved(course, "ann").hand_in(course, "ann")
    qteach(course, "grade", "hw")
    qteach(course, "feedback", "hw", "--to", "folder", "--out", "returned")
    rubrics = {"written_loss_1": Rubric(2, [Item("a", "Well put.", 2)])}
    Record(rubrics=rubrics).save(Course.find(course), "hw")
    problems = course / "problems/mine.py"
    gained = 'parts=[\n        Written("more", "And why?"),\n        Array("pi"'
    problems.write_text(problems.read_text().replace('parts=[\n        Array("pi"', gained))

    before, new = everything(course), course.with_name("year 2")
    said = qteach(course, "renew", new)
    assert everything(course) == before
    assert "class.csv, returned" in said and said.count("shows last year's numbers") == 1
    assert not [path for path, content in everything(new).items() if "ann" in path.parts or b'"ann"' in content]
    assert (new / "syllabus.md").exists() and (new / "exercises/hw/data.txt").exists()
    assert Course.find(new).directory.course_id == "year-2" and Record.load(Course.find(new), "hw").rubrics == rubrics
    assert "no due date" in qteach(new, "due", "hw") and "5%" in qteach(new, "due", "hw", "2021-01-01 12:00 UTC")
    pairs = zip(first_problem(course)["variants"], first_problem(new)["variants"], strict=True)
    assert sum(one["given"] == other["given"] for one, other in pairs) < 3 and first_problem(new)["policy"] == "fair"
    text = "".join(cell["source"] for cell in Notebook.blank(new).cells)
    assert (
        all(words in text for words in ("Show your working.", "of my own", "And why?")) and "Another desk" not in text
    )

    assert marks(new) == {}
    Notebook.solved(new, "bo").hand_in(new, "bo")
    qteach(new, "grade", "hw")
    assert [marks(new)["bo"][key] for key in ("score", "status")] == ["11", "graded"]
    assert "has been edited" in qteach(new, "new", "hw", "--problems", "desk", succeeds=False)


def test_a_course_in_the_first_format_stays_all_or_nothing_and_each_year_differs(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[2] / "promises/course-1.zip") as archive:
        archive.extractall(tmp_path / "1")
    qteach(tmp_path / "1", "renew", "../2")
    qteach(tmp_path / "2", "renew", "../3")
    years = [first_problem(tmp_path / year) for year in "123"]
    assert years[2]["policy"] == "strict" and len({str(year["variants"][0]["given"]) for year in years}) == 3


def test_nothing_is_shared_with_last_year_or_overwritten(course):
    assert "outside this one" in qteach(course, "renew", "next", succeeds=False)
    assert "already holds" in qteach(course, "renew", "..", succeeds=False)
    with (course / "nbgrader_config.py").open("a") as config:
        config.write(f"c.CourseDirectory.db_url = {'sqlite:///' + str(course / 'gradebook.db')!r}\n")
    assert "both years would share" in qteach(course, "renew", "../next", succeeds=False)
    assert not course.with_name("next").exists()
