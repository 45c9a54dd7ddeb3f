"""Running `qteach grade` again: after manual marks, a new submission, a failure, or being killed."""

import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import psutil
import pytest
from nbgrader.api import Gradebook

from tests.support.course import Notebook, feedback, marks, qteach


def entry(course, student):
    gradebook = Gradebook(f"sqlite:///{course}/gradebook.db")
    return gradebook, gradebook.find_submission_notebook("hw", "hw", student)


def standing(course, student):
    row = marks(course)[student]
    return row["score"], row["status"]


def test_manual_marks_survive_and_are_questioned_when_the_answer_changes(course):
    notebook = Notebook.solved(course, "ann")
    notebook.add("written_loss_1", "Idle servers are shared.")
    notebook.hand_in(course, "ann")
    qteach(course, "grade", "hw")
    assert standing(course, "ann") == ("9", "needs_manual_grade")
    gradebook, _ = entry(course, "ann")
    with gradebook:
        gradebook.find_grade("written_loss_1", "hw", "hw", "ann").manual_score = 1.5
        gradebook.find_comment("written_loss_1", "hw", "hw", "ann").manual_comment = "Say *why* they are idle."
        gradebook.db.commit()

    assert "(1 run now)" in qteach(course, "grade", "hw", "--force")
    assert standing(course, "ann") == ("10.5", "graded")
    assert "Say <em>why</em> they are idle." in feedback(course, "ann")

    notebook.add("written_loss_1", "On second thoughts, no.")
    notebook.hand_in(course, "ann")
    assert standing(course, "ann") == ("", "not_graded")
    assert "given to an earlier answer" in qteach(course, "grade", "hw")
    assert standing(course, "ann") == ("10.5", "needs_review")

    gradebook, found = entry(course, "ann")
    with gradebook:
        found.flagged = False  # the instructor has looked
        gradebook.db.commit()
    qteach(course, "grade", "hw", "--force")
    assert standing(course, "ann") == ("10.5", "graded")


def test_the_summary_says_what_is_left_to_do_and_a_flag_can_be_accepted(course):
    (course / "class.csv").write_text("id,name\nann,Ann Berg\nbo,Bo Li\n")
    qteach(course, "roster", "class.csv")
    notebook = Notebook.solved(course, "someone else")
    notebook.add("written_loss_1", "Idle servers are shared.")
    notebook.hand_in(course, "ann")
    notebook.save(course / "submitted/bo/hw.ipynb")
    assert "no marked work to accept" in qteach(course, "grade", "hw", "--accept", "ann", succeeds=False)
    said = qteach(course, "grade", "hw", "--student", "ANN", "--solutions")
    assert "ann, Ann Berg (needs_review)" in said
    assert "wait for you in Formgrader (1)" in said
    assert "submitted/bo/hw.ipynb is not marked: move it into submitted/bo/hw/" in said
    assert "no longer has the worked solutions" in qteach(course, "grade", "hw", "--accept", "Ann")
    assert "worked solutions" not in qteach(course, "grade", "hw", "--force")
    assert standing(course, "ann") == ("9", "needs_manual_grade")


def test_a_regrade_that_fails_does_not_leave_the_old_mark(course, monkeypatch):
    path = Notebook.solved(course, "ann").hand_in(course, "ann")
    qteach(course, "grade", "hw")

    def assert_no_mark(status):
        assert standing(course, "ann") == ("", status)
        assert "No mark yet" in feedback(course, "ann")
        gradebook, found = entry(course, "ann")
        with gradebook:
            assert (found.flagged, found.needs_manual_grade, found.score) == (True, True, 0)

    with monkeypatch.context() as broken:
        broken.setattr("qteach.course.execution.sandbox.BOOT", "import a_module_that_is_gone")
        assert "a_module_that_is_gone" in qteach(course, "grade", "hw", "--force", succeeds=False)
    assert_no_mark("failed")
    qteach(course, "grade", "hw")
    assert standing(course, "ann") == ("9", "graded")

    path.write_text("")
    qteach(course, "grade", "hw")
    assert_no_mark("unreadable")
    path.unlink()
    qteach(course, "grade", "hw")
    assert_no_mark("missing")


def test_a_killed_run_loses_nothing_and_the_next_does_the_rest(course):
    for student in ("a", "b", "c"):
        notebook = Notebook.solved(course, student)
        if student == "b":
            notebook.add("answer_last", "import time; time.sleep(3)")
        notebook.hand_in(course, student)
    run = subprocess.Popen([sys.executable, "-m", "qteach", "grade", "hw", "--jobs", "1"], cwd=course)
    while not (course / "autograded/a/hw.json").exists():
        assert run.poll() is None
        time.sleep(0.05)
    while not (left := list(Path(tempfile.gettempdir()).glob(f".qteach-*-{run.pid}-*"))):
        assert run.poll() is None
    kernels = psutil.Process(run.pid).children(recursive=True)
    run.kill()
    run.wait()
    assert [row["status"] for row in marks(course).values()] == ["graded", "not_graded", "not_graded"]
    assert "(2 run now)" in qteach(course, "grade", "hw")
    assert [row["score"] for row in marks(course).values()] == ["9", "9", "9"]
    assert not any(folder.exists() for folder in left)
    assert all(kernel.status() == psutil.STATUS_ZOMBIE for kernel in kernels if kernel.is_running())


def test_the_penalty_follows_a_mark_a_date_and_an_extension(course):
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.LateSubmissionPlugin.penalty_method = 'zero'\n")
    notebook = Notebook.solved(course, "ann")
    notebook.add("written_loss_1", "Idle servers are shared.")
    notebook.hand_in(course, "ann").with_name("timestamp.txt").write_text("2030-01-02 12:00:00 UTC")
    qteach(course, "grade", "hw")

    def after(change):
        gradebook, found = entry(course, "ann")
        with gradebook:
            change(gradebook, found.assignment)
            gradebook.db.commit()
        exported = marks(course)["ann"]
        assert "(0 run now)" in qteach(course, "grade", "hw")
        assert f">{exported['score']} / 11<" in feedback(course, "ann")
        gradebook, found = entry(course, "ann")
        with gradebook:
            assert (found.late_submission_penalty or 0) == float(exported["late_penalty"])
        return exported["score"]

    assert after(lambda book, _: book.update_or_create_assignment("hw", duedate="2030-01-01 12:00:00 UTC")) == "0"
    assert (
        after(lambda book, _: setattr(book.find_grade("written_loss_1", "hw", "hw", "ann"), "manual_score", 2)) == "0"
    )
    assert after(lambda _, submission: setattr(submission, "extension", timedelta(days=2))) == "11"


def test_a_huge_file_is_never_read_and_costs_nothing_else(course, monkeypatch):
    notebook = Notebook.solved(course, "ann")
    notebook.add("answer_last", "import mine; W *= mine.one")
    folder = notebook.hand_in(course, "ann").parent
    (folder / "mine.py").write_text("one = 1")
    for huge in (folder / "log.csv", Notebook.blank(course).hand_in(course, "bo")):
        os.truncate(huge.touch() or huge, 3 * 2**30)
    opened = Path.open
    monkeypatch.setattr(Path, "open", lambda path, *a, **k: opened(path, *a, **k) if small(path) else pytest.fail(path))
    assert "larger than 200 MB" in qteach(course, "grade", "hw")
    assert [standing(course, id) for id in ("ann", "bo")] == [("9", "graded"), ("", "unreadable")]


def small(path):
    return not path.exists() or path.stat().st_size < 2**30


def test_a_lost_gradebook_is_made_again(course):
    Notebook.solved(course, "ann").hand_in(course, "ann")
    qteach(course, "grade", "hw")
    (course / "gradebook.db").unlink()
    assert "(1 run now)" in qteach(course / "solutions", "grade", "hw")
    assert standing(course, "ann") == ("9", "graded")


def test_of_several_notebooks_the_worked_one_is_marked(course):
    Notebook.blank(course).hand_in(course, "ann")
    Notebook.solved(course, "ann").hand_in(course, "ann", "final/hw-Copy1.ipynb")
    draft = Notebook.solved(course, "bo")
    draft.hand_in(course, "bo")
    draft.add("answer_last", "W = 1")
    draft.hand_in(course, "bo", "hw (1).ipynb")
    assert "hw (1).ipynb holds other answers" in qteach(course, "grade", "hw")
    assert [standing(course, student) for student in ("ann", "bo")] == [("9", "graded"), ("9", "needs_review")]


def test_ordinary_mistakes_name_the_fix(course, tmp_path):
    assert "qteach init" in qteach(tmp_path, "grade", "hw", succeeds=False)
    assert "It has: hw." in qteach(course, "grade", "hw1", succeeds=False)
    assert "Nobody has handed in hw" in qteach(course, "grade", "hw", succeeds=False)
    assert "not on the roster" in qteach(course, "grade", "hw", "--student", "zed", succeeds=False)
    released = Notebook(course / "exercises/hw/hw.ipynb")
    released.remove("check_desk")
    released.save(course / "exercises/hw/hw.ipynb")
    assert "nbgrader generate_assignment hw --force" in qteach(course, "grade", "hw", succeeds=False)
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.Grading.timeout = 5\n")
    assert "seconds_per_cell" in qteach(course, "grade", "hw", succeeds=False)


def test_a_damaged_gradebook_is_reported_and_left_alone(course):
    (course / "gradebook.db").write_text("not a database, but somebody's notes")
    assert "gradebook cannot be opened" in qteach(course, "grade", "hw", succeeds=False)
    assert (course / "gradebook.db").read_text().endswith("notes")
