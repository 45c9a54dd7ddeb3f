"""`qteach init` and `qteach new`, and what they store."""

import json
import re

import nbformat
import pytest

from qteach.course.notebook.pool import compress, decompress, from_text, variant_of
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.errors import UserError
from qteach.problems.audit import audit
from qteach.problems.files import read_file
from tests.support.course import PROBLEMS, Notebook, marks, nbgrader, qteach

FILES = ["solutions/hw/hw.ipynb", "solutions/hw.json.bz2", "exercises/hw/hw.ipynb"]


def contents(course):
    return [(course / name).read_bytes() for name in FILES]


def test_a_graded_notebook_holds_no_answers_in_any_form(pristine):
    assert [path.name for path in (pristine / "exercises").rglob("*") if path.is_file()] == ["hw.ipynb"]
    nbformat.validate(nbformat.read(pristine / FILES[2], 4))
    notebook = Notebook(pristine / FILES[2])
    data = from_text(SETUP_CALL.search(notebook["qteach_setup"]["source"])[2])
    assert {field for problem in data["problems"] for field in problem} == {
        "id",
        "title",
        "statement",
        "parts",
        "policy",
        "variants",
    }
    assert {field for problem in data["problems"] for variant in problem["variants"] for field in variant} == {"given"}
    everything = json.dumps([data, notebook.json])
    assert not re.search(r"secret working|mu - lam|wait in queue|2\.71828|no servers|Begin with the load", everything)


@pytest.mark.slow
def test_no_picture_of_a_model_answer_is_released(course):
    source, folder = Notebook(course / FILES[0]), course / "solutions/hw"
    cell = source["written_loss_1"]
    shown = "![](attachment:proof.png) ![](model%20plot.png) ![](plan.png)\n=== END"
    cell["source"] = cell["source"].replace("=== END", shown) + "\n![](attachment:axes.png) See plan.png."
    cell["attachments"] = {"proof.png": {"image/png": "U0VDUkVU"}, "axes.png": {"image/png": "T1BFTg=="}}
    source.json["metadata"]["widgets"] = {"state": "U0VDUkVU"}
    source.save(course / FILES[0])
    for name in ("model plot.png", "plan.png", "data.csv"):
        (folder / name).write_text("x")
    nbgrader(course, "generate_assignment", "hw", "--force")
    assert "U0VDUkVU" not in (course / FILES[2]).read_text()
    assert list(Notebook(course / FILES[2])["written_loss_1"]["attachments"]) == ["axes.png"]
    assert {path.name for path in (course / "exercises/hw").iterdir()} == {"hw.ipynb", "plan.png", "data.csv"}


def test_the_notebook_reads_before_it_is_run(pristine):
    notebook = Notebook(pristine / FILES[2])
    assert r"arrival rate \_\_\_\_ and service rate \_\_\_\_" in notebook["problem_desk"]["source"]
    assert "Answer as `W`, in hours, within 0.5%; 2 marks" in notebook["problem_desk"]["source"]
    assert notebook["answer_desk"]["source"] == 'lam, mu = homework.given("desk")\n\nL = ...\nW = ...  # hours'
    assert "def blocking(servers, load):" in notebook["answer_loss"]["source"]


def test_the_same_seed_gives_the_same_bytes_and_another_does_not(course, pristine):
    assert "replaced a different hw" in qteach(course, "new", "hw", "--problems", PROBLEMS, "--graded", "--seed", 1)
    assert all(a != b for a, b in zip(contents(course), contents(pristine), strict=True))
    qteach(course, "new", "hw", "--problems", PROBLEMS, "--graded")
    assert contents(course) == contents(pristine)


@pytest.mark.parametrize("edited", [FILES[0], FILES[2]])
def test_an_edited_notebook_is_overwritten_only_when_told(course, edited):
    notebook = Notebook(course / edited)
    notebook.add("problem_desk", "Good luck.")
    notebook.save(course / edited)
    before = contents(course)
    assert "has been edited" in qteach(course, "new", "hw", "--problems", "desk", succeeds=False)
    assert contents(course) == before
    qteach(course, "new", "hw", "--problems", "desk", "--force")
    assert b"Good luck" not in (course / edited).read_bytes()


def test_numbers_do_not_change_under_a_class_that_has_handed_in(course, pristine):
    Notebook.solved(course, "ann").hand_in(course, "ann")
    assert "have handed in" in qteach(course, "new", "hw", "--problems", PROBLEMS, "--seed", 1, succeeds=False)
    (course / "problems/mine.py").unlink()  # the pool is frozen: marking does not go back to the definitions
    qteach(course, "grade", "hw")
    assert marks(course)["ann"]["score"] == "9"
    assert "has been graded" in qteach(course, "new", "hw", "--problems", "car-wash", "--force", succeeds=False)
    assert contents(course) == contents(pristine)


def test_the_variant_rule_never_changes():
    problem = {"id": "07-pharmacy", "variants": range(200)}
    ids = ["alice", " ALICE", "00123", 123, "Zoë", "Zoe\u0308", ""]
    assert [variant_of("hw1", problem, id) for id in ids] == [4, 4, 0, 137, 79, 79, 61]


def test_a_pool_from_a_later_release_is_refused_by_name():
    with pytest.raises(UserError, match="later version of qteach"):
        decompress(compress({"format": 3}), "hw.json.bz2")


def test_chapters_are_drawn_from_the_bank_by_seed(course):
    def drawn(seed):
        return re.findall(r"\d\. (07-\S+):", qteach(course, "new", "x", "--chapters", 7, "--count", 2, "--seed", seed))

    first = drawn(1)
    assert len(set(first)) == 2
    assert drawn(1) == first != drawn(2)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["x"], "either --chapters"),
        (["x", "--chapters", "seven"], "chapter numbers"),
        (["x", "--chapters", "99"], "Chapter 99 has no problems"),
        (["x", "--chapters", "7", "--count", "500"], "Lower --count"),
        (["x", "--problems", "desk,desk"], "listed twice"),
        (["../x", "--problems", "desk"], "cannot name an assignment"),
    ],
)
def test_new_explains_a_mistake(course, arguments, says):
    assert says in qteach(course, "new", *arguments, succeeds=False)
    assert not (course / "solutions/x").exists()


def test_new_warns_of_an_own_problem_that_fails_its_audit(course):
    path = course / "problems/mine.py"
    path.write_text(path.read_text().replace('"Find $L$."', '"Find $L$.", check=lambda lam, mu: lam / mu'))
    assert "WARNING: desk fails its audit" in qteach(course, "new", "x", "--problems", "desk")


def test_the_audit_names_a_file_without_a_problem(course):
    (course / "problems/mine.py").write_text("def forgotten(): ...")
    assert "mine.py defines no problem" in qteach(course, "problems", "--audit")


def test_init_leaves_a_sound_example_and_never_overwrites(pristine):
    (example,) = read_file(pristine / "problems/car_wash.py")
    assert audit(example) == []
    assert "already a course" in qteach(pristine, "init", ".", succeeds=False)


def test_init_says_when_it_is_inside_a_course(course):
    assert "inside another course" in qteach(course, "init", "again")


@pytest.mark.parametrize(("flag", "first", "last"), [("--problems", "desk", "switch"), ("--chapters", "8", "7")])
def test_a_repeated_list_adds_up(course, flag, first, last):
    count = ["--count", 2] * (flag == "--chapters")
    qteach(course, "new", "x", flag, f"{first},{last}", *count)
    pool = (course / "solutions/x.json.bz2").read_bytes()
    assert "WARNING" not in qteach(course, "new", "x", flag, first, flag, last, *count)
    assert (course / "solutions/x.json.bz2").read_bytes() == pool
