"""Filling ``<<name>>`` placeholders. Angle brackets are used because TeX has taken the braces."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import qteach
from qteach.errors import UserError
from qteach.problems.values import rounded, to_data

PLACEHOLDER = re.compile(r"<<(?!<)(.+?)>>")
MATH = re.compile(r"(?<!\\)(\$\$.+?(?<!\\)\$\$|\$.+?(?<!\\)\$)", re.S)


def show(value: Any, digits: int | None = 4, *, in_math: bool = False) -> str:
    r"""A value as a lecturer would write it. With ``digits=None``, exactly.

    >>> show(2 / 3), show(123456.7), show(3e-7), show([0.25, 3.0])
    ('0.6667', '123457', '$3 \\times 10^{-7}$', '(0.25, 3)')
    """
    data = to_data(value)
    if isinstance(data, dict) or data is None:
        raise UserError(f"{value!r} cannot be shown as a number, a word or a list.")
    if isinstance(data, list) and data and isinstance(data[0], list):
        rows = (" & ".join(show(entry, digits, in_math=True) for entry in row) for row in data)
        tex = r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
    elif isinstance(data, list):
        return "(" + ", ".join(show(entry, digits, in_math=in_math) for entry in data) + ")"
    elif not isinstance(data, float):
        return str(data)
    else:
        text = repr(data).removesuffix(".0")
        if digits is not None:
            data = rounded(data)
            text = f"{data:.{max(digits, len(str(round(abs(data)))))}g}"
        if "e" not in text:
            return text
        mantissa, exponent = text.split("e")
        tex = rf"{mantissa} \times 10^{{{int(exponent)}}}"
    return tex if in_math else f"${tex}$"


def fill(template: str, given: Mapping[str, Any]) -> str:
    """A statement with the given numbers in it, to the last digit."""
    return _substitute(template, lambda name, in_math: show(given[name], None, in_math=in_math))


def unfilled(template: str) -> str:
    r"""A statement that names the variables instead, for a notebook that has not been run yet.

    >>> unfilled("<<n>> desks and $x = <<mean_time>>$")
    '`n` desks and $x = \\mathtt{mean\\_time}$'
    """
    return _substitute(template, lambda name, tex: r"\mathtt{" + name.replace("_", r"\_") + "}" if tex else f"`{name}`")


def work_out(template: str, scope: Mapping[str, Any]) -> str:
    """A worked solution, whose placeholders may hold any expression over ``scope``."""
    return _substitute(template, lambda expression, in_math: show(value_of(expression, scope), in_math=in_math))


def value_of(expression: str, scope: Mapping[str, Any]) -> Any:
    """The value of an expression in a problem's own source file, which is as trusted as the code around it."""
    names = {name: scope[name] for name in re.findall(r"(?<![\w.])[^\W\d]\w*", expression) if name in scope}
    try:
        return eval(expression, {"math": math, "np": np, "qt": qteach, **names})
    except Exception as error:
        raise UserError(f"The expression <<{expression}>> failed: {type(error).__name__}: {error}") from error


def _substitute(template: str, replace: Callable[[str, bool], str]) -> str:
    def within(piece: str, in_math: bool) -> str:
        return PLACEHOLDER.sub(lambda found: replace(found[1].strip(), in_math), piece)

    # After the split, text and mathematics alternate.
    return "".join(within(piece, i % 2 == 1) for i, piece in enumerate(MATH.split(template)))
