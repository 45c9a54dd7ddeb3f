"""The package is read back by the rules of QTI 1.2, and answered as a student would answer it."""

import html
import io
import re
import zipfile
from xml.etree import ElementTree

import pytest

from qteach.course.quiz.qti import qti_zip
from qteach.course.quiz.questions import Contents, part_name
from qteach.problems.compiling import compile_problem, key_of
from qteach.problems.markup import to_html
from qteach.problems.sheets import solution_text
from tests.support.problems import kiosk


@pytest.fixture(scope="module")
def written(pool):
    contents = Contents()
    archive = zipfile.ZipFile(io.BytesIO(qti_zip(pool, 20, contents)))
    manifest = ElementTree.fromstring(archive.read("imsmanifest.xml"))
    files = [ElementTree.fromstring(archive.read(file.get("href"))) for file in manifest.findall(".//{*}file")]
    groups = {group.get("title"): group for group in files[0].findall(".//{*}section/{*}section")}
    return files, groups, contents


def test_each_part_is_a_group_that_draws_one_question(written):
    (assessment, meta), groups, contents = written
    assert assessment.tag == "{http://www.imsglobal.org/xsd/ims_qtiasiv1p2}questestinterop"
    found = [
        (title, float(group.findtext(".//{*}points_per_item")), len(group.findall("{*}item")))
        for title, group in groups.items()
    ]
    assert found == contents.pools and found[0] == ("1. Less than < & 1/2 (a)", 0.5, 3)
    assert {group.findtext(".//{*}selection_number") for group in groups.values()} == {"1"}
    assert float(meta.findtext("{*}points_possible")) == sum(points for _, points, _ in found)
    idents = [item.get("ident") for item in assessment.findall(".//{*}item")]
    assert len(idents) == len(set(idents))
    assert {remark.split(":")[0] for remark in contents.remarks} >= {"awkward", "07-finite-room", "07-lock"}


def test_items_follow_the_content_model_of_qti(written):
    def children(element):
        return "".join(child.tag.partition("}")[2] + " " for child in element)

    for item in written[0][0].findall(".//{*}item"):
        assert re.fullmatch("itemmetadata presentation resprocessing (itemfeedback )*", children(item))
        for rule in item.findall(".//{*}respcondition"):
            assert re.fullmatch("conditionvar (setvar )*(displayfeedback )*", children(rule))
        links = {link.get("linkrefid") for link in item.findall(".//{*}displayfeedback")}
        assert links == {feedback.get("ident") for feedback in item.findall("{*}itemfeedback")}


def test_right_answers_pass_and_slips_fail_at_four_decimals(pool, written):
    compared = 0
    for number, problem in enumerate(pool["problems"], 1):
        for spec in (spec for spec in problem["parts"] if spec["kind"] in ("number", "array", "simulated")):
            group = written[1].get(f"{number}. {part_name(problem, spec)}")
            for variant, item in enumerate([] if group is None else group.findall("{*}item")):
                key, text = key_of(problem, variant, spec["name"]), item.findtext(".//{*}mattext")
                low, high = (float(item.findtext(f".//{{*}}{end}")) for end in ("vargte", "varlte"))
                scale = int(found[1]) if (found := re.search(r"Multiply your answer by (\d+)", text)) else 1
                value = key["value"]
                for index in re.findall(r"\d+", "".join(re.findall("Enter only the entry in (.*?), counting", text))):
                    value = value[int(index) - 1]
                for factor in (1 - key["rel"], 1, 1 + key["rel"]):
                    assert low <= round(value * factor * scale, 4) <= high, (problem["id"], spec["name"])
                wrong = [] if spec["kind"] == "array" else [slip["value"] for slip in key["slips"]]
                for answer in wrong + ([value * 1.02] if value and key["rel"] else [value + 1 + key["abs"]]):
                    assert not low <= round(answer * scale, 4) <= high, (problem["id"], spec["name"])
                compared += 1
    assert compared > 40


def test_a_choice_keeps_its_text_its_key_and_its_feedback(written):
    item = written[1]["1. Less than < & 1/2 (e)"].find("{*}item")
    options = {label.get("ident"): label.findtext(".//{*}mattext") for label in item.findall(".//{*}response_label")}
    (scoring,) = [rule for rule in item.findall(".//{*}respcondition") if rule.find("{*}setvar") is not None]
    assert options.pop(scoring.findtext(".//{*}varequal")) == "<div>50%</div>"
    ((wrong, text),) = options.items()
    assert "<mfrac>" in text and html.unescape(text).endswith("~ #1 & <code>c_d</code> <em>so</em> $5?</div>")
    assert "<mfrac>" in item.findtext(f"{{*}}itemfeedback[@ident='{wrong}_fb']//{{*}}mattext")
    question = item.findtext(".//{*}mattext")
    assert "&lt;b&gt;tags" in question and "if a:\n    b" in html.unescape(question)
    assert "Not asked here:</em> Find the matrix." in question and "Why?" not in question


def items_of(pool, contents):
    archive = zipfile.ZipFile(io.BytesIO(qti_zip(pool, 1, contents)))
    documents = (ElementTree.fromstring(archive.read(name)) for name in archive.namelist() if name.endswith(".xml"))
    return [item for document in documents for item in document.findall(".//{*}item")]


def words(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup)).split()


@pytest.mark.slow
def test_the_whole_bank_keeps_its_spaces_shows_no_tex_and_fits_canvas(whole_bank):
    contents = Contents()
    items = items_of(whole_bank, contents)
    assert len(items) > len(whole_bank["problems"]) and not [line for line in contents.remarks if "allows" in line]
    for item in items:
        problem = whole_bank["problems"][int(item.get("title").split(".")[0]) - 1]
        solution = item.findtext("{*}itemfeedback[@ident='general_fb']//{*}mattext")
        assert words(solution) == words(to_html(solution_text(problem, 0))), problem["id"]
        assert max(len(text.text) for text in item.findall("{*}itemfeedback//{*}mattext")) <= 5120, problem["id"]
        for text in item.findall(".//{*}mattext"):
            assert not re.search(r"\\[a-zA-Z(\[]", html.unescape(text.text)), problem["id"]


@pytest.mark.parametrize(
    ("sentences", "fits", "remark"),
    [(30, True, None), (60, True, "its formulas as plain lines"), (400, False, "cannot be edited there")],
)
def test_a_long_solution_is_shortened_or_named_and_never_cut(sentences, fits, remark):
    problem, contents = compile_problem(kiosk(solution="So $x^2$. " * sentences), 1), Contents()
    (item,) = items_of({"name": "hw", "title": "T", "problems": [problem]}, contents)
    solution = item.findtext("{*}itemfeedback//{*}mattext")
    assert solution.count("So ") == sentences and (len(solution) <= 5120) == fits
    assert [remark in line for line in contents.remarks] == ([True] if remark else [])
