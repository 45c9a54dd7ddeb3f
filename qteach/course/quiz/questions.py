"""Which parts of a problem a format can ask, and the text that goes round them."""

import base64
import hashlib
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from qteach.problems.attachments import ADDRESS, TYPES
from qteach.problems.formats import Compiled, Key, Spec
from qteach.problems.markup import to_html
from qteach.problems.sheets import answer_note, filled, labels, with_note
from qteach.problems.values import entries


@dataclass
class Contents:
    """What went into a quiz: a row for each pool of questions, and a remark on each part that did not fit."""

    pools: list[tuple[str, float, int]] = field(default_factory=list)  # name, marks and number of variants
    remarks: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # that go into a package beside the questions

    def askable(self, problem: Compiled, cannot: Mapping[str, str]) -> list[Spec]:
        """The parts to ask. ``cannot`` gives the reason against each kind of part that the format cannot hold."""
        for place, spec in enumerate(problem["parts"]):
            if spec["kind"] in cannot:
                # What follows may use the code or its result, so it goes too.
                lost = ", ".join(f"({chr(ord('a') + i)})" for i in range(place, len(problem["parts"])))
                what = f"without {lost}" if place else "left out"
                self.remarks.append(f"{problem['id']}: {what}, because {cannot[spec['kind']]}.")
                return list(problem["parts"][:place])
        return list(problem["parts"])

    def for_lms(self, problem: Compiled, cannot: Mapping[str, str]) -> list[Spec]:
        """The same, but a part that an LMS can ask and cannot judge becomes an essay."""
        parts = self.askable(problem, cannot)
        for place, spec in enumerate(parts):
            if spec["kind"] == "formula" or spec.get("many"):
                what = "a question with many right answers" if spec.get("many") else "a formula"
                self.remarks.append(f"{problem['id']}: {spec['name']} is an essay for you to mark, being {what}.")
                parts[place] = spec | {"kind": "written"}
        return parts


def with_files(html: str, files: dict[str, bytes], folder: str) -> str:
    """An LMS wants pictures and data as files. This adds them to ``files``, and points the HTML at ``folder``."""

    def move(found: re.Match[str]) -> str:
        content = base64.b64decode(found[2])
        ending = next((ending for ending, kind in TYPES.items() if kind == found[1]), ".csv")
        files[name := hashlib.sha256(content).hexdigest()[:16] + ending] = content
        return f"{folder}/{name}"

    return ADDRESS.sub(move, html)


def question_html(
    problem: Compiled, variant: int, asked: Collection[str], field_for: Callable[[Spec], str], *, tex: bool = False
) -> str:
    """The statement and the ``asked`` parts, each followed by its field.

    Earlier parts that are not asked here stay as background, since a later one may build on their wording.
    """
    parts = problem["parts"]
    last = max(place for place, spec in enumerate(parts) if spec["name"] in asked)
    blocks = [to_html(filled(problem, variant, problem["statement"]), tex=tex)]
    for label, spec in zip(labels(problem)[: last + 1], parts, strict=False):
        if spec["name"] in asked:
            prompt = filled(
                problem, variant, with_note(spec["prompt"], answer_note(spec) * (spec["kind"] != "function"))
            )
            blocks.append(to_html(label + prompt, tex=tex) + field_for(spec))
        else:
            background = to_html(f"{label}*Not asked here:* {filled(problem, variant, spec['prompt'])}", tex=tex)
            blocks.append(f"<blockquote>{background}</blockquote>")
    # An LMS leaves no gap between a table's columns.
    return "".join(blocks).replace(' style="text-align:', ' style="padding:0 .6em;text-align:')


def part_name(problem: Compiled, spec: Spec) -> str:
    """A name for a pool that asks just one part."""
    letter = chr(ord("a") + [other["name"] for other in problem["parts"]].index(spec["name"]))
    return f"{problem['title']} ({letter})" if len(problem["parts"]) > 1 else str(problem["title"])


def margin(key: Key, value: float) -> float:
    """How far from ``value`` an answer may be, as the notebook's marker has it.

    >>> margin({"rel": 0.005, "abs": 1e-12}, -40)
    0.2
    """
    return float(max(key.get("allowance", key["rel"]) * abs(value), key["abs"]))


def grid(value: list[Any], cell: Callable[[float], str]) -> str:
    """A table of the shape of a vector or matrix."""
    rows = value if isinstance(value[0], list) else [value]
    body = "".join(f"<tr>{''.join(f'<td>{cell(x)}</td>' for x in entries(row).values())}</tr>" for row in rows)
    return f'<table class="grid">{body}</table>'
