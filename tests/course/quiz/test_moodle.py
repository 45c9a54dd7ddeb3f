"""The file is read back by the rules of Moodle's importer, and compared with the notebook's own marker."""

import html
import re
from xml.etree import ElementTree
from xml.parsers import expat

import pytest

from qteach.course.quiz.flat_formulas import flattened
from qteach.course.quiz.moodle import moodle_xml
from qteach.course.quiz.questions import Contents
from qteach.problems.compiling import key_of
from qteach.problems.marking import mark
from qteach.problems.markup import to_html


def fields(question):
    """Each field's weight, type and answers. An answer is whether it is right, its text, and its feedback."""
    found = []
    for weight, kind, body in re.findall(r"\{(\d+):([A-Z_]+):(.*?)(?<!\\)\}", question.findtext("questiontext/text")):
        answers = [re.fullmatch(r"(=|%0%)(.+?)(?:(?<!&)#(.*))?", one).groups("") for one in body.split("~")]
        found.append((int(weight), kind, [(sign == "=", *map(html.unescape, rest)) for sign, *rest in answers]))
    return found


def respond(field, number):
    """Moodle takes the first answer whose absolute tolerance covers the response."""
    for right, text, feedback in field[2]:
        value, tolerance = map(float, text.split(":"))
        if abs(number - value) <= tolerance:
            return "right" if right else "slip" if feedback else "wrong"
    return "wrong"


@pytest.fixture(scope="module")
def written(pool):
    contents = Contents()
    root = ElementTree.fromstring(moodle_xml(pool, 20, contents))
    return root, {question.findtext("name/text"): question for question in root}, contents


def test_moodle_would_mark_numbers_as_the_notebook_does(pool, written):
    compared = 0
    for number, problem in enumerate(pool["problems"], 1):
        for variant in range(len(problem["variants"])):
            question = written[1].get(f"{number}. {problem['title']}, variant {variant + 1}")
            remaining = iter(fields(question) if question is not None else [])
            for spec, field in zip(problem["parts"], remaining, strict=False):
                if spec["kind"] not in ("number", "simulated"):
                    break
                key = key_of(problem, variant, spec["name"])
                tries = [key["value"] * factor for factor in (1, 0.996, 1.004, 0.994, 1.006, 3.3)]
                for answer in tries + [slip["value"] for slip in key["slips"]]:
                    assert respond(field, answer) == mark(spec, key, answer).outcome, (problem["id"], answer)
                    compared += 1
    assert compared > 200


def test_weights_arrays_and_awkward_text(pool, written):
    question = written[1]["1. Less than < & 1/2, variant 1"]
    tiny, _, _, *matrix, choice = found = fields(question)
    assert [weight for weight, _, _ in found] == [1, 2, 2, 1, 1, 1, 1, 2]  # twice the marks
    n = pool["problems"][0]["variants"][0]["given"]["n"]
    assert list(map(respond, matrix, [0, 1, 1 / (n + 2), 0])) == ["right", "right", "right", "wrong"]
    awkward = r'Is <span class="math inline">\(\frac{a}{b} &lt; 1\)</span> ~ #1 &amp; <code>c_d</code> <em>so</em> $5?'
    assert choice[1:] == ("MULTICHOICE_V", [(False, "=" + awkward, awkward), (True, "50%", "")])
    assert tiny[2][1][2] == awkward.replace(r"\(\frac{a}{b} &lt; 1\)", "(<i>a</i>/<i>b</i>) &lt; 1")
    assert "&lt;b&gt;tags" in question.findtext("questiontext/text")


def test_each_pool_is_a_category_and_what_does_not_fit_is_named(written):
    root, questions, contents = written
    assert root.tag == "quiz" and root[0].findtext("category/text") == "$course$/top/hw/1. Less than < & 1//2"
    assert "".join(question.get("type")[1] for question in root).startswith("alllasss")  # category, cloze, essay
    essay = questions["1. Less than < & 1/2 (f), variant 1"]
    assert essay.findtext("defaultgrade") == "3" and not fields(essay)
    assert len(root) == sum(1 + count for _, _, count in contents.pools)
    assert "07-finite-room: left out, because Moodle cannot run a student's function." in contents.remarks


def texts_as_moodle_reads_them(xml):
    """Its reader gets the text in pieces, cut at each entity, and drops any piece that is only white space."""
    texts, parser = [], expat.ParserCreate()
    parser.StartElementHandler = lambda tag, _: texts.append([tag, ""])

    def add(piece):
        # Unlike Moodle's parser, this one also cuts CDATA at each new line.
        texts[-1][1] += piece if piece.strip() or in_cdata else ""

    in_cdata = []
    parser.StartCdataSectionHandler, parser.EndCdataSectionHandler = lambda: in_cdata.append(True), in_cdata.clear
    parser.CharacterDataHandler = add
    parser.Parse(xml, True)
    return [text for tag, text in texts if tag == "text"]


@pytest.mark.slow
def test_no_problem_in_the_bank_loses_a_space_or_has_tex_in_a_popover(whole_bank):
    xml = moodle_xml(whole_bank, 1, Contents())
    root = ElementTree.fromstring(xml)
    assert texts_as_moodle_reads_them(xml) == [text.text or "" for text in root.iter("text")]
    questions = [question for question in root if question.get("type") == "cloze"]
    numbers = [field for question in questions for field in fields(question) if field[1] == "NUMERICAL"]
    slips = [feedback for field in numbers for _, _, feedback in field[2]]
    assert sum("<i>" in slip for slip in slips) > 30
    assert not [slip for slip in slips if "\\" in slip]
    # The popover keeps only a few tags.
    assert set(re.findall(r"<(\w+)", "".join(slips))) <= {"span", "i", "sub", "sup", "em", "strong", "code"}


def test_a_title_cannot_end_the_cdata(pool):
    problem = pool["problems"][0] | {"title": "a[b[0]]> &lt; <text>"}
    root = ElementTree.fromstring(moodle_xml(pool | {"problems": [problem]}, 1, Contents()))
    assert root[1].findtext("name/text") == "1. a[b[0]]> &lt; <text>, variant 1"


@pytest.mark.parametrize(
    ("formula", "line"),
    [
        (r"E[S^2]/a_k b_k", "E[S<sup>2</sup>]/a<sub>k</sub>b<sub>k</sub>"),
        (r"\frac{1}{2 m} x < \sqrt{a + 1}", "(1/(2m))x &lt; √(a + 1)"),
        (r"\binom{n}{k} \sqrt[3]{x}", "(n choose k)(x)<sup>1/3</sup>"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", "(1 2; 3 4)"),
    ],
)
def test_a_formula_in_one_line_keeps_its_meaning(formula, line):
    assert re.sub(r"</?(i|span)\b[^>]*>", "", flattened(to_html(f"${formula}$", inline=True))) == line
