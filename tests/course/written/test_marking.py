"""What the page's requests do to the gradebook. Each ``Marker`` has a server of its own."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from qteach.course.authoring.releasing import release
from qteach.course.folder import Course
from qteach.course.written import marking
from qteach.course.written.actions import Actions
from qteach.course.written.anonymity import HIDDEN, hider
from qteach.errors import UserError
from tests.course.written.conftest import ROSTER, photo
from tests.support.course import Notebook, feedback, marks, qteach, report

pytestmark = pytest.mark.slow
WHY, HOW = "written_busy_1", "written_busy_2"
NO_WORTH = json.dumps(
    {"format": 1, "salt": "", "rubrics": {WHY: {"worth": None, "items": []}}, "given": {}, "claims": {}}
)


class Marker:
    """Sends what the page would send."""

    def __init__(self, root, question=WHY):
        self.actions, self.view = Actions(Course.find(root), "hw"), {}
        self.do("open", question=question)

    @property
    def answer(self):
        return self.view["answer"]

    @property
    def student(self):
        return re.search(r"\((\w+)\)$", self.answer["name"])[1]

    def do(self, action, **details):
        answer = self.view.get("answer") or {}
        seen = {"question": self.view.get("question", ""), "rubric": self.view.get("rubric", {}).get("version", "")}
        seen |= {"answer": answer.get("id", ""), "version": answer.get("version", "")}
        self.view = self.actions.respond({"marker": str(id(self)), "action": action, "names": True} | seen | details)
        return self.view["conflict"]

    def go_to(self, student):
        for one in self.view["answers"]:
            self.do("open", answer=one["id"])
            if self.student == student:
                return self
        raise AssertionError(f"{student} is not shown")

    def edit(self, id, **fields):
        items = [item | fields if item["id"] == id else item for item in self.view["rubric"]["items"]]
        return self.do("edit", items=items)


def stored(root, student, cell=WHY):
    with Course.find(root).gradebook() as gradebook:
        grade = gradebook.find_grade(cell, "hw", "hw", student)
        assert grade.needs_manual_grade == (grade.manual_score is None and grade.auto_score is None)
        return grade.manual_score, gradebook.find_comment(cell, "hw", "hw", student).manual_comment


def in_formgrader(root, student, score=None, comment=None):
    with Course.find(root).gradebook() as gradebook:
        if score is not None:
            grade = gradebook.find_grade(WHY, "hw", "hw", student)
            grade.manual_score, grade.needs_manual_grade = score, False
        if comment is not None:
            gradebook.find_comment(WHY, "hw", "hw", student).manual_comment = comment
        gradebook.db.commit()


def resubmit(root, student, cell, **changes):
    path = root / f"submitted/{student}/hw/{student}.ipynb"
    notebook = Notebook(path)
    notebook[cell].update(changes)
    notebook.save(path)


def test_marks_reach_the_export_and_the_feedback(root):
    marker = Marker(root)
    for question in (WHY, HOW, "own", "tidy"):
        marker.do("open", question=question)
        while marker.answer:
            marker.do("give", item="0", note=f"For {marker.student}.")
    qteach(root, "grade", "hw")
    rows = marks(root)
    expected = {"alovelace": 3 + 4 + 5, "blittle": 3 + 4 + 1 + 5, "zblank": 5}  # a plain blank is never handed out
    assert {student: float(rows[student]["score"]) for student in expected} == expected
    assert not {row["status"] for row in rows.values()} & {"needs_manual_grade"}
    assert stored(root, "alovelace") == (3, "Right: $c^2 > 0$.\n\nFor alovelace.")
    assert "For alovelace." in feedback(root, "alovelace")


@pytest.mark.parametrize(
    ("question", "rubric", "prompt", "model"),
    [
        (WHY, [3, 1.5, 0], "Why is there a queue?", "arrivals bunch"),
        (HOW, [4, 2, 0], "What would shorten it?", "arrivals bunch"),
        ("own", [1, 0.5, 0], "Print something true.", "the model"),
        ("tidy", [5, 2.5, 0], "Keep your notebook tidy.", ""),
    ],
)
def test_each_kind_of_question_has_a_rubric_for_what_it_is_worth(root, question, rubric, prompt, model):
    marker = Marker(root, question)
    assert [item["marks"] for item in marker.view["rubric"]["items"]] == rubric
    assert prompt in marker.answer["prompt_html"]
    assert model in marker.answer["model_html"]


def test_the_question_has_the_numbers_of_the_answer_shown(root):
    marker, variants = Marker(root), Course.find(root).load_pool("hw")["problems"][0]["variants"]
    for student in ROSTER:
        lam = variants[report(root, student)["problems"][0]["variant"]]["given"]["lam"]
        assert f"and {lam:g} arrive" in marker.go_to(student).answer["statement_html"]
        assert f"The load is {lam / 10:.4g}," in marker.answer["model_html"]


def test_a_blank_shows_the_work_that_may_hold_its_answer(root):
    marker = Marker(root).go_to("derlang")
    assert marker.answer["answer_html"] == ""
    assert "the arrivals are random" in marker.answer["near_html"]
    assert "See Erlang_proof.pdf" in marker.answer["near_html"]
    assert marker.answer["files"] == [{"label": "Erlang_proof.pdf", "number": 0}]
    assert marker.go_to("zblank").answer["state"] == "blank"
    assert "Arrivals bunch" in Marker(root, HOW).go_to("alovelace").answer["near_html"]  # one cell for both parts


def test_identical_answers_are_pointed_out_but_marked_apart(root):
    marker = Marker(root)
    twin = marker.go_to("blittle").answer["id"]
    assert marker.go_to("cnoether").answer["same"] == marker.go_to("zblank").answer["same"] == []
    assert marker.go_to("alovelace").answer["same"] == [twin]
    marker.do("give", item="0")
    assert stored(root, "blittle") == (None, None)


def test_no_name_is_sent_unless_asked_for(root):
    marker, sent, orders = Marker(root), "", set()
    for question in (WHY, HOW, "own", "tidy"):
        marker.do("open", question=question)
        order = []
        for one in marker.view["answers"]:
            marker.do("open", answer=one["id"], names=False)
            sent += json.dumps(marker.view)
            marker.do("open")
            order.append(marker.student)
        orders.add(tuple(order))
    assert not re.search(r"Will|(?i:lovelace|blittle|noether|erlang|agner|hostile|zblank|example\.org)", sent)
    assert "By Little's law it will shrink." in sent
    assert len(orders) > 1


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("by Zoë de Vries (VRIES, Zoë)", "by * (*, *)"),
        ("zoe\u0308_de_vries, s125 and 0.4711 but 4711", "*, * and 0.4711 but *"),
        ("savefig('vries_plot.png')", "savefig('*_plot.png')"),
        ("student_id = 'a friend'", "student_id*"),
        (r"C:\Users\zdv\scan.png and /home/zdv/x", r"C:\Users\*\scan.png and /home/*/x"),
        ("de Moivre varies", "de Moivre varies"),
    ],
)
def test_a_name_is_taken_out_of_a_text(text, hidden):
    person = {"id": "s125", "first_name": "Zoë", "last_name": "de Vries", "email": None, "lms_user_id": "4711"}
    assert hider(person, [], "")(text).replace(HIDDEN, "*") == hidden


def test_a_changed_item_changes_those_who_still_have_it(root):
    marker = Marker(root)
    for student in ("alovelace", "blittle", "cnoether"):
        marker.go_to(student).do("give", item="1", note="See me.")
    marker.go_to("derlang").do("give", marks="1,5", note="Half.")
    in_formgrader(root, "blittle", score=2.5)
    in_formgrader(root, "cnoether", comment="Rewritten.")
    before = {student: stored(root, student) for student in ROSTER}
    marker.edit("1", marks=2, comment="Most.")
    changed = {"alovelace": (2, "Most.\n\nSee me."), "cnoether": (2, "Rewritten.")}
    assert {student: stored(root, student) for student in ROSTER} == before | changed
    marker.do("undo")
    assert {student: stored(root, student) for student in ROSTER} == before


def test_an_item_can_be_added_and_deleted(root):
    marker = Marker(root)
    items = marker.view["rubric"]["items"]
    marker.do("edit", items=[*items, {"id": "new", "marks": "0.25", "comment": "A start."}])
    marker.go_to("alovelace").do("give", item="new")
    marker.do("edit", items=items)
    assert stored(root, "alovelace") == (0.25, "A start.")
    assert marker.go_to("alovelace").answer["state"] == "waiting"
    marker.do("undo")
    assert marker.answer["item"] == "new"


def test_undo_goes_back_a_step_at_a_time(root):
    marker = Marker(root)
    marker.go_to("alovelace").do("give", item="0")
    marker.go_to("alovelace").do("give", marks="1", note="On second thoughts.")
    marker.do("open", question=HOW)
    marker.do("undo")
    assert (marker.view["question"], marker.student, marker.answer["item"]) == (WHY, "alovelace", "0")
    marker.do("undo")
    assert stored(root, "alovelace") == (None, None)
    assert not marker.view["can_undo"]


def test_two_markers_never_overwrite_each_other(root):
    one, other = Marker(root).go_to("alovelace"), Marker(root).go_to("alovelace")
    assert other.answer["is_taken"]
    one.do("give", item="0")
    assert "changed while you had it open" in other.do("give", item="2")
    assert stored(root, "alovelace")[0] == other.answer["marks"] == 3
    assert not other.do("give", item="2")
    assert "changed" in one.do("undo")
    one.edit("1", marks=1)
    assert "changed the rubric" in other.edit("1", marks=2)
    assert stored(root, "alovelace")[0] == 0


def test_two_markers_at_once_share_the_class(root):
    def work(marker):
        seen = []
        while marker.answer:
            seen.append(marker.student)
            assert not marker.do("give", item="1")
        return seen

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(work, [Marker(root), Marker(root)])
    assert sorted(first + second) == sorted(set(ROSTER) - {"zblank"})
    assert Marker(root).view["rubric"]["items"][1]["count"] == 5


def test_the_claim_of_a_page_that_died_runs_out(root, monkeypatch):
    monkeypatch.setattr(marking, "CLAIM_SECONDS", -1)
    assert Marker(root).student == Marker(root).student


def test_a_resubmission_gets_no_mark_that_was_meant_for_the_old_answer(root):
    marker = Marker(root)
    for student in ("blittle", "cnoether"):
        marker.go_to(student).do("give", item="1")
    in_formgrader(root, "derlang", score=1)
    early, late = Marker(root).go_to("alovelace"), Marker(root).go_to("alovelace")
    resubmit(root, "alovelace", WHY, source="Something else.")
    resubmit(root, "derlang", WHY, source="Something else.")
    resubmit(root, "blittle", HOW, source="Only another part is new.")
    resubmit(root, "cnoether", WHY, attachments={"proof.png": photo("pink")})
    assert "yet to be graded" in early.do("give", item="0")
    with pytest.raises(UserError, match="qteach grade hw"):
        marker.edit("1", marks=2)
    qteach(root, "grade", "hw")
    assert "changed while you had it open" in late.do("give", item="0")
    assert stored(root, "alovelace") == (None, None)
    marker.edit("1", marks=2)
    assert [stored(root, student)[0] for student in ("blittle", "cnoether")] == [2, 1.5]
    for student in ("cnoether", "derlang"):
        assert "new answer" in marker.go_to(student).answer["doubt"]
        marker.do("give", item="0")
        assert marker.go_to(student).answer["state"] == "marked"


def test_a_new_worth_changes_no_mark_by_itself(root):
    marker = Marker(root)
    marker.go_to("alovelace").do("give", item="0")
    source = Notebook(root / "solutions/hw/hw.ipynb")
    source[WHY]["metadata"]["nbgrader"]["points"] = 1
    source["prompt_busy_1"]["source"] = "Why, in a word?"
    source.save(root / "solutions/hw/hw.ipynb")
    release(Course.find(root), "hw")
    qteach(root, "grade", "hw", "--student", "alovelace")
    marker.do("open")
    assert (marker.view["worth"], marker.view["rubric"]["worth"], stored(root, "alovelace")[0]) == (1, 3, 3)
    assert "more than the question is now worth" in marker.go_to("alovelace").answer["doubt"]
    assert "Why, in a word?" in marker.answer["prompt_html"]
    with pytest.raises(UserError, match="from 0 to 1"):
        marker.do("give", item="0")


def test_a_bad_request_saves_nothing(root):
    marker = Marker(root).go_to("alovelace")
    for details in ({"marks": "3.5"}, {"marks": "-1"}, {"marks": "nan"}, {"marks": "two"}, {}, {"item": "9"}):
        with pytest.raises(UserError):
            marker.do("give", **details)
    for items in (None, [1], [{"id": "a"}], [{"id": "a", "marks": 1}] * 2):
        with pytest.raises(UserError):
            marker.do("edit", items=items)
    assert stored(root, "alovelace") == (None, None)


@pytest.mark.parametrize(
    ("text", "message"), [("{", "is damaged"), (NO_WORTH, "is damaged"), ('{"format": 2}', "later version")]
)
def test_a_record_that_cannot_be_read_is_left_alone(root, text, message):
    Marker(root)
    (root / "marking/hw.json").write_text(text)
    with pytest.raises(UserError, match=message):
        Marker(root)
    assert (root / "marking/hw.json").read_text() == text


def test_the_command_says_what_to_do_first(course, root, monkeypatch):
    assert "no assignment 'hw9'" in qteach(course, "mark", "hw9", succeeds=False)
    assert "qteach grade hw" in qteach(course, "mark", "hw", succeeds=False)
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/user/ta/")
    assert "open /user/ta/qteach/mark/hw" in qteach(root, "mark", "hw")
