"""A chapter as a notebook that any Jupyter can read and run: plain Markdown, and no outputs."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from qteach.course.notebook.setting_up import guarded
from qteach.publishing import myst
from qteach.publishing.contents import Book, Chapter

Cell = dict[str, Any]
Numbers = Sequence[Sequence[str]]  # each expression of a page's prose, with what it printed

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
IMPORTS = "import numpy as np\n\nimport qteach as qt"
SET_UP = "# Set-up: run this cell first. It imports numpy as np and qteach as qt.\n"
# A viewer that drops styles still shows a quotation. The tints suit a light page and a dark one.
BOXES = {
    "example": "border-left: 5px solid #1a9970; background-color: rgba(26, 153, 112, 0.08)",
    "result": "border: 2px solid #8a68d0; background-color: rgba(138, 104, 208, 0.12)",
}


def chapter_notebook(book: Book, chapter: Chapter, numbers: Numbers, *, has_links: bool = False) -> bytes:
    """With ``has_links``, it links to the other chapters beside it, and to the assignments in the folder above."""
    text = _with_numbers(myst.FRONT_MATTER.sub("", chapter.text), numbers)
    sections, problems, section = count(1), count(1), ""
    cells = []
    for kind, source, tags in _pieces(text):
        if kind == "code":
            if section == myst.PROBLEMS and "self_check(" in source:
                cells.append(cell("markdown", f"**Problem {chapter.number}.{next(problems)}**"))
            cells.append(_code_cell(source, tags))
            continue
        section = myst.last_section(source) or section
        prose = myst.TITLE.sub(rf"# {chapter.number}. \1", _plain(source, book, has_links), 0 if cells else 1)
        prose = re.sub(r"^## ", lambda _: f"## {chapter.number}.{next(sections)} ", prose, flags=re.M)
        cells += [cell("markdown", piece.strip()) for piece in re.split(r"^(?=#{2,3} )", prose, flags=re.M)]
    return notebook_bytes([each for each in cells if each["source"]])


def cell(kind: str, source: str, *, is_folded: bool = False) -> Cell:
    made = {"cell_type": kind, "metadata": {"jupyter": {"source_hidden": True}} if is_folded else {}, "source": source}
    return made | {"execution_count": None, "outputs": []} if kind == "code" else made


def notebook_bytes(cells: list[Cell]) -> bytes:
    named = [{"id": f"cell-{place}"} | each for place, each in enumerate(cells)]
    notebook = {"cells": named, "metadata": METADATA, "nbformat": 4, "nbformat_minor": 5}
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _with_numbers(text: str, numbers: Numbers) -> str:
    """An expression whose value is not known, as in a page that has just been edited, is shown as code."""
    values: dict[str, list[str]] = {}
    for expression, value in numbers:
        values.setdefault(expression, []).append(value)
    return myst.EVAL.sub(lambda role: values[role[1]].pop(0) if values.get(role[1]) else f"`{role[1]}`", text)


def _pieces(text: str) -> Iterator[tuple[str, str, str]]:
    """The kind, source and tags of each stretch of prose or code."""
    start = 0
    for found in myst.CODE_CELL.finditer(text):
        yield "markdown", text[start : found.start()], ""
        yield "code", found[2].strip(), found[1] or ""
        start = found.end()
    yield "markdown", text[start:], ""


def _code_cell(source: str, tags: str) -> Cell:
    if source == IMPORTS:
        return cell("code", SET_UP + guarded(source), is_folded=True)
    # What the page folds or hides is mostly drawing, and is folded here too.
    return cell("code", source, is_folded=bool(tags) and "\n" in source)


def _plain(text: str, book: Book, has_links: bool) -> str:
    """MyST as the Markdown that Jupyter knows."""

    def number(label: str) -> str:
        return ".".join(map(str, book.equations.get(label, "?")))

    def role(found: re.Match[str]) -> str:
        kind, words, target = found.groups()
        if kind == "eq":
            return f"({number(target)})"
        if has_links and kind == "download":
            return f"[{words or Path(target).name}](../{Path(target).name})"
        if has_links and target in book.labels:
            return f"[{words or book.labels[target].title}]({book.labels[target].notebook})"
        return str(words or target)

    text = myst.ROLE.sub(role, myst.LABEL.sub("", text))
    text = myst.EQUATION_END.sub(lambda found: f"{found[1]}\\tag{{{number(found[2])}}}\n{found[1]}$$", text)
    text = re.sub(r"^(.+)\n: ", r"**\1** ", text, flags=re.M)  # a list of definitions
    return myst.DIRECTIVE.sub(_box, text)


def _box(found: re.Match[str]) -> str:
    kind, title, body = found[2], found[3], myst.DIRECTIVE.sub(_box, found[4]).strip()
    if kind == "table":
        return body
    if kind == "dropdown":
        return f"<details><summary><b>{title}</b></summary>\n\n{body}\n\n</details>"
    if (classes := re.match(r".*\n(?::.*\n)*?:class: (\w+)", found[0])) and classes[1] in BOXES:
        style = f"{BOXES[classes[1]]}; margin: 1em 0; padding: 0.75em 1em"
        return f'<blockquote style="{style}">\n\n**{title}**\n\n{body}\n\n</blockquote>'
    # A formula stays on one line, or the marks of the quotation would be read as part of it.
    body = re.sub(r"\$\$.*?\$\$|\$.*?\$", lambda formula: " ".join(formula[0].split()), body, flags=re.S)
    return "\n".join(f"> {line}".rstrip() for line in f"**{title or kind.title()}**\n\n{body}".splitlines())
