import io
import json
import shutil
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from qteach.course.folder import Course
from qteach.course.ledger import Ledger
from qteach.course.lms import download
from qteach.errors import UserError
from tests.support.course import code, marks, qteach

ROSTER = """\
id,first name,last name,email,canvas id
007,Zoë,O'Núñez,zoe@example.edu,501
wei1,Wei,Li,wei1@example.edu,502
wei2,Wei,Li,wei2@example.edu,503
ana,Ana,de la Cruz,ana@example.edu,
jose1,José,Gil,jose1@example.edu,
jose2,Jose,Gil,jose2@example.edu,
"""
WORKSHEET = """\
Identifier,"Full name","Email address",Status
"Participant 11","Wei Li",wei2@example.edu,"Submitted for grading - 2 hours 5 mins late"
"Participant 12","Wei Li",wei1@example.edu,"Submitted for grading"
"""
WEI = {f"Wei Li_{n}_assignsubmission_file/hw.ipynb": f"by {n}" for n in (11, 12)}


@pytest.fixture(scope="module")
def enrolled(pristine, tmp_path_factory):
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("enrolled") / "course")
    (root / "class.csv").write_text(ROSTER, encoding="utf-8")
    (root / "worksheet.csv").write_text(WORKSHEET, encoding="utf-8")
    qteach(root, "roster", "class.csv")
    return root


@pytest.fixture
def course(enrolled, tmp_path):
    return shutil.copytree(enrolled, tmp_path / "course")


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def collect(course, files, *options, succeeds=True):
    (course / "download.zip").write_bytes(files if isinstance(files, bytes) else zipped(files))
    return qteach(course, "collect", "hw", "download.zip", *options, succeeds=succeeds)


def held(course, folder="submitted"):
    files = (path for path in (course / folder).rglob("*") if path.is_file())
    return {path.relative_to(course / folder).as_posix(): path.read_text(errors="replace") for path in files}


def typing(student_id):
    return json.dumps({"cells": [code(f"student_id = {student_id!r}")]})


def test_a_canvas_download(course):
    files = {
        "onúñezzoë_LATE_501_9001_hw_2_3_final.ipynb": "zoe",
        "onúñezzoë_LATE_501_9002_timestamp.txt": "2001-01-01",
        "liwei_502_9003_hw.ipynb": "old",
        "liwei_502_9010_hw-1.ipynb": "new",
        "liwei_503_text.html": "see email",
        "delacruzana_777_9004_hw.ipynb": "ana",
        "liwei_888_9005_hw.ipynb": "a third Wei Li",
        "notes.txt": "",
        "__MACOSX/._notes.txt": "",
    }
    said = collect(course, files)
    assert held(course) == {
        "007/hw/hw_2_3_final.ipynb": "zoe",
        "007/hw/2-timestamp.txt": "2001-01-01",
        "wei1/hw/hw-1.ipynb": "new",
        "wei2/hw/text.html": "see email",
        "ana/hw/hw.ipynb": "ana",
    }
    assert "Late: 007" in said and "No work collected for: jose1, jose2" in said
    assert "liwei_502_9003_hw.ipynb: there is a later upload" in said
    unmatched = said.partition("NOT MATCHED")[2]
    assert "liwei_888_9005_hw.ipynb" in unmatched and "notes.txt" in unmatched and "MACOSX" not in said


def test_a_name_never_overrides_a_canvas_number(course):
    said = collect(course, {"onúñezzoë_600_1_hw.ipynb": "", "anon_aB3xY_2_hw.ipynb": ""}, succeeds=False)
    assert "their Canvas number is 501" in said and held(course) == {}


def test_moodle_downloads_in_folders_or_flat(course):
    files = {
        "hw/Zoe\u0308 ONu\u0301n\u0303ez_502_assignsubmission_file_/data/a.csv": "1",
        "hw/Zoe\u0308 ONu\u0301n\u0303ez_502_assignsubmission_file_/liwei_503_1_hw.ipynb": "zoe",
        "hw/de la Cruz Ana_7_assignsubmission_file_hw.zip": zipped({"work/hw.ipynb": "ana", "../out": ""}),
    }
    assert "../out in hw.zip: it leaves the folder" in collect(course, files)
    found = held(course)
    assert found.pop("ana/hw/hw.zip")
    assert found == {"007/hw/data/a.csv": "1", "007/hw/liwei_503_1_hw.ipynb": "zoe", "ana/hw/hw.ipynb": "ana"}


def test_namesakes_wait_for_the_worksheet_which_is_remembered(course):
    assert "the name could be wei1 or wei2" in collect(course, WEI, succeeds=False)
    assert held(course) == {}
    export = ["export", "hw", "--out", "marks.csv", "--missing-zero"]
    assert "Wei Li_11" in qteach(course, *export, succeeds=False)
    assert "Late: wei2" in collect(course, WEI, "--worksheet", "worksheet.csv")
    assert held(course) == {"wei2/hw/hw.ipynb": "by 11", "wei1/hw/hw.ipynb": "by 12"}
    again = collect(course, WEI)
    assert "2 unchanged" in again and "Late: wei2" in again
    assert "WARNING" not in qteach(course, *export)


def test_another_assignments_worksheet_matches_nobody(course):
    files = {"Ana de la Cruz_11_assignsubmission_file/hw.ipynb": ""}
    assert "another assignment's" in collect(course, files, "--worksheet", "worksheet.csv", succeeds=False)


def test_names_that_differ_by_an_accent_need_the_typed_id_too(course):
    files = {"José Gil_1_assignsubmission_file/hw.ipynb": typing("jose1")}
    collect(course, files | {"Jose Gil_2_assignsubmission_file/hw.ipynb": typing("jose1")})
    assert list(held(course)) == ["jose1/hw/hw.ipynb"]


def test_a_namesake_who_is_not_on_the_roster_takes_nobodys_place(course):
    first, second = ({f"Ana de la Cruz_{n}_assignsubmission_file/hw.ipynb": str(n)} for n in (1, 2))
    assert "but so does moodle 2" in collect(course, first | second, succeeds=False)
    assert "student_id is 'ana9'" in collect(course, dict.fromkeys(second, typing("ana9")), succeeds=False)
    collect(course, first)
    assert "their work came from moodle 1" in collect(course, second, succeeds=False)
    assert held(course) == {"ana/hw/hw.ipynb": "1"}


def test_a_wrong_match_can_be_put_right(course):
    assert "not on the roster" in collect(course, WEI, "--match", "11=zed", succeeds=False)
    assert "not the number of one sender" in collect(course, WEI, "--match", "99=wei1", succeeds=False)
    collect(course, WEI, "--match", "11=wei1", "--match", "12=wei2")
    collect(course, WEI, "--match", "11=WEI2", "--match", "12=-")
    assert held(course) == {"wei2/hw/hw.ipynb": "by 11"}
    assert held(course, "collected/hw") == {"wei1/1/hw.ipynb": "by 11", "wei2/1/hw.ipynb": "by 12"}


@pytest.mark.parametrize("name", ["liwei_502_{}_hw.ipynb", "wei1/hw/hw.ipynb"])
def test_collecting_again_loses_nothing(course, name):
    first, second = {name.format(1): "first"}, {name.format(2): "second"}
    collect(course, first)
    (course / "submitted/wei1/hw/hw.ipynb").write_text("repaired")
    assert "1 unchanged" in collect(course, first)
    assert held(course) == {"wei1/hw/hw.ipynb": "repaired"}
    assert "1 replaced" in collect(course, second)
    assert "from a later download" in collect(course, first)
    assert held(course) == {"wei1/hw/hw.ipynb": "second"}
    assert held(course, "collected/hw") == {"wei1/1/hw.ipynb": "repaired"}


def test_another_assignments_download_replaces_nothing(course):
    collect(course, {"liwei_502_1_hw.ipynb": "right"})
    other = json.dumps({"cells": [code('homework = qt.Assignment("hw2", "")')]})
    said = collect(course, {"liwei_502_2_hw.ipynb": other, "liwei_503_3_hw.ipynb": other}, succeeds=False)
    assert "for 'hw2', not hw" in said and held(course) == {"wei1/hw/hw.ipynb": "right"}


def test_a_folder_laid_out_by_hand(course, tmp_path):
    for name in (
        "in/007.ipynb",
        "in/WEI1/hw_1_2_x.ipynb",
        "in/ana.ipynb",
        "in/wei2/jose1.ipynb",
        "course/submitted/ana/hw/a",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("x")
    (tmp_path / "in/jose2.ipynb").symlink_to(course / "solutions/hw/hw.ipynb")
    said = qteach(course, "collect", "hw", tmp_path / "in")
    assert set(held(course)) == {
        "007/hw/007.ipynb",
        "wei1/hw/hw_1_2_x.ipynb",
        "ana/hw/a",
        "jose2/hw/jose2.ipynb.refused.txt",
    }
    assert "ana: the work in their folder was put there by hand" in said
    assert "own submissions" in qteach(course, "collect", "hw", ".", succeeds=False)


def test_one_bad_file_is_refused_and_stops_nobody_else(course, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "LARGEST_MB", 0.001)
    link = zipfile.ZipInfo("jose1/hw.ipynb")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    escapes = ["../escaped", f"{tmp_path}/escaped", "ana\\..\\..\\escaped"]
    files = {"007.ipynb": "good", "wei1.ipynb": "x" * 2000, "wei2.ipynb": "sound", link: "../../solutions"}
    said = collect(course, zipped(files | dict.fromkeys(escapes, "")).replace(b"sound", b"wrong"))
    assert said.count("it leaves the folder") == 3 and not list(tmp_path.rglob("escaped"))
    assert held(course) == {
        "007/hw/007.ipynb": "good",
        "wei1/hw/wei1.ipynb.refused.txt": "Not collected: it is larger than 0.001 MB.\n",
        "wei2/hw/wei2.ipynb.refused.txt": "Not collected: it is damaged or cannot be read (BadZipFile).\n",
        "jose1/hw/hw.ipynb.refused.txt": "Not collected: it is a link, not a file.\n",
    }


def test_an_archive_too_large_or_cut_short_is_refused(course):
    content = zipped({"ana.ipynb": "x" * 2**21})
    assert "whole ZIP archive" in collect(course, content[:-30], succeeds=False)
    (course / "big.zip").write_bytes(content)
    with pytest.raises(UserError, match="2 MB, and the limit is 1 MB"), download.open_download(course / "big.zip", 1):
        pass


def test_utf8_names_that_the_archive_does_not_declare(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"Zo__.ipynb": ""}).replace(b"Zo__", "Zoë".encode()))
    with download.open_download(tmp_path / "a.zip") as entries:
        assert [entry.path for entry in entries] == ["Zoë.ipynb"]


@pytest.mark.parametrize("name", ["nu\u0301n\u0303ezzoe\u0308", "शर्माप्रिया", "o'nunez--zoe"])
def test_a_canvas_number_is_read_after_any_name(course, name):
    (course / "canvas.zip").write_bytes(zipped({f"{name}_LATE_501_9001_hw.ipynb": "work"}))
    assert "Late: 007" in qteach(course, "collect", "hw", "canvas.zip")


def test_only_work_that_was_never_collected_is_said_to_wait(course):
    (course / "moodle.zip").write_bytes(zipped({"Ana de la Cruz_13_assignsubmission_file/hw.ipynb": "work"}))
    qteach(course, "collect", "hw", "moodle.zip")
    said = qteach(course, "collect", "hw", "moodle.zip", "--worksheet", "worksheet.csv", succeeds=False)
    assert "perhaps another assignment's" in said
    assert "not matched" not in qteach(course, "grade", "hw")
    (course / "moodle.zip").write_bytes(zipped(WEI))
    qteach(course, "collect", "hw", "moodle.zip", succeeds=False)
    assert qteach(course, "grade", "hw").count("not matched to a student") == 2


def test_a_later_upload_without_a_notebook_says_where_the_earlier_one_is(course):
    collect(course, {"liwei_502_1_hw.ipynb": "work"})
    said = collect(course, {"liwei_502_2_appendix.pdf": "%PDF"})
    assert "wei1: from collected/hw/wei1/1 to submitted/wei1/hw" in said
    assert (course / "collected/hw/wei1/1/hw.ipynb").read_text() == "work"


def test_canvas_own_test_student_holds_nothing_up(course):
    said = collect(course, {"liwei_502_1_hw.ipynb": "work", "studenttest_999_2_hw.ipynb": "trial"})
    assert "Canvas's test student" in said and "NOT MATCHED" not in said
    qteach(course, "export", "hw", "--missing-zero", "--out", "marks.csv")


def with_worksheet(course, files, *rows, options=()):
    """Each row is a participant's number, name, email address and status."""
    lines = ["Identifier,Full name,Email address,Status", *(f"Participant {row} -  - " for row in rows)]
    (course / "grades.csv").write_text("\n".join(lines), encoding="utf-8")
    return collect(course, files, "--worksheet", "grades.csv", *options)


def receipt(course, student):
    return Ledger.load(Course.find(course), "hw").receipts[student]


ANA, ANAS_ROW = "Ana de la Cruz_5_assignsubmission_file/", "5,Ana de la Cruz,ana@example.edu,"


@pytest.mark.parametrize("joint", ["/", "_"])
@pytest.mark.parametrize("name", [". Cruz", "Cruz .", ".. Cruz", "_ Cruz", "__Cruz", "  Cruz", ". ."])
def test_no_name_makes_a_moodle_student_hidden(course, name, joint):
    files = {f"{name}_5_assignsubmission_file{joint}hw.ipynb": "work"}
    litter = {f"__MACOSX/{path}": "" for path in files} | {f"._{name}_5_assignsubmission_file": "", ".DS_Store": ""}
    said = with_worksheet(course, files | litter, f"5,{name},ana@example.edu,Submitted for grading")
    assert held(course) == {"ana/hw/hw.ipynb": "work"} and "Left out" not in said


@pytest.mark.parametrize(
    ("sent", "collected", "named"),
    [
        ([".hw.ipynb"], ["_.hw.ipynb"], []),
        ([".work/hw.ipynb"], ["_.work/hw.ipynb"], []),
        (["__work/hw.ipynb", "__work/__init__.py"], ["_work/__init__.py", "_work/hw.ipynb"], []),
        (["hw.ipynb", ".old.ipynb", ".venv/a", ".venv/b"], ["hw.ipynb"], [".old.ipynb", ".venv/"]),
        (["._hw.ipynb"], ["hidden.refused.txt"], ["._hw.ipynb"]),
        ([".notes"], ["hidden.refused.txt"], [".notes"]),
    ],
)
def test_a_students_hidden_file_is_collected_or_named(course, sent, collected, named):
    said = collect(course, {ANA + path: "" for path in sent})
    assert sorted(held(course, "submitted/ana/hw")) == collected
    assert [line.split(ANA)[1].split(":")[0] for line in said.splitlines() if "it is hidden" in line] == named
    assert marks(course)["ana"]["status"] == "not_graded"


def test_what_stays_inside_a_students_archives_is_named(course):
    first = zipped({"work/hw.ipynb": "ana", "work/.env": "", ".hidden": "", "__MACOSX/work/._hw.ipynb": ""})
    said = collect(course, {f"{ANA}a.zip": first, f"{ANA}b.zip": zipped({"more.py": ""})})
    assert sorted(held(course, "submitted/ana/hw")) == ["a.zip", "b.zip", "hw.ipynb"]
    assert "in a.zip, work/.env: it is hidden" in said and "what is in b.zip" in said


def test_a_draft_is_doubted_until_a_worksheet_says_it_was_handed_in(course):
    first, second = {f"{ANA}hw.ipynb": "first"}, {f"{ANA}hw.ipynb": "second"}
    assert collect(course, first).count("late or only a draft") == 1
    said = with_worksheet(course, first, ANAS_ROW + "Draft (not submitted) - 2 hours late")
    assert "ana: Moodle lists this as a draft" in said and "only a draft" not in said
    for files in (first, second):
        assert "Late: ana" in collect(course, files) and "draft" in receipt(course, "ana").doubt
    with_worksheet(course, second, ANAS_ROW + "Submitted for grading")
    assert (receipt(course, "ana").doubt, receipt(course, "ana").late) == ("", False)


def test_work_that_was_withdrawn_after_it_was_collected_is_doubted(course):
    collect(course, {f"{ANA}hw.ipynb": ""})
    with_worksheet(course, WEI, ANAS_ROW + "No submission", "11,Wei Li,wei1@example.edu,Submitted for grading")
    assert "'No submission'" in receipt(course, "ana").doubt


def test_a_worksheet_without_ids_or_statuses_says_what_it_lacks(course):
    (course / "bare.csv").write_text("Identifier,Full name\nParticipant 5,Ana de la Cruz\n")
    said = collect(course, {f"{ANA}hw.ipynb": ""}, "--worksheet", "bare.csv")
    assert "1 new" in said and "No column of statuses was found in bare.csv" in said
    assert "no row for ana" in collect(course, {f"{ANA}hw.ipynb": ""}, "--worksheet", "worksheet.csv", "--match=5=ana")


def zeros(course):
    said = qteach(course, "export", "hw", "--missing-zero", "--out", "marks.csv")
    return said.partition("Given 0 for handing in nothing: ")[2].splitlines()[0].split(", "), said


def test_work_that_the_worksheet_shows_and_no_file_holds_never_gets_zero(course):
    rows = [ANAS_ROW + "Submitted for grading", "11,Wei Li,wei1@example.edu,Submitted for grading"]
    rows.append("12,Wei Li,wei2@example.edu,No submission - Assignment is overdue by: 3 days")
    warning = "no file came. Download again. --missing-zero gives no 0 to: wei1\n"
    assert warning in with_worksheet(course, {f"{ANA}hw.ipynb": ""}, *rows)
    collect(course, {f"{ANA}hw.ipynb": ""})
    given, said = zeros(course)
    assert given == ["007", "jose1", "jose2", "wei2"] and warning in said
    with_worksheet(course, {f"{ANA}hw.ipynb": ""}, *rows, options=["--match", "11=-"])
    assert "wei1" in zeros(course)[0]


def test_work_with_no_file_and_no_known_owner_holds_back_every_zero(course):
    rows = [ANAS_ROW + "Submitted for grading", "11,Wei Li,private@example.org,Submitted for grading"]
    assert "--match 11=ID" in with_worksheet(course, {f"{ANA}hw.ipynb": ""}, *rows)
    assert "Wei Li's work" in qteach(course, "export", "hw", "--missing-zero", "--out", "m.csv", succeeds=False)
    with_worksheet(course, {f"{ANA}hw.ipynb": ""}, *rows, options=["--match", "11=wei2"])
    assert zeros(course)[0] == ["007", "jose1", "jose2", "wei1"]
    assert "no file came" not in collect(course, {"Wei Li_11_assignsubmission_file/hw.ipynb": ""})


@pytest.mark.parametrize("start", ["502_501", "502_LATE_501", "501", "LATE_501", "_501"])
def test_a_canvas_name_of_digits_or_of_nothing_is_not_the_number(course, start):
    said = collect(course, {f"{start}_9001_hw_2_3_final.ipynb": "zoe", f"{start}_text.html": "note"})
    assert held(course) == {"007/hw/hw_2_3_final.ipynb": "zoe", "007/hw/text.html": "note"}
    assert ("Late: 007" in said) == ("LATE" in start)


def test_a_file_that_an_earlier_version_misread_no_longer_waits(course):
    Ledger(waiting={"canvas 12345": "12345_501_9001_hw.ipynb"}).save(Course.find(course), "hw")
    collect(course, {"12345_501_9001_hw.ipynb": ""})
    assert "007" not in zeros(course)[0]


@pytest.mark.parametrize("start", ["hw_502_123456", "502_123456", "Homework 1_ana"])
def test_blackboards_files_are_not_canvas_and_wait(course, start):
    name = f"{start}_attempt_2026-02-01-17-00-00_hw.ipynb"
    assert "not from Canvas or Moodle" in collect(course, {name: ""}, succeeds=False) and held(course) == {}
    assert name in qteach(course, "export", "hw", "--missing-zero", "--out", "m.csv", succeeds=False)
    collect(course, {"ana.ipynb": ""})
    assert "ana" not in zeros(course)[0]


def test_a_huge_file_is_never_opened_and_holds_nobody_up(course, tmp_path, monkeypatch):
    for path in (tmp_path / "in/wei1/huge.ipynb", tmp_path / "in/wei2/huge.zip", course / "submitted/ana/hw/huge.csv"):
        path.parent.mkdir(parents=True)
        with path.open("wb") as file:
            file.truncate(3 * 2**30)  # a sparse file, which takes no room
    (tmp_path / "in/ana.ipynb").write_text("work")

    def guarded(opener):
        def open_unless_huge(path, *arguments, **options):
            assert Path(path).stem != "huge"
            return opener(path, *arguments, **options)

        return open_unless_huge

    monkeypatch.setattr(Path, "open", guarded(Path.open))
    monkeypatch.setattr(io, "FileIO", guarded(io.FileIO))
    said = qteach(course, "collect", "hw", tmp_path / "in")
    assert said.count("it is larger than 200 MB") == 2 and "ana: the work in their folder was put there" in said
    huge = ["--worksheet", tmp_path / "in/wei2/huge.zip"]
    assert "no worksheet" in qteach(course, "collect", "hw", tmp_path / "in", *huge, succeeds=False)


@pytest.mark.slow
def test_the_next_run_removes_what_a_killed_one_left(course):
    (course / "download.zip").write_bytes(zipped({"ana.ipynb": "work"}))
    dies = (
        "import os, qteach.cli, qteach.course.lms.collect as collect\n"
        "collect.claims = lambda folder: os._exit(9)\n"
        "qteach.cli.main(['collect', 'hw', 'download.zip'])"
    )
    assert subprocess.run([sys.executable, "-c", dies], cwd=course).returncode == 9
    assert list(course.glob(".*/*/ana.ipynb"))
    qteach(course, "collect", "hw", "download.zip")
    assert not list(course.glob(".*/*/ana.ipynb"))
