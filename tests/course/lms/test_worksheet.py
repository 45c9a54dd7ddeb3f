"""The wordings are those of worksheets that Moodle 4.5 wrote in each language."""

import pytest

from qteach.course.lms.worksheet import read_worksheet
from qteach.errors import ModelError, UserError

DRAFT = "Moodle lists this as a draft, not handed in."
LANGUAGES = {
    "English": (
        "Identifier,Full name,Email address,Status|Participant |Friday, 18 December 2026, 5:44 AM",
        "Submitted for grading|Draft (not submitted)|1 day 1 hour late|Extension granted until: ",
        "No submission - Assignment is overdue by: 3 days",
    ),
    "German": (
        "ID,Vollständiger Name,E-Mail-Adresse,Status|Teilnehmer/in|Freitag, 18. Dezember 2026, 05:44",
        "Zur Bewertung abgegeben|Entwurf (nicht abgegeben)|1 Tag 1 Stunde zu spät|Verlängertes Abgabeende bis: ",
        "Keine Abgabe - Abgabeende überschritten seit: 3 Tage",
    ),
    "Spanish": (
        "Identificador,Nombre completo,Dirección de correo,Estado|Participante|viernes, 18 de diciembre de 2026, 05:44",
        "Enviado para calificar|Borrador (no enviado)|1 día 1 hora después|Plazo ampliado hasta: ",
        "Sin entrega - La Tarea está retrasada por: 3 días",
    ),
    "Arabic": (
        "المُعرَّف,الاسم كاملا,عنوان البريد الإلكتروني,الحالة|المشارك|الجمعة، 18 ديسمبر 2026، 5:44 AM",
        "مسلمة للتقييم|مسودة (غير مسلمة)|1 يوم 1 ساعة متأخر|تم منح التمديد حتى: ",
        "لا تسليم - فات موعد تسليم الواجب منذ: 3 أيام",
    ),
}
UNHEARD_OF = ("A,B,C,D|Aa|18.12.2026 05:44", "Bb|Cc (dd)|2 ee|Ff ", "Gg - 3 hh")


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "grades.csv").write_text(text, encoding="utf-8-sig")
        return read_worksheet(tmp_path / "grades.csv")

    return read


def worksheet(words, ending=" -  - "):
    headings, participant, time, submitted, draft, late, extension, overdue = "|".join(words).split("|")
    statuses = [submitted, f"{submitted} - {late}", f"{submitted} - {extension}{time}", f"{draft} - {late}", overdue]
    rows = [
        f'{participant}{n},Name {n},S{n}@example.edu,"{status}{ending}",,"100,00","{time if n < 5 else "-"}",-,'
        for n, status in enumerate(statuses, 1)
    ]
    return "\n".join([f"{headings},E,F,G,H,I", *rows])


@pytest.mark.parametrize("ending", [" -  - ", ""])
@pytest.mark.parametrize("language", LANGUAGES)
def test_lateness_drafts_and_work_are_read_in_each_language(read, language, ending):
    rows = read(worksheet(LANGUAGES[language], ending))
    assert [key for key, row in rows.items() if row.late] == ["2", "4"]
    assert [row.doubt for row in rows.values() if row.has_work] == ["", "", "", DRAFT]
    assert (rows["1"].name, rows["1"].ids) == ("Name 1", {"s1@example.edu"})
    assert "2026" in rows["1"].modified and rows["5"].modified == ""


def test_an_unknown_language_keeps_its_lateness_and_names_what_was_not_read(read):
    rows = read(worksheet(UNHEARD_OF))
    assert [key for key, row in rows.items() if row.late] == ["2", "4"]
    assert "'Bb', which could not be read" in rows["1"].doubt and rows["4"].doubt == DRAFT
    assert rows["1"].has_work and not rows["5"].has_work


def test_columns_that_were_moved_lose_no_work(read):
    rows = read("Marked,Changed,Status,Full name,Identifier\n-,18.12.2026 05:44,Reopened -  - ,Ana,Participant 1\n")
    assert rows["1"].has_work and rows["1"].name == "Ana"


def test_only_a_column_that_tells_people_apart_gives_ids(read):
    rows = read("A,B,User,Room,C\nP1,Ana,ana,12,Bb -  - \nP2,Bo,bo,12,Bb -  - \n")
    assert [row.ids for row in rows.values()] == [{"ana"}, {"bo"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,email\nAna,ana@example.edu\n", "line 2.*'Ana' is not a participant's number"),
        ("Identifier,Full name\nParticipant 1,Ana\nParticipant 1,Bo\n", "line 3.*twice"),
        ("Identifier,Status\nParticipant 1,Submitted for grading\n", "no column of names"),
        ("Identifier\nParticipant 1\n", "no column of names"),
    ],
)
def test_another_kind_of_file_is_refused(read, text, message):
    with pytest.raises((ModelError, UserError), match=message):
        read(text)
