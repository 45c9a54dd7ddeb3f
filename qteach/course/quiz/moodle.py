"""Moodle XML: a category for each problem, from which a quiz draws one variant at random.

A variant is one "embedded answers" (cloze) question, so its parts share their numbers. That type has no essay field,
so a written part gets a category of its own.
"""

import base64
import math
import re
from fractions import Fraction
from functools import partial
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from xml.sax.saxutils import unescape

from qteach.course.notebook.pool import Pool
from qteach.course.quiz.flat_formulas import flattened
from qteach.course.quiz.questions import Contents, grid, margin, part_name, question_html, with_files
from qteach.problems.compiling import key_of
from qteach.problems.formats import Compiled, Spec
from qteach.problems.markup import to_html
from qteach.problems.sheets import hint_text, solution_text
from qteach.problems.values import entries

CANNOT = {"function": "Moodle cannot run a student's function"}


def moodle_xml(pool: Pool, variants: int, contents: Contents) -> bytes:
    quiz = Element("quiz")
    for number, problem in enumerate(pool["problems"], 1):
        parts, count = contents.for_lms(problem, CANNOT), min(variants, len(problem["variants"]))
        automatic = [spec for spec in parts if spec["kind"] != "written"]
        pools = [(problem["title"], automatic)] if automatic else []
        pools += [(part_name(problem, spec), [spec]) for spec in parts if spec["kind"] == "written"]
        for title, asked in pools:
            name = f"{number}. {title}"
            contents.pools.append((name, sum(spec["points"] for spec in asked), count))
            # In a category's path, a slash that separates nothing is written twice.
            path = f"$course$/top/{pool['name']}/{name.replace('/', '//')}"
            _text(SubElement(quiz, "question", type="category"), "category", path)
            quiz.extend(_question(problem, variant, asked, name) for variant in range(count))
    indent(quiz)
    return _with_cdata(tostring(quiz, encoding="UTF-8", xml_declaration=True).decode()).encode()


def _with_cdata(xml: str) -> str:
    """Moodle's reader drops a space that stands between two entities, as between two formulas. CDATA needs none."""

    def section(found: re.Match[str]) -> str:
        return f"<text><![CDATA[{unescape(found[1]).replace(']]>', ']]]]><![CDATA[>')}]]></text>"

    return re.sub(r"<text>([^<]*)</text>", section, xml)


def _question(problem: Compiled, variant: int, asked: list[Spec], name: str) -> Element:
    is_essay = asked[0]["kind"] == "written"
    question = Element("question", type="essay" if is_essay else "cloze")
    _text(question, "name", f"{name}, variant {variant + 1}")
    weights = _weights(problem, variant, asked)
    html = question_html(problem, variant, weights, partial(_field, problem, variant, weights), tex=True)
    _text(question, "questiontext", html, format="html")
    solution = to_html(solution_text(problem, variant), tex=True)
    if is_essay:
        SubElement(question, "defaultgrade").text = f"{asked[0]['points']:g}"
        SubElement(question, "responseformat").text = "editor"
        _text(question, "graderinfo", solution, format="html")
    else:
        _text(question, "generalfeedback", solution, format="html")
        _text(question, "hint", to_html(hint_text(problem, variant), tex=True), format="html")
    return question


def _weights(problem: Compiled, variant: int, asked: list[Spec]) -> dict[str, int]:
    """The weight of each of a part's fields. They must be whole numbers, so all are scaled up together."""
    shares = {}
    for spec in asked:
        fields = len(entries(key_of(problem, variant, spec["name"])["value"])) if spec["kind"] == "array" else 1
        shares[spec["name"]] = Fraction(spec["points"]).limit_denominator(100) / fields
    scale = math.lcm(*(share.denominator for share in shares.values()))
    return {name: int(share * scale) for name, share in shares.items()}


def _field(problem: Compiled, variant: int, weights: dict[str, int], spec: Spec) -> str:
    if spec["kind"] in ("written", "formula") or spec.get("many"):
        return ""
    key, weight = key_of(problem, variant, spec["name"]), weights[spec["name"]]

    def near(value: float) -> str:
        return f"{value!r}:{margin(key, value):.10g}"

    def embedded(kind: str, answers: list[str]) -> str:
        return f"{{{weight}:{kind}:{'~'.join(answers)}}}"

    def typeset(markdown: str) -> str:
        return _escaped(to_html(markdown, inline=True, tex=True))

    def in_popover(markdown: str) -> str:
        # A number's feedback pops up after MathJax has run, and is stripped of MathML.
        return _escaped(flattened(to_html(markdown, inline=True)))

    if spec["kind"] == "array":
        return grid(key["value"], lambda value: embedded("NUMERICAL", [f"={near(value)}"]))
    if spec["kind"] == "choice":
        slips = {slip["value"]: f"#{typeset(slip['message'])}" for slip in key["slips"]}
        options = [
            ("=" if word == key["value"] else "%0%") + typeset(text) + slips.get(word, "")
            for word, text in spec["options"]
        ]
        return f"<div>{embedded('MULTICHOICE_V', options)}</div>"
    wrong = [f"%0%{near(slip['value'])}#{in_popover(slip['message'])}" for slip in key["slips"]]
    return f"<p>{embedded('NUMERICAL', ['=' + near(key['value']), *wrong])}</p>"


def _escaped(html: str) -> str:
    r"""HTML for the inside of a field. Moodle cuts a field at ``~``, ``#`` and ``}``, and then decodes entities once.

    >>> _escaped("a &lt; b ~ {c}")
    'a &amp;lt; b &#126; &#123;c&#125;'
    """
    html = " ".join(html.split()).replace("&", "&amp;")
    return re.sub(r"[~#{}\\]", lambda found: f"&#{ord(found[0])};", html)


def _text(parent: Element, tag: str, text: str, **attributes: str) -> None:
    files: dict[str, bytes] = {}
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = with_files(text, files, "@@PLUGINFILE@@")
    for name, content in files.items():
        SubElement(element, "file", name=name, path="/", encoding="base64").text = base64.b64encode(content).decode()
