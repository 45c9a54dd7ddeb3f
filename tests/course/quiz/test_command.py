import zipfile

from qteach.course.notebook.pool import decompress
from tests.support.course import qteach


def test_printed_versions_differ_and_only_the_key_has_answers(course, page):
    said = qteach(course, "quiz", "hw", "--to", "html", "--out", "quiz.html", "--variants", "3")
    assert "quiz-key.html" in said
    variants = decompress((course / "solutions/hw.json.bz2").read_bytes(), "")["problems"][0]["variants"][:3]
    texts = {}
    for name in ("quiz", "quiz-key"):
        page.goto((course / f"{name}.html").as_uri())
        texts[name] = page.locator("article > section:first-of-type").all_inner_texts()
    for letter, variant, sheet, key in zip("ABC", variants, *texts.values(), strict=True):
        lam, mu = variant["given"].values()
        assert f"arrival rate {lam:g} and service rate {mu:g}" in sheet and f"version {letter}" in sheet
        assert f"{1 / (mu - lam):.5g} hours" in key and f"version {letter}" in key
    source = (course / "quiz.html").read_text(encoding="utf-8")
    assert not any(secret in source for secret in ("secret working", "wait in queue", "Begin with", "lost = "))


def test_the_command_says_what_a_format_cannot_hold(course):
    said = qteach(course, "quiz", "hw", "--to", "qti", "--out", "quiz.zip", "--variants", "2")
    assert "loss: left out, because Canvas cannot run a student's function" in said
    assert zipfile.is_zipfile(course / "quiz.zip")
    assert "It has: hw." in qteach(course, "quiz", "hw9", "--to", "moodle", "--out", "q.xml", succeeds=False)
    qteach(course, "new", "code", "--problems", "loss")
    assert "can hold none" in qteach(course, "quiz", "code", "--to", "moodle", "--out", "q.xml", succeeds=False)
    assert not (course / "q.xml").exists()
    assert "is for practice" in qteach(course, "quiz", "code", "--to", "html", "--out", "q.html")
