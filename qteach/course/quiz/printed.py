"""A quiz on paper: lettered versions in one page of HTML, and their answers in another."""

import re
import string
from functools import partial
from html import escape
from pathlib import Path

from qteach.course.notebook.pool import Pool
from qteach.course.quiz.questions import Contents, grid, margin, question_html
from qteach.errors import UserError
from qteach.problems.attachments import data_files
from qteach.problems.compiling import key_of
from qteach.problems.formats import Compiled, Spec
from qteach.problems.markup import to_html
from qteach.problems.sheets import answer_text, examples, labels, marks_in_words, solution_text
from qteach.problems.templates import show

CANNOT = {"simulated": "a simulation needs a computer"}
STYLE = Path(__file__).with_name("printed.css")


def printed_html(pool: Pool, versions: int, contents: Contents) -> tuple[bytes, bytes]:
    """The students' sheets, and the answer key."""
    if versions > len(string.ascii_uppercase):
        raise UserError("Printed versions are lettered from A to Z, so --variants can be at most 26.")
    chosen = [(problem, parts) for problem in pool["problems"] if (parts := contents.askable(problem, CANNOT))]
    for number, (problem, parts) in enumerate(chosen, 1):
        count = min(versions, len(problem["variants"]))
        contents.pools.append((f"{number}. {problem['title']}", sum(spec["points"] for spec in parts), count))
    title, total = escape(pool["title"]), marks_in_words(sum(points for _, points, _ in contents.pools))

    sheets, keys = [], []
    for version, letter in enumerate(string.ascii_uppercase[:versions]):
        questions, answers = "", ""
        for (problem, parts), (name, points, count) in zip(chosen, contents.pools, strict=True):
            variant = version % count
            # Each problem names its version, so that a loose page can still be marked.
            heading = f"<h2>{escape(name)} <small>{marks_in_words(points)} · version {letter}</small></h2>"
            asked = [spec["name"] for spec in parts]
            body = question_html(problem, variant, asked, partial(_space, problem, variant))
            for file, text in data_files(problem, variant).items():
                contents.files[f"{letter}-{file}"] = text.encode()
            body = re.sub(r'<a href="data:text/csv[^>]*>(.*?)</a>', rf"the file <code>{letter}-\1</code>", body)
            questions += f"<section>{heading}{body}</section>"
            answers += f"<section>{heading}{_answers(problem, variant, parts)}</section>"
        top = f"<small>Version {letter} · {total}</small></h1>"
        who = '<p class="who">Name <span></span> Student id <span></span></p>'
        sheets.append(f"<article><h1>{title} {top}{who}{questions}</article>")
        keys.append(f"<article><h1>Answer key: {title} {top}{answers}</article>")
    return _page(title, sheets), _page(f"Answer key: {title}", keys)


def _space(problem: Compiled, variant: int, spec: Spec) -> str:
    """Room to work and to answer in."""
    marks = f'<span class="marks">{marks_in_words(spec["points"])}</span>'
    if spec["kind"] == "choice":
        options = "".join(f"<li>{to_html(text, inline=True)}</li>" for _, text in spec["options"])
        return f'<div class="answer choice"><ul>{options}</ul>{marks}</div>'
    if spec["kind"] in ("function", "formula", "written"):
        cases = to_html("\n".join(f"- {example}" for example in examples(spec)))
        lines = "<hr>" * {"function": 12, "formula": 3, "written": 7}[spec["kind"]]
        return f'{cases}<div class="answer"><div class="lines">{lines}</div>{marks}</div>'
    value = key_of(problem, variant, spec["name"])["value"]
    boxes = grid(value if isinstance(value, list) else [value], lambda _: "")
    return f'<div class="answer working">{boxes}{marks}</div>'


def _answers(problem: Compiled, variant: int, parts: list[Spec]) -> str:
    rows = "".join(
        f'<tr><th scope="row">{to_html(label, inline=True)} {marks_in_words(spec["points"])}</th>'
        f"<td>{to_html(_answer(problem, variant, spec))}</td></tr>"
        for label, spec in zip(labels(problem), parts, strict=False)
    )
    return f'<table class="key">{rows}</table>{to_html(solution_text(problem, variant))}'


def _answer(problem: Compiled, variant: int, spec: Spec) -> str:
    """In Markdown: the answer, what else to accept, and the slips that a marker will meet."""
    if spec["kind"] in ("function", "written"):
        return "Mark against the solution below."
    key = key_of(problem, variant, spec["name"])
    value = key["value"]
    if spec["kind"] == "choice":
        words = [word for word, _ in spec["options"]]
        return f"**Box {words.index(value) + 1}:** {dict(spec['options'])[value]}"
    text = f"**{answer_text(key, 5)}** {spec.get('unit', '')}"
    if "formula" in key or "conditions" in key:
        return "\n".join([text, "", *(f"- {one['message']}" for one in key.get("conditions") or key["slips"])])
    if spec["kind"] == "number" and spec["tolerance"] and value:
        text += f" (accept {show(value - margin(key, value), 5)} to {show(value + margin(key, value), 5)})"
    slips = [f"- {show(slip['value'])}: {slip['message']}" for slip in key["slips"] if not slip.get("usual")]
    return "\n".join([text, "", *slips])


def _page(title: str, articles: list[str]) -> bytes:
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{title}</title><style>{STYLE.read_text(encoding="utf-8")}</style>'
    )
    body = "\n".join(articles)
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body><main>\n{body}\n</main></body></html>\n'.encode()
