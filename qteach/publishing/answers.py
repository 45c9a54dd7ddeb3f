"""The short answers at the back of the printed book."""

import math
import re
from collections.abc import Sequence

from qteach.problems.formats import Data, Expression, Key, Spec
from qteach.problems.formulas import GREEK, read_formula
from qteach.problems.templates import show
from qteach.publishing.contents import Chapter

PAGE = "answers"
OPENING = """\
# Answers to the problems

These are for the numbers printed in this book. On the website each problem has the same number, opens with the same
values, and has a worked solution. A part that asks for words or for code is answered only there."""
# How tightly each kind of expression holds together.
SUM, PRODUCT, POWER, ATOM = range(4)
ENCLOSING = {
    "sqrt": r"\sqrt{%s}",
    "abs": r"\left|%s\right|",
    "floor": r"\lfloor %s\rfloor",
    "ceil": r"\lceil %s\rceil",
    "log": r"\ln\left(%s\right)",
}


def answers_page(problems: Sequence[tuple[Chapter, list[Data]]]) -> str:
    """``problems`` has each chapter with its numbered problems."""
    blocks = [OPENING]
    for chapter, numbered in sorted(problems, key=lambda pair: pair[0].number):
        blocks += [f"```{{rubric}} Chapter {chapter.number}. {chapter.title}\n```", *map(_entry, numbered)]
    return "\n\n".join(blocks) + "\n"


def _entry(problem: Data) -> str:
    answers = [short_answer(spec, problem["keys"].get(spec["name"])) for spec in problem["parts"]]
    if len(answers) > 1:
        answers = [f"({chr(ord('a') + place)})\u00a0{answer}" for place, answer in enumerate(answers)]
    sentences = (answer if answer.endswith((".", "?")) else f"{answer}." for answer in answers)
    return f"**{{ref}}`{problem['number']} <{problem['anchor']}>`** " + " ".join(sentences)


def short_answer(spec: Spec, key: Key | None) -> str:
    if key is None or spec["kind"] in ("written", "function"):
        return f"*{'Code' if spec['kind'] == 'function' else 'In words'}: see the website*"
    if spec["kind"] == "choice":
        return next(text for word, text in spec["options"] if word == key["value"]).strip()
    if spec["kind"] == "formula":
        text = rf"$\displaystyle {as_tex(read_formula(key['formula'], spec['variables']))}$"
    else:
        # Four digits, or as many as it takes to be marked right.
        tolerance = spec.get("tolerance", 0.005) or 1e-6
        text = show(key["value"], max(4, 1 + math.ceil(-math.log10(tolerance))))
    unit = spec.get("unit", "")
    text += f" {unit}" if unit not in ("", "%") else unit
    if "conditions" in key:
        return f"For example, {text}"
    return f"A run should be near {text}" if spec["kind"] == "simulated" else text


def as_tex(tree: Expression, least: int = SUM) -> str:
    r"""A formula as it is set in print. It gets brackets if it holds together less tightly than ``least``.

    >>> print(as_tex(read_formula("(1 - rho) * rho**n / mu", ["rho", "n", "mu"])))
    \frac{\left(1 - ρ\right) \, ρ^{n}}{μ}
    """
    text, strength = _tex(tree)
    return text if strength >= least else rf"\left({text}\right)"


def _tex(tree: Expression) -> tuple[str, int]:
    match tree:
        case ["name", name]:
            return _variable(name), ATOM
        case ["+" | "-" as sign, left, right]:
            return f"{as_tex(left) if left != 0 else ''} {sign} {as_tex(right, PRODUCT)}".strip(), SUM
        case ["*", left, right]:
            second = as_tex(right, PRODUCT)
            sign = r"\cdot" if re.match(r"\d|\\frac", second) else r"\,"
            is_negation = isinstance(left, list) and left[:2] == ["-", 0]
            return f"{as_tex(left, SUM if is_negation else PRODUCT)} {sign} {second}", SUM if is_negation else PRODUCT
        case ["/", top, bottom]:
            return rf"\frac{{{as_tex(top)}}}{{{as_tex(bottom)}}}", PRODUCT
        case ["**", base, exponent]:
            return f"{as_tex(base, ATOM)}^{{{as_tex(exponent)}}}", POWER
        case ["exp", exponent]:
            return f"e^{{{as_tex(exponent)}}}", POWER
        case ["factorial", count]:
            return f"{as_tex(count, ATOM)}!", POWER
        case [function, *arguments]:
            form = ENCLOSING.get(function, rf"\{function}\left(%s\right)")
            return form % ", ".join(map(as_tex, arguments)), POWER
    text = "e" if tree == math.e else show(tree, None, in_math=True)
    return text, PRODUCT if "times" in text else ATOM


def _variable(name: str) -> str:
    if found := re.fullmatch(r"([A-Za-z]+)_?(\d+)", name):
        return f"{_variable(found[1])}_{{{found[2]}}}"
    if name in GREEK or len(name) == 1:
        return GREEK.get(name, name)
    return r"\mathit{" + name.replace("_", r"\_") + "}"
