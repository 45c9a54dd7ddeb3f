"""Nobody's feedback or mark may go to someone else. Each notebook carries the number of whoever sent it."""

import csv
import json
import re
import shutil
import zipfile

import pytest

from tests.support.course import Notebook, qteach

pytestmark = pytest.mark.slow
# The first two are namesakes. Moodle would read the 11 in the third's id as a participant's number.
PEOPLE = {"wei1": (12, "Wei Li"), "wei2": (11, "Wei Li"), "x_11_y": (13, "=Bo_12_Ek")}
HEADINGS = "ID,Vollständiger Name,E-Mail-Adresse,Status,Bewertung,Bestwertung,Änderbar,Abgabe,Bewertet,Kommentar"
TIME = '"Freitag, 18. Dezember 2026, 05:44"'


def work(root, student):
    notebook = Notebook.solved(root, student) if student == "wei1" else Notebook.blank(root, student)
    notebook.add("answer_desk", f"# sent by {PEOPLE[student][0]}")
    return notebook


@pytest.fixture(scope="module")
def marked(pristine, tmp_path_factory):
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("returning") / "course")
    roster, worksheet = ["id,name,email,canvas id", "hand,By Hand,hand@example.edu,"], [HEADINGS]
    for student, (number, name) in PEOPLE.items():
        roster.append(f"{student},{name},{student}@example.edu,{number}")
        worksheet.append(
            f'Teilnehmer/in{number},{name},{student}@example.edu,Zur Bewertung abgegeben -  - ,"22,00","22,00",Ja,'
            f'{TIME},{TIME},"- Gut,\n  danke"'
        )
        work(root, student).save(root / f"moodle/{name}_{number}_assignsubmission_file/hw.ipynb")
        work(root, student).save(root / f"canvas/liwei_LATE_{number}_9{number}_my hw.ipynb")
    worksheet.append('Teilnehmer/in14,Ein Gast,gast@example.edu,Keine Abgabe -  - ,"22,00","22,00",Ja,-,-,')
    (root / "class.csv").write_text("\n".join(roster))
    (root / "grades.csv").write_text("\n".join(worksheet), "utf-8-sig")
    Notebook.blank(root, "hand").hand_in(root, "hand")
    qteach(root, "roster", "class.csv")
    qteach(root, "collect", "hw", "moodle", "--worksheet", "grades.csv")
    qteach(root, "grade", "hw")
    return root


@pytest.fixture
def course(marked, tmp_path):
    return shutil.copytree(marked, tmp_path / "course")


def send(course, way, *options, succeeds=True):
    said = qteach(course, "feedback", "hw", "--to", way, "--out", "out.zip", *options, succeeds=succeeds)
    if not succeeds:
        return said
    with zipfile.ZipFile(course / "out.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}, said


def addressed(pages):
    """By the number that Moodle takes from each path, the number of whoever sent the work in that page."""
    return {name.split("_")[1]: re.search(r"sent by (\d+)", page)[1] for name, page in pages.items()}


def test_moodle_gets_each_page_under_its_senders_number(course):
    pages, said = send(course, "moodle")
    assert addressed(pages) == {"11": "11", "12": "12", "13": "13"} and "use --to folder: hand" in said
    assert all(re.fullmatch(r"[^_]+_\d+_assignsubmission_file/feedback.html", name) for name in pages)
    assert "No feedback can go to Canvas" in send(course, "canvas", succeeds=False)


def test_a_wrong_match_and_its_correction_send_nobody_anothers_work(course):
    qteach(course, "feedback", "hw", "--to", "folder", "--out", "returned")
    assert "sent by 12" in (course / "returned/wei1 hw-feedback.html").read_text("utf-8")
    qteach(course, "collect", "hw", "moodle", "--match", "11=wei1", "--match", "12=wei2")
    assert addressed(send(course, "moodle", "--provisional")[0]) == {"13": "13"}
    qteach(course, "grade", "hw")
    pages, said = send(course, "moodle")
    assert addressed(pages) == {"13": "13"} and "needs_review (--provisional puts them in): wei1, wei2" in said
    assert addressed(send(course, "moodle", "--provisional")[0]) == {"11": "11", "12": "12", "13": "13"}
    qteach(course, "feedback", "hw", "--to", "folder", "--out", "returned")
    assert sorted(path.name.split()[0] for path in (course / "returned").iterdir()) == ["hand", "x_11_y"]


def test_canvas_gets_a_notebook_under_the_name_of_each_upload(course):
    qteach(course, "collect", "hw", "canvas")
    qteach(course, "grade", "hw")
    files, _ = send(course, "canvas")
    assert set(files) == {path.name for path in (course / "canvas").iterdir()}
    for name, text in files.items():
        exec(json.loads(text)["cells"][1]["source"], names := {})
        assert f"sent by {name.split('_')[2]}" in names["frame"]


def test_a_download_is_never_overwritten(course):
    shutil.make_archive(course / "out", "zip", course / "moodle")
    assert "is not earlier feedback" in send(course, "moodle", succeeds=False)


def fill(course, succeeds=True):
    return qteach(
        course, "export", "hw", "--to", "moodle", "--worksheet", "grades.csv", "--out", "out.csv", succeeds=succeeds
    )


def cells(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_worksheet_is_filled_in_and_otherwise_stays(course):
    fill(course)
    said, expected = fill(course), cells(course / "grades.csv")
    for row, grade in zip(expected[1:], ["18", "0", "0", ""], strict=True):
        row[4] = grade
    expected[3][1] = "'=Bo_12_Ek"
    assert cells(course / "out.csv") == expected and not list(course.glob("out-old*"))
    assert (
        "Ein Gast (14)" in said and "no row in the worksheet: hand" in said and "may skip: wei1, wei2, x_11_y" in said
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("Teilnehmer/in1", "Teilnehmer/in2", "another assignment's"), ('"22,00",Ja', '"A,B",Ja', "by points")],
)
def test_a_worksheet_that_cannot_take_the_marks_is_refused(course, old, new, message):
    text = (course / "grades.csv").read_text("utf-8")
    (course / "grades.csv").write_text(text.replace(old, new), "utf-8")
    assert message in fill(course, succeeds=False) and not (course / "out.csv").exists()
