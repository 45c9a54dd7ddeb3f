"""The examples in the README, the manual and --help, taken from their own text."""

import csv
import json
import re
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from qteach.cli import COMMANDS, main
from qteach.course.folder import Course
from qteach.course.notebook.pool import variant_of
from tests.support.course import Notebook, feedback, marks, nbgrader, qteach

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("book/manual/*.md"))]}
PLAIN_PYTHON = ["README", "event-logs", "explorers", "simulation"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.M | re.S)


def commands(block):
    return [shlex.split(line) for line in re.findall(r"^\$ (.*)", block, re.M)]


def follow(lines, folder):
    """Type the commands, starting in a folder. Return what qteach said to each of its own."""
    said = []
    for program, *arguments in lines:
        if program == "cd":
            folder /= arguments[0]
        elif program == "qteach":
            said.append(qteach(folder, *arguments))
        elif program == "nbgrader":
            nbgrader(folder, *arguments)
        else:
            subprocess.run([program, *arguments], cwd=folder, check=True)
    return said


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "mes cours d'été"
    folder.mkdir()
    follow(commands(blocks("course", "console")[0]), folder)
    root = folder / "queues-101"
    qteach(root, "new", "hw1", "--problems", "car-wash,07-pharmacy", "--graded")
    Notebook(root / "solutions/hw1/hw1.ipynb").hand_in(root, "ada")
    return root


@pytest.fixture
def course(started, tmp_path):
    """A course with one assignment, which Ada has handed in."""
    return shutil.copytree(started, tmp_path / "théorie des files")


def test_no_example_is_without_a_test():
    """A new block needs a test here. Those of animations.md run with the animations' own tests, and
    the second of problems.md in test_rich_problems.py.
    """
    with_python = {page for page in PAGES if blocks(page, "python")}
    assert with_python == {*PLAIN_PYTHON, "course", "problems", "students", "limits", "animations"}
    counts = {page: len(blocks(page, "console")) for page in PAGES if page != "performance"}
    expected = {"course": 9, "assignments": 3, "grading": 1, "lms": 2, "problems": 2, "quizzes": 1, "students": 2}
    expected |= {"publishing": 3, "lecturing": 1}
    assert {page: count for page, count in counts.items() if count} == expected


CLASS = [f"s{n:02}" for n in range(1, 31)]
# As Moodle words them. s03 is late by a minute and s04 by two days and an hour; s07 and s08 have extensions.
ON_TIME = ("", "Monday, 1 February 2027, 4:59 PM")
UNUSUAL = {
    "s03": ("1 min late - ", "Monday, 1 February 2027, 5:01 PM"),
    "s04": ("2 days 1 hour late - ", "Wednesday, 3 February 2027, 6:00 PM"),
    "s07": ("3 days late - ", "Thursday, 4 February 2027, 5:00 PM"),
    "s08": (
        "3 hours late - Extension granted until: Tuesday, 2 February 2027, 9:00 AM - ",
        "Tuesday, 2 February 2027, 12:00 PM",
    ),
}
MISSING = ["s09", "s10"]
WRONG = ["s02", "s04", "s11"]  # they give the smallest mean, which costs 1 mark of 5
WRITTEN = {"s01": 3, "s02": 1.5, "s03": 2, "s04": 3}  # the rest leave the proof blank
HW1 = dict.fromkeys(CLASS, 2) | {"s01": 5, "s02": 2.5, "s03": 3.5, "s04": 2.5, "s08": 1.5, "s09": 0, "s10": 0, "s11": 1}


def name_of(student):
    return "Wei Li" if student in ("s01", "s02") else f"Student {student.upper()}"


def participant(student):
    return 100 - int(student[1:])


def moodle_collects(root):
    lines = [
        "Identifier,Full name,Email address,Status,Grade,Maximum grade,Grade can be changed,"
        "Last modified (submission),Last modified (grade),Feedback comments"
    ]
    with zipfile.ZipFile(root / "submissions.zip", "w") as download:
        for student in CLASS:
            remark, time = UNUSUAL.get(student, ON_TIME)
            status, time = (
                ("No submission - ", "-") if student in MISSING else (f"Submitted for grading - {remark}", time)
            )
            who = f"Participant {participant(student)},{name_of(student)},{student}@example.edu"
            lines.append(f'{who},"{status} - ",,100.00,Yes,"{time}",-,')
            notebook = Notebook.solved(root, student, "hw1")
            if student in WRONG:
                notebook.add("answer_02-three-couriers", "wait = bicycle")
            if student in WRITTEN:
                notebook.add("written_02-only-one_0", f"The proof of {student}.")
            if student not in MISSING:
                folder = f"{name_of(student)}_{participant(student)}_assignsubmission_file"
                download.writestr(f"{folder}/hw1.ipynb", json.dumps(notebook.json))
    (root / "grades.csv").write_text("\n".join(lines), "utf-8-sig")


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def term(tmp_path_factory):
    """The course after "Running a course", word for word, and all that qteach said. The odd ids meet on Mondays."""
    start, setting, extension, marking, *rest, _ = map(commands, blocks("course", "console"))
    follow(start, folder := tmp_path_factory.mktemp("term"))
    root = folder / "queues-101"
    rows = [f"{id},{name_of(id)},{id}@example.edu,{'Monday' if int(id[1:]) % 2 else 'Tuesday'}" for id in CLASS]
    (root / "class.csv").write_text("\n".join(["ID number,Name,Email address,Groups", *rows]))
    said = follow(setting + extension, root)
    moodle_collects(root)
    said += follow(marking, root)
    with Course.find(root).gradebook() as gradebook:  # as `qteach mark` does
        for student, mark in WRITTEN.items():
            gradebook.find_grade("written_02-only-one_0", "hw1", "hw1", student).manual_score = mark
        gradebook.db.commit()
    said += follow([line for block in rest for line in block], root)
    return root, "\n".join(said)


@pytest.mark.slow
def test_a_term_gives_moodle_every_mark_net_of_lateness(term):
    root, said = term
    assert {row["Email address"][:3]: float(row["Grade"]) for row in table(root / "marks.csv")} == {
        student: 20 * mark for student, mark in HW1.items()
    }
    assert "s03: 1 day late, 0.5 taken off\n  s04: 3 days late, 1 taken off\n  s08: 1 day late, 0.5 taken off" in said
    with Course.find(root).gradebook() as gradebook:
        late = gradebook.find_submission("hw1", "s04")
        assert (late.total_seconds_late, late.late_submission_penalty) == (49 * 3600, 1.5)
        assert gradebook.find_submission("hw1", "s07").extension.days == 3


@pytest.mark.slow
def test_a_term_sends_each_student_their_own_feedback(term):
    with zipfile.ZipFile(term[0] / "feedback.zip") as archive:
        pages = {int(name.split("_")[1]): archive.read(name).decode() for name in archive.namelist()}
    assert len(pages) == 28
    for student in set(CLASS) - set(MISSING):
        page = pages[participant(student)]
        assert f"feedback for {student}<" in page and f">{HW1[student]:g} / 5<" in page
        assert re.findall(r"The proof of (\w+)", page) == [student] * (student in WRITTEN)
    assert [path.name for path in (term[0] / "returned").iterdir()] == ["s02 lab1-feedback.html"]


@pytest.mark.slow
def test_a_term_adds_up_and_gives_the_other_section_no_zeros(term):
    rows = {row.pop("student_id"): row for row in table(term[0] / "totals.csv")}
    assert list(rows) == CLASS
    for student, row in rows.items():
        lab = None if int(student[1:]) % 2 else 1.8 if student == "s02" else 0
        total = 100 * HW1[student] / 5 if lab is None else 75 * HW1[student] / 5 + 25 * lab / 2
        assert row == {"hw1": f"{HW1[student]:g}", "lab1": "" if lab is None else f"{lab:g}", "total": f"{total:g}"}
    page = (term[0] / "term.html").read_text("utf-8")
    assert "28 with a mark, 3 late, 2 missing" in page and "<b>11%</b>" in page  # 9.5 of 28 proofs at 3
    assert re.search(r"<b>3</b> <small>of 28</small></p>\s*<div><p>That is the smallest mean", page)
    assert not re.search(r"\bs\d\d\b|Wei", page)
    assert Course.find(term[0].with_name("queues-102")).assignments() == ["hw1", "lab1"]


@pytest.mark.slow
def test_a_student_can_be_removed(term, tmp_path):
    root = shutil.copytree(term[0], tmp_path / "course")
    follow([shlex.split(line) for line in re.findall(r"`((?:rm|nbgrader db) .*?)`", PAGES["course"])], root)
    assert set(marks(root, "hw1")) == set(CLASS) - {"s02"}


def test_grading_again_runs_nothing(course):
    first, again = follow(commands(*blocks("grading", "console")) * 2, course)
    assert "(1 run now)" in first and "1 of 1 students have a mark (0 run now)" in again
    assert marks(course, "hw1")["ada"]["score"] == "4" and "The car wash" in feedback(course, "ada", "hw1")


def test_an_own_problem_goes_from_its_file_to_a_mark(course):
    path = re.search(r"as `(problems/\w+\.py)`", PAGES["problems"])[1]
    (course / path).write_text(blocks("problems", "python")[0], encoding="utf-8")
    audit, preview, *_ = follow(commands(blocks("problems", "console")[0]), course)
    assert "ticket-desk: passes" in audit
    assert "That includes the service itself." in preview
    ada = marks(course, "tickets")["ada"]
    assert (ada["score"], ada["max_score"], ada["status"]) == ("4", "4", "graded")
    assert "The ticket desk" in feedback(course, "ada", "tickets")


def test_an_assignment_is_made_edited_and_released_again(course):
    make, release = blocks("assignments", "console")[:2]
    follow(commands(make), course)
    solution = Notebook(path := course / "solutions/hw2/hw2.ipynb")
    solution.cells[0]["source"] += "\n\nDue on Friday."
    solution.save(path)
    follow(commands(release), course)
    heading = Notebook.blank(course, name="hw2").cells[0]["source"]
    assert heading.startswith("# One server") and heading.endswith("Due on Friday.")


def test_work_and_feedback_pass_through_the_exchange_of_a_hub(course, tmp_path, monkeypatch):
    exchange, home, settings = (tmp_path / name for name in ("exchange", "home", "settings"))
    for folder in (exchange, home, settings):
        folder.mkdir()
    (settings / "nbgrader_config.py").write_text(
        f"c.Exchange.root = {str(exchange)!r}\nc.Exchange.cache = {str(tmp_path / 'cache')!r}\n"
    )
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(settings))
    release, *marking, give_back = commands(blocks("course", "console")[-1])
    follow([release], course)
    assert (exchange / "queues-101/outbound/hw1/hw1.ipynb").exists()
    Notebook.solved(course, name="hw1").save(home / "hw1/hw1.ipynb")
    nbgrader(home, "submit", "hw1", "--course", "queues-101")
    follow(marking, course)
    with (course / "nbgrader_config.py").open("a") as config:
        config.write(*blocks("course", "python"))
    follow([give_back], course)
    nbgrader(home, "fetch_feedback", "hw1", "--course", "queues-101")
    (page,) = home.glob("hw1/feedback/*/hw1.html")
    assert "4 / 4" in page.read_text("utf-8")


def test_a_class_goes_from_a_roster_to_an_export(course):
    (course / "class.csv").write_text("id,name,email\ns1234,Wei Li,a@example.edu\ns5,Zoë Berg,b@example.edu\n", "utf-8")
    (course / "grades.csv").write_text("Identifier,Full name,Email address\nParticipant 11,W Li,a@example.edu\n")
    with zipfile.ZipFile(course / "submissions.zip", "w") as download:
        for sender, student in [("W Li_11", "s1234"), ("Zoë Berg_12", "s5"), ("A Visitor_999", "")]:
            notebook = Notebook.solved(course, student, "hw1")
            download.writestr(f"{sender}_assignsubmission_file/hw1.ipynb", json.dumps(notebook.json))
    with zipfile.ZipFile(course / "canvas.zip", "w") as download:
        download.writestr("bergzoe_502_9_hw1.ipynb", json.dumps(Notebook.solved(course, "s5", "hw1").json))
    first, settling = blocks("lms", "console")
    follow(commands(first.replace("submissions.zip", "canvas.zip")), course)
    assert zipfile.ZipFile(course / "feedback.zip").namelist() == ["bergzoe_502_9_hw1.ipynb"]
    with (course / "marks.csv").open(encoding="utf-8-sig") as file:
        assert {row["SIS Login ID"]: row["Homework 1"] for row in csv.DictReader(file)}["s5"] == "4"
    by_worksheet, by_hand = follow(commands(settling), course)
    assert "1 new" in by_worksheet and "NOT MATCHED" in by_worksheet
    assert "2 unchanged" in by_hand and "NOT MATCHED" not in by_hand


def test_quizzes_are_written(course):
    follow(commands(*blocks("quizzes", "console")), course)
    assert "<quiz>" in (course / "quiz1.xml").read_text("utf-8")
    assert zipfile.is_zipfile(course / "quiz1.zip")
    assert (course / "quiz1-key.html").exists()


@pytest.mark.slow
def test_a_lecturer_makes_two_assignments(course):
    follow(commands(*blocks("lecturing", "console")), course)
    assert Course.find(course).assignments() == ["hw1", "week5", "week6"]


def test_a_student_answers_and_checks(tmp_path):
    (practice,), check = map(commands, blocks("students", "console"))
    follow([[*practice, "--copy-only"]], tmp_path)  # tests/course/test_student.py lets it start JupyterLab
    notebook = Notebook(path := tmp_path / check[0][-1])
    notebook.cells[1]["source"], notebook["answer_07-pharmacy"]["source"] = blocks("students", "python")
    notebook.save(path)
    (said,) = follow(check, tmp_path)
    assert "the numbers of 'ab1234'" in said
    assert "ok  L: Right.\n  --  W has no answer yet." in said


@pytest.mark.filterwarnings("error::qteach.SimulationWarning")
@pytest.mark.parametrize("page", PLAIN_PYTHON)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("visits.csv").write_text(*blocks("event-logs", "text"))
    exec("".join(blocks(page, "python")), {})


@pytest.mark.parametrize("student_id", ["ab1234", " AB1234 ", "Zoe\u0308", "007"])
def test_the_stated_rule_for_variants_is_the_real_one(student_id):
    names = {"student_id": student_id, "assignment_name": "hw1", "problem_id": "desk", "number_of_variants": 200}
    exec("import hashlib, unicodedata\n" + "".join(blocks("limits", "python")), names)
    assert names["variant"] == variant_of("hw1", {"id": "desk", "variants": range(200)}, student_id)


def parse(words):
    """Raises unless the command would accept these words. Nothing is run."""
    for word in words:
        if Path(word).suffix in (".csv", ".zip", ".ipynb"):
            Path(word).parent.mkdir(exist_ok=True)
            Path(word).touch()
    main.get_command(None, words[0]).make_context(words[0], words[1:])


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_that_parses(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = CliRunner().invoke(main, [name, "--help"]).output
    words = shlex.split(said.partition("Example: qteach ")[2])
    assert words[0] == name
    parse(words)


def test_commands_that_build_the_whole_book_parse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [words[1:] for block in blocks("publishing", "console") for words in commands(block)]
    lines += map(shlex.split, re.findall(r"\.venv/bin/qteach (.*)", PAGES["README"]))
    assert len(lines) == 4
    for words in lines:
        parse(words)


def test_every_command_and_option_in_the_prose_exists():
    options = {name: {o for param in main.get_command(None, name).params for o in param.opts} for name in COMMANDS}
    for page, text in PAGES.items():
        for name, rest in re.findall(r"`qteach ([a-z]+)([^`\n]*)`", text):
            assert set(re.findall(r"--[a-z-]+", rest)) <= options[name], page
        if page != "performance":
            assert set(re.findall(r"`(--[a-z-]+)", text)) <= set().union(*options.values()), page


def test_the_readme_lists_every_page_by_its_title():
    table = PAGES["README"].partition("## The manual")[2]
    listed = {page: title.lower() for title, page in re.findall(r"\[([^]]+)\]\(book/manual/([\w-]+)\.md\)", table)}
    assert listed == {page: text.splitlines()[0][2:].lower() for page, text in PAGES.items() if page != "README"}
