"""QTI 1.2 for Canvas, written by text2qti.

A Canvas question takes one answer, and a group draws its question alone. So each part is a group of its own, and every
question repeats the statement with its own numbers.
"""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from html import escape
from itertools import starmap

from text2qti.config import Config
from text2qti.err import Text2qtiError
from text2qti.markdown import Image
from text2qti.qti import QTI
from text2qti.quiz import GroupStart, Quiz

from qteach.course.notebook.pool import Pool
from qteach.course.quiz.flat_formulas import flattened
from qteach.course.quiz.questions import Contents, margin, part_name, question_html, with_files
from qteach.errors import UserError
from qteach.problems.compiling import key_of
from qteach.problems.formats import Compiled, Key, Spec
from qteach.problems.markup import to_html
from qteach.problems.parts import ZERO
from qteach.problems.sheets import solution_text
from qteach.problems.values import entries

CANNOT = {"function": "Canvas cannot run a student's function"}
STEP = Decimal("0.0001")  # Canvas keeps four decimals of an answer
# Canvas imports more characters than these, but then refuses to save any edit of the question.
LONGEST_FEEDBACK, LONGEST_QUESTION = 5 * 1024, 16 * 1024


def qti_zip(pool: Pool, variants: int, contents: Contents) -> bytes:
    lines = [f"Quiz title: {_one_line(pool['title'])}"]
    for number, problem in enumerate(pool["problems"], 1):
        for spec in contents.for_lms(problem, CANNOT):
            name = _one_line(f"{number}. {part_name(problem, spec)}")
            questions = _questions(problem, spec, range(min(variants, len(problem["variants"]))), contents)
            contents.pools.append((name, spec["points"], len(questions)))
            lines += ["GROUP", "Pick: 1"]
            for question in questions:
                lines += [f"Title: {name}", *question]
            lines.append("END_GROUP")
    if not contents.pools:
        return b""
    try:
        quiz = Quiz("\n".join(lines) + "\n", config=Config())
    except Text2qtiError as error:
        raise UserError(f"text2qti could not convert {pool['name']}: {_one_line(str(error))}") from error
    # text2qti's own syntax gives a group no title, and only whole marks.
    groups = [item.group for item in quiz.questions_and_delims if isinstance(item, GroupStart)]
    for group, (name, points, _) in zip(groups, contents.pools, strict=True):
        group.title_xml, group.points_per_question = escape(name), points
        for question in group.questions:
            question.points_possible = points
    quiz.points_possible = sum(points for _, points, _ in contents.pools)
    quiz.images.update({image.id: image for image in starmap(Image, contents.files.items())})
    return bytes(QTI(quiz).zip_bytes())


def _questions(problem: Compiled, spec: Spec, variants: range, contents: Contents) -> list[list[str]]:
    """The lines of each question. Variants that differ only in another part's numbers count once."""
    is_numeric = spec["kind"] not in ("choice", "written")
    keys = [
        Key(value="", slips=[]) if spec["kind"] == "written" else key_of(problem, variant, spec["name"])
        for variant in variants
    ]
    scale = max(_scale(key, _entry(key, i)[1]) for i, key in enumerate(keys)) if is_numeric else 1
    if spec["kind"] == "array":
        contents.remarks.append(f"{problem['id']}: asks for one entry of {spec['name']}, as Canvas takes one number.")
    if scale > 1:
        contents.remarks.append(f"{problem['id']}: asks for {spec['name']} times {scale}, as Canvas keeps 4 decimals.")

    questions = {}
    for variant, key in zip(variants, keys, strict=True):
        request, answer = "", ["____"]
        if is_numeric:
            position, value = _entry(key, variant)
            request, answer = _request(position, scale), [_range(value * scale, margin(key, value) * scale)]
        elif spec["kind"] == "choice":
            answer = _options(spec, key)
        heading = f"<p><strong>{escape(problem['title'])}</strong></p>"
        text = heading + question_html(problem, variant, [spec["name"]], lambda _: "") + request
        text = _fitted(text, LONGEST_QUESTION, f"{problem['id']}: its text", contents)
        solution = to_html(solution_text(problem, variant))
        solution = _fitted(solution, LONGEST_FEEDBACK, f"{problem['id']}: its solution", contents)
        questions[text] = [f"1. {text}", f"... {solution}", *answer]
    return list(questions.values())


def _fitted(html: str, longest: int, what: str, contents: Contents) -> str:
    """The HTML as a raw line, shortened if Canvas needs that. Most of its length is MathML, so no word is cut."""
    html = with_files(html, contents.files, "%24IMS-CC-FILEBASE%24/images")
    terse = re.sub(r' (xmlns="[^"<>]*"|display="inline")(?=[^<>]*>)', "", html)  # HTML assumes both
    for form in (html, terse):
        if len(_raw(form)) <= longest:
            return _raw(form)
    fits = len(flat := _raw(flattened(html))) <= longest
    outcome = "has its formulas as plain lines" if fits else "cannot be edited there"
    if (remark := f"{what} {outcome}, as Canvas allows {longest:,} characters.") not in contents.remarks:
        contents.remarks.append(remark)
    return flat if fits else _raw(html)


def _entry(key: Key, variant: int) -> tuple[tuple[int, ...], float]:
    """The number to ask for. In an array the variants take turns, passing over zeros, which are too easy to guess."""
    every = list(entries(key["value"]).items())
    telling = [entry for entry in every if abs(entry[1]) > ZERO] or every
    position, value = telling[variant % len(telling)]
    return tuple(place + 1 for place in position), value


def _scale(key: Key, value: float) -> int:
    """The least power of ten that lets four decimals express the tolerance."""
    if abs(value) <= ZERO:
        return 1
    finest = margin(key, value) if margin(key, value) > ZERO else abs(value) / 200
    return int(10 ** max(0, math.ceil(math.log10(float(STEP) / finest))))


def _request(position: tuple[int, ...], scale: int) -> str:
    where = (
        f"row {position[0]}, column {position[1]}"
        if len(position) == 2
        else f"position {', '.join(map(str, position))}"
    )
    sentences = [f"Enter only the entry in {where}, counting from 1."] if position else []
    sentences += [f"Multiply your answer by {scale} before you enter it."] if scale > 1 else []
    return f"<p><strong>{' '.join(sentences)}</strong></p>" if sentences else ""


def _range(value: float, margin: float) -> str:
    """The answers to accept, rounded outwards so that no right one fails.

    >>> _range(2 / 3, 0.001), _range(7, 1e-12), _range(0, 1e-12)
    ('= [0.6656, 0.6677]', '= [7.0000, 7.0000]', '= [-0.0001, 0.0001]')
    """
    low, high = (Decimal(f"{end:.10f}") for end in (value - margin, value + margin))
    # text2qti refuses an end that is 0.
    return f"= [{low.quantize(STEP, ROUND_FLOOR) or -STEP}, {high.quantize(STEP, ROUND_CEILING) or STEP}]"


def _options(spec: Spec, key: Key) -> list[str]:
    slips, lines = {slip["value"]: slip["message"] for slip in key["slips"]}, []
    for word, text in spec["options"]:
        lines.append(f"{'*' if word == key['value'] else ''}a) {_raw(to_html(text, inline=True))}")
        lines += [f"... {_raw(to_html(slips[word]))}"] if word in slips else []
    return lines


def _raw(html: str) -> str:
    """HTML as one line that text2qti will pass through, finding no Markdown or TeX of its own in it."""
    inert = re.sub(r"[$\\`\n]", lambda found: f"&#{ord(found[0])};", html.strip())
    return f"<div>{inert}</div>"


def _one_line(text: str) -> str:
    return " ".join(text.split())
